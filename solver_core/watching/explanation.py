"""One real pass of local search, with every neighbour kept. The solver's own code makes it, uncompiled."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError
from solver_core.jit import NO_ROUTINE
from solver_core.operators.cantor import Rearrange
from solver_core.operators.move import GIVEN, UNCHANGED, A, B, C, Move, in_slot, moved
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.operator import Operator
from solver_core.operators.pattern import Pattern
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
from solver_core.user_code import FAULT, new_call

EXAMPLE_TOUR = ("uniform", 14, 1586)  # Its family, size and seed.
_MOST_NEIGHBOURS = 100_000
SIZES = range(4, 31)  # More elements do not fit a strip.


def parts_of(move: Move, n: int, after: bool = False) -> np.ndarray:
    """The segment that lies at each position before or `after` the move, or -1."""
    parts = np.full(n, -1)
    for part in range(3):
        parts[move[part] : move[part + 1]] = part
    return moved(parts, move) if after else parts


class Neighbour(NamedTuple):
    """One neighbour of a pass. A `cut` numbers what its arrangements share, and `cost` is in the user's units.

    An operator in code has no segments, but the `positions` that it was given and the order that it `built`.
    """

    move: Move
    open_range: OpenRange
    cut: int
    cost: float
    variant: int = 0  # Its place among the cut's arrangements.
    letters: str = "ABC"  # What its operator calls the move's three segments.
    positions: tuple[int, ...] = ()
    built: tuple[int, ...] = ()

    @property
    def marks(self) -> Sequence[float]:
        """What the user can drag: the gaps at the move's four borders, or the middles of its positions."""
        return [position + 0.5 for position in self.positions] or self.move[:4]


@dataclass(eq=False)
class Stage:
    """A stage's input, and the neighbours of each of its `cuts` in the order of the pass."""

    number: int  # As the paper counts: scheme 2 first generates at stage 2.
    order: np.ndarray
    cost: float
    cuts: list[list[Neighbour]] = field(default_factory=list)
    names: dict[OpenRange, str] = field(default_factory=dict)  # The stem of each range's substrings: p0, p1, p31.

    @cached_property
    def neighbours(self) -> list[Neighbour]:
        return [neighbour for cut in self.cuts for neighbour in cut]

    def open_ranges(self) -> list[OpenRange]:
        return list(dict.fromkeys(cut[0].open_range for cut in self.cuts))

    def winner(self, open_range: OpenRange | None = None) -> Neighbour:
        return min((n for n in self.neighbours if open_range in (None, n.open_range)), key=lambda n: n.cost)

    def result(self, neighbour: Neighbour) -> np.ndarray:
        return np.array(neighbour.built) if neighbour.built else moved(self.order, neighbour.move)

    def parts(self, neighbour: Neighbour, after: bool = False) -> np.ndarray:
        """The segment at each position before or `after` the move, or -1.

        For an operator in code, one part is the elements at its positions, and one the others that it moves.
        """
        if not neighbour.built:
            by_letter = np.array([*map("ABC".find, neighbour.letters), -1])
            return np.asarray(by_letter[parts_of(neighbour.move, len(self.order), after)])
        by_element = np.full(len(self.order), -1)
        by_element[self.order[self.order != neighbour.built]] = A
        by_element[self.order[list(neighbour.positions)]] = B
        return np.asarray(by_element[self.result(neighbour) if after else self.order])

    def part_names(self, neighbour: Neighbour) -> list[str]:
        stem = self.names.get(neighbour.open_range)
        return [f"{stem}{part}" for part in "123"] if stem else list(neighbour.letters)

    def labels(self, neighbour: Neighbour) -> list[tuple[float, str]]:
        """The middle and the name of each substring or position, before the move."""
        move, names = neighbour.move, self.part_names(neighbour)
        if neighbour.built:
            return list(zip(neighbour.marks, "ijkl", strict=False))
        return [((move[k] + move[k + 1]) / 2, names[k]) for k in range(3) if move[k] < move[k + 1]]

    def arrangement_name(self, neighbour: Neighbour) -> str:
        if neighbour.built:
            return f"x, {', '.join(map(str, neighbour.positions))}"
        names, words = self.part_names(neighbour), []
        for slot in range(3):
            start, stop, backwards = neighbour.move.segment(slot)
            if start < stop:
                words.append(names[in_slot(neighbour.move.shape, slot)[0]] + ("′" if backwards else ""))
        return " ".join(words)

    def movable(self, neighbour: Neighbour) -> list[int]:
        """Which of its marks differ between this stage's cuts of its range."""
        fellows = [cut[0] for cut in self.cuts if cut[0].open_range == neighbour.open_range]
        return [k for k, mark in enumerate(neighbour.marks) if any(other.marks[k] != mark for other in fellows)]

    def dragged(self, neighbour: Neighbour, held: list[int], place: float) -> Neighbour:
        """The real neighbour with one of the `held` marks nearest to `place`, and otherwise most like this one."""

        def unlikeness(other: Neighbour) -> tuple[float, float]:
            shifts = [abs(a - b) for a, b in zip(other.marks, neighbour.marks, strict=True)]
            return min(abs(other.marks[k] - place) for k in held), sum(shifts)

        return min((cut[min(neighbour.variant, len(cut) - 1)] for cut in self.cuts), key=unlikeness)


