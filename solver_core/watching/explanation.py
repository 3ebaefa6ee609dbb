"""One real pass of local search, with every neighbour kept. The solver's own code makes it, uncompiled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError
from solver_core.jit import NO_ROUTINE
from solver_core.operators.cantor import Rearrange
from solver_core.operators.move import UNCHANGED, A, C, Move, in_slot, moved
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.operator import Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.best_moves import BEST, new_best_moves
from solver_core.problems.instance import Instance
from solver_core.problems.plain_evaluator import PlainEvaluator
from solver_core.problems.scan import evaluate_each
from solver_core.rng import derive_seed, generator_state
from solver_core.search.engine.candidates import new_candidates
from solver_core.search.engine.passes import PassCursor, make_pass
from solver_core.search.engine.proposals import new_proposer
from solver_core.search.engine.run_state import UNLIMITED, new_run_state
from solver_core.search.engine.stages import new_stages

SIZES = range(4, 31)  # More elements do not fit a strip.


class Neighbour(NamedTuple):
    """A `cut` is what its arrangements share. `cost` is in the user's units."""

    move: Move
    scope: OpenRange
    cut: int
    cost: float


@dataclass(eq=False)
class Stage:
    number: int  # As the paper counts: scheme 2 first generates at stage 2.
    order: np.ndarray
    cost: float
    variants: int
    neighbours: list[Neighbour] = field(default_factory=list)
    names: dict[OpenRange, str] = field(default_factory=dict)  # The stem of each range's substrings: p0, p1, p31.

    def scopes(self) -> list[OpenRange]:
        return list(dict.fromkeys(neighbour.scope for neighbour in self.neighbours))

    def winner(self, scope: OpenRange | None = None) -> Neighbour:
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
    """`result` is where the search goes. It is the first stage's input if no neighbour is better.

    With advance = each, a pass has a *line* of stages from each first cut, and `stages` are those of one `line`.
    """

    instance: Instance
    operator: Operator
    stages: list[Stage]
    result: np.ndarray
    line: int = 0
    lines: int = 1
    winning_line: int = 0
    all_lines: Sequence[list[Stage]] = ()

    @property
    def winning_stage(self) -> Stage:
        return min(self.stages, key=lambda stage: stage.winner().cost)

    @property
    def improves(self) -> bool:
        return self.winning_stage.winner().cost < self.stages[0].cost


class _Recording(PlainEvaluator):
    def __init__(self, instance: Instance, order: np.ndarray, checkpoint: Checkpoint) -> None:
        super().__init__(instance, order)
        self._checkpoint, self.evaluated = checkpoint, list[tuple[int, np.ndarray, int, Move, int]]()

    def delta(self, depth: int, move: Move) -> int:
        self._checkpoint()
        delta, (source, cost) = super().delta(depth, move), self._levels[depth]
        self.evaluated.append((depth, source, cost, Move(*map(int, move)), cost + delta))
        return delta


def _whole_pass(instance: Instance, moves: Neighbourhood, evaluator: Any) -> list[OpenRange]:
    """The scope of each neighbour that it prices."""
    run_state, scopes = new_run_state(evaluator.order, 0, generator_state(0)), list[OpenRange]()
    candidates = new_candidates(instance.n, new_best_moves(BEST, evaluator.trail, NO_ROUTINE, run_state.rng), False)

    def walk(work: int, _: int) -> int:
        scopes.extend([OpenRange(*map(int, candidates.best_moves.open_range()))] * candidates.best_moves.at.total)
        return evaluate_each(evaluator, moves, candidates.best_moves, 1, work)

    scan: Any = SimpleNamespace(call=walk)
    make_pass(evaluator, moves, (scan, scan), candidates, run_state, new_stages(), PassCursor(), UNLIMITED)
    return scopes


def _stages(instance: Instance, operator: Operator, evaluator: _Recording, scopes: list[OpenRange]) -> list[Stage]:
    moves, units, stages = operator.moves(instance.n), instance.data.in_user_units, list[Stage]()
    for (depth, source, before, move, after), scope in zip(evaluator.evaluated, scopes, strict=True):
        if depth == len(stages):
            stages.append(
                Stage(getattr(operator, "scheme", 1) + len(stages), source, units(before), moves.variants(scope))
            )
        stage = stages[depth]
        stage.neighbours.append(Neighbour(move, scope, len(stage.neighbours) // stage.variants, units(after)))
    if isinstance(moves, Rearrange):
        _name_ranges(stages)
    return stages


def explain(
    instance: Instance,
    operator: Operator,
    order: np.ndarray,
    checkpoint: Checkpoint = carry_on,
    line: int | None = None,
    seed: int = 0,
) -> Explanation:
    """With advance = each, the first pass of a run with this `seed`, and by default its winning `line`."""
    if len(operator.members) > 1 or isinstance(operator, UserOperator):
        raise InputError("Chains and plug-ins have no cuts of their own to show. Choose a single built-in operator.")
    moves, whole, lines = operator.moves(instance.n), OpenRange(0, instance.n, 0), []
    if operator.draws:
        proposer, rng = new_proposer(moves, False), generator_state(derive_seed("search", seed))
        for cut in [(row, column) for row in range(moves.rows(whole)) for column in range(moves.columns(whole, row))]:
            evaluator = _Recording(instance, order, checkpoint)
            with np.errstate(over="ignore"):  # The generator's sums are meant to wrap.
                proposer.propose_from(evaluator, *cut, rng)
            scopes = [OpenRange(move.lo, move.hi, 0) for _, _, _, move, _ in evaluator.evaluated]
            lines.append(_stages(instance, operator, evaluator, scopes))
    else:
        evaluator = _Recording(instance, order, checkpoint)
        lines.append(_stages(instance, operator, evaluator, _whole_pass(instance, moves, evaluator)))
    winning_line = min(range(len(lines)), key=lambda k: min(stage.winner().cost for stage in lines[k]))
    won = Explanation(instance, operator, lines[winning_line], order, winning_line, len(lines), winning_line, lines)
    if won.improves:
        won = won._replace(result=won.winning_stage.result(won.winning_stage.winner()))
    return won if line is None else won._replace(stages=lines[line], line=line)


def _name_ranges(stages: list[Stage]) -> None:
    """The paper divides p0 into p01, p02, p03, then p01 into p11, p12, p13, then p11 into p111, and so on."""
    starts = {0: "p0"}
    for stage in stages:
        stage.names = {neighbour.scope: starts[neighbour.scope.lo] for neighbour in stage.neighbours}
        starts, winner = {}, stage.winner()
        for scope, stem in stage.names.items():
            move = winner.move if scope == winner.scope else stage.winner(scope).move.shaped(UNCHANGED)
            starts |= {move.landing(part): f"{stem.rstrip('0')}{part + 1}" for part in (A, C)}
