"""Fast passes over an assignment. Two disjoint swaps cost their own deltas plus an O(1) *interaction*."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.operators import cantor, classical
from solver_core.operators.neighbourhood import STRAIGHT, Neighbourhood, OpenRange
from solver_core.operators.pattern_moves import PatternMoves
from solver_core.problems.assignment.data import AssignmentData
from solver_core.problems.assignment.evaluator import AssignmentEvaluator
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.pattern_scans import Share, filtered, is_swap, pattern_scan
from solver_core.problems.scan import FastScan

_AFRESH = -1


@kernel
def _interaction(evaluator: AssignmentEvaluator, r: int, s: int, u: int, v: int) -> int:
    forward = evaluator.coupling(0, u, v, r, s)
    return forward + (forward if evaluator.layers == 1 else evaluator.coupling(0, r, s, u, v))


@kernel
class SwapTable(NamedTuple):
    """*Taillard's table.* After a swap, every swap disjoint from it changes by their interaction.

    That is a product of differences along four rows, so a row of the table changes in a few vector steps,
    and a pass takes O(n²). If the solution differs by more than one swap from the last, the table is made afresh.
    Narrow sums may wrap on the way, which leaves a result that fits unharmed.
    """

    stride: int
    span: int  # Only swaps that cover at most so many positions are kept up and offered.
    table: np.ndarray
    changes: np.ndarray  # For each layer, the difference of the two swapped rows in A and in P.
    seen: np.ndarray  # The solution that the table is for.
    swapped: np.ndarray  # The two positions in which the current one differs from it.

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.n - 1

    @outlined
    def compare(self, evaluator: AssignmentEvaluator) -> None:
        """Find the swap that leads from the table's solution to the current one, and the rows' differences for it."""
        differences = u = v = 0
        for k in range(evaluator.n):
            if self.seen[k] != evaluator.order[k]:
                differences, u, v, self.seen[k] = differences + 1, v, k, evaluator.order[k]
        self.swapped[0], self.swapped[1] = u if differences == 2 else _AFRESH, v
        for layer in range(evaluator.layers):
            at_u, at_v = evaluator.row_start(layer, u), evaluator.row_start(layer, v)
            for matrix in range(2):
                entries, target = evaluator.permuted if matrix else evaluator.fixed, self.changes[2 * layer + matrix]
                left, right, factor = entries[at_u:], entries[at_v:], 1 if matrix else 3 - evaluator.layers
                for k in range(evaluator.n):
                    target[k] = factor * (left[k] - right[k])

    def row(
        self,
        evaluator: AssignmentEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        open_range: OpenRange,
        row: int,
    ) -> int:
        if row == 0:
            self.compare(evaluator)
        n, u, v, width = evaluator.n, self.swapped[0], self.swapped[1], simd.width(self.table)
        table, start = self.table[row * self.stride :], (row + 1) & -width
        stop, afresh = min(n, row + self.span), u == _AFRESH or row == u or row == v
        if afresh:
            for s in range(row + 1, stop):
                table[s] = evaluator.swap_delta(0, row, s)
        else:
            for layer in range(evaluator.layers):
                a, p = self.changes[2 * layer], self.changes[2 * layer + 1]
                own_a, own_p = simd.splat(a, a[row]), simd.splat(p, p[row])
                for k in range(start, stop, width):
                    interaction = (own_a - simd.load(a, k)) * (own_p - simd.load(p, k))
                    simd.store(table, k, simd.load(table, k) - interaction)
            for s in (u, v):
                if row < s < stop:
                    table[s] = evaluator.swap_delta(0, row, s)
        unwanted = row + 1 - start
        for k in range(start, stop, width):
            within = simd.at_most(simd.load(table, k), best_moves.at.bound) >> unwanted
            if within & ((1 << min(width, stop - k - unwanted)) - 1):
                for s in range(k + unwanted, min(k + width, stop)):
                    best_moves.offer(moves, int(table[s]), row, s - row - 1, 0)
            unwanted = 0
        return 10 + (stop - row if afresh else 3) * (8 + n * evaluator.layers // int(simd.width(evaluator.fixed)))


def _swap_table(evaluator: AssignmentEvaluator, span: int) -> SwapTable:
    n, kind = evaluator.n, np.int32 if evaluator.fixed.itemsize == 2 else np.int64
    stride = -(-n // simd.MAX_WIDTH) * simd.MAX_WIDTH
    changes, unseen = simd.aligned_zeros(4 * stride, kind).reshape(4, stride), np.full(n, n, np.uint16)
    unseen[0] = evaluator.order[0] if n == 2 else n  # Two differences would pass for a swap.
    return SwapTable(stride, span, simd.aligned_zeros(n * stride, kind), changes, unseen, np.zeros(2, np.int64))


@kernel
class GrowingExchange(NamedTuple):
    """Scans scheme 2's exchanges in O(1) each, and O(n³) a pass.

    With b - a fixed, an exchange is the one that starts a position later, plus one swap.
    """

    ending_at: np.ndarray

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.n - 1

    def row(
        self,
        evaluator: AssignmentEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        open_range: OpenRange,
        row: int,
    ) -> int:
        n, apart, ending_at = evaluator.n, row + 1, self.ending_at
        for a in range(n - apart - 1, -1, -1):
            b = a + apart
            end = min(b, n - apart)
            added = lowest = ending_at[a] = evaluator.swap_delta(0, a, b)
            for last in range(a + 1, end):
                added += _interaction(evaluator, last, last + apart, a, b)
                ending_at[last] += added
                lowest = min(lowest, ending_at[last])
            if lowest <= best_moves.at.bound:  # Offers within the loop above would crowd its registers.
                for last in range(a, end):
                    best_moves.offer(moves, ending_at[last], a * n + b, last - a, 0)
        return 10 * n + n * n // 2


@kernel
class CutByCut(NamedTuple):
    """Evaluates all arrangements of a cut together. One cut is a row, since a large one takes a millisecond."""

    work: int

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.rows(open_range) * (moves.rows(open_range) + 1) // 2

    def row(
        self,
        evaluator: AssignmentEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        open_range: OpenRange,
        row: int,
    ) -> int:
        # A triangle folds into a rectangle: each long row is followed by the short one that completes it.
        first, second = divmod(row, moves.rows(open_range) + 1)
        if second >= moves.columns(open_range, first):
            first, second = moves.rows(open_range) - 1 - first, second - moves.columns(open_range, first)
        lowest, best = moves.best_variant(evaluator, best_moves.at.depth, open_range, first, second)
        best_moves.offer(moves, lowest, first, second, best)
        if best_moves.is_judged() and lowest <= best_moves.at.bound:  # The best may be barred.
            for variant in range(moves.variants(open_range)):
                delta = evaluator.delta(best_moves.at.depth, moves.move_at(open_range, first, second, variant))
                best_moves.offer(moves, delta, first, second, variant)
        return self.work


def assignment_scan(data: AssignmentData, moves: Neighbourhood) -> FastScan | None:
    """The scan for these `moves`, if they have one."""
    n, cut_work = data.n, 4 * data.delta_work(data.n)
    table_work = n * (n // 4 + 2 * data.delta_work(2))

    def swaps(share: Share) -> FastScan:
        return filtered(classical.Swap(n), share, lambda evaluator, _: _swap_table(evaluator, share.span), table_work)

    match moves:
        case classical.Swap():
            return FastScan(lambda evaluator, _: _swap_table(evaluator, n), table_work)
        case PatternMoves():
            return pattern_scan(moves, [(is_swap, swaps)], data.delta_work(moves.reach()))
        case cantor.Exchange() if moves.ordering == STRAIGHT:
            return FastScan(lambda evaluator, _: GrowingExchange(np.zeros(n, np.int64)), n**3 / 2)
        case cantor.Rearrange():
            return FastScan(lambda evaluator, _: CutByCut(cut_work), n * n * cut_work, deep=True)
    return None
