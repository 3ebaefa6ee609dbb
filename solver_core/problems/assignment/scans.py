"""Fast passes over an assignment. Two disjoint swaps cost their own prices plus an O(1) *interaction*."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd, wide
from solver_core.operators import cantor, classical
from solver_core.operators.neighbourhood import STRAIGHT, Neighbourhood, Scope
from solver_core.problems.assignment.data import AssignmentData
from solver_core.problems.assignment.evaluator import Assignment
from solver_core.problems.best_moves import TABU, Choice
from solver_core.problems.scan import Shortcut

_AFRESH = -1


@kernel
def _interaction(problem: Assignment, r: int, s: int, u: int, v: int) -> int:
    forward = problem.coupling(0, u, v, r, s)
    return forward + (forward if problem.layers == 1 else problem.coupling(0, r, s, u, v))


@kernel
class SwapTable(NamedTuple):
    """*Taillard's table.* After a swap, every swap disjoint from it changes by their interaction.

    That is a product of differences along four rows, so a row of the table changes in a few vector steps.
    Narrow sums may wrap on the way, which leaves a result that fits unharmed.
    """

    stride: int
    prices: np.ndarray
    changes: np.ndarray  # For each layer, the difference of the two swapped rows in A and in P.
    seen: np.ndarray  # The solution that the table is for.
    swapped: np.ndarray  # The two positions in which the current one differs from it.

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.n - 1

    @outlined
    def compare(self, problem: Assignment) -> None:
        differences = u = v = 0
        for k in range(problem.n):
            if self.seen[k] != problem.order[k]:
                differences, u, v, self.seen[k] = differences + 1, v, k, problem.order[k]
        self.swapped[0], self.swapped[1] = u if differences == 2 else _AFRESH, v
        for layer in range(problem.layers):
            at_u, at_v = problem.row_start(layer, u), problem.row_start(layer, v)
            for matrix in range(2):
                entries, target = problem.permuted if matrix else problem.fixed, self.changes[2 * layer + matrix]
                left, right, factor = entries[at_u:], entries[at_v:], 1 if matrix else 3 - problem.layers
                for k in range(problem.n):
                    target[k] = factor * (left[k] - right[k])

    def row(self, problem: Assignment, moves: Neighbourhood, choice: Choice, scope: Scope, row: int) -> int:
        if row == 0:
            self.compare(problem)
        n, u, v, width = problem.n, self.swapped[0], self.swapped[1], simd.width(self.prices)
        prices, start = self.prices[row * self.stride :], (row + 1) & -width
        afresh = u == _AFRESH or row == u or row == v
        if afresh:
            for s in range(row + 1, n):
                prices[s] = problem.price_swap(0, row, s)
        else:
            for layer in range(problem.layers):
                a, p = self.changes[2 * layer], self.changes[2 * layer + 1]
                own_a, own_p = simd.splat(a, a[row]), simd.splat(p, p[row])
                for k in range(start, n, width):
                    interaction = (own_a - simd.load(a, k)) * (own_p - simd.load(p, k))
                    simd.store(prices, k, simd.load(prices, k) - interaction)
            for s in (u, v):
                if s > row:
                    prices[s] = problem.price_swap(0, row, s)
        unwanted = row + 1 - start
        for k in range(start, n, width):
            within = simd.at_most(simd.load(prices, k), choice.at.bound) >> unwanted
            if within & ((1 << min(width, n - k - unwanted)) - 1):
                for s in range(k + unwanted, min(k + width, n)):
                    choice.offer(moves, wide(prices[s]), row, s - row - 1, 0)
            unwanted = 0
        return 10 + (n - row if afresh else 3) * (8 + n * problem.layers // int(simd.width(problem.fixed)))


def _swap_table(problem: Assignment) -> SwapTable:
    n, kind = problem.n, np.int32 if problem.fixed.itemsize == 2 else np.int64
    stride = -(-n // simd.MAX_WIDTH) * simd.MAX_WIDTH
    changes, unseen = simd.aligned_zeros(4 * stride, kind).reshape(4, stride), np.full(n, n, np.uint16)
    unseen[0] = problem.order[0] if n == 2 else n  # Two differences would pass for a swap.
    return SwapTable(stride, simd.aligned_zeros(n * stride, kind), changes, unseen, np.zeros(2, np.int64))


@kernel
class GrowingExchange(NamedTuple):
    """With b - a fixed, an exchange is the one that starts a position later, plus one swap: O(1) each."""

    ending_at: np.ndarray

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.n - 1

    def row(self, problem: Assignment, moves: Neighbourhood, choice: Choice, scope: Scope, row: int) -> int:
        n, apart, ending_at = problem.n, row + 1, self.ending_at
        for a in range(n - apart - 1, -1, -1):
            b = a + apart
            added = problem.price_swap(0, a, b)
            ending_at[a] = 0
            for last in range(a, min(b, n - apart)):
                if last > a:
                    added += _interaction(problem, last, last + apart, a, b)
                ending_at[last] += added
                choice.offer(moves, ending_at[last], a * n + b, last - a, 0)
        return 10 * n + n * n // 2


@kernel
class CutByCut(NamedTuple):
    """Prices all arrangements of a cut together. One cut is a row, since a large one takes a millisecond."""

    work: int

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.rows(scope) * (moves.rows(scope) + 1) // 2

    def row(self, problem: Assignment, moves: Neighbourhood, choice: Choice, scope: Scope, row: int) -> int:
        # A triangle folds into a rectangle: each long row is followed by the short one that completes it.
        first, second = divmod(row, moves.rows(scope) + 1)
        if second >= moves.columns(scope, first):
            first, second = moves.rows(scope) - 1 - first, second - moves.columns(scope, first)
        lowest, best = moves.best_variant(problem, choice.at.depth, scope, first, second)
        choice.offer(moves, lowest, first, second, best)
        if choice.at.strategy == TABU and lowest <= choice.at.bound:  # The best may be barred.
            for variant in range(moves.variants(scope)):
                delta = problem.price(choice.at.depth, moves.move_at(scope, first, second, variant))
                choice.offer(moves, delta, first, second, variant)
        return self.work


def assignment_scan(data: AssignmentData, moves: Neighbourhood) -> Shortcut | None:
    n, cut_work = data.n, 4 * data.price_work(data.n)
    match moves:
        case classical.Swap():
            return Shortcut(lambda problem, _: _swap_table(problem), n * (n // 4 + 2 * data.price_work(2)))
        case cantor.Exchange() if moves.ordering == STRAIGHT:
            return Shortcut(lambda problem, _: GrowingExchange(np.zeros(n, np.int64)), n**3 / 2)
        case cantor.Rearrange():
            return Shortcut(lambda problem, _: CutByCut(cut_work), n * n * cut_work, deep=True)
    return None
