"""Shows runs, going or past: their pictures, curves, figures and caveats."""

import itertools
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QSlider

from cantor_gui.browser.panel import described
from cantor_gui.common.glossary import TERMS
from cantor_gui.common.widgets import action, caveat, configured, tooltip
from cantor_gui.solve.curves import Curves
from cantor_gui.solve.lanes import Lane, LaneGrid
from cantor_gui.solve.past_runs import PastRuns
from cantor_gui.solve.player import IDLE, PAUSED, PREPARING, Player
from cantor_gui.solve.readout import Readout
from cantor_gui.solve.series import Series, distinct_colours
from solver_core.problems.goal import goal_in_words
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.watching import race
from solver_core.watching.descriptions import ending, is_a_planners, plain_standing, standing
from solver_core.watching.history import NO_CENSUSES
from solver_core.watching.past_runs import PastRun
from solver_core.watching.playback import LaneState

PREPARING_TEXT = "Preparing. An operator is compiled the first time that it meets a problem, which takes some seconds."
_FRAMES_A_PLOT = 8  # The plots cost twice what the picture does, and change little from frame to frame.
_WARNINGS_SHOWN = 2
_PLAIN_TIP = tooltip("Click to see the search's own figures too.")
_FIGURES_TIP = tooltip(f"{TERMS['NNG']} {TERMS['Seconds']}")


