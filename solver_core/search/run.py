"""A run that advances in slices. How it is sliced never changes its result."""

from dataclasses import replace

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.clock import Timer
from solver_core.errors import InputError
from solver_core.jit import NO_ROUTINE
from solver_core.operators.learned import learned_pattern
from solver_core.operators.move import load_move, moved
from solver_core.operators.registry import export_name
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.rng import derive_seed, generator_state
from solver_core.search.algorithms.base import SearchLoop
from solver_core.search.config import Config
from solver_core.search.engine import run_state
from solver_core.search.engine.adaptive_proposer import shares_of
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.run_state import UNLIMITED
from solver_core.search.evolution.population import Census
from solver_core.search.result import Result, deviation
from solver_core.search.starts import start_order

SLICE_WORK = 20_000_000  # Roughly nanoseconds.
_FIRST_SLICE_WORK = 100_000
_STILL_HOT = 0.9  # Of a schedule.


def context_at_start(instance: Instance, config: Config, checkpoint: Checkpoint) -> SearchContext:
    """The parts of a run of `config`, at its start solution and with no limits."""
    order = start_order(instance, config, checkpoint)
    rng = generator_state(derive_seed("search", config.seed))
    state = run_state.new_run_state(order, instance.data.cost(order), rng)
    state.tally.ordinal = instance.data.ordinal
    return SearchContext(instance, config.operator, config.evaluation, state, checkpoint)


