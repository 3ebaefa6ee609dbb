"""Focused search: iterated search on a tour that looks only where something has changed.

An iteration is a focused descent. Its result is kept or undone, and a kick fills the descent's queue again. So an
iteration's work does not grow with the tour, but for the cities that its moves shift in the array.
"""

from dataclasses import dataclass
from typing import Any, Self

from solver_core.errors import require_choice, require_whole
from solver_core.jit import Record, bind, kernel
from solver_core.operators.move import ENDS_EXCHANGED, Move
from solver_core.operators.operator import Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.tour.anchored.tour import AnchoredTour
from solver_core.rng import accepts, below, ordered_triple
from solver_core.search.algorithms.base import UNUSED, Range, SearchLoop, setting
from solver_core.search.algorithms.iterated_descent import Endless
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.focused_step import FocusedStep, focused_step, require_anchored
from solver_core.search.engine.run_state import ITERATION_LIMIT, KICKS, NO_MOVE, RunState

MAX_NEAR, _NEAR = 50, 6
_REPEATS = {"keep": "Keep", "merge": "Merge"}
_ITERATIONS = 20  # By default, as a multiple of n.
_SPAN = 1000  # A kick's cuts lie within so many positions.
_KICK_DRAWS = 3  # Of so many random edges, the one that is longest for its city is the kick's first cut.
_HEAT = 0.8  # The highest temperature, in edges.
_FULL_HEAT_CYCLE = 8  # A cycle of fewer than so many times n iterations starts cooler, in proportion.


def near_setting() -> Any:
    """The field `near`."""
    return setting(
        "Near cities", int, "to how many near cities each city may get a new edge", range=Range(3, 20, "log")
    )


def repeats_setting() -> Any:
    """The field `repeats`."""
    return setting("Repeats", str, "whether a tour's cities at one place are searched as one", _REPEATS)


class NearSearch(Endless):
    """A search that has the settings `near` and `repeats`."""

    near: int | None
    repeats: str | None

    def __post_init__(self) -> None:
        if self.near is not None:
            require_whole("The number of near cities", self.near, 1, MAX_NEAR)
        if self.repeats is not None:
            require_choice("The setting for repeated places", self.repeats, _REPEATS)

    @property
    def merges_repeats(self) -> bool:
        return self.repeats == "merge"

    def worked_out(self, instance: Instance) -> dict[str, str]:
        repeats = (self.repeats or "keep") if problem_of(instance).has_anchored_moves else UNUSED
        return super().worked_out(instance) | {"repeats": repeats}


@dataclass(frozen=True)
class FocusedSearch(NearSearch):
    """Iterated search for tours that looks only where something has changed. It suits large tours.

    It takes the CB operators of scheme 1 with advance = best, the classical operators, patterns, and chains of them.

    Args:
        near: To how many near cities each city may get a new edge: by default 6, or 12 on an asymmetric tour.
        repeats: With "merge", cities at one place are searched as one, and visited together. The default is "keep".

    Raises:
        InputError: `near` is not from 1 to 50, or `repeats` is unknown.
    """

    near: int | None = near_setting()
    repeats: str | None = repeats_setting()

    key, label, makes_passes = "focused", "Focused search", False

    def check(self, instance: Instance, operator: Operator) -> None:
        require_anchored(instance, operator, "iterated search")

    def settled(self, instance: Instance) -> Self:
        return self.with_values(near=self.near or self.problem_defaults(instance).get("near", _NEAR))

    def default_iterations(self, instance: Instance) -> int:
        return _ITERATIONS * instance.n

    def start(self, context: SearchContext) -> SearchLoop:
        assert self.near
        step, n = focused_step(context, self.near), context.instance.n
        lengths = step.tour.near.lengths
        spread = sum((lengths[:, -1] - lengths[:, 0]).tolist()) / n if n > 1 else 0
        return SearchLoop(bind(focus, step, _Focus(spread=spread)))


class _Focus(Record):
    spread: float  # From a city's nearest to its farthest near city, on average.
    cost: int  # Of the tour that a failed kick returns to.
    cycle: int  # The iterations of this cycle of cooling.
    left: int


def focus(step: FocusedStep, state: _Focus, work: int) -> None:
    """The search's loop. A kick counts as a neighbour, so that a limit on them ends every run."""
    tour, run_state, tally = step.tour, step.run_state, step.run_state.tally
    while not run_state.must_return():
        if step.at_optimum():
            if work <= 0 or not run_state.count(1):
                return
            work -= _end_iteration(tour, run_state, state)
            if tally.iterations >= tally.max_iterations or tour.n < 3:
                tally.status = NO_MOVE if tour.n < 3 else ITERATION_LIMIT
                return
            work -= _kick(step) + step.neighbour_work
            continue
        work, looked = step.look(work)
        if not looked:
            return
        if tour.best.gain and tally.iterations and tally.cost == state.cost:  # The kick has come undone.
            step.clear()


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
def _kick(step: FocusedStep) -> int:
    """A double bridge, or on three cities a swap."""
    tour, run_state = step.tour, step.run_state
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
    work = 100 + step.make(kick)
    return work + (run_state.improve(tour.order, KICKS) if tally.cost < tally.best_cost else 0)
