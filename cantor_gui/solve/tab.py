"""The Solve tab. It lays its parts out, and starts runs and races."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QResizeEvent

from cantor_gui.browser.open_instance import Opener
from cantor_gui.common import dialogs
from cantor_gui.common.commands import Tab
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    action,
    action_button,
    boxed,
    column,
    configured,
    menu_button,
    row,
    splitter,
    toggle,
)
from cantor_gui.drawing.scene import Scene
from cantor_gui.solve.curves import Curves
from cantor_gui.solve.drawer import Drawer
from cantor_gui.solve.exports import Exports
from cantor_gui.solve.lanes import LaneGrid
from cantor_gui.solve.learned import LearnedPanel
from cantor_gui.solve.past_runs import PastRuns
from cantor_gui.solve.player import IDLE, Player
from cantor_gui.solve.population import PopulationPanel
from cantor_gui.solve.race import RaceDialog
from cantor_gui.solve.run_actions import RunActions
from cantor_gui.solve.setup import Setup
from cantor_gui.solve.solution import SolutionPanel
from cantor_gui.solve.transport import Transport
from cantor_gui.solve.view_options import ViewOptions
from cantor_gui.solve.viewer import Viewer
from cantor_gui.solve.welcome import Welcome
from solver_core import plugins
from solver_core.errors import InputError
from solver_core.operators.registry import Operator
from solver_core.problems.goal import goal_in_words
from solver_core.problems.instance import Instance
from solver_core.search import auto
from solver_core.search.algorithms.memetic import Memetic
from solver_core.search.config import Config
from solver_core.studies.running.workers import all_cores
from solver_core.watching import race
from solver_core.watching.descriptions import choice_in_words
from solver_core.watching.past_runs import PastRun

STOP = "Stop the run"
WELCOME, SOLUTION, CURVES, LEARNED, PAST = "Get started", "Solution", "Curves", "Learned", "Past runs"
POPULATION = "Population"
_NARROW = 1100  # Pixels.
_TABLE_SHARE = 0.38  # Of the height, which the Solution panel gets at least when it opens.


class SolveTab(Tab):
    """The tab in which single runs and races are set up and watched. `browse` lets the user choose another instance."""

    def __init__(self, services: Services, opener: Opener, browse: Callable[[], object]) -> None:
        super().__init__()
        self._services, self._opener = services, opener
        self._wants_answer = False  # The Solution panel opens when the run ends.
        self.player, self.setup, self.stage = Player(services, self), Setup(services), LaneGrid()
        self.curves, self.past, self.welcome = Curves(services), PastRuns(services), Welcome()
        self.race = RaceDialog(self, self.setup, services, self.start)
        self.transport = Transport(services, self.player, self._begin, self.race.open, self.find_the_best)
        self.solution, self.options = SolutionPanel(services), ViewOptions(services, self.stage)
        self.exports = Exports(self, services, self.past, self.stage, self.curves, self.solution)
        self.learned = LearnedPanel(self.setup.operator.set_value)
        self.population = PopulationPanel()
        self.viewer = Viewer(self.player, self.stage, self.curves, self.past)
        self.caveats, self.readout, self.scrubber = self.viewer.caveats, self.viewer.readout, self.viewer.scrubber
        self.run_actions = RunActions(
            services,
            opener,
            past=self.past,
            player=self.player,
            viewer=self.viewer,
            setup=self.setup,
            options=self.options,
            replay=self.replay,
            begin=self._begin,
        )
        self._make_actions(browse)
        self._lay_out()
        self._connect()
        self.set_scene(None)

    def _make_actions(self, browse: Callable[[], object]) -> None:
        self.commands = {
            **{name: getattr(self.transport, name) for name in ("run", "best", "pause", "step", "stop", "race")},
            "export": self.exports.runs,
            "picture": self.exports.picture,
            "find": action(self, "&Find an instance…", browse, tip="Choose another instance"),
            "goal": action(self, "Change the &goal…", self._change_goal),
            "zoom in": action(self, "Zoom &in", lambda: self.stage.zoom_by(1.4)),
            "zoom out": action(self, "Zoom &out", lambda: self.stage.zoom_by(1 / 1.4)),
            "fit": action(self, "&Fit", self._fit),
        }

    def _lay_out(self) -> None:
        self.instance_button = configured(action_button(self.commands["find"]), minimumWidth=90, maximumWidth=200)
        self.setup_handle = toggle("Setup", "Show the settings, or fold them away.", checked=True)
        run = self.run_actions
        more = menu_button("More", [run.overlay, run.adopt, run.delete])
        beside = column(action_button(run.rerun, wide=True), action_button(run.go_on, wide=True), more, STRETCH)
        panels = {
            WELCOME: self.welcome,
            SOLUTION: self.solution,
            CURVES: self.curves,
            LEARNED: self.learned,
            POPULATION: self.population,
            PAST: boxed(row((self.past, 1), beside)),
        }
        self.drawer = Drawer(self._services, panels)
        handles = [self.drawer.handles[name] for name in (SOLUTION, CURVES, LEARNED, POPULATION, PAST, WELCOME)]
        self._readout_row, self._handle_row = (
            row((self.readout, 1), self.options),
            row(*handles, STRETCH, self.scrubber),
        )
        above = column(self.caveats, (self.stage, 1), self._readout_row, self._handle_row)
        above.setSpacing(2)
        left = self._halves = splitter({boxed(above): 512, self.drawer: 94}, 0, vertical=True)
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
        """Move the picture's options from the row of tools to that of the readout, if the screen is narrow."""
        is_narrow, is_below = self.width() < _NARROW, self._readout_row.indexOf(self.options) >= 0
        if is_narrow and not is_below:
            self._readout_row.addWidget(self.options)
        elif is_below and not is_narrow:
            self._tools.insertWidget(2, self.options)

    def _connect(self) -> None:
        self.setup.changed.connect(self._enable)
        self.setup.submitted.connect(self.transport.run.trigger)
        self.welcome.watch.clicked.connect(self.transport.run.trigger)
        self.player.state_changed.connect(self._on_state)
        self.player.finished.connect(self._on_finished)
        self.viewer.changed.connect(self._enable)
        self.viewer.learned.connect(self._on_learned)
        self.viewer.counted.connect(self._on_counted)
        self.past.changed.connect(self._enable)
        self.solution.goal_wanted.connect(self._change_goal)
        self.solution.marked.connect(self.stage.mark)
        self.drawer.handles[SOLUTION].clicked.connect(self._make_room)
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
        """Show another instance. A run that is going is stopped, and joins the past runs."""
        self.player.stop()
        self.stage.overlay = None
        self.stage.set_scene(scene)
        self.options.set_scene(scene)
        self.setup.set_instance(scene.instance if scene else None)
        name = (scene.instance.name if scene else self._opener.name) or "Instance"
        self.commands["find"].setIconText(f"{name.replace('&', '&&')} ▾")
        self.viewer.view([])

    def start(self, configs: Sequence[Config], paused: bool = False, speed: str = "", workers: int = 1) -> None:
        """Play one run, or a race of several, at the slider's speed unless another is given."""
        self._wants_answer = False
        assert self.instance
        self.viewer.view([])
        if any(config.operator.learns for config in configs):
            self.drawer.show_panel(LEARNED)
        elif len(configs) == 1 and isinstance(configs[0].search, Memetic):
            self.drawer.show_panel(POPULATION)
        elif self.drawer.showing in (WELCOME, LEARNED, POPULATION):
            self.drawer.show_panel(CURVES)
        self.player.start(self.instance, configs, speed or self.transport.speed, paused, workers)

    def race_operators(self, operators: Sequence[Operator]) -> None:
        """Race them on the open instance at once, at equal time and on a level field. It may raise InputError."""
        if not self.instance:
            raise InputError("Choose an instance to race on.")
        configs = race.at_equal_time(self.instance, operators, self.setup.config.seed if self.setup.config else 1)
        if self.may_interrupt():
            self.start(configs)

    def race_against_rival(self, operator: Operator) -> None:
        """Race an operator against the one that people use on this problem, as `race_operators` does."""
        self.race_operators([operator, *([race.rival_of(self.instance, operator)] if self.instance else [])])

    def find_the_best(self) -> None:
        """Pick the settings that suit the instance, and run them flat out on all cores. Setup keeps its own."""
        instance = self.instance
        assert instance
        try:
            operator, limits, seed = self.setup.wishes()
        except InputError as error:
            dialogs.tell(self, str(error))
            return

        def chosen(config: Config) -> None:
            kept = f" {config.operator.label} is kept, as you asked." if operator else ""
            words = "Searching." if self.viewer.is_plain else choice_in_words(config, limits, all_cores())
            self._services.said.emit(f"{words} Stop ends it sooner.{kept}")
            self.start([config], speed="Flat out", workers=all_cores())
            self._wants_answer = True

        self.player.prepare(lambda checkpoint: auto.choose(instance, operator, limits, seed, checkpoint), chosen)

    def _change_goal(self) -> None:
        if self.instance:
            self._opener.change_goal(self.instance)

    def _make_room(self) -> None:
        above, below = self._halves.sizes()
        if self.drawer.showing == SOLUTION and below < (wanted := round(_TABLE_SHARE * (above + below))):
            self._halves.setSizes([above + below - wanted, wanted])

    def replay(self, instance: Instance, config: Config) -> None:
        """Play a given run, on its own instance. The settings in Setup stay as they are."""
        instance, config = plugins.revived(instance), replace(config, operator=plugins.revived(config.operator))
        if not self.may_interrupt():
            return
        if instance is self.instance:
            self.start([config])
        else:
            self._opener.load(instance.name, lambda: instance, lambda: self.start([config]))

    def _begin(self, paused: bool = False) -> None:
        if self.setup.config:
            self.start([self.setup.config], paused)

    def _fit(self) -> None:
        self.stage.zoom_by(0)
        self.curves.fit()

    def _enable(self) -> None:
        self.transport.enable(self.setup.config is not None, self.instance is not None)
        self.run_actions.enable()
        self.commands["goal"].setEnabled(bool(self.instance and goal_in_words(self.instance)))
        self.exports.enable(best := min(self.viewer.runs, key=lambda run: run.result.cost, default=None))
        self.solution.show_solution(self.instance, best.result.permutation if best else ())

    def _on_state(self) -> None:
        playback = self.player.playback
        self.setup.show_running(playback.configs if playback else (), listed=not self.viewer.is_plain)
        self._enable()

    def _on_learned(self, shares: tuple[float, ...], ended: bool) -> None:
        """Show what the runs in view have learned. The panel's handle is there only while it has something to show."""
        self.learned.show_shares(shares, ended)
        self.drawer.handles[LEARNED].setVisible(bool(shares) or self.drawer.showing == LEARNED)

    def _on_counted(self, censuses: np.ndarray) -> None:
        """Show the population of a run in view. The panel's handle is there only while it has something to show."""
        self.population.show_censuses(censuses)
        self.drawer.handles[POPULATION].setVisible(len(censuses) > 0 or self.drawer.showing == POPULATION)

    def _on_finished(self, runs: list[PastRun]) -> None:
        self.past.add(runs)
        if self.player.state == IDLE:
            self.viewer.view(runs if runs[0].instance is self.instance else [])
        if self._wants_answer and self.viewer.runs:
            self.drawer.show_panel(SOLUTION)
            self._make_room()

    def _on_rebuilt(self, scene: Scene) -> None:
        self.stage.set_scene(scene)
        self.stage.show_lanes(self.stage.lanes)
