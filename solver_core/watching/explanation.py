"""One real pass of local search, with every neighbour kept. The solver's own `descend` makes it, uncompiled."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver_core.operators.cantor import Rearrange
from solver_core.operators.move import UNCHANGED, A, C, Move, in_slot, moved
from solver_core.operators.neighbourhood import Scope, load_scope
from solver_core.operators.registry import Operator, neighbourhood
from solver_core.problems.instance import Instance
from solver_core.problems.plain import PlainProblem
from solver_core.problems.scan import NoScan
from solver_core.rng import generator_state
from solver_core.search.descent import descend, new_descent
from solver_core.search.progress import UNLIMITED, Slice, new_progress
from solver_core.stopping import Checkpoint, carry_on

SIZES = range(4, 31)  # More elements do not fit a strip.


class Neighbour(NamedTuple):
    """A `cut` is what its arrangements share. `cost` is in the user's units."""

    move: Move
    scope: Scope
    cut: int
    cost: float


@dataclass(eq=False)
class Stage:
    number: int  # As the paper counts: scheme 2 first generates at stage 2.
    order: np.ndarray
    cost: float
    variants: int
    neighbours: list[Neighbour] = field(default_factory=list)
    names: dict[Scope, str] = field(default_factory=dict)  # The stem of each range's substrings: p0, p1, p31.

    def scopes(self) -> list[Scope]:
        return list(dict.fromkeys(neighbour.scope for neighbour in self.neighbours))

    def winner(self, scope: Scope | None = None) -> Neighbour:
        return min((n for n in self.neighbours if scope in (None, n.scope)), key=lambda neighbour: neighbour.cost)

    def arrangements(self, cut: int) -> list[Neighbour]:
        return self.neighbours[cut * self.variants : (cut + 1) * self.variants]

    @property
    def cuts(self) -> int:
        return len(self.neighbours) // self.variants

    def result(self, neighbour: Neighbour) -> np.ndarray:
        return moved(self.order, neighbour.move)

    def part_names(self, neighbour: Neighbour) -> list[str]:
        stem = self.names.get(neighbour.scope)
        return [f"{stem}{part}" for part in "123"] if stem else list("ABC")

    def arrangement_name(self, neighbour: Neighbour) -> str:
        names, words = self.part_names(neighbour), []
        for slot in range(3):
            start, stop, backwards = neighbour.move.segment(slot)
            if start < stop:
                words.append(names[in_slot(neighbour.move.shape, slot)[0]] + "′" * backwards)
        return " ".join(words)

    def movable(self, neighbour: Neighbour) -> list[int]:
        """Which of the move's four borders differ between this stage's cuts of its range."""
        fellows = [n.move for n in self.neighbours if n.scope == neighbour.scope]
        return [k for k in range(4) if any(move[k] != neighbour.move[k] for move in fellows)]

    def dragged(self, neighbour: Neighbour, borders: list[int], gap: int) -> Neighbour:
        """The real neighbour with these borders nearest to `gap`, and otherwise most like this one."""
        variant = self.arrangements(neighbour.cut).index(neighbour)

        def unlikeness(other: Neighbour) -> tuple[int, int]:
            shifts = [abs(a - b) for a, b in zip(other.move[:4], neighbour.move[:4], strict=True)]
            return min(abs(other.move[k] - gap) for k in borders), sum(shifts)

        return min(self.neighbours[variant :: self.variants], key=unlikeness)


class Explanation(NamedTuple):
    """`result` is where the search goes. It is the first stage's input if no neighbour is better."""

    instance: Instance
    operator: Operator
    stages: list[Stage]
    result: np.ndarray

    @property
    def winning_stage(self) -> Stage:
        return min(self.stages, key=lambda stage: stage.winner().cost)

    @property
    def improves(self) -> bool:
        return self.winning_stage.winner().cost < self.stages[0].cost


def explain(
    instance: Instance, operator: Operator, order: np.ndarray, checkpoint: Checkpoint = carry_on
) -> Explanation:
    moves, data = neighbourhood(operator, instance.n), instance.data
    cursor, state = new_descent(instance.n, "best", False)
    first_number = 2 if getattr(operator, "scheme", 1) == 2 else 1
    stages: list[Stage] = []

    class Recording(PlainProblem):
        def price(self, depth: int, move: Move) -> int:
            checkpoint()
            delta, (source, cost) = super().price(depth, move), self._levels[depth]
            scope = Scope(*map(int, load_scope(cursor.scopes, depth, cursor.levels[depth].scope)))
            if depth == len(stages):
                stages.append(
                    Stage(first_number + len(stages), source, data.in_user_units(cost), moves.variants(scope))
                )
            stage = stages[depth]
            cut = len(stage.neighbours) // stage.variants
            stage.neighbours.append(Neighbour(Move(*map(int, move)), scope, cut, data.in_user_units(cost + delta)))
            return delta

    problem, progress = Recording(instance, order), new_progress(order, data.cost(order), generator_state(0))
    descend(problem, moves, NoScan(), progress, cursor, state, Slice(UNLIMITED, steps=1))
    if isinstance(moves, Rearrange):
        _name_ranges(stages)
    return Explanation(instance, operator, stages, problem.order)


def _name_ranges(stages: list[Stage]) -> None:
    """The paper divides p0 into p01, p02, p03, then p01 into p11, p12, p13, then p11 into p111, and so on."""
    starts = {0: "p0"}
    for stage in stages:
        stage.names = {neighbour.scope: starts[neighbour.scope.lo] for neighbour in stage.neighbours}
        starts, winner = {}, stage.winner()
        for scope, stem in stage.names.items():
            move = winner.move if scope == winner.scope else stage.winner(scope).move.shaped(UNCHANGED)
            starts |= {move.landing(part): f"{stem.rstrip('0')}{part + 1}" for part in (A, C)}
