"""Times a watched run as if nobody were watching.

A run that halts after every move takes several times as long, since each call starts cold. So a hidden copy, the
*pacer*, goes ahead at full speed, and the watched run is given the time that the pacer took for as many neighbours. The
pacer also finds where a time limit ends the run. A long run at full speed is hardly slowed, and times itself once past
its pacer.
"""

from dataclasses import replace

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.problems.instance import Instance
from solver_core.search.budget import fitted_to_time
from solver_core.search.config import Config
from solver_core.search.engine import run_state
from solver_core.search.result import Result, with_caveats
from solver_core.search.run import Run

HEAD_START = 0.05  # Seconds.
_SHORT_LIMIT = 1.0  # A pacer goes all the way to such a time limit.
_NEVER = 1e9


class Stopwatch:
    """Holds the `watched` run, and the hidden pacer that times it."""

    def __init__(self, instance: Instance, config: Config, checkpoint: Checkpoint) -> None:
        config = fitted_to_time(instance, config, checkpoint)
        pacer = Run(instance, config, checkpoint)
        self._pacer: Run | None = pacer
        self.config, self._limit = pacer.config, config.limits.seconds
        start = tuple((pacer.best_order().astype(int) + 1).tolist())  # Building one again can take seconds.
        untimed = replace(config.limits, seconds=self._limit and _NEVER)
        self.watched = Run(instance, replace(config, start=start, limits=untimed), checkpoint)
        self.watched.seconds = pacer.seconds
        self._readings = [(0, pacer.seconds)]
        self._ends_by_time = False
        while not pacer.finished and pacer.seconds < HEAD_START:
            checkpoint()
            self._lead(pacer)

    def _lead(self, pacer: Run) -> None:
        pacer.hurry()
        self._readings.append((int(pacer.tally.neighbors), pacer.seconds))
        if pacer.tally.status == run_state.TIME_LIMIT:
            self._ends_by_time = True
            self.watched.tally.max_neighbors = pacer.tally.neighbors

    def expected(self) -> tuple[float, float]:
        """Roughly the steps and the seconds of the whole run."""
        run = self._pacer or self.watched
        tally, limits = run.tally, self.config.limits
        shares = [
            tally.neighbors / tally.max_neighbors,
            tally.iterations / tally.max_iterations,
            run.seconds / (limits.seconds or np.inf),
            # A descent takes about n passes.
            0
            if self.config.search.endless
            else tally.steps / (run.planned_steps or 2 * max(run.instance.n, tally.steps)),
        ]
        share = 1 if run.finished else max(1e-6, *shares)
        return float(tally.steps / share), float(run.seconds / share)

    def advance(self, work: int, hurry: bool, **until: int) -> None:
        """Search for one slice as `Run.advance` does, or let the pacer go further ahead."""
        run, pacer = self.watched, self._pacer
        if pacer and not pacer.finished and run.tally.steps >= pacer.tally.steps:
            if not hurry or (self._limit or _NEVER) <= max(_SHORT_LIMIT, 2 * pacer.seconds):
                self._lead(pacer)
                return
            pacer = self._pacer = None
        if pacer:
            self._follow(pacer, work, until)
            return
        if self._limit:
            work = int(min(work, max(10_000, (self._limit - run.seconds) * 2e8)))
        seconds, neighbors = run.seconds, int(run.tally.neighbors)
        run.advance(work, **until)
        if not hurry and neighbors:  # It is too late for a pacer, so the pace so far has to serve.
            run.seconds = seconds * int(run.tally.neighbors) / neighbors
        if self._limit and run.seconds >= self._limit:
            run.stop(run_state.TIME_LIMIT)

    def _follow(self, pacer: Run, work: int, until: dict[str, int]) -> None:
        run = self.watched
        if not pacer.finished:
            until["steps"] = min(until.get("steps", run_state.UNLIMITED), int(pacer.tally.steps))
        run.advance(work, **until)
        while len(self._readings) > 2 and self._readings[1][0] < run.tally.neighbors:
            del self._readings[0]
        run.seconds = (
            pacer.seconds if run.finished else float(np.interp(run.tally.neighbors, *np.array(self._readings).T))
        )

    def result(self) -> Result:
        """The watched run's result. If it is still going, it is stopped."""
        self.watched.stop()
        result = with_caveats(
            self.watched.result(), self.watched.instance, self.config.evaluation, self.watched.warnings
        )
        if self._ends_by_time and self.watched.tally.status == run_state.NEIGHBOUR_LIMIT:
            return replace(result, stop_reason=run_state.REASONS[run_state.TIME_LIMIT])
        return result
