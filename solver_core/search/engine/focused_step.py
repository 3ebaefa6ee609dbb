"""Focused descent on a tour: a local search that looks only where something has changed.

A queue holds the cities whose edges have changed. Each in turn makes its best anchored move, if that improves, and the
cities at the move's cuts join the queue.
"""

from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.jit import Record, Routine, bind, kernel
from solver_core.operators.move import Move, load_move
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
from solver_core.search.engine.context import SearchContext, padded
from solver_core.search.engine.run_state import RunState
from solver_core.search.evaluation import FASTEST, FULL


class _QueueEnds(Record):
    head: int
    count: int


@kernel
class FocusedStep(NamedTuple):
    """What focused searches are built from: `enqueue` cities or `make` a move, and `look` until the queue is empty."""

    tour: AnchoredTour
    run_state: RunState
    anchored: tuple[Routine, ...]  # For each member of a chain, what finds its best move at a city.
    members: int
    neighbour_work: int
    queue: np.ndarray  # A ring.
    waiting: np.ndarray  # By city.
    ends: _QueueEnds

    def at_optimum(self) -> bool:
        return self.ends.count == 0

    def enqueue(self, city: int) -> None:
        if not self.waiting[city]:
            self.queue[self.tour.wrapped(self.ends.head + self.ends.count)], self.waiting[city] = city, True
            self.ends.count += 1

    def pop(self) -> None:
        ends = self.ends
        self.waiting[self.queue[ends.head]] = False
        ends.head, ends.count = self.tour.wrapped(ends.head + 1), ends.count - 1

    def clear(self) -> None:
        while self.ends.count:
            self.pop()

    def make(self, move: Move) -> int:
        """Carry out a move, and let the cities at its cuts join the queue. Returns the work done."""
        for cut in (move.lo, move.i, move.j, move.hi):
            for offset in (cut - 1, cut):
                self.enqueue(self.tour.city(0, offset))
        return self.tour.make(move)

    def look(self, work: int) -> tuple[int, bool]:
        """Let the first city in the queue make its best move. Returns the work left, and whether it had its turn."""
        best = self.tour.best
        best.gain = best.generated = member = 0
        while member < self.members and not best.gain:
            self.anchored[member].call(self.queue[self.ends.head], 0)
            member += 1
        # Looking changes nothing, so the next slice can look at this city again.
        if best.generated and (work <= 0 or not self.run_state.count(best.generated)):
            return work, False
        work -= 100 + len(self.tour.turns) * 10 + best.generated * self.neighbour_work
        self.pop()
        self.run_state.tally.steps += 1
        return (work - self.take(member - 1) if best.gain else work), True

    def take(self, member: int) -> int:
        """Make the move that this `member` of a chain has found. Returns the work done."""
        tour, run_state = self.tour, self.run_state
        tally, best, work = run_state.tally, tour.best, 0
        tour.bearing.origin, tour.bearing.step = best.origin, best.step
        for level in range(best.length):
            work += self.make(load_move(tour.path, level))
        tally.cost, tally.moves = tally.cost - best.gain, tally.moves + 1
        run_state.shares[member].moves += 1
        return work + (run_state.improve(tour.order, member) if tally.cost < tally.best_cost else 0)


def require_anchored(instance: Instance, operator: Operator, otherwise: str) -> None:
    """Refuse what has no focused descent. The message names the search to use `otherwise`."""
    if not problem_of(instance).has_anchored_moves:
        raise InputError(f"Focused search is for tours, and {instance.name} is a {instance.data.label}.")
    for member in operator.members:
        if not exchanges_of(member) and not as_pattern(member):
            raise InputError(
                f"{member.label} has no anchored form, which focused search needs. Choose a CB operator of scheme "
                f"1 with advance = best, or an operator that a pattern can define, or else {otherwise}."
            )


def focused_step(context: SearchContext, near: int) -> FocusedStep:
    """The focused descent of the run's operator, with so many `near` cities. All cities are in its queue."""
    data, evaluator, members = context.instance.data, context.own_evaluator, context.operator.members
    assert isinstance(data, TourData) and isinstance(evaluator, TourEvaluator)
    lists, n, run_state = near_lists(data, near, context.checkpoint), data.n, context.run_state
    turning = not data.symmetric and any(map(_reverses, members))
    order, from_scratch = context.evaluator.order, context.level == FULL
    tour = new_anchored_tour(order, run_state.before_leap, evaluator, lists, turning, from_scratch)

    def anchored(member: Operator) -> Routine:
        if arrangements := exchanges_of(member):
            stages = member.stages if isinstance(member, CantorOperator) else 1
            by_gain = context.level == FASTEST and not turning
            return bind(best_exchange, tour, new_exchanges(n, stages, arrangements, data.symmetric, by_gain))
        pattern = as_pattern(member)
        assert pattern
        return bind(best_anchored_move, tour, new_anchorings(pattern.alternatives, n, data.symmetric))

    return FocusedStep(
        tour=tour,
        run_state=run_state,
        anchored=padded(list(map(anchored, members))),
        members=len(members),
        neighbour_work=20 * n * data.distance_work if from_scratch else 50,
        queue=order.copy(),
        waiting=np.ones(n, np.uint8),
        ends=_QueueEnds(count=n),
    )


def _reverses(member: Operator) -> bool:
    pattern = as_pattern(member)
    return not pattern.text.isupper() if pattern else exchanges_of(member) != {"BA"}
