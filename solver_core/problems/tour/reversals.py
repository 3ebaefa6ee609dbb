"""*Short new edges*, for reversals of a symmetric tour.

A reversal trades two edges for two. If it costs at most the bound, one new edge is at most half the bound longer
than the old edge that it meets. So each end of each edge need look only that far among its nearest cities.
Long edges go first, since they tighten the bound most.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.neighbourhood import NO_DELTA, Neighbourhood, OpenRange
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.nearby import Nearby
from solver_core.problems.tour.ring import Ring, collect

BAND = 1024  # So many gaps make one part of a scan, so that even a pass that prunes nothing can be interrupted.
_TIERS = 3


class Gaps(NamedTuple):
    """Reversing from gap g to gap h is the cell (g - first, h - g - nearest) with this variant."""

    first: int
    stop: int
    nearest: int
    variant: int


@kernel
def bands(count: int) -> int:
    """How many parts so many gaps make."""
    return (count + BAND - 1) // BAND


@kernel
class Reversals(NamedTuple):
    """Where a list does not reach far enough, all cities are tried. So a pass is exact, in O(n) to O(n²)."""

    ring: Ring
    nearby: Nearby
    found: np.ndarray

    def parts(self, count: int) -> int:
        return _TIERS * bands(count)

    @outlined
    def part(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, gaps: Gaps, part: int) -> int:
        """Leaves out the gaps next to each other, between which a reversal changes nothing."""
        cut, longest, count = self.ring.cut, self.ring.longest[0], gaps.stop - gaps.first
        tier, band = divmod(part, bands(count))
        long = max(longest, longest // 3)
        done, due = (-NO_DELTA, longest) if tier == 0 else (longest, long) if tier == 1 else (long, NO_DELTA)
        start, work = gaps.first + band * BAND, 50
        due = min(due, (best_moves.at.bound >> 1) - self.nearby.floor)
        for k in range(collect(cut, start, min(start + BAND, gaps.stop), due, self.found) if due > done else 0):
            gap = int(self.found[k])
            if cut[gap] > done:
                work += self.from_end(tour, moves, best_moves, gaps, gap, 0)
                work += self.from_end(tour, moves, best_moves, gaps, gap, 1)
        return work

    def from_end(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, gaps: Gaps, gap: int, side: int
    ) -> int:
        """From its left city to the later gaps, or from its right city to the earlier ones."""
        cities, cut, nearby = self.ring.cities, self.ring.cut, self.nearby
        city, opposite, own = cities[gap + side], cities[gap + 1 - side], cut[gap]
        start, stop = (gaps.first, gap - 1) if side else (gap + 2, gaps.stop)
        radius = (best_moves.at.bound >> 1) - own
        lengths = nearby.lengths[city]
        if lengths[0] > radius:
            return 2
        if not nearby.reaches(city, radius):
            return self.to_all(tour, moves, best_moves, gaps, gap, side, start, stop)
        for k in range(len(lengths)):
            if lengths[k] > radius:
                break
            other = int(self.ring.place[nearby.cities[city, k]]) + 1 - side
            if start <= other < stop:
                closing = tour.distance(opposite, cities[other + 1 - side])
                self.offer(moves, best_moves, gaps, lengths[k] + closing + own + cut[other], gap, other)
        return 20

    @outlined
    def to_all(
        self,
        tour: TourEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        gaps: Gaps,
        gap: int,
        side: int,
        start: int,
        stop: int,
    ) -> int:
        cities, cut = self.ring.cities, self.ring.cut
        city, opposite, own = cities[gap + side], cities[gap + 1 - side], int(cut[gap])
        ends, radius = cities[start + side :], (best_moves.at.bound >> 1) - own
        for k in range(stop - start):
            length = tour.distance(city, ends[k])
            if length <= radius:
                closing = tour.distance(opposite, cities[start + k + 1 - side])
                self.offer(moves, best_moves, gaps, length + closing + own + cut[start + k], gap, start + k)
                radius = (best_moves.at.bound >> 1) - own
        return max(0, stop - start) * tour.distance_work

    def offer(self, moves: Neighbourhood, best_moves: BestMoves, gaps: Gaps, delta: int, gap: int, other: int) -> None:
        best_moves.offer(moves, delta, min(gap, other) - gaps.first, abs(gap - other) - gaps.nearest, gaps.variant)


@kernel
class ReversalScan(Reversals):
    """A reversal up to the last position is the same tour as an earlier one from the first."""

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return self.parts(moves.n)

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        if row == 0:
            self.ring.lay_out(tour)
        return self.part(tour, moves, best_moves, Gaps(0, tour.n, 2, 0), row) + (
            0 if row else tour.n * tour.distance_work
        )