class Explanation(NamedTuple):
    """A recorded pass. `result` is where the search goes: the first stage's input, if no neighbour is better.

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
    """Make a whole pass, and return the open range of each neighbour that it evaluates."""
    run_state, open_ranges = new_run_state(evaluator.order, 0, generator_state(0)), list[OpenRange]()
    candidates = new_candidates(instance.n, new_best_moves(BEST, evaluator.trail, NO_ROUTINE, run_state.rng), False)

    def walk(work: int, _: int) -> int:
        open_ranges.extend([OpenRange(*map(int, candidates.best_moves.open_range()))] * candidates.best_moves.at.total)
        return evaluate_each(evaluator, moves, candidates.best_moves, 1, work)

    scan: Any = SimpleNamespace(call=walk)
    make_pass(evaluator, moves, (scan, scan), candidates, run_state, new_stages(), PassCursor(), UNLIMITED)
    return open_ranges


def _cut_layouts(operator: Operator, n: int, variants: int) -> Iterator[tuple[int, str]]:
    """Yield each cut's number of arrangements and its segments' letters, in the order of the pass."""
    for alternative in operator.alternatives if isinstance(operator, Pattern) else ():
        count, letters = len(alternative.arrangements), (" A ", "A B", "ABC")[len(alternative.lengths) - 1]
        yield from itertools.repeat((count, letters), alternative.size(n) // count)
    yield from itertools.repeat((variants, "ABC"))


def _stages(instance: Instance, operator: Operator, evaluator: _Recording, ranges: list[OpenRange]) -> list[Stage]:
    """Group the recorded neighbours, which lie in these `ranges`, into stages and cuts."""
    moves, units, stages = operator.moves(instance.n), instance.data.in_user_units, list[Stage]()
    for (depth, source, before, move, after), open_range in zip(evaluator.evaluated, ranges, strict=True):
        if depth == len(stages):
            stages.append(Stage(getattr(operator, "scheme", 1) + len(stages), source, units(before)))
            layouts, count = _cut_layouts(operator, instance.n, moves.variants(open_range)), 0
        cuts = stages[depth].cuts
        if not cuts or len(cuts[-1]) == count:
            count, letters = next(layouts)
            cuts.append([])
        cuts[-1].append(Neighbour(move, open_range, len(cuts) - 1, units(after), len(cuts[-1]), letters))
    if isinstance(moves, Rearrange):
        _name_ranges(stages)
    return stages


def _stage_of_code(instance: Instance, operator: UserOperator, order: np.ndarray, checkpoint: Checkpoint) -> Stage:
    n, data, code = instance.n, instance.data, operator.needed_code()
    stage, call = Stage(1, order, data.in_user_units(data.cost(order))), new_call(code, n)
    for cut, positions in enumerate(itertools.combinations(range(n), operator.positions)):
        checkpoint()
        call.buffer[1 : 1 + len(positions)], call.argument()[:] = positions, order
        if call.made() == FAULT or sorted(built := call.argument().tolist()) != list(range(n)):
            raise code.fault_on(order.astype(np.int64), list(positions))
        cost, whole = data.in_user_units(data.cost(np.array(built))), OpenRange(0, n, 0)
        stage.cuts.append([Neighbour(Move(0, 0, n, n, GIVEN), whole, cut, cost, 0, "", positions, tuple(built))])
    return stage


def _lines(
    instance: Instance, operator: Operator, order: np.ndarray, checkpoint: Checkpoint, seed: int
) -> list[list[Stage]]:
    moves, whole, lines = operator.moves(instance.n), OpenRange(0, instance.n, 0), []
    proposer, rng = new_proposer(moves, False), generator_state(derive_seed("search", seed))
    for cut in [(row, column) for row in range(moves.rows(whole)) for column in range(moves.columns(whole, row))]:
        evaluator = _Recording(instance, order, checkpoint)
        with np.errstate(over="ignore"):  # The generator's sums are meant to wrap.
            proposer.propose_from(evaluator, *cut, rng)
        ranges = [OpenRange(move.lo, move.hi, 0) for _, _, _, move, _ in evaluator.evaluated]
        lines.append(_stages(instance, operator, evaluator, ranges))
    return lines


def explain(
    instance: Instance,
    operator: Operator,
    order: np.ndarray,
    checkpoint: Checkpoint = carry_on,
    line: int | None = None,
    seed: int = 0,
) -> Explanation:
    """Record one pass of the `operator` from the solution `order`.

    With advance = each, that is the first pass of a run with this `seed`, and by default its winning `line`.
    """
    if operator.members[1:]:
        raise InputError("A chain has no pass of its own. Explain its members.")
    if operator.learns:
        raise InputError(f"{operator.label} has no pass to show. Run it in annealing, and Solve shows what it learns.")
    n = instance.n
    size = operator.moves(n).pass_size(False) if operator.advance == "all" else operator.pass_size(n)
    if not 0 < size[1] <= _MOST_NEIGHBOURS:
        raise InputError(
            f"A pass of {operator.label} on {n} elements has {size[1]:,} neighbours, and from 1 to "
            f"{_MOST_NEIGHBOURS:,} can be shown. Choose another example."
        )
    if isinstance(operator, UserOperator):
        lines = [[_stage_of_code(instance, operator, order, checkpoint)]]
    elif operator.draws:
        lines = _lines(instance, operator, order, checkpoint, seed)
    else:
        evaluator = _Recording(instance, order, checkpoint)
        lines = [_stages(instance, operator, evaluator, _whole_pass(instance, operator.moves(n), evaluator))]
    winning_line = min(range(len(lines)), key=lambda k: min(stage.winner().cost for stage in lines[k]))
    won = Explanation(instance, operator, lines[winning_line], order, winning_line, len(lines), winning_line, lines)
    if won.improves:
        won = won._replace(result=won.winning_stage.result(won.winning_stage.winner()))
    return won if line is None else won._replace(stages=lines[line], line=line)


def _name_ranges(stages: list[Stage]) -> None:
    """Name the ranges as the paper does: p0 divides into p01, p02, p03, then p01 into p11, p12, p13, and so on."""
    starts = {0: "p0"}
    for stage in stages:
        stage.names = {neighbour.open_range: starts[neighbour.open_range.lo] for neighbour in stage.neighbours}
        starts, winner = {}, stage.winner()
        for open_range, stem in stage.names.items():
            move = winner.move if open_range == winner.open_range else stage.winner(open_range).move.shaped(UNCHANGED)
            starts |= {move.landing(part): f"{stem.rstrip('0')}{part + 1}" for part in (A, C)}