class Viewer(QObject):
    """Keeps the picture and the curves in step with the player. Its owner places its three widgets."""

    changed = Signal()  # Other past runs are in view.
    learned = Signal(object, bool)  # The kinds' shares in the first run in view that has any, and whether it has ended.
    counted = Signal(object)  # The censuses of the first run in view that keeps a population.

    def __init__(self, player: Player, stage: LaneGrid, curves: Curves, past: PastRuns) -> None:
        super().__init__(stage)
        self._player, self._stage, self._curves, self._past = player, stage, curves, past
        self.runs: list[PastRun] = []  # The past ones in view.
        self._frames = itertools.count()
        self.caveats, self.readout = caveat(), Readout()
        self.figures = action(stage, "The search's fi&gures", lambda: self._show(self._stage.lanes))
        self.figures.setCheckable(True)
        self.readout.clicked.connect(self._on_readout_clicked)
        self.scrubber = configured(
            QSlider(Qt.Orientation.Horizontal), accessibleName="Improvements", minimumWidth=40, maximumWidth=160
        )
        self.scrubber.setToolTip(tooltip("After a run, drag through its improvements."))
        self.scrubber.valueChanged.connect(self._scrub)
        player.state_changed.connect(self._on_state)
        player.advanced.connect(self._on_advanced)
        past.store.dataChanged.connect(self._on_ticked)

    @property
    def instance(self) -> Instance | None:
        """The instance in the picture."""
        return self._stage.scene.instance if self._stage.scene else None

    @property
    def is_plain(self) -> bool:
        """Whether a single run shows only its answer, as on a planner's own table until the figures are asked for."""
        return self.instance is not None and is_a_planners(self.instance) and not self.figures.isChecked()

    def _on_readout_clicked(self) -> None:
        if self.instance and is_a_planners(self.instance):
            self.figures.trigger()

    def is_on_instance(self, run: PastRun) -> bool:
        """Whether this run was made on the instance in the picture."""
        return self.instance is not None and run.fingerprint == self.instance.data.fingerprint

    def view(self, runs: list[PastRun]) -> None:
        """Show how these past runs ended, or without any the bare instance."""
        self.runs = runs
        self._show(
            [Lane(run.config, run.frames[-1], run.trace, run.gains, ending(run), not run.was_stopped) for run in runs]
        )
        self._warn(runs)
        self._plot([], runs)
        self.scrubber.blockSignals(True)
        self.scrubber.setMaximum(len(runs[0].frames) - 1 if len(runs) == 1 else 0)
        self.scrubber.setValue(self.scrubber.maximum())
        self.scrubber.blockSignals(False)
        self.scrubber.setEnabled(len(runs) == 1)
        self.learned.emit(next((run.result.kind_shares for run in runs if run.result.kind_shares), ()), True)
        self.counted.emit(next((run.censuses for run in runs if len(run.censuses)), NO_CENSUSES))
        self.changed.emit()

    def _on_state(self) -> None:
        if self._player.state == PREPARING:
            self.readout.show_text(PREPARING_TEXT)
        elif self._player.state == IDLE:
            self.view([])
        elif self._stage.lanes:
            self._show(self._stage.lanes)

    def _on_advanced(self, snapshots: list[LaneState]) -> None:
        """Show the newest snapshot of each run that is going."""
        playback = self._player.playback
        if not playback or playback.instance is not self.instance:
            return
        runs, lanes = list(zip(playback.configs, snapshots, strict=True)), []
        for config, state in runs:
            ended = "Finished" if state.finished and len(runs) > 1 else ""
            lanes.append(Lane(config, state.frame, state.trace, state.gains, ended, state.finished))
        self._show(lanes)
        self.learned.emit(next((state.kind_shares for state in snapshots if state.kind_shares), ()), False)
        due = next(self._frames) % _FRAMES_A_PLOT == 0 or playback.paused or playback.speed == "Move by move"
        if due or not self._curves.series:
            self._plot([(config, config.label, state.trace) for config, state in runs], [])
            self.counted.emit(next((state.censuses for state in snapshots if len(state.censuses)), NO_CENSUSES))

    def _on_ticked(self) -> None:
        if self._player.state == IDLE:
            self.view(self.runs)

    def _warn(self, runs: list[PastRun]) -> None:
        """Put whatever these runs may mislead about above their picture."""
        is_race = len(runs) > 1
        optima, rates = [run.local_optima for run in runs], [r.result.neighbors / (r.result.seconds or 1) for r in runs]
        said = race.caveats([run.config for run in runs], optima, rates) if is_race else []
        for run in runs:
            said += [
                f"{run.config.operator.label}: {warning}" if is_race else warning for warning in run.result.warnings
            ]
        if len(said) > _WARNINGS_SHOWN:
            said[_WARNINGS_SHOWN:] = [f"{len(said) - _WARNINGS_SHOWN} more lanes have a warning."]
        self.caveats.show_text(" ".join(said))

    def _scrub(self, position: int) -> None:
        """Show the viewed run as it was at this one of its improvements."""
        run = self.runs[0]
        frame, last = run.frames[position], len(run.frames) - 1
        previous = run.frames[position - 1].order if 0 < position < last else None
        state = ending(run) if position == last else "On the way" if position else "The start"
        self._show([Lane(run.config, frame._replace(previous=previous), run.trace, run.gains, state)])
        self._curves.set_cursor(frame.seconds, frame.neighbors)

    def _show(self, lanes: Sequence[Lane]) -> None:
        """Draw these lanes, and give the figures of the one that leads."""
        is_plain = self.is_plain and len(lanes) < 2
        self._stage.plain_caption = goal_in_words(self.instance) if self.instance and is_plain else ""
        self._stage.show_lanes(lanes)
        self.figures.setEnabled(self.instance is not None and is_a_planners(self.instance))
        self.readout.setToolTip(_PLAIN_TIP if is_plain else _FIGURES_TIP)
        if not self.instance or not lanes:
            self.readout.show_text(described(self.instance) if self.instance else "")
            return
        ahead = [lane for lane, place in zip(lanes, self._stage.places, strict=True) if place == 1]
        state = ahead[0].ending or ("Paused" if self._player.state == PAUSED else "Running")
        if lanes[1:]:
            leader = ahead[0].config
            shares_operator = sum(lane.config.operator == leader.operator for lane in lanes) > 1
            state = "A tie" if ahead[1:] else f"{leader.label if shares_operator else leader.operator.label} leads"
            state += f" in this one run, with {leader.evaluation} evaluation"
        elif is_plain and self.runs and ahead[0].finished and state == ending(self.runs[0]):
            state = "Finished"
        figures = plain_standing if is_plain else standing
        self.readout.show_text(f"{state} · {figures(self.instance, ahead[0].frame)}")

    def _plot(self, going: list[tuple[Config, str, np.ndarray]], viewed: list[PastRun]) -> None:
        """Plot the runs that are `going`, the `viewed` ones, and those that are ticked in the list."""
        ticked = [run for run in self._past.runs if run in self._past.store.ticked and self.is_on_instance(run)]
        past = list(dict.fromkeys([*viewed, *ticked]))
        curves, labels = list(going), [*(label for _, label, _ in going), *(run.config.label for run in past)]
        for run in past:
            number = f" (run {run.number})" if labels.count(run.config.label) > 1 else ""
            curves.append((run.config, run.config.label + number, run.trace))
        colours = distinct_colours(config for config, _, _ in curves)
        self._past.show_colours(dict(zip(past, colours[len(going) :], strict=True)))
        series = [Series(label, colour, trace) for (_, label, trace), colour in zip(curves, colours, strict=True)]
        self._curves.show_series(series, self.instance.best_known if self.instance else None)
