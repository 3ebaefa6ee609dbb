"""*Short new edges*, for moves of blocks.

Such a move trades three edges for three, around a cycle. Whatever it costs, the cycle can be begun at a trade
that costs at most a third of that, and with the next at most two thirds (Lin and Kernighan's gain criterion).
So no move within the bound is missed. A pass takes O(n) on a good tour, and at worst O(n³).
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.reversals import Reversals, all_gaps
from solver_core.problems.tour.ring import collect

_PART_WORK = 10**6


@kernel
class BlockScan(NamedTuple):
    """Scans block insertions, on any tour. Gap n is gap 0 again, and moves that use it repeat earlier ones."""

    reversals: Reversals
    first: np.ndarray  # The gap to begin with.

    def sides(self) -> int:
        """The number of ends of an edge from which a cycle can go on. With one, every edge keeps its direction."""
        return 1

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.n

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        if row == 0:
            self.reversals.ring.lay_out(tour)
        return self.cycles(tour, moves, best_moves, row)

    def cycles(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, row: int) -> int:
        """Follow every cycle that begins by dropping the edge at this row's gap. Returns the work done."""
        n, ring, work = tour.n, self.reversals.ring, 10
        if row == 0:  # The longest edge tightens the bound most.
            collect(ring.cut, 0, n, ring.longest[0], self.reversals.found)
            self.first[0] = self.reversals.found[0]
        gap = (self.first[0] + row) % n
        first_side, resumed = divmod(best_moves.at.column, n)
        best_moves.at.column = 0
        for side in range(first_side, self.sides()):
            city, home, own = ring.cities[gap + side], ring.cities[gap + 1 - side], int(ring.cut[gap])
            listed = self.reversals.nearby.reaches(city, best_moves.at.bound // 3 - own)
            start = 0 if listed or side > first_side else resumed
            for k in range(start, self.reversals.nearby.listed() if listed else n):
                if work > _PART_WORK and not listed:  # On a poor tour, one gap can take O(n²).
                    best_moves.at.column = side * n + k
                    return work
                reached, length = self.candidate(tour, city, k, listed)
                work += tour.distance_work
                if own + length <= best_moves.at.bound // 3:
                    for end in range(self.sides()):
                        second, onward = self.gap_at(n, reached, end)
                        if second != gap and reached != city:
                            work += self.close(tour, moves, best_moves, gap, second, onward, home, own + length)
                elif listed:
                    break
        return work

    def candidate(self, tour: TourEvaluator, city: int, k: int, listed: bool) -> tuple[int, int]:
        """The k-th city to try from this one, and its distance: from the near list if `listed`, else from all."""
        if listed:
            nearby = self.reversals.nearby
            return int(nearby.cities[city, k]), nearby.lengths[city, k]
        return k, tour.distance(city, k)

    def gap_at(self, n: int, city: int, after: int) -> tuple[int, int]:
        """The gap before or after a city, and the city on its other side."""
        ring = self.reversals.ring
        gap = int(ring.place[city]) + after
        return int(0 if gap == n else gap), ring.cities[gap + after]

    def close(
        self,
        tour: TourEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        gap: int,
        second: int,
        city: int,
        home: int,
        spent: int,
    ) -> int:
        """Try each third trade of a cycle that has `spent` so much, goes on from `city`, and must end at `home`."""
        n, cut, nearby = tour.n, self.reversals.ring.cut, self.reversals.nearby
        spent += cut[second]
        bound = best_moves.at.bound
        # The closing trade cannot gain more than the longest edge less the shortest.
        radius = min(bound - bound // 3, bound - self.reversals.ring.longest[0] - nearby.floor) - spent
        listed, work = nearby.reaches(city, radius), 5
        for k in range(nearby.listed() if listed else n):
            reached, length = self.candidate(tour, city, k, listed)
            work += 2 * tour.distance_work
            if length <= radius:
                for end in range(self.sides()):
                    third, last = self.gap_at(n, reached, end)
                    delta = spent + length + cut[third] + tour.distance(last, home)
                    if delta <= best_moves.at.bound and third != gap and third != second:
                        self.found(tour, moves, best_moves, gap, second, third, delta)
            elif listed:
                break
        return work

    def found(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, a: int, b: int, c: int, delta: int
    ) -> None:
        if (a < b) + (b < c) + (c < a) == 2:  # The other way round, the tour falls into three.
            i, k = min(a, b, c), max(a, b, c)
            j = a + b + c - i - k
            best_moves.offer(moves, delta, i * tour.n + j, k - j - 1, 0)


@kernel
class MixedScan(BlockScan):
    """Scans reversals, and moves of blocks that may be reversed, on a symmetric tour."""

    def sides(self) -> int:
        return 2

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return self.reversals.parts(moves.n) + moves.n

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        if row == 0:
            self.reversals.ring.lay_out(tour)
        if row < self.reversals.parts(tour.n):
            return self.reversals.part(tour, moves, best_moves, all_gaps(tour.n), row)
        return self.cycles(tour, moves, best_moves, row - self.reversals.parts(tour.n))

    @outlined
    def found(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, a: int, b: int, c: int, delta: int
    ) -> None:
        """Evaluate and offer the moves at these three gaps, since the cycle itself may be no move of this operator."""
        n, i, k = tour.n, min(a, b, c), max(a, b, c)
        j = a + b + c - i - k
        for _ in range(1 if i else 2):
            for shape in range(3):
                row, column = n + i * n + j, 3 * (k - j - 1) + shape
                best_moves.offer(
                    moves, tour.delta(0, moves.move_at(best_moves.open_range(), row, column, 0)), row, column, 0
                )
            i, j, k = j, k, n
