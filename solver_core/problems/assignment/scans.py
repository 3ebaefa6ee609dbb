"""Fast passes over an assignment. Two disjoint swaps cost their own prices plus an O(1) *interaction*."""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators import cantor, classical
from solver_core.operators.move import Move
from solver_core.operators.neighbourhood import STRAIGHT, Neighbourhood, Scope
from solver_core.problems.assignment.prices import Assignment
from solver_core.problems.scan import NoScan, Ranked, lower


@kernel
def _interaction(problem: Assignment, r: int, s: int, u: int, v: int) -> int:
    forward = problem.coupling(0, u, v, r, s)
    return forward + (forward if problem.layers == 1 else problem.coupling(0, r, s, u, v))


@kernel
class AssignmentScan(NamedTuple):
    row_work: int
    prices: np.ndarray
    winner: np.ndarray  # The last pass's swap, or -1 before the first.

    def covers(self, scope: Scope) -> bool:
        return scope.length == 0

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.n - 1


@kernel
class SwapTable(AssignmentScan):
    """*Taillard's table.* After the last pass's swap, every swap disjoint from it changes by their interaction."""

    def row(
        self, problem: Assignment, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        n, u, v, prices = problem.n, self.winner[0], self.winner[1], self.prices[row]
        afresh = u < 0 or row == u or row == v
        for s in range(row + 1, n):
            if afresh or s == u or s == v:
                prices[s] = problem.price_swap(0, row, s)
            else:
                prices[s] -= _interaction(problem, row, s, u, v)
            if prices[s] < best.delta:
                best = Ranked(prices[s], row, s - row - 1, 0)
        if row == n - 2:
            self.winner[0], self.winner[1] = best.row, best.row + 1 + best.column
        return best, n - 1 - row


@kernel
class GrowingExchange(AssignmentScan):
    """With b - a fixed, an exchange is the one that starts a position later, plus one swap: O(1) each."""

    def row(
        self, problem: Assignment, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        n, apart, ending_at, count = problem.n, row + 1, self.prices[0], 0
        for a in range(n - apart - 1, -1, -1):
            b = a + apart
            added = problem.price_swap(0, a, b)
            ending_at[a] = 0
            for last in range(a, min(b, n - apart)):
                if last > a:
                    added += _interaction(problem, last, last + apart, a, b)
                ending_at[last] += added
                if ending_at[last] <= best.delta:
                    best = lower(best, Ranked(ending_at[last], a * n + b, last - a, 0))
            count += min(apart, n - b)
        return best, count


@kernel
class CutByCut(AssignmentScan):
    """Prices all arrangements of a cut together. One cut is a row, since a large one takes a millisecond."""

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.rows(scope) * (moves.rows(scope) + 1) // 2

    def row(
        self, problem: Assignment, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        # A triangle folds into a rectangle: each long row is followed by the short one that completes it.
        first, second = divmod(row, moves.rows(scope) + 1)
        if second >= moves.columns(scope, first):
            first, second = moves.rows(scope) - 1 - first, second - moves.columns(scope, first)
        delta, variant = moves.best_variant(problem, depth, scope, first, second)
        return lower(best, Ranked(delta, first, second, variant)), moves.variants(scope)


def assignment_scan(problem: Assignment, moves: Neighbourhood) -> Any:
    n, winner = problem.n, np.full(2, -1, np.int64)
    if isinstance(moves, classical.Swap):
        return SwapTable(2 * n + n * n // 40, np.zeros((n, n), np.int64), winner)
    if isinstance(moves, cantor.Exchange) and moves.ordering == STRAIGHT:
        return GrowingExchange(10 * n + n * n // 2, np.zeros((1, n), np.int64), winner)
    if isinstance(moves, cantor.Rearrange):
        return CutByCut(2 * problem.work(Move(0, 0, 0, n, 0)), np.zeros((0, 0), np.int64), winner)
    return NoScan()
