"""The Solve tab. It joins the setup, the player and the views."""

import itertools
from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from cantor_gui.common.glossary import TERMS
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import boxed, button, column, configured, menu_button, row, splitter, tooltip
from cantor_gui.drawing.canvas import scene_of
from cantor_gui.drawing.scene import Scene
from cantor_gui.workbench.curves import Curves, Series
from cantor_gui.workbench.exports import Exports
from cantor_gui.workbench.past_runs import PastRuns
from cantor_gui.workbench.player import IDLE, PREPARING, Player
from cantor_gui.workbench.race import RaceDialog
from cantor_gui.workbench.readout import Readout
from cantor_gui.workbench.setup import Setup
from cantor_gui.workbench.stage import Stage
from cantor_gui.workbench.transport import Transport
from cantor_gui.workbench.view_options import ViewOptions
from solver_core.analysis.palette import colour
from solver_core.problems.instance import Instance
from solver_core.search.settings import Config
from solver_core.watching.history import Frame
from solver_core.watching.playback import PastRun, Snapshot
from solver_core.watching.summary import standing

_FRAMES_A_PLOT = 6  # The plots cost twice what the picture does, and change little from frame to frame.
PREPARING_TEXT = "Compiling the solver. That takes some seconds, once for each operator and search."


class SolveTab(QWidget):
    scene_wanted = Signal(object)  # A past or replayed run needs another instance to be the chosen one.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._viewed: list[int] = []  # The past runs in view.
        self._frames = itertools.count()
        self.player = Player(services, self)
        self.setup, self.stage, self.curves, self.past = Setup(services), Stage(), Curves(services), PastRuns()
        self.race = RaceDialog(self.setup, services, self.start)
        self.transport = Transport(services, self.player, self._begin, self.race.open)
        self.options, self.exports = ViewOptions(services, self.stage), Exports(self, services, self.past, self.stage)
        self.scrubber = configured(QSlider(Qt.Orientation.Horizontal), accessibleName="Improvements")
        self.scrubber.setToolTip(tooltip("After a run, drag through its improvements."))
        self.readout = Readout()
        self.readout.setToolTip(tooltip(f"{TERMS['DBKS']} {TERMS['NNG']} {TERMS['Seconds']}"))
        self.rerun_button = button("Rerun", self._rerun, "Make the selected run again, with its settings.")
        self.continue_button = button(
            "Continue", self._continue, "Start from its solution, with the settings now in the panel."
        )
        self.overlay_button = button("Overlay", self._overlay, "Lay its solution over the picture.")
        self._lay_out()
        self.setup.changed.connect(self._enable)
        self.player.state_changed.connect(self._on_state)
        self.player.advanced.connect(self._on_advanced)
        self.player.finished.connect(self._on_finished)
        self.past.chosen.connect(self._on_chosen)
        self.past.store.dataChanged.connect(self._on_ticked)
        self.scrubber.valueChanged.connect(self._scrub)
        self.options.rebuilt.connect(self._on_rebuilt)
        self.set_scene(None)

    def _lay_out(self) -> None:
        picture = boxed(
            column(self.transport, (self.stage, 1), row((self.scrubber, 1), self.options), self.readout, margin=6)
        )
        buttons = row(
            self.rerun_button, self.continue_button, self.overlay_button, menu_button("Export", self.exports.actions)
        )
        top = splitter({picture: 650, self.setup: 260}, 0)
        bottom = splitter(
            {boxed(column(self.curves, margin=6)): 500, boxed(column((self.past, 1), buttons, margin=6)): 410}, 0
        )
        both = splitter({top: 410, bottom: 240}, 0, vertical=True)
        self.setLayout(column(both))
        self._services.remember("solve-layout", top=top, bottom=bottom, both=both)

    @property
    def instance(self) -> Instance | None:
        return self.setup.instance

    def set_scene(self, scene: Scene | None) -> None:
        """A run that is going is stopped, and joins the past runs."""
        self.player.stop()
        self.stage.overlay = None
        self.stage.set_scene(scene)
        self.options.set_scene(scene)
        self.setup.set_instance(scene.instance if scene else None)
        self._view([])

    def start(self, configs: Sequence[Config], paused: bool = False) -> None:
        assert self.instance
        self._view([])
        self.player.start(self.instance, configs, self.transport.speed, paused)

    def replay(self, instance: Instance, config: Config) -> None:
        def play() -> None:
            self.setup.set_config(config)
            self.start([config])

        self._with_instance(instance, play)

    def _with_instance(self, instance: Instance, then: Callable[[], None]) -> None:
        def done(scene: Scene) -> None:
            self.scene_wanted.emit(scene)
            then()

        if instance is self.instance:
            then()
        else:
            self._services.tasks.start(lambda _: scene_of(instance), done, replacing="loading")

    def _begin(self, paused: bool) -> None:
        if self.setup.config:
            self.start([self.setup.config], paused)

    def _rerun(self) -> None:
        if run := self.past.current:
            self.replay(run.instance, run.config)

    def _continue(self) -> None:
        self._with_selected_solution(self.setup.start_from, lambda: self._begin(False))

    def _overlay(self) -> None:
        self._with_selected_solution(self.options.show_overlay)

    def _with_selected_solution(
        self, use: Callable[[tuple[int, ...], str], None], then: Callable[[], None] = lambda: None
    ) -> None:
        number = self.past.currentIndex().row()
        run = self.past.runs[number]

        def ready() -> None:
            use(run.result.permutation, f"Run {number + 1}")
            then()

        self._with_instance(run.instance, ready)

    def _enable(self) -> None:
        idle = self.player.state == IDLE
        self.transport.enable(self.setup.config is not None)
        for control in (self.rerun_button, self.continue_button, self.overlay_button):
            control.setEnabled(idle and self.past.current is not None)
        self.scrubber.setEnabled(len(self._viewed) == 1)
        self.exports.enable()

    def _on_state(self) -> None:
        if self.player.state == PREPARING:
            self.readout.show_text(PREPARING_TEXT)
        elif self.player.state == IDLE:
            self._view([])
        self._enable()

    def _on_advanced(self, snapshots: list[Snapshot]) -> None:
        playback = self.player.playback
        if playback and playback.instance is self.instance:
            self._show(playback.configs, [snapshot.frame for snapshot in snapshots])
            if next(self._frames) % _FRAMES_A_PLOT == 0 or playback.paused or playback.speed == "Move by move":
                runs = zip(playback.configs, snapshots, strict=True)
                self._plot([Series(config.label, colour(config.operator), snapshot.trace) for config, snapshot in runs])

    def _on_finished(self, runs: list[PastRun]) -> None:
        first = len(self.past.runs)
        self.past.add(sorted(runs, key=lambda run: (run.result.cost, run.result.seconds)))
        numbers = [first + next(k for k, other in enumerate(self.past.runs[first:]) if other is run) for run in runs]
        if self.player.state == IDLE:
            self._view(numbers if runs[0].instance is self.instance else [])

    def _on_chosen(self, number: int) -> None:
        if self.player.state == IDLE:
            self._with_instance(self.past.runs[number].instance, lambda: self._view([number]))

    def _on_ticked(self) -> None:
        if self.player.state == IDLE:
            self._view(self._viewed)

    def _on_rebuilt(self, scene: Scene) -> None:
        shown = [(canvas.picture, canvas.caption) for canvas in self.stage.canvases]
        self.stage.set_scene(scene)
        for canvas, (picture, caption) in zip(self.stage.canvases, shown, strict=True):
            canvas.show_picture(picture, caption)

    def _view(self, numbers: list[int]) -> None:
        self._viewed, runs = numbers, [self.past.runs[number] for number in numbers]
        self._show([run.config for run in runs], [run.frames[-1] for run in runs])
        self._plot([self._series(number) for number in numbers])
        self.scrubber.blockSignals(True)
        self.scrubber.setMaximum(len(runs[0].frames) - 1 if len(runs) == 1 else 0)
        self.scrubber.setValue(self.scrubber.maximum())
        self.scrubber.blockSignals(False)
        self._enable()

    def _scrub(self, position: int) -> None:
        run = self.past.runs[self._viewed[0]]
        frame, between = run.frames[position], 0 < position < len(run.frames) - 1
        self._show([run.config], [frame._replace(previous=run.frames[position - 1].order if between else None)])
        self.curves.set_cursor(frame.seconds, frame.neighbors)

    def _show(self, configs: Sequence[Config], frames: Sequence[Frame]) -> None:
        self.stage.show_frames(configs, frames)
        if not self.instance or not frames:
            self.readout.show_text("Click Run." if self.instance else "")
            return
        leader = min(range(len(frames)), key=lambda k: frames[k].best_cost)
        lead = f"Best: {configs[leader].operator.label}  ·  " if len(frames) > 1 else ""
        self.readout.show_text(lead + standing(self.instance, frames[leader]))

    def _series(self, number: int) -> Series:
        run = self.past.runs[number]
        return Series(self.past.label(number), colour(run.config.operator), run.trace)

    def _plot(self, series: list[Series]) -> None:
        if self.instance:
            numbers, fingerprint = sorted(self.past.store.ticked - set(self._viewed)), self.instance.data.fingerprint
            series += [self._series(k) for k in numbers if self.past.runs[k].instance.data.fingerprint == fingerprint]
        self.curves.show_series(series, self.instance.best_known if self.instance else None)
