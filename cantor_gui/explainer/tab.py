"""The Explain tab: one pass of an operator, cut by cut."""

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSlider, QWidget

from cantor_gui.common.operator_editor import OperatorEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, Choice, Form, Label, boxed, button, column, configured, row, splitter
from cantor_gui.drawing.canvas import Canvas, scene_of
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.explainer import narration
from cantor_gui.explainer.arrangements import Arrangements
from cantor_gui.explainer.division import Division
from solver_core.analysis.palette import colour
from solver_core.errors import InputError
from solver_core.library.generating import generate
from solver_core.rng import shuffled
from solver_core.watching.explanation import SIZES, Explanation, Neighbour, Stage, explain

_EXAMPLES = {("uniform", 14, 1586): "A tour of 14 cities", ("dense", 9, 1): "An assignment of 9"}


class ExplainTab(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.explanation: Explanation | None = None
        self.neighbour: Neighbour | None = None
        self._cuts: list[tuple[Stage, int]] = []
        self._order: np.ndarray | None = None
        self._shuffles = 0
        self.operator, self.example = OperatorEditor(services, "explain"), Choice(_EXAMPLES)
        self.operator.advance.choose("best")
        self.operator.advance.setEnabled(False)
        self.division, self.arrangements, self.canvas = Division(), Arrangements(), Canvas("Working through the pass…")
        self.story, self.outcome, self.place = Label(), Label(), Label(bold=True)
        self.story.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), accessibleName="Place in the pass")
        self.previous_button = button("Previous", lambda: self.slider.setValue(self.slider.value() - 1))
        self.next_button = button("Next", lambda: self.slider.setValue(self.slider.value() + 1))
        self.play_button = button(
            "Play", lambda: self._play(not self._timer.isActive()), "Go through the pass in the solver's order."
        )
        self.winner_button = button("Show the winner", self._show_winner)
        self.move_button = button(
            "Make that move", self._move, "Go to the best neighbour, as local search does, and begin the next pass."
        )
        self.shuffle_button = button("Shuffle", self._shuffle, "Begin from another random solution.")
        self._timer = QTimer(self, interval=350)
        self._lay_out()
        self._timer.timeout.connect(self._tick)
        self.slider.valueChanged.connect(self._show_cut)
        self.operator.changed.connect(self._explain)
        self.example.currentIndexChanged.connect(self._restart)
        for view in (self.division, self.arrangements):
            view.picked.connect(self._show)

    def _lay_out(self) -> None:
        stepping = row(self.previous_button, self.play_button, self.next_button, (self.slider, 1))
        moving = row(self.winner_button, self.move_button, STRETCH, self.shuffle_button)
        self._pass_view = boxed(
            column(self.division, stepping, self.place, (self.arrangements, 1), self.outcome, moving)
        )
        key = Label("Red shows what this neighbour changes. Dashed edges are the ones it drops.", quiet=True)
        side = boxed(column(self.operator, Form(("Example", self.example)), (self.canvas, 1), key, margin=6))
        halves = splitter({boxed(column(self.story, (self._pass_view, 1), margin=6)): 610, side: 278}, 0)
        self.setLayout(column(halves))
        self._services.remember("explain", halves=halves)

    def offer(self, scene: Scene | None) -> None:
        """The chosen instance is an example too, if it fits a strip."""
        chosen = self.example.value
        self.example.offer(_EXAMPLES | ({scene: scene.instance.name} if scene and scene.instance.n in SIZES else {}))
        if self.example.value != chosen:
            self._restart()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.explanation:
            self._explain()

    def hideEvent(self, event: QHideEvent) -> None:
        self._play(False)

    def _restart(self) -> None:
        self._order = None
        self._explain()

    def _shuffle(self) -> None:
        self._shuffles += 1
        self._restart()

    def _move(self) -> None:
        if self.explanation:
            self._order = self.explanation.result
            self._explain()

    def _explain(self) -> None:
        self._play(False)
        self._services.tasks.abandon(self)
        self.explanation = None
        self._pass_view.setEnabled(False)
        if not self.isVisible():
            return
        try:
            operator = self.operator.value()
        except InputError as error:
            self.story.show_text(str(error), error=True)
            return
        example = self.example.value
        scene = example if isinstance(example, Scene) else scene_of(generate(*example))
        order = self._order = shuffled(scene.instance.n, self._shuffles) if self._order is None else self._order
        self._services.tasks.start(
            lambda task: explain(scene.instance, operator, order, task.control.checkpoint),
            lambda explanation: self._present(scene, explanation),
            replacing=self,
        )

    def _present(self, scene: Scene, explanation: Explanation) -> None:
        self.explanation = explanation
        self._cuts = [(stage, cut) for stage in explanation.stages for cut in range(stage.cuts)]
        self.canvas.set_scene(scene)
        self.outcome.setText(narration.about_pass(explanation))
        self._pass_view.setEnabled(True)
        self.move_button.setEnabled(explanation.improves)
        self._show(explanation.stages[0], explanation.stages[0].winner())

    def _show_winner(self) -> None:
        if self.explanation:
            self._show(self.explanation.winning_stage, self.explanation.winning_stage.winner())

    def _show_cut(self, position: int) -> None:
        stage, cut = self._cuts[position]
        self._show(stage, min(stage.arrangements(cut), key=lambda neighbour: neighbour.cost))

    def _show(self, stage: Stage, neighbour: Neighbour) -> None:
        if not self.explanation:
            return
        self.neighbour, position = neighbour, self._cuts.index((stage, neighbour.cut))
        self.slider.blockSignals(True)
        self.slider.setMaximum(len(self._cuts) - 1)
        self.slider.setValue(position)
        self.slider.blockSignals(False)
        self.previous_button.setEnabled(position > 0)
        self.next_button.setEnabled(position < len(self._cuts) - 1)
        self.story.show_text(narration.about_stage(self.explanation, stage))
        gives = f"{stage.variants} neighbour{'s' * (stage.variants > 1)}"
        self.place.setText(f"Stage {stage.number}, cut {neighbour.cut + 1:,} of {stage.cuts:,}, gives {gives}:")
        self.division.show_neighbour(self.explanation, stage, neighbour)
        self.arrangements.show_neighbour(stage, neighbour)
        picture = Picture(stage.result(neighbour), stage.order, colour(self.explanation.operator))
        self.canvas.show_picture(picture, stage.arrangement_name(neighbour))

    def _play(self, playing: bool) -> None:
        self.play_button.setText("Pause" if playing else "Play")
        if not playing:
            self._timer.stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._timer.start()

    def _tick(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        self._play(self.slider.value() < self.slider.maximum())
