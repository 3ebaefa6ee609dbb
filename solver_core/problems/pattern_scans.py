"""Scans for patterns. Each alternative goes to a scan that suits its arrangement, and the pass is their union.

Where a built-in operator makes the arrangement, its own scan serves, behind a *filter* that passes on only the moves
whose lengths the pattern has. The bound is then the pattern's, so no move that matters is missed.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import Record, kernel, outlined
from solver_core.operators.move import ENDS_EXCHANGED, MIDDLE_REVERSED, A, B, C
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.pattern_moves import NO_ROW, Bounds, PatternMoves, bounds_of
from solver_core.problems.best_moves import BestMoves, ScanPlace
from solver_core.problems.scan import FastScan, MakeScan, Scan

_STEP_WORK = 5_000  # After so much, a scan that goes move by move lets the slice end.


class Share(NamedTuple):
    """The alternatives of a pattern that one scan takes."""

    alternatives: np.ndarray  # Their numbers in the pattern's table.
    size: int  # Their moves.
    span: int  # The most positions that one of those covers.


# Which alternatives a scan can take, and the scan for them, or None where evaluating each is quicker.
Method = tuple[Callable[[Bounds], bool], Callable[[Share], FastScan | None]]


def is_reversal(bounds: Bounds) -> bool:
    """Whether all of an alternative's moves are reversals."""
    return bounds.shapes == {MIDDLE_REVERSED} and bounds.most[A] == bounds.most[C] == 0


def is_swap(bounds: Bounds) -> bool:
    """Whether all of an alternative's moves are swaps."""
    return bounds.shapes == {ENDS_EXCHANGED} and bounds.most[A] == bounds.most[C] == 1


def is_insertion(bounds: Bounds) -> bool:
    """Whether all of an alternative's moves are insertions."""
    return bounds.shapes == {ENDS_EXCHANGED} and bounds.most[B] == 0 and 1 in (bounds.most[A], bounds.most[C])


def pattern_scan(moves: PatternMoves, methods: Sequence[Method], delta_work: int) -> FastScan | None:
    """The scan that gives each alternative to the first of the `methods` that takes it. None if none takes any.

    The alternatives that are left are evaluated move by move, at about `delta_work` nanoseconds each.
    """
    left, parts = dict(enumerate(bounds_of(moves))), list[FastScan]()

    def share(numbers: list[int]) -> Share:
        return Share(np.array(numbers), sum(left[k].size for k in numbers), max(left[k].span for k in numbers))

    for takes, scan_for in methods:
        taken = [number for number, bounds in left.items() if takes(bounds)]
        if taken and (scan := scan_for(share(taken))):
            parts.append(scan)
            left = {number: bounds for number, bounds in left.items() if number not in taken}
    if not parts:
        return None
    if left:
        rest = share(list(left))
        parts.append(FastScan(lambda *_: MoveByMove(rest.alternatives, Place(), delta_work), rest.size * delta_work))
    return FastScan(parts[0].make, sum(part.work for part in parts), further=tuple(part.make for part in parts[1:]))


@kernel
class _Filter(NamedTuple):
    """Stands in for `BestMoves` in a built-in operator's scan, and offers those of its moves that the pattern has."""

    at: ScanPlace
    best_moves: BestMoves
    pattern: PatternMoves
    alternatives: np.ndarray

    def offer(self, built_in: Neighbourhood, delta: int, row: int, column: int, variant: int) -> None:
        if delta <= self.at.bound:
            self.pass_on(built_in, delta, row, column)

    @outlined
    def pass_on(self, built_in: Neighbourhood, delta: int, row: int, column: int) -> None:
        """Offer a move in the first alternative that has it. In a later one it is the same solution again."""
        move = built_in.move_at(OpenRange(0, built_in.n, 0), row, column, 0)
        for k in range(len(self.alternatives)):
            row, column = self.pattern.cell_of(self.alternatives[k], move)
            if row != NO_ROW:
                self.best_moves.consider(self.pattern, delta, row, column, 0)
                return


@kernel
class Filtered(NamedTuple):
    """A built-in operator's scan, for those `alternatives` of a pattern that have only moves of that operator."""

    scan: Any
    built_in: Neighbourhood
    alternatives: np.ndarray

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return int(self.scan.rows(self.built_in, open_range))

    def row(self, evaluator: Any, moves: Any, best_moves: BestMoves, open_range: OpenRange, row: int) -> int:
        offers = _Filter(best_moves.at, best_moves, moves, self.alternatives)
        return int(self.scan.row(evaluator, self.built_in, offers, open_range, row))


def filtered(built_in: Neighbourhood, share: Share, make: MakeScan, work: float) -> FastScan:
    """A pattern's `share` by a scan of the `built_in` operator, which must offer every move within the bound."""

    def make_filtered(evaluator: Any, checkpoint: Checkpoint) -> Scan:
        return Filtered(make(evaluator, checkpoint), built_in, share.alternatives)

    return FastScan(make_filtered, work)


class Place(Record):
    """Where a scan stands in a pattern's table."""

    row: int
    column: int


@kernel
class MoveByMove(NamedTuple):
    """Evaluates each move of some `alternatives`. One alternative is a row of the scan."""

    alternatives: np.ndarray
    place: Place
    delta_work: int

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return len(self.alternatives)

    def row(self, evaluator: Any, moves: Any, best_moves: BestMoves, open_range: OpenRange, row: int) -> int:
        place, alternative, work = self.place, self.alternatives[row], 0
        if not best_moves.at.column:
            place.row, place.column = moves.first_row(alternative), 0
        row, column, end = place.row, place.column, moves.first_row(alternative + 1)
        while row < end and work < _STEP_WORK:
            columns = moves.columns(open_range, row)
            while column < columns and work < _STEP_WORK:
                best_moves.offer(moves, evaluator.delta(0, moves.move_at(open_range, row, column, 0)), row, column, 0)
                column, work = column + 1, work + self.delta_work
            if column == columns:
                row, column = moves.next_row(row), 0
        place.row, place.column, best_moves.at.column = row, column, int(row < end)
        return work
