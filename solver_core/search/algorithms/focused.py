"""Focused search: iterated search on a tour that looks only where something has changed.

A queue holds the cities whose edges have changed. Each in turn makes its best anchored move, if that improves. When
the queue is empty, the result is kept or undone, and a kick fills the queue again. So an iteration's work does not
grow with the tour, but for the cities that its moves shift in the array.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from solver_core.errors import InputError, require_whole
from solver_core.jit import Record, Routine, bind, kernel
from solver_core.operators.move import ENDS_EXCHANGED, Move, load_move
from solver_core.operators.operator import CantorOperator, Operator
from solver_core.operators.pattern import as_pattern
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.tour.anchored.bounded import best_anchored_move, new_anchorings
from solver_core.problems.tour.anchored.near import near_lists
from solver_core.problems.tour.anchored.sequential import best_exchange, exchanges_of, new_exchanges
from solver_core.problems.tour.anchored.tour import AnchoredTour, new_anchored_tour
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.rng import accepts, below, ordered_triple
from solver_core.search.algorithms.base import Range, SearchLoop, setting
from solver_core.search.algorithms.iterated_descent import Endless
from solver_core.search.engine.context import SearchContext, padded
from solver_core.search.engine.run_state import ITERATION_LIMIT, KICKS, NO_MOVE, RunState
from solver_core.search.evaluation import FASTEST, FULL

MAX_NEAR, _NEAR = 50, 6
_ITERATIONS = 20  # By default, as a multiple of n.
_SPAN = 1000  # A kick's cuts lie within so many positions.
_KICK_DRAWS = 3  # Of so many random edges, the one that is longest for its city is the kick's first cut.
_HEAT = 0.8  # The highest temperature, in edges.
_FULL_HEAT_CYCLE = 8  # A cycle of fewer than so many times n iterations starts cooler, in proportion.


@dataclass(frozen=True)
class FocusedSearch(Endless):
    """Iterated search for tours that looks only where something has changed. It suits large tours.

    It takes the CB operators of scheme 1 with advance = best, the classical operators, patterns, and chains of them.

    Args:
        near: To how many near cities each city may get a new edge: by default 6, or 12 on an asymmetric tour.

    Raises:
        InputError: `near` is not from 1 to 50.
    """

    near: int | None = setting(
        "Near cities", int, "to how many near cities each city may get a new edge", range=Range(3, 20, "log")
    )

    key, label, makes_passes = "focused", "Focused search", False

    def __post_init__(self) -> None:
        if self.near is not None:
            require_whole("The number of near cities", self.near, 1, MAX_NEAR)

    def check(self, instance: Instance, operator: Operator) -> None:
        if not problem_of(instance).has_anchored_moves:
            raise InputError(f"Focused search is for tours, and {instance.name} is a {instance.data.label}.")
        for member in operator.members:
            if not exchanges_of(member) and not as_pattern(member):
                raise InputError(
                    f"{member.label} has no anchored form, which focused search needs. Choose a CB operator of scheme "
                    "1 with advance = best, or an operator that a pattern can define, or else iterated search."
                )

    def settled(self, instance: Instance) -> Self:
        return self.with_values(near=self.near or self.problem_defaults(instance).get("near", _NEAR))

    def default_iterations(self, instance: Instance) -> int:
        return _ITERATIONS * instance.n

    def start(self, context: SearchContext) -> SearchLoop:
        data, evaluator, members = context.instance.data, context.own_evaluator, context.operator.members
        assert self.near and isinstance(data, TourData) and isinstance(evaluator, TourEvaluator)
        near, n, run_state = near_lists(data, self.near, context.checkpoint), data.n, context.run_state
        turning = not data.symmetric and any(map(_reverses, members))
        order, from_scratch = context.evaluator.order, context.level == FULL
        tour = new_anchored_tour(order, run_state.before_leap, evaluator, near, turning, from_scratch)

        def anchored(member: Operator) -> Routine:
            if arrangements := exchanges_of(member):
                stages = member.stages if isinstance(member, CantorOperator) else 1
                by_gain = context.level == FASTEST and not turning
                return bind(best_exchange, tour, new_exchanges(n, stages, arrangements, data.symmetric, by_gain))
            pattern = as_pattern(member)
            assert pattern
            return bind(best_anchored_move, tour, new_anchorings(pattern.alternatives, n, data.symmetric))

        spread = sum((near.lengths[:, -1] - near.lengths[:, 0]).tolist()) / n if n > 1 else 0
        state = _Focus(members=len(members), spread=spread, work=20 * n * data.distance_work if from_scratch else 50)
        queue = _CityQueue(order.copy(), np.ones(n, np.uint8), _QueueEnds(count=n))
        return SearchLoop(bind(focus, tour, padded(list(map(anchored, members))), queue, run_state, state))


def _reverses(member: Operator) -> bool:
    pattern = as_pattern(member)
    return not pattern.text.isupper() if pattern else exchanges_of(member) != {"BA"}


class _QueueEnds(Record):
    head: int
    count: int


@kernel
class _CityQueue(NamedTuple):
    cities: np.ndarray  # A ring.
    waiting: np.ndarray  # By city.
    ends: _QueueEnds

    def pop(self) -> None:
        ends = self.ends
        self.waiting[self.cities[ends.head]] = False
        ends.head, ends.count = ends.head + 1 if ends.head + 1 < len(self.cities) else 0, ends.count - 1

    def make(self, tour: AnchoredTour, move: Move) -> int:
        """Make a move, and let the cities at its cuts join. Returns the work done."""
        for cut in (move.lo, move.i, move.j, move.hi):
            for offset in (cut - 1, cut):
                city = tour.city(0, offset)
                if not self.waiting[city]:
                    self.cities[tour.wrapped(self.ends.head + self.ends.count)], self.waiting[city] = city, True
                    self.ends.count += 1
        return tour.make(move)


class _Focus(Record):
    members: int
    work: int  # Of one neighbour.
    spread: float  # From a city's nearest to its farthest near city, on average.
    cost: int  # Of the tour that a failed kick returns to.
    cycle: int  # The iterations of this cycle of cooling.
    left: int


def focus(
    tour: AnchoredTour, members: tuple[Routine, ...], queue: _CityQueue, run_state: RunState, state: _Focus, work: int
) -> None:
    """The search's loop. A kick counts as a neighbour, so that a limit on them ends every run."""
    tally, best = run_state.tally, tour.best
    while not run_state.must_return():
        if not queue.ends.count:
            if work <= 0 or not run_state.count(1):
                return
            work -= _end_iteration(tour, run_state, state)
            if tally.iterations >= tally.max_iterations or tour.n < 3:
                tally.status = NO_MOVE if tour.n < 3 else ITERATION_LIMIT
                return
            work -= _kick(tour, queue, run_state) + state.work
            continue
        best.gain = best.generated = member = 0
        while member < state.members and not best.gain:
            members[member].call(queue.cities[queue.ends.head], 0)
            member += 1
        # Looking changes nothing, so the next slice can look at this city again.
        if best.generated and (work <= 0 or not run_state.count(best.generated)):
            return
        work -= 100 + len(tour.turns) * 10 + best.generated * state.work
        queue.pop()
        tally.steps += 1
        if best.gain:
            work -= _improve(tour, queue, run_state, member - 1)
            while tally.iterations and tally.cost == state.cost and queue.ends.count:  # The kick has come undone.
                queue.pop()


