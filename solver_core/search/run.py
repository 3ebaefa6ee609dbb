"""A run that advances in slices. How it is sliced never changes its result."""

import math
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.jit import compiled
from solver_core.operators.move import load_move, moved
from solver_core.operators.neighbourhood import Neighbourhood, Scope
from solver_core.operators.registry import export_name, neighbourhood
from solver_core.problems.instance import Instance
from solver_core.problems.scan import NoScan
from solver_core.rng import derive_seed, generator_state
from solver_core.search import annealing, descent, progress
from solver_core.search.annealing import Annealing, schedule_for
from solver_core.search.progress import UNLIMITED, Slice
from solver_core.search.proposals import new_proposer
from solver_core.search.result import Result, deviation
from solver_core.search.settings import Config
from solver_core.search.starts import start_order
from solver_core.stopping import Checkpoint, carry_on

SLICE_WORK = 20_000_000  # Roughly nanoseconds.

# The thread's processor time leaves out waits for other threads. On Windows it ticks too coarsely.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


def _problem_and_scan(instance: Instance, order: np.ndarray) -> tuple[Any, Callable[[Any, Neighbourhood], Any]]:
    # Imported here, because the assignment kernels load numba.
    from solver_core.problems.assignment import prices as assignment
    from solver_core.problems.assignment import scans as assignment_scans
    from solver_core.problems.tour import prices as tour
    from solver_core.problems.tour import scans as tour_scans

    if instance.problem == "qap":
        return assignment.new_assignment(instance, order), assignment_scans.assignment_scan
    if instance.problem != "tsp":
        raise InputError(f"A {instance.data.label} can be evaluated, but not yet searched.")
    return tour.new_tour(instance, order), tour_scans.tour_scan


class Run:
    """Making one compiles what it needs. `seconds` counts only the time spent searching."""

    def __init__(self, instance: Instance, config: Config, checkpoint: Checkpoint = carry_on) -> None:
        self.instance, self.config = instance, config.checked(instance)
        self.seconds = 0.0
        order = start_order(instance, config, checkpoint)
        self._start_cost = instance.data.cost(order)
        self._problem, make_scan = _problem_and_scan(instance, order)
        self._progress = progress.new_progress(
            order, self._start_cost, generator_state(derive_seed("search", config.seed))
        )
        self.tally = self._progress.tally
        self._cooling: Any = None
        self.planned_steps: int | None = None
        self._moves = neighbourhood(config.operator, instance.n)
        self._set_limits()
        advance_all, search = config.operator.advance == "all", self.config.search
        if self.finished:
            return
        if isinstance(search, Annealing):
            proposer = new_proposer(self._moves, advance_all)
            self._cooling = self._plan_cooling(search, proposer, checkpoint)
            self._bind(annealing.anneal, proposer, self._progress, self._cooling)
        else:
            assert isinstance(search, descent.LocalSearch)
            scan = make_scan(self._problem, self._moves) if search.strategy == "best" else NoScan()
            self._bind(
                descent.descend, scan, self._progress, *descent.new_descent(instance.n, search.strategy, advance_all)
            )

    def _bind(self, kernel: Callable[..., None], *arguments: object) -> None:
        self._arguments = (self._problem, self._moves, *arguments)
        self._kernel = compiled(kernel, *self._arguments, Slice(0))

    def _set_limits(self) -> None:
        limits = self.config.limits
        self.tally.max_neighbors = limits.neighbors or UNLIMITED
        if limits.target is not None:
            target = math.floor(Decimal(str(limits.target)).scaleb(self.instance.data.decimals))
            self.tally.target = max(-UNLIMITED, min(UNLIMITED, target))
        if self.tally.cost <= self.tally.target:
            self.tally.status = progress.TARGET
        elif self._moves.size(Scope(0, self.instance.n, 0)) == 0:
            self.tally.status = progress.LOCAL_OPTIMUM

    def _plan_cooling(self, search: Annealing, proposer: Any, checkpoint: Checkpoint) -> Any:
        n, schedule = self.instance.n, schedule_for(search, self.instance)
        if schedule.unit == "auto":
            first, last = annealing.calibrated(self._sample_deltas(proposer, checkpoint))
        else:
            factor = (n if schedule.unit == "n" else 1) * 10.0**self.instance.data.decimals
            first, last = schedule.t0 * factor, schedule.tf * factor
        self.planned_steps = schedule._replace(t0=first, tf=last).levels() * schedule.proposals_per_level(n)
        return annealing.new_cooling(first, last, schedule.alpha, schedule.proposals_per_level(n))

    def _sample_deltas(self, proposer: Any, checkpoint: Checkpoint) -> np.ndarray:
        deltas, filled = np.zeros(annealing.CALIBRATION_SAMPLES, np.int64), 0
        arguments = (self._problem, self._moves, proposer, self._progress.rng)
        sample = compiled(annealing.sample_deltas, *arguments, deltas, SLICE_WORK)
        began = _clock()
        while filled < len(deltas):
            checkpoint()
            filled += sample(*arguments, deltas[filled:], SLICE_WORK)
        self.seconds += _clock() - began
        return deltas

    @property
    def finished(self) -> bool:
        return bool(self.tally.status != progress.RUNNING)

    @property
    def temperature(self) -> float | None:
        return None if self._cooling is None else float(self._cooling.temperature) / 10.0**self.instance.data.decimals

    def advance(
        self, work: int = SLICE_WORK, *, steps: int = UNLIMITED, moves: int = UNLIMITED, improvements: int = UNLIMITED
    ) -> None:
        """Search for one slice, or until one of the tally's counters reaches the value given."""
        if self.finished:
            return
        limit = self.config.limits.seconds
        if limit is not None:  # Slices shrink towards the deadline.
            work = int(min(work, max(10_000, (limit - self.seconds) * 2e8)))
        until = Slice(work, steps, moves, improvements)
        began = _clock()
        self._kernel(*self._arguments, until)
        self.seconds += _clock() - began
        if limit is not None and self.seconds >= limit:
            self.stop(progress.TIME_LIMIT)

    def stop(self, status: int = progress.STOPPED) -> None:
        if not self.finished:
            self.tally.status = status

    def finish(self, checkpoint: Checkpoint = carry_on) -> Result:
        while not self.finished:
            checkpoint()
            self.advance()
        return self.result()

    def current_order(self) -> np.ndarray:
        return np.array(self._problem.order)

    def best_order(self) -> np.ndarray:
        return self._progress.best.copy()

    def previous_order(self) -> np.ndarray:
        """The current solution as it was before the last accepted move."""
        last = [load_move(self._progress.last_moves, level) for level in range(self.tally.last_length)]
        previous = self.current_order()
        previous[moved(np.arange(self.instance.n), *last)] = self._problem.order
        return previous

    def result(self) -> Result:
        instance, data = self.instance, self.instance.data
        cost = data.in_user_units(data.cost(self._progress.best))
        return Result(
            instance=instance.name,
            n=instance.n,
            operator=export_name(self.config.operator),
            search=self.config.search.key,
            seed=int(self.config.seed),
            cost=cost,
            start_cost=data.in_user_units(self._start_cost),
            best_known=instance.best_known,
            deviation=deviation(cost, instance.best_known),
            moves=int(self.tally.moves),
            neighbors=int(self.tally.neighbors),
            seconds=self.seconds,
            stop_reason=progress.REASONS[self.tally.status],
            permutation=tuple((self._progress.best.astype(int) + 1).tolist()),
        )
