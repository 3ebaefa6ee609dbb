"""The Explain tab: one pass of an operator, cut by cut."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QPalette, QShowEvent
from PySide6.QtWidgets import QSlider, QTabWidget

from cantor_gui.common.commands import Tab
from cantor_gui.common.operator_editor import OperatorEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Form,
    Label,
    action,
    boxed,
    button,
    column,
    configured,
    heading,
    primary,
    row,
    splitter,
    tooltip,
)
from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.printing import Printable, lanes_of, painted
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.drawing.views import scene_of
from cantor_gui.explain import narration
from cantor_gui.explain.arrangements import ROW, Arrangements, paint_arrangements
from cantor_gui.explain.crossover import CrossoverView
from cantor_gui.explain.division import Division, division_height, paint_division
from cantor_gui.explain.searches import SearchesView
from cantor_gui.explain.why import WhyView
from cantor_gui.workers import Task
from solver_core.analysis.table import shown
from solver_core.errors import InputError, describe
from solver_core.formats.text import counted
from solver_core.library.generators import generate
from solver_core.rng import shuffled
from solver_core.watching.explanation import EXAMPLE_TOUR, SIZES, Explanation, Neighbour, Stage, explain

# Each example's family, size and seed.
_EXAMPLES = {
    EXAMPLE_TOUR: "A tour of 14 cities",
    ("dense", 9, 1): "An assignment of 9",
    ("workshop", 9, 1): "A flow shop of 9 jobs",
}


def _printable(explanation: Explanation, stage: Stage, neighbour: Neighbour) -> Printable:
    above, width = division_height(explanation) + 8, max(700, 270 + 24 * explanation.instance.n)
    height = above + ROW * len(stage.cuts[neighbour.cut]) + 4

    def paint(painter: QPainter, area: QRectF, palette: QPalette) -> None:
        shrink = min(1, area.height() / height)
        painter.scale(shrink, shrink)
        paint_division(painter, area.width() / shrink, explanation, stage, neighbour, palette)
        paint_arrangements(painter, QRectF(0, above, area.width() / shrink, height - above), stage, neighbour, palette)

    caption = f"{explanation.operator.label}, from a solution of cost {shown(explanation.stages[0].cost)}: "
    caption += f"the stages of a pass, and the neighbours that one cut of stage {stage.number} gives"
    return Printable("The stages and neighbours", "explanation", caption, width / height, painted(paint, width))


class ExplainTab(Tab):
    """Shows the strips of a pass on the left, and the chosen neighbour's picture on the right."""

    def __init__(self, services: Services, browse: Callable[[], object]) -> None:
        super().__init__()
        self._services = services
        self.explanation: Explanation | None = None
        self.stage: Stage | None = None
        self.neighbour: Neighbour | None = None
        self._cuts: list[tuple[Stage, int]] = []
        self._order: np.ndarray | None = None
        self._shuffles = self._passes = 0
        self.operator, self.example = OperatorEditor(services, "explain"), Choice(_EXAMPLES)
        self.example.setToolTip(
            tooltip(f"The open instance is offered too, if it has {SIZES[0]} to {SIZES[-1]} elements.")
        )
        self.division, self.arrangements, self.canvas = Division(), Arrangements(), Canvas(with_note=False)
        self.story, self.outcome, self.place, self.key = Label(), Label(), heading(), Label(quiet=True)
        self.story.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), accessibleName="Place in the pass")
        self._timer = QTimer(self, interval=350)
        self._make_controls(browse)
        self._lay_out()
        self._timer.timeout.connect(self._tick)
        self.slider.valueChanged.connect(self._show_cut)
        self.operator.changed.connect(self._explain)
        self.example.currentIndexChanged.connect(self._restart)
        for view in (self.division, self.arrangements):
            view.picked.connect(self._show)

    def _make_controls(self, browse: Callable[[], object]) -> None:
        self.previous_button = button("Previous", lambda: self.slider.setValue(self.slider.value() - 1))
        self.next_button = button("Next", lambda: self.slider.setValue(self.slider.value() + 1))
        self.play_button = button(
            "Play", lambda: self._play(not self._timer.isActive()), "Go through the pass in the solver's order."
        )
        self.winner_button = button("Show the winner", self._show_winner)
        self.move_button = button(
            "Make that move", self._move, "Go to the best neighbour, as local search does, and begin the next pass."
        )
        primary(self.play_button)
        self.shuffle_button = button("Shuffle", self._shuffle, "Begin from another random solution.")
        self.commands = self._own_commands = {
            "run": action(self, "&Play", lambda: self._play(self.explanation is not None)),
            "pause": action(self, "Pa&use", lambda: self._play(False)),
            "stop": action(self, "&Stop", lambda: self._play(False)),
            "step": action(self, "&Next cut", self.next_button.click),
            "picture": action(self, "Export the &picture…", self._print),
            "find": action(self, "&Find an instance…", browse),
            "zoom in": action(self, "Zoom &in", lambda: self.canvas.zoom_by(1.4)),
            "zoom out": action(self, "Zoom &out", lambda: self.canvas.zoom_by(1 / 1.4)),
            "fit": action(self, "&Fit", self.canvas.fit),
        }

    def _lay_out(self) -> None:
        stepping = row(self.previous_button, self.play_button, self.next_button, (self.slider, 1))
        export = button("Export…", self.commands["picture"].trigger, "Export the strips or the picture.")
        moving = row(self.winner_button, self.move_button, self.shuffle_button, STRETCH, export)
        self._pass_view = boxed(
            column(self.division, stepping, self.place, (self.arrangements, 1), self.outcome, moving)
        )
        side = boxed(column(self.operator, Form(("Example", self.example)), (self.canvas, 1), self.key, margin=8))
        halves = splitter({boxed(column(self.story, (self._pass_view, 1), margin=8)): 870, side: 400}, 0)
        halves.setCollapsible(1, True)
        self.pages, self.why = QTabWidget(documentMode=True), WhyView(self._services)
        self.pages.addTab(halves, "How an operator works")
        self.pages.addTab(self.why, "Why it suits a problem")
        self.searches = SearchesView(self._services)
        self.pages.addTab(self.searches, "How a search gets out")
        self.crossover = CrossoverView(self._services, _EXAMPLES)
        self.pages.addTab(self.crossover, "How a crossover works")
        self.pages.currentChanged.connect(self._turn_page)
        self.setLayout(column(self.pages))
        self._services.remember("explain-panels", halves=halves, example=self.example)

    def _turn_page(self, page: int) -> None:
        self._play(False)
        self.commands = (self._own_commands, self.why.commands, self.searches.commands, self.crossover.commands)[page]
        self._own_commands["run"].changed.emit()  # So that the menus follow.

    def offer(self, scene: Scene | None) -> None:
        """Offer the open instance as an example too, if it fits a strip."""
        self.why.offer(scene)
        chosen = self.example.value
        examples = _EXAMPLES | ({scene: scene.instance.name} if scene and scene.instance.n in SIZES else {})
        self.example.offer(examples)
        self.crossover.offer(examples)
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
            self._order, self._passes = self.explanation.result, self._passes + 1
            self._explain()

    def _explain(self) -> None:
        """Work out the chosen operator's pass on the example, and show it."""
        self._play(False)
        self._services.tasks.abandon(self)
        self.explanation = None
        self._pass_view.setEnabled(False)
        self._own_commands["picture"].setEnabled(False)
        if not self.isVisible():
            return
        try:
            operator = self.operator.value()
        except InputError as error:
            self._refuse(error)
            return
        example, seed = self.example.value, self._passes
        scene = example if isinstance(example, Scene) else scene_of(generate(*example))
        order = self._order = shuffled(scene.instance.n, self._shuffles) if self._order is None else self._order

        def work(task: Task) -> Explanation:
            """Explain the pass. That of a chain is the pass of its first member to improve."""
            for member in operator.members:
                if (found := explain(scene.instance, member, order, task.control.checkpoint, seed=seed)).improves:
                    break
            return found

        def done(explanation: Explanation) -> None:
            self.outcome.setText(
                narration.about_chain(operator, explanation.operator) + narration.about_pass(explanation)
            )
            self._present(scene, explanation)

        self._services.tasks.start(work, done, failed=self._refuse, replacing=self)

    def _refuse(self, error: Exception) -> None:
        self.story.show_text(describe(error), error=True)
        self._pass_view.hide()
        self.canvas.show_hint("")

    def _present(self, scene: Scene, explanation: Explanation) -> None:
        self.explanation = explanation
        self._cuts = [(stage, cut) for stage in explanation.stages for cut in range(len(stage.cuts))]
        self.canvas.set_scene(scene)
        self.key.setText(f"This neighbour. {scene.legend}")
        self._pass_view.setEnabled(True)
        self._pass_view.show()
        self._own_commands["picture"].setEnabled(True)
        self.move_button.setEnabled(explanation.improves)
        self._show(explanation.stages[0], explanation.stages[0].winner())

    def _turn_to_line(self, line: int) -> Explanation:
        assert self.explanation
        self.explanation = self.explanation._replace(stages=self.explanation.all_lines[line], line=line)
        return self.explanation

    def _show_winner(self) -> None:
        if self.explanation:
            stage = self._turn_to_line(self.explanation.winning_line).winning_stage
            self._show(stage, stage.winner())

    def _show_cut(self, position: int) -> None:
        """Show the best neighbour at the slider's position, which counts cuts, or with advance = each lines."""
        if self.explanation:
            stage, cut = (
                (self._turn_to_line(position).stages[0], 0) if self.explanation.lines > 1 else self._cuts[position]
            )
            self._show(stage, min(stage.cuts[cut], key=lambda neighbour: neighbour.cost))

    def _show(self, stage: Stage, neighbour: Neighbour) -> None:
        if not (explanation := self.explanation):
            return
        self.stage, self.neighbour, by_line = stage, neighbour, explanation.lines > 1
        position = explanation.line if by_line else self._cuts.index((stage, neighbour.cut))
        self.slider.blockSignals(True)
        self.slider.setMaximum((explanation.lines if by_line else len(self._cuts)) - 1)
        self.slider.setValue(position)
        self.slider.blockSignals(False)
        self.previous_button.setEnabled(position > 0)
        self.next_button.setEnabled(position < self.slider.maximum())
        self.story.show_text(narration.about_stage(explanation, stage))
        gives = counted(len(stage.cuts[neighbour.cut]), "neighbour")
        line = f"Line {position + 1:,} of {explanation.lines:,}. " if by_line else ""
        if neighbour.built:
            which = "Call"
        else:
            which = f"Stage {stage.number}, cut" if stage.names or stage.number > 1 else "Cut"
        self.place.setText(f"{line}{which} {neighbour.cut + 1:,} of {len(stage.cuts):,} gives {gives}:")
        self.division.show_neighbour(explanation, stage, neighbour)
        self.arrangements.show_neighbour(stage, neighbour)
        picture = Picture(stage.result(neighbour), stage.order)
        self.canvas.show_picture(picture, stage.arrangement_name(neighbour))

    def _print(self) -> None:
        scene = self.canvas.scene
        assert self.explanation and self.stage and self.neighbour and scene
        label, cost = self.explanation.operator.label, shown(self.neighbour.cost)
        caption = f"{label}: the neighbour {self.canvas.caption}, of cost {cost}. "
        render = lanes_of(scene, [(self.canvas.picture, "")])
        neighbour = Printable("This neighbour's picture", "neighbour", caption + scene.legend, scene.aspect, render)
        self._services.printing.emit([_printable(self.explanation, self.stage, self.neighbour), neighbour])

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