class Run:
    """One search on one instance. Making it compiles what it needs, and `seconds` counts only the time searching."""

    def __init__(self, instance: Instance, config: Config, checkpoint: Checkpoint = carry_on) -> None:
        self.instance, self.config = instance, config.checked(instance)
        problem = problem_of(instance)
        merged = problem.merged(instance.data) if config.search.merges_repeats else None
        self._stand_in = merged or problem.stand_in(instance.data)
        self._context = context_at_start(*self._searched(config, bool(merged), checkpoint), checkpoint)
        self._state, self.tally = self._context.run_state, self._context.run_state.tally
        self._start_cost = int(self.tally.cost)
        self._set_limits()
        self._loop = SearchLoop(NO_ROUTINE) if self.finished else self.config.search.start(self._context)
        self._context.check()
        self.seconds, self.planned_steps = 0.0, self._loop.planned_steps
        self.calibrated = {name: f"{value:,.4g}" for name, value in self._loop.calibrated}
        self._readings = [(0, self.seconds)]  # Neighbours and seconds, at the ends of some slices.
        self._next_slice, self._timer = _FIRST_SLICE_WORK, Timer(bool(config.limits.seconds), self._context.waits)

    def _searched(self, config: Config, is_merged: bool, checkpoint: Checkpoint) -> tuple[Instance, Config]:
        """The instance and the config that the search sees, which differ if it has a stand-in.

        Merged elements make a smaller instance of the same problem, which builds its own start.
        """
        if not self._stand_in:
            return self.instance, config
        if not (is_merged and isinstance(config.start, str)):
            start = self._stand_in.contracted(start_order(self.instance, config, checkpoint))
            config = replace(config, start=tuple((start + 1).tolist()))
        return Instance(self.instance.name, self._stand_in.data), config

    def _whole(self, order: np.ndarray) -> np.ndarray:
        """A copy of one of the search's solutions, as one of the run's instance."""
        return self._stand_in.expanded(order) if self._stand_in else np.array(order)

    def _set_limits(self) -> None:
        limits, search, tally = self.config.limits_on(self.instance), self.config.search, self.tally
        tally.max_neighbors, tally.max_iterations = limits.neighbors or UNLIMITED, limits.iterations or UNLIMITED
        if limits.target is not None:
            tally.target = max(-UNLIMITED, min(UNLIMITED, self.instance.data.whole_target(limits.target)))
        if tally.cost <= tally.target:
            tally.status = run_state.TARGET
        elif not (search.endless and search.descends) and not self.config.operator.pass_size(self.instance.n)[1]:
            # Only a search that kicks can go on without a move.
            tally.status = run_state.LOCAL_OPTIMUM

    @property
    def finished(self) -> bool:
        return self.tally.status != run_state.RUNNING

    @property
    def temperature(self) -> float | None:
        return self._loop.temperature() if self._loop.temperature else None

    @property
    def census(self) -> Census | None:
        """How its population stands. None for a search that keeps none."""
        return self._loop.census() if self._loop.census else None

    @property
    def local_optima(self) -> int | None:
        """How many it has reached. None for a search that does not descend."""
        return self.tally.local_optima if self.config.search.descends else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the result may say little, and what to do about it."""
        made, planned = self.tally.steps, self.planned_steps or 0
        if self.tally.status not in (run_state.TIME_LIMIT, run_state.NEIGHBOUR_LIMIT) or made >= _STILL_HOT * planned:
            return self._timer.warnings
        return (
            f"{self.config.search.label} was cut off while still hot, after {made:,} of its {planned:,} proposals, so "
            "the result says little. Raise the limit, or shorten the schedule with a smaller δ or α.",
            *self._timer.warnings,
        )

    def advance(
        self,
        work: int = SLICE_WORK,
        *,
        steps: int = UNLIMITED,
        moves: int = UNLIMITED,
        improvements: int = UNLIMITED,
        kicks: int = UNLIMITED,
    ) -> None:
        """Search for one slice, or until one of the tally's counters reaches the value given."""
        if self.finished:
            return
        limit = self.config.limits.seconds
        if limit is not None:  # Slices shrink towards the deadline.
            work = int(min(work, max(5_000, (limit - self.seconds) * 5e7)))
        self._state.until[:] = steps, moves, improvements, kicks
        self.seconds += self._timer.timed(self._loop.routine.call, work, 0)
        self._context.check()
        if self.seconds > 1.05 * self._readings[-1][1]:
            self._readings.append((self.tally.neighbors, self.seconds))
        if limit is not None and self.seconds >= limit:
            self.stop(run_state.TIME_LIMIT)

    def stop(self, status: int = run_state.STOPPED) -> None:
        if not self.finished:
            self.tally.status = status

    def hurry(self) -> None:
        """Search for one slice at full speed. Early slices are short, so that the trace's times are nearly right."""
        self.advance(self._next_slice)
        self._next_slice = min(SLICE_WORK, self._next_slice * 6 // 5)

    def finish(self, checkpoint: Checkpoint = carry_on) -> Result:
        while not self.finished:
            checkpoint()
            self.hurry()
        return self.result()

    def current_order(self) -> np.ndarray:
        return self._whole(self._context.evaluator.order)

    def best_order(self) -> np.ndarray:
        return self._whole(self._state.best)

    def previous_order(self) -> np.ndarray:
        """The current solution as it was before the last accepted move or kick."""
        if not self.tally.last_length:
            return self._whole(self._state.before_leap)
        last = [load_move(self._state.last_moves, level) for level in range(self.tally.last_length)]
        current = self._context.evaluator.order
        previous = np.empty_like(current)
        previous[moved(np.arange(len(current)), *last)] = current
        return self._whole(previous)

    def trace(self) -> np.ndarray:
        """Neighbours, seconds and best cost: at the start, and at the last improvement of each span of neighbours.

        Kernels read no clock, so a time is interpolated by neighbours between the ends of its slice.
        """
        neighbours, costs = self._state.trace[: self.tally.span + 1].T
        seconds = np.interp(neighbours, *np.array([*self._readings, (self.tally.neighbors, self.seconds)]).T)
        seconds[0] = 0
        return np.column_stack([neighbours, seconds, [float(self.instance.data.in_user_units(c)) for c in costs]])

    def gains(self) -> list[tuple[str, int, float]]:
        """Each member's label, its moves, and how far they lowered the best cost. Kicks come last, if they did."""
        shares, scale = self._state.shares, 10**self.instance.data.decimals
        gains = [
            (member.label, int(share.moves), float(share.gain) / scale)
            for member, share in zip(self.config.operator.members, shares, strict=False)
        ]
        by_kicks = float(shares[run_state.KICKS].gain) / scale
        leaps = self.tally.kicks + shares[run_state.KICKS].moves  # A child, unlike a kick, counts as a move.
        return [*gains, (self.config.search.leaps, int(leaps), by_kicks)] if by_kicks else gains

    def kind_shares(self) -> tuple[float, ...]:
        """Each kind's present share of Adaptive CB's work, or once finished, its share of the run's earnings."""
        learner = self._context.learner
        return tuple(shares_of(learner, self.finished).tolist()) if learner and self.tally.steps else ()

    def result(self) -> Result:
        """The best solution so far, with the run's figures. Its cost is checked against one computed afresh."""
        instance, data = self.instance, self.instance.data
        if data.cost(self.best_order()) != self.tally.best_cost:
            raise InputError(
                f"The best solution of {instance.name} no longer has the cost that it had during the search. "
                "A plug-in's functions must give the same result for the same input."
            )
        cost = data.in_user_units(self.tally.best_cost)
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
            stop_reason=run_state.REASONS[self.tally.status],
            permutation=tuple((self.best_order().astype(int) + 1).tolist()),
            settings={name: value for name, value in self.config.search.values().items() if value is not None},
            kind_shares=(shares := self.kind_shares()),
            learned=learned_pattern(shares).key if shares else "",
        )
