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
_LONGEST_EDGES, _LONG_EDGES, _OTHER_EDGES = range(3)  # The tiers in which edges are taken.
_TIERS = 3


class Gaps(NamedTuple):
    """The gaps to scan. Reversing from gap g to gap h is the cell (g - first, h - g - nearest) with this variant."""

    first: int
    stop: int
    nearest: int
    variant: int
    farthest: int  # No reversal is longer.


@kernel
def bands(count: int) -> int:
    """How many parts so many gaps make."""
    return (count + BAND - 1) // BAND


@kernel
class Reversals(NamedTuple):
    """Finds the best reversals exactly, in O(n) to O(n²).

    Where a near list does not reach far enough, all cities are tried.
    """

    ring: Ring
    nearby: Nearby
    found: np.ndarray

    def parts(self, count: int) -> int:
        return _TIERS * bands(count)

    @outlined
    def part(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, gaps: Gaps, part: int) -> int:
        """Scan one band of gaps, for the edges of one tier of lengths. Returns the work done.

        Gaps next to each other are not paired, since a reversal between them changes nothing.
        """
        cut, longest, count = self.ring.cut, self.ring.longest[0], gaps.stop - gaps.first
        tier, band = divmod(part, bands(count))
        long = max(longest, longest // 3)
        # The tier has the gaps whose entries of `cut` lie above `done`, and up to `due`.
        done = -NO_DELTA if tier == _LONGEST_EDGES else longest if tier == _LONG_EDGES else long
        due = longest if tier == _LONGEST_EDGES else long if tier == _LONG_EDGES else NO_DELTA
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
        """Offer the reversals that give one end of a gap's edge a short new edge. Returns the work done.

        Side 0 goes from its left city to the later gaps, and side 1 from its right city to the earlier ones.
        """
        cities, cut, nearby = self.ring.cities, self.ring.cut, self.nearby
        city, opposite, own = cities[gap + side], cities[gap + 1 - side], cut[gap]
        start = max(gaps.first, gap - gaps.farthest) if side else gap + 2
        stop = gap - 1 if side else min(gaps.stop, gap + gaps.farthest + 1)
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
        """Do what `from_end` does by trying every gap from `start` to `stop`, where the near list is too short."""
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
class ReversalScan(NamedTuple):
    """Scans the moves of the reversal operator between some `gaps`."""

    reversals: Reversals
    gaps: Gaps

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return self.reversals.parts(self.gaps.stop)

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        work = 0
        if row == 0:
            self.reversals.ring.lay_out(tour)
            work = tour.n * tour.distance_work
        return work + self.reversals.part(tour, moves, best_moves, self.gaps, row)


@kernel
def all_gaps(n: int) -> Gaps:
    """The gaps of all reversals. One up to the last position is left out, since an earlier one is the same tour."""
    return Gaps(0, n, 2, 0, n)


def gaps_within(n: int, longest: int) -> Gaps:
    """The gaps of every reversal of at most so many cities that changes the tour, up to the last position too."""
    return Gaps(0, n + 1, 2, 0, min(longest, n - 2))
