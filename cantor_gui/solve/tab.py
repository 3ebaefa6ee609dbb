"""The Solve tab. It joins the setup, the player and the views."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSlider

from cantor_gui.browser.open_instance import Opener
from cantor_gui.browser.panel import described
from cantor_gui.common import dialogs
from cantor_gui.common.commands import Tab
from cantor_gui.common.glossary import TERMS
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    action,
    action_button,
    boxed,
    caveat,
    column,
    configured,
    menu_button,
    row,
    splitter,
    toggle,
    tooltip,
)
from cantor_gui.drawing.scene import Scene
from cantor_gui.solve.curves import Curves
from cantor_gui.solve.drawer import Drawer
from cantor_gui.solve.exports import Exports
from cantor_gui.solve.lanes import Lane, LaneGrid
from cantor_gui.solve.past_runs import PastRuns
from cantor_gui.solve.player import IDLE, PAUSED, PREPARING, Player
from cantor_gui.solve.race import RaceDialog
from cantor_gui.solve.readout import Readout
from cantor_gui.solve.series import Series, distinct_colours
from cantor_gui.solve.setup import Setup
from cantor_gui.solve.solution import SolutionPanel
from cantor_gui.solve.transport import Transport
from cantor_gui.solve.view_options import ViewOptions
from cantor_gui.solve.welcome import Welcome
from solver_core import plugins
from solver_core.errors import InputError
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.search import auto
from solver_core.search.config import Config
from solver_core.search.evaluation import LEVELS
from solver_core.watching import past_runs, race
from solver_core.watching.descriptions import choice_in_words, ending, standing
from solver_core.watching.history import Frame
from solver_core.watching.past_runs import PastRun
from solver_core.watching.playback import LaneState

_FRAMES_A_PLOT = 8  # The plots cost twice what the picture does, and change little from frame to frame.
PREPARING_TEXT = "Preparing. An operator is compiled the first time that it meets a problem, which takes some seconds."
STOP = "Stop the run"
WELCOME, SOLUTION, CURVES, PAST = "Get started", "Solution", "Curves", "Past runs"
_NARROW = 1100  # Pixels.
_TABLE_SHARE = 0.38  # Of the height, which the Solution panel gets at least when it opens.


class SolveTab(Tab):
    """`browse` lets the user choose another instance."""

    def __init__(self, services: Services, opener: Opener, browse: Callable[[], object]) -> None:
        super().__init__()
        self._services, self._opener = services, opener
        self._viewed: list[PastRun] = []
        self._wants_answer = False  # The Solution panel opens when the run ends.
        self._frames = itertools.count()
        self.player, self.setup, self.stage = Player(services, self), Setup(services), LaneGrid()
        self.curves, self.past, self.welcome = Curves(services), PastRuns(services), Welcome()
        self.race = RaceDialog(self, self.setup, services, self.start)
        self.transport = Transport(services, self.player, self._begin, self.race.open, self.find_the_best)
        self.solution, self.caveats = SolutionPanel(services), caveat()
        self.options = ViewOptions(services, self.stage)
        self.exports = Exports(self, services, self.past, self.stage, self.curves, self.solution)
        self.scrubber = configured(
            QSlider(Qt.Orientation.Horizontal), accessibleName="Improvements", minimumWidth=40, maximumWidth=160
        )
        self.scrubber.setToolTip(tooltip("After a run, drag through its improvements."))
        self.readout = Readout()
        self.readout.setToolTip(tooltip(f"{TERMS['NNG']} {TERMS['Seconds']}"))
        self._make_actions(browse)
        self._lay_out()
        self._connect()
        self.set_scene(None)

    def _make_actions(self, browse: Callable[[], object]) -> None:
        self.rerun = action(
            self, "Rerun", self._rerun, tip="Make the selected run again. Your settings stay as they are"
        )
        self.go_on = action(
            self, "Continue", self._continue, tip="Start from its solution, with the settings in the panel"
        )
        self.overlay = action(self, "Overlay its solution", self._overlay)
        self.adopt = action(self, "Use its settings", self._adopt)
        self.delete = action(self.past, "Delete…", self._delete, "Delete")
        self.delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.past.addActions([self.rerun, self.go_on, self.overlay, self.adopt, self.delete])
        self.past.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.commands = {
            **{name: getattr(self.transport, name) for name in ("run", "best", "pause", "step", "stop", "race")},
            "export": self.exports.runs,
            "picture": self.exports.picture,
            "find": action(self, "&Find an instance…", browse, tip="Choose another instance"),
            "zoom in": action(self, "Zoom &in", lambda: self.stage.zoom_by(1.4)),
            "zoom out": action(self, "Zoom &out", lambda: self.stage.zoom_by(1 / 1.4)),
            "fit": action(self, "&Fit", self._fit),
        }

    def _lay_out(self) -> None:
        self.instance_button = configured(action_button(self.commands["find"]), minimumWidth=90, maximumWidth=200)
        self.setup_handle = toggle("Setup", "Show the settings, or fold them away.", checked=True)
        more = menu_button("More", [self.overlay, self.adopt, self.delete])
        beside = column(action_button(self.rerun, wide=True), action_button(self.go_on, wide=True), more, STRETCH)
        panels = {
            WELCOME: self.welcome,
            SOLUTION: self.solution,
            CURVES: self.curves,
            PAST: boxed(row((self.past, 1), beside)),
        }
        self.drawer = Drawer(self._services, panels)
        handles = [self.drawer.handles[name] for name in (SOLUTION, CURVES, PAST, WELCOME)]
        self._narrow_row, self._handle_row = row((self.readout, 1), self.options), row(*handles, STRETCH, self.scrubber)
        above = column(self.caveats, (self.stage, 1), self._narrow_row, self._handle_row)
        above.setSpacing(2)
        left = self._halves = splitter({boxed(above): 490, self.drawer: 112}, 0, vertical=True)
        left.setStretchFactor(0, 4)
        left.setStretchFactor(1, 1)
        both = splitter({left: 1010, self.setup: 250}, 0)
        export = menu_button("Export", self.exports.actions)
        tools = self._tools = row(self.instance_button, (self.transport, 1), export, self.setup_handle)
        self.setLayout(layout := column(tools, (both, 1)))
        layout.setSpacing(4)
        layout.setContentsMargins(8, 4, 8, 4)
        self.setup_handle.toggled.connect(self.setup.setVisible)
        self._services.remember("solve-panels", left=left, both=both, setup=self.setup_handle)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a narrow screen, the readout and the picture's options get a row of their own."""
        is_narrow = self.width() < _NARROW
        if is_narrow and not self._narrow_row.count():
            self._narrow_row.addWidget(self.readout, 1)
            self._narrow_row.addWidget(self.options)
        elif not is_narrow and self._narrow_row.count():
            self._handle_row.insertWidget(len(self.drawer.handles), self.readout, 1000)
            self._tools.insertWidget(2, self.options)

    def _connect(self) -> None:
        self.setup.changed.connect(self._enable)
        self.setup.submitted.connect(self.transport.run.trigger)
        self.welcome.watch.clicked.connect(self.transport.run.trigger)
        self.player.state_changed.connect(self._on_state)
        self.player.advanced.connect(self._on_advanced)
        self.player.finished.connect(self._on_finished)
        self.past.chosen.connect(self._on_chosen)
        self.past.changed.connect(self._enable)
        self.past.store.dataChanged.connect(self._on_ticked)
        self.solution.marked.connect(self.stage.mark)
        self.drawer.handles[SOLUTION].clicked.connect(self._make_room)
        self.scrubber.valueChanged.connect(self._scrub)
        self.options.rebuilt.connect(self._on_rebuilt)
        self._opener.loaded.connect(self.set_scene)
        self._opener.absence_explained.connect(self.stage.set_hint)
        self._opener.may_leave = self.may_interrupt

    @property
    def instance(self) -> Instance | None:
        return self.setup.instance

    def may_interrupt(self) -> bool:
        """Whether no run is going, or the user agrees to stop it."""
        if self.player.state == IDLE or not self.instance:
            return True
        question = f"A run on {self.instance.name} has not finished. If you stop it, it is kept as stopped early."
        return dialogs.ask(self, question, STOP) == STOP

    def set_scene(self, scene: Scene | None) -> None:
        """A run that is going is stopped, and joins the past runs."""
        self.player.stop()
        self.stage.overlay = None
        self.stage.set_scene(scene)
        self.options.set_scene(scene)
        self.setup.set_instance(scene.instance if scene else None)
        name = (scene.instance.name if scene else self._opener.name) or "Instance"
        self.commands["find"].setIconText(f"{name.replace('&', '&&')} ▾")
        self._view([])

    def start(self, configs: Sequence[Config], paused: bool = False, speed: str = "") -> None:
        """Play one run, or a race of several, at the slider's speed unless another is given."""
        self._wants_answer = False
        assert self.instance
        self._view([])
        if self.drawer.showing == WELCOME:
            self.drawer.show_panel(CURVES)
        self.player.start(self.instance, configs, speed or self.transport.speed, paused)

    def race_operators(self, operators: Sequence[Operator]) -> None:
        """Race them on the open instance at once, at equal time and on a level field. It may raise InputError."""
        if not self.instance:
            raise InputError("Choose an instance to race on.")
        configs = race.at_equal_time(self.instance, operators, self.setup.config.seed if self.setup.config else 1)
        if self.may_interrupt():
            self.start(configs)

    def race_against_rival(self, operator: Operator) -> None:
        """As `race_operators`, against the operator that people use on this problem."""
        self.race_operators([operator, *([race.rival_of(self.instance, operator)] if self.instance else [])])

    def find_the_best(self) -> None:
        """Pick the settings that suit the instance, show them in Setup, and run them flat out."""
        instance = self.instance
        assert instance
        try:
            operator, limits, seed = self.setup.wishes()
        except InputError as error:
            dialogs.tell(self, str(error))
            return

        def chosen(config: Config) -> None:
            self.setup.show_chosen(config)
            kept = f" {config.operator.label} is kept, since you chose it." * bool(operator)
            self._services.said.emit(f"{choice_in_words(config)} Stop ends it sooner.{kept}")
            self.start([self.setup.config or config], speed="Flat out")
            self._wants_answer = True

        self.player.prepare(lambda checkpoint: auto.choose(instance, operator, limits, seed, checkpoint), chosen)

    def _make_room(self) -> None:
        above, below = self._halves.sizes()
        if self.drawer.showing == SOLUTION and below < (wanted := round(_TABLE_SHARE * (above + below))):
            self._halves.setSizes([above + below - wanted, wanted])

    def replay(self, instance: Instance, config: Config) -> None:
        """The panel's own settings stay as they are."""
        instance, config = plugins.revived(instance), replace(config, operator=plugins.revived(config.operator))
        if not self.may_interrupt():
            return
        if instance is self.instance:
            self.start([config])
        else:
            self._opener.load(instance.name, lambda: instance, lambda: self.start([config]))

    def _begin(self, paused: bool) -> None:
        if self.setup.config:
            self.start([self.setup.config], paused)

    def _with_run(self, run: PastRun, then: Callable[[PastRun], object]) -> None:
        """Once its frames are loaded, and its instance is the open one."""

        def loaded(whole: tuple[Instance, list[Frame]]) -> None:
            run.instance, run.frames = instance, _ = whole
            if self.player.state != IDLE:
                return
            if self._is_open(run):
                then(run)
            else:
                self._opener.load(instance.name, lambda: _runnable(instance), lambda: then(run))

        self._services.tasks.abandon(self)
        if run.instance:
            loaded((run.instance, run.frames))
        else:
            self._services.tasks.start(lambda _: past_runs.in_full(run), loaded, replacing=self)

    def _is_open(self, run: PastRun) -> bool:
        return self.instance is not None and run.fingerprint == self.instance.data.fingerprint

    def _with_current(self, then: Callable[[PastRun], object]) -> None:
        if run := self.past.current:
            self._with_run(run, then)

    def _fit(self) -> None:
        self.stage.zoom_by(0)
        self.curves.fit()

    def _rerun(self) -> None:
        def again(run: PastRun) -> None:
            assert self.instance
            self.replay(self.instance, run.repeated())

        self._with_current(again)

    def _continue(self) -> None:
        def go_on(run: PastRun) -> None:
            self.setup.start_from(run.result.permutation, f"Run {run.number}")
            self._begin(False)

        self._with_current(go_on)

    def _overlay(self) -> None:
        self._with_current(lambda run: self.options.show_overlay(run.result.permutation, f"Run {run.number}"))

    def _adopt(self) -> None:
        self._with_current(lambda run: self.setup.set_config(run.config))

    def _delete(self) -> None:
        runs = self.past.selected()
        what = f"run {runs[0].number}" if len(runs) == 1 else f"{len(runs):,} runs"
        if runs and dialogs.ask(self, f"Delete {what} for good?", "Delete"):
            self.past.delete(runs)
            if self.player.state == IDLE:
                self._view([run for run in self._viewed if run not in runs])

    def _enable(self) -> None:
        idle = self.player.state == IDLE
        self.transport.enable(self.setup.config is not None, self.instance is not None)
        for control in (self.rerun, self.go_on, self.overlay, self.adopt):
            control.setEnabled(idle and self.past.current is not None)
        self.delete.setEnabled(self.past.current is not None)
        self.scrubber.setEnabled(len(self._viewed) == 1)
        self.exports.enable(best := min(self._viewed, key=lambda run: run.result.cost, default=None))
        self.solution.show_solution(self.instance, best.result.permutation if best else ())

    def _on_state(self) -> None:
        playback = self.player.playback
        self.setup.show_running(playback.configs if playback else ())
        if self.player.state == PREPARING:
            self.readout.show_text(PREPARING_TEXT)
        elif self.player.state == IDLE:
            self._view([])
        elif self.stage.lanes:
            self._show(self.stage.lanes)
        self._enable()

    def _on_advanced(self, snapshots: list[LaneState]) -> None:
        playback = self.player.playback
        if playback and playback.instance is self.instance:
            runs = list(zip(playback.configs, snapshots, strict=True))
            self._show(
                [
                    Lane(config, s.frame, s.trace, s.gains, "Finished" * s.finished * (len(runs) > 1), s.finished)
                    for config, s in runs
                ]
            )
            due = next(self._frames) % _FRAMES_A_PLOT == 0 or playback.paused or playback.speed == "Move by move"
            if due or not self.curves.series:
                self._plot([(config, config.label, snapshot.trace) for config, snapshot in runs], [])

    def _on_finished(self, runs: list[PastRun]) -> None:
        self.past.add(runs)
        if self.player.state == IDLE:
            self._view(runs if runs[0].instance is self.instance else [])
        if self._wants_answer and self._viewed:
            self.drawer.show_panel(SOLUTION)
            self._make_room()

    def _on_chosen(self, run: PastRun) -> None:
        if self.player.state == IDLE:
            self._with_run(run, lambda _: self._view([run]))
        self._enable()

    def _on_ticked(self) -> None:
        if self.player.state == IDLE:
            self._view(self._viewed)

    def _on_rebuilt(self, scene: Scene) -> None:
        self.stage.set_scene(scene)
        self.stage.show_lanes(self.stage.lanes)

    def _view(self, runs: list[PastRun]) -> None:
        self._viewed = runs
        self._show(
            [Lane(run.config, run.frames[-1], run.trace, run.gains, ending(run), not run.was_stopped) for run in runs]
        )
        self._warn(runs)
        self._plot([], runs)
        self.scrubber.blockSignals(True)
        self.scrubber.setMaximum(len(runs[0].frames) - 1 if len(runs) == 1 else 0)
        self.scrubber.setValue(self.scrubber.maximum())
        self.scrubber.blockSignals(False)
        self._enable()

    def _warn(self, runs: list[PastRun]) -> None:
        """Whatever the runs in view may mislead about stands above their picture."""
        said = race.caveats([run.config for run in runs], [run.local_optima for run in runs]) if runs[1:] else []
        for run in runs:
            said += [f"{run.config.operator.label}: " * bool(runs[1:]) + warning for warning in run.result.warnings]
        self.caveats.show_text(" ".join(said[:2]) + f" {len(said) - 2} more lanes have a warning." * (len(said) > 2))

    def _scrub(self, position: int) -> None:
        run = self._viewed[0]
        frame, last = run.frames[position], len(run.frames) - 1
        previous = run.frames[position - 1].order if 0 < position < last else None
        state = ending(run) if position == last else "On the way" if position else "The start"
        self._show([Lane(run.config, frame._replace(previous=previous), run.trace, run.gains, state)])
        self.curves.set_cursor(frame.seconds, frame.neighbors)

    def _show(self, lanes: Sequence[Lane]) -> None:
        self.stage.show_lanes(lanes)
        if not self.instance or not lanes:
            self.readout.show_text(described(self.instance) if self.instance else "")
            return
        ahead = [lane for lane, place in zip(lanes, self.stage.places, strict=True) if place == 1]
        state = ahead[0].ending or ("Paused" if self.player.state == PAUSED else "Running")
        if lanes[1:]:
            state = "A tie" if ahead[1:] else f"{ahead[0].config.operator.label} leads"
            state += f" in this one run, with {LEVELS[ahead[0].config.evaluation]}"
        self.readout.show_text(f"{state} · {standing(self.instance, ahead[0].frame)}")

    def _plot(self, going: list[tuple[Config, str, np.ndarray]], viewed: list[PastRun]) -> None:
        ticked = [run for run in self.past.runs if run in self.past.store.ticked and self._is_open(run)]
        past = list(dict.fromkeys([*viewed, *ticked]))
        curves = [*going, *((run.config, f"{run.number}. {run.config.label}", run.trace) for run in past)]
        colours = distinct_colours(config for config, _, _ in curves)
        self.past.show_colours(dict(zip(past, colours[len(going) :], strict=True)))
        series = [Series(label, colour, trace) for (_, label, trace), colour in zip(curves, colours, strict=True)]
        self.curves.show_series(series, self.instance.best_known if self.instance else None)


def _runnable(instance: Instance) -> Instance:
    """A plug-in's problem can be looked at without its plug-in, but not run."""
    try:
        return plugins.revived(instance)
    except InputError:
        return instance