@kernel
def _improve(tour: AnchoredTour, queue: _CityQueue, run_state: RunState, member: int) -> int:
    tally, best, work = run_state.tally, tour.best, 0
    tour.bearing.origin, tour.bearing.step = best.origin, best.step
    for level in range(best.length):
        work += queue.make(tour, load_move(tour.path, level))
    tally.cost, tally.moves = tally.cost - best.gain, tally.moves + 1
    run_state.shares[member].moves += 1
    return work + (run_state.improve(tour.order, member) if tally.cost < tally.best_cost else 0)


@kernel
def _end_iteration(tour: AnchoredTour, run_state: RunState, state: _Focus) -> int:
    """Keep the local optimum, or undo it. The temperature falls to 0 in cycles that grow, since no end is known."""
    tally, n = run_state.tally, tour.n
    tally.iterations += 1
    tally.local_optima += 1
    if not state.left:
        state.left = state.cycle = state.cycle * 3 // 2 + n
    edge = min(abs(tally.best_cost) / n, state.spread)
    temperature = _HEAT * edge * state.left / max(state.cycle, _FULL_HEAT_CYCLE * n)
    state.left -= 1
    kept = tally.iterations == 1 or tally.cost <= state.cost
    if not kept and temperature > 0:
        kept = accepts((tally.cost - state.cost) / temperature, run_state.rng)
    state.cost = tally.cost = tally.cost if kept else state.cost
    return tour.settle(not kept)


@kernel
def _kick(tour: AnchoredTour, queue: _CityQueue, run_state: RunState) -> int:
    """A double bridge, or on three cities a swap."""
    tally, rng, origin, longest = run_state.tally, run_state.rng, 0, 0
    for draw in range(_KICK_DRAWS):
        position = below(rng, tour.n)
        city = tour.order[position]
        excess = tour.distance(tour.order[tour.wrapped(position - 1)], city) - tour.near.lengths[city, 0]
        if draw == 0 or excess > longest:
            origin, longest = position, excess
    i, j, k = ordered_triple(rng, min(tour.n - 1, _SPAN)) if tour.n > 3 else (0, 0, 1)
    tour.bearing.origin, tour.bearing.step = origin, 1
    tour.sum_turns(0)
    kick = Move(0, i + 1, j + 1, k + 1, ENDS_EXCHANGED)
    tally.cost += tour.delta(0, kick)
    tally.kicks += 1
    work = 100 + queue.make(tour, kick)
    return work + (run_state.improve(tour.order, KICKS) if tally.cost < tally.best_cost else 0)
