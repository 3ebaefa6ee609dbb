"""Ways through an open range: evaluating each move, or a problem's faster scan, which finds the same best moves."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from solver_core.cancellation import Checkpoint
from solver_core.jit import Routine
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.problems.best_moves import BestMoves

MAX_PARTS = 5  # Of a scan.


class Scan(Protocol):
    """A problem's way to find the best neighbours of an open range without evaluating each."""

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        """Into how many parts it divides the open range. A slice can end between any two."""

    def row(self, evaluator: Any, moves: Any, best_moves: BestMoves, open_range: OpenRange, row: int) -> int:
        """Offer one part's neighbours that lie within the bound. Returns the work done.

        To be called again for the same part, it leaves its place there in `best_moves.at.column`, and else 0.
        """


MakeScan = Callable[[Any, Checkpoint], Scan]  # From the problem's evaluator.


class FastScan(NamedTuple):
    """A problem's word that it can scan an operator's passes."""

    make: MakeScan
    work: float  # Roughly the nanoseconds of a pass.
    deep: bool = False  # It covers the later stages too.
    further: tuple[MakeScan, ...] = ()  # The scans of its other parts, if `make`'s covers only some of the moves.


def scan_range(scan: Scan, evaluator: Evaluator, moves: Neighbourhood, best_moves: BestMoves, work: int) -> int:
    """Run a scan until the open range is covered or the work runs out. Returns the work left."""
    at, open_range = best_moves.at, best_moves.open_range()
    row, rows = at.row, scan.rows(moves, open_range)
    while row < rows and work > 0:
        work -= scan.row(evaluator, moves, best_moves, open_range, row)
        row += at.column == 0
    # A scan does not count the neighbours that it rules out, so those of an unfinished open range are a proportion.
    at.row, at.covered = row, at.total if row == rows else min(at.total - 1, int(at.total * (row / rows)))
    return work


def scan_parts(parts: tuple[Routine, ...], count: int, best_moves: BestMoves, work: int) -> int:
    """Run the first `count` routines of `scan_range` one after the other, as one scan. Returns the work left."""
    at, within_part = best_moves.at, 0
    while at.part < count and work > 0:
        work = parts[at.part].call(work, 0)
        within_part = at.covered
        if at.covered == at.total:
            at.part, at.row, within_part = at.part + 1, 0, 0
    at.covered = (at.part * at.total + within_part) // count
    return work


def evaluate_each(evaluator: Evaluator, moves: Neighbourhood, best_moves: BestMoves, delta_work: int, work: int) -> int:
    """Evaluate an open range move by move, until it is covered or the work runs out. Returns the work left."""
    at, open_range = best_moves.at, best_moves.open_range()
    depth, variants, row, column, covered = at.depth, moves.variants(open_range), at.row, at.column, at.covered
    while covered < at.total and work > 0:
        columns = moves.columns(open_range, row)
        while column < columns and work > 0:
            for variant in range(variants):
                delta = evaluator.delta(depth, moves.move_at(open_range, row, column, variant))
                covered += 1
                if delta <= at.bound:
                    best_moves.consider(moves, delta, row, column, variant)
                    if at.halted:
                        at.covered = covered
                        return work
            column += 1
            work -= variants * delta_work
        if column >= columns:
            row, column, work = moves.next_row(row), 0, work - 1
    at.row, at.column, at.covered = row, column, covered
    return work
