"""*Separable deltas*, for the arrangements of scheme 1.

Most new edges of an arrangement join a cut to one of four fixed cities: the two ends of the range, and the two
beside it. So a delta is a constant, plus a term for the first cut, one for the second, and at most two *crossing*
edges between the cuts. No edge is shorter than a floor, so only the few cuts with low terms need be paired.

*Triangles.* A long edge at the range's end lets very many pairs pass that test. Between points, the crossing edge is
also no shorter than the difference of its ends' distances to a fixed city. That is separable too, and leaves the
cuts along the long edge, and those that are long edges themselves.

*Equal rotations.* Where the range is the whole tour, only four of the eleven arrangements are different tours.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.operators.neighbourhood import BOTH, REVERSE, STRAIGHT, Neighbourhood, OpenRange
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.reversals import BAND, Gaps, Reversals, bands
from solver_core.problems.tour.ring import collect, lowest

# Rows of distances along the range: from its last city, to the city after it, from the one before, to its first.
_LAST, _AFTER, _BEFORE, _FIRST, _NONE = range(5)
# The eleven arrangements, in the order of a pass. A small b is the middle reversed.
_ACB, _BAC, _BCA, _CAB, _CBA, _AbC, _ACb, _bAC, _bCA, _CAb, _CbA = range(11)
_NO_VARIANT = -1
# What the ends of the cuts are joined to (the end of A, the start and the end of B, the start of C); which side of
# each cut the crossing edge leaves and enters; and the edges at the range's start, at its end, and around it.
_JOINS = np.array(
    [
        (_NONE, _LAST, _AFTER, _NONE, 0, 1, 0, -1, 0),  # ACB
        (_NONE, _BEFORE, _FIRST, _NONE, 0, 1, -1, 0, 0),  # BAC
        (_AFTER, _BEFORE, _NONE, _NONE, -1, -1, -1, -1, 1),  # BCA
        (_NONE, _NONE, _NONE, _NONE, -1, -1, 0, 0, 0),  # CAB
        (_AFTER, _LAST, _FIRST, _BEFORE, -1, -1, -1, -1, 0),  # CBA
        (_NONE, _NONE, _NONE, _NONE, 0, 0, 0, 0, 0),  # AB'C, which has a second crossing edge.
        (_NONE, _AFTER, _LAST, _NONE, 0, 1, 0, -1, 0),  # ACB'
        (_NONE, _FIRST, _BEFORE, _NONE, 0, 1, -1, 0, 0),  # B'AC
        (_AFTER, _NONE, _BEFORE, _NONE, 1, 1, -1, -1, 1),  # B'CA
        (_NONE, _AFTER, _NONE, _BEFORE, 0, 0, -1, -1, 1),  # CAB'
        (_AFTER, _FIRST, _LAST, _BEFORE, -1, -1, -1, -1, 0),  # CB'A
    ]
)
_SIDES, _EDGES = 4, 6  # Where those two groups of columns start.


_LEFT, _RIGHT = 0, 1  # The two cuts, from left to right.
# The steps by which `pairs` picks cuts to pair, as long as there are too many to pair them all. The first two take the
# most promising cut with all the others, to tighten the bound. The last three are the triangles.
_BEST_FIRST_CUT, _BEST_SECOND_CUT, _LONG_FIRST_CUTS, _LONG_SECOND_CUTS, _ALONG_LONG_EDGE = range(5)
_FEW_PAIRS = 4  # For each cut. So many are paired at once.
_FEW_LONG_EDGES = 8  # Triangles pay if fewer than one edge in so many is long.


@kernel
def _needs_pairs(shape: int, whole: bool) -> bool:
    """Whether an arrangement's cuts must be paired. The middle's reversal and the two rotations are found otherwise."""
    if whole:  # Each of the others is the same tour as one of these.
        return shape == _ACB or shape == _ACb
    return shape != _AbC and shape != _BCA and shape != _CAB


@kernel
def _reversal_variant(ordering: int, whole: bool) -> int:
    """The first variant of this `ordering` that only reverses the middle, if any. On the whole tour, B'CA does."""
    if ordering == BOTH:
        return _AbC
    return _bCA - _ACb if ordering == REVERSE and whole else _NO_VARIANT


class PlacedRange(NamedTuple):
    """An open range's place in the current tour. It has only ever moved as one piece, so it lies there whole."""

    start: int
    length: int
    whole: bool


@kernel
class RearrangeScan(NamedTuple):
    """Scans scheme 1 in O(n) a range, and at worst O(n²).

    A pair of cuts is skipped only if a lower bound on its delta is above the bound.
    """

    reversals: Reversals
    distances: np.ndarray
    fixed: np.ndarray  # The three edges that _JOINS ends with.
    firsts: np.ndarray  # Each cut's term, as the first and as the second.
    seconds: np.ndarray
    first_cuts: np.ndarray  # The cuts that are worth pairing.
    second_cuts: np.ndarray
    spare_cuts: np.ndarray
    sums: np.ndarray
    slack: int  # By how much rounding can break the triangle inequality. Negative if it need not hold at all.
    long: int  # Twice the length above which an edge is long.

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return self.reversals.parts(open_range.hi - open_range.lo - 1) + bands(open_range.hi - open_range.lo - 2)

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        """Scan one part of the range: first the parts of the middle's reversals, then each band of first cuts."""
        length, ordering, work = open_range.hi - open_range.lo, moves.ordering, 20
        where = PlacedRange(tour.source(best_moves.at.depth, open_range.lo), length, length == tour.n)
        turn = _reversal_variant(ordering, where.whole)
        if row == 0:
            work += self.prepare(tour, best_moves.at.depth, open_range, where)
            if turn != _NO_VARIANT:  # A middle of one city, which stays as it is.
                best_moves.offer(moves, 0, 0, 0, turn)
            if ordering != REVERSE:
                self.rotations(moves, best_moves, where)
        band = row - self.reversals.parts(length - 1)
        if band < 0:
            if turn == _NO_VARIANT or tour.asymmetric():
                return work
            return work + self.reversals.part(
                tour, moves, best_moves, Gaps(where.start + 1, where.start + length, 1, turn, length), row
            )
        first, last = _ACb if ordering == REVERSE else _ACB, _CBA if ordering == STRAIGHT else _CbA
        for shape in range(first, last + 1):
            if _needs_pairs(shape, where.whole):
                work += self.pairs(tour, moves, best_moves, where, shape, shape - first, band)
        if turn != _NO_VARIANT and tour.asymmetric():
            work += self.pairs(tour, moves, best_moves, where, _AbC, turn, band)
        return work

    @outlined
    def prepare(self, tour: TourEvaluator, depth: int, open_range: OpenRange, where: PlacedRange) -> int:
        """Measure the distances between the range's cities and its four fixed ones. Returns the work done."""
        if depth == 0:
            self.reversals.ring.lay_out(tour)
        cities = tour.order[where.start : where.start + where.length]
        first, last, before, after = (
            cities[0],
            cities[where.length - 1],
            tour.city(depth, open_range.lo - 1),
            tour.city(depth, open_range.hi),
        )
        self.fixed[0], self.fixed[1] = tour.distance(before, first), tour.distance(last, after)
        self.fixed[2] = tour.distance(last, first)
        for kind in range(_AFTER + 1 if where.whole else _FIRST + 1):
            city, row = (int(last), after, before, int(first))[kind], self.distances[kind]
            if (kind == _AFTER or kind == _FIRST) and tour.asymmetric():
                for k in range(len(cities)):
                    row[k] = tour.distance(cities[k], city)
            else:
                for k in range(len(cities)):
                    row[k] = tour.distance(city, cities[k])
        return 4 * where.length * tour.distance_work

    def constant(self, shape: int) -> int:
        """The part of an arrangement's delta that depends on neither cut."""
        joins, fixed = _JOINS[shape], self.fixed
        return int(joins[_EDGES] * fixed[0] + joins[_EDGES + 1] * fixed[1] + joins[_EDGES + 2] * fixed[2])

    def terms(self, target: np.ndarray, where: PlacedRange, left: int, right: int, start: int, stop: int) -> None:
        """Write each cut's own term into `target`. Its two ends are joined to the fixed cities `left` and `right`."""
        leaving, entering = self.distances[left, start:], self.distances[right, start + 1 :]
        cut, terms = self.reversals.ring.cut[where.start + 1 + start :], target[start:]
        for k in range(0, stop - start, simd.width(terms)):
            simd.store(terms, k, simd.load(leaving, k) + simd.load(entering, k) + simd.load(cut, k))

    @outlined
    def rotations(self, moves: Neighbourhood, best_moves: BestMoves, where: PlacedRange) -> None:
        """Offer BCA and CAB. They keep two parts joined, so one cut decides the neighbour."""
        if where.whole:
            best_moves.offer(moves, 0, 0, 0, _BCA)
            return
        constant, cuts = self.constant(_BCA), where.length - 1
        self.terms(self.firsts, where, _AFTER, _BEFORE, 0, cuts)
        for k in range(collect(self.firsts, 0, cuts, best_moves.at.bound - constant, self.first_cuts)):
            cut = int(self.first_cuts[k])
            best_moves.offer(moves, constant + self.firsts[cut], 0, max(0, cut - 1), _CAB if cut > 0 else _BCA)

    @outlined
    def pairs(
        self,
        tour: TourEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        where: PlacedRange,
        shape: int,
        variant: int,
        band: int,
    ) -> int:
        """Offer one arrangement's moves whose first cut lies in this band. Returns the work done."""
        joins, firsts, seconds, cuts = _JOINS[shape], self.firsts, self.seconds, where.length - 1
        start, stop = band * BAND, min(band * BAND + BAND, cuts - 1)
        self.terms(firsts, where, joins[0], joins[1], start, stop)
        self.terms(seconds, where, joins[2], joins[3], start + 1, cuts)
        if shape >= _AbC and tour.asymmetric():
            skew = tour.skew[where.start :]
            for k in range(start, cuts):
                firsts[k] -= skew[k + 1]
                seconds[k] += skew[k]
        crossing_edges = 2 if shape == _AbC else 1 if joins[_SIDES] >= 0 else 0
        floor = self.constant(shape) + self.reversals.nearby.floor * crossing_edges
        low_first, low_second = lowest(firsts, start, stop), lowest(seconds, start + 1, cuts)
        work, i_count, j_count = 20 + cuts // 4, 0, 0
        for step in range(_BEST_FIRST_CUT, _ALONG_LONG_EDGE + 1):
            room = best_moves.at.bound - floor
            if low_first + low_second > room:
                break
            all_at_once = False
            if step != _ALONG_LONG_EDGE:
                i_count = collect(firsts, start, stop, room - low_second, self.first_cuts)
                j_count = collect(seconds, start + 1, cuts, room - low_first, self.second_cuts)
                few = i_count * j_count <= _FEW_PAIRS * (i_count + j_count + cuts)
                all_at_once = few or (step == _LONG_FIRST_CUTS and not self.has_triangles(shape, start, stop, cuts))
            if all_at_once:
                pass
            elif step == _BEST_FIRST_CUT:
                i_count = min(1, collect(firsts, start, stop, low_first, self.first_cuts))
            elif step == _BEST_SECOND_CUT:
                j_count = min(1, collect(seconds, start + 1, cuts, low_second, self.second_cuts))
            elif step == _LONG_FIRST_CUTS:
                i_count = self.seen_from(shape, _LEFT, _LEFT, start, stop, -self.long - 1)
            elif step == _LONG_SECOND_CUTS:
                j_count = self.seen_from(shape, _RIGHT, _RIGHT, start + 1, cuts, -self.long - 1)
            else:
                room = best_moves.at.bound - self.constant(shape) + self.slack + self.long
                i_count = self.seen_from(shape, _LEFT, _RIGHT, start, stop, room)
                j_count = self.seen_from(shape, _RIGHT, _LEFT, start + 1, cuts, room)
            work += cuts + self.pair_up(tour, moves, best_moves, where, shape, variant, floor, i_count, j_count)
            if all_at_once:
                break
        return work

    def has_triangles(self, shape: int, start: int, stop: int, cuts: int) -> bool:
        """Whether triangles bound this arrangement, and the tour has few enough long edges for that to pay."""
        if self.slack < 0 or shape == _AbC or _JOINS[shape, _SIDES] < 0:
            return False
        return (
            _FEW_LONG_EDGES
            * collect(self.reversals.ring.cut, 0, len(self.reversals.ring.place), -self.long // 2, self.spare_cuts)
            < cuts
        )

    @outlined
    def seen_from(self, shape: int, cut: int, anchor: int, start: int, stop: int, bound: int) -> int:
        """List the places of the _LEFT or _RIGHT `cut` whose terms are within the bound, and return their number.

        The crossing edge counts as this cut's part of a difference of two distances, both to the fixed city that the
        cut `anchor` is joined to.
        """
        joins, sign = _JOINS[shape], -1 if cut == anchor else 1
        distances = self.distances[min(joins[2 * anchor], joins[2 * anchor + 1]), start + joins[_SIDES + cut] :]
        terms, sums = (self.seconds if cut else self.firsts)[start:], self.sums[start:]
        for k in range(0, stop - start, simd.width(sums)):
            simd.store(sums, k, simd.load(terms, k) + simd.splat(sums, sign) * simd.load(distances, k))
        return collect(self.sums, start, stop, bound, self.second_cuts if cut else self.first_cuts)

    def pair_up(
        self,
        tour: TourEvaluator,
        moves: Neighbourhood,
        best_moves: BestMoves,
        where: PlacedRange,
        shape: int,
        variant: int,
        floor: int,
        i_count: int,
        j_count: int,
    ) -> int:
        """Offer each pair of the listed first and second cuts that may be within the bound. Returns the work done."""
        cities, constant = tour.order[where.start :], self.constant(shape)
        leaves, enters = _JOINS[shape, _SIDES], _JOINS[shape, _SIDES + 1]
        for a in range(i_count):
            i = int(self.first_cuts[a])
            first = int(self.firsts[i])
            for b in range(j_count - 1, -1, -1):
                j = int(self.second_cuts[b])
                if j <= i:
                    break
                delta = first + self.seconds[j]
                if delta + floor <= best_moves.at.bound:
                    if leaves >= 0:
                        delta += tour.distance(cities[i + leaves], cities[j + enters])
                    if shape == _AbC:
                        delta += tour.distance(cities[i + 1], cities[j + 1])
                    best_moves.offer(moves, delta + constant, i, j - i - 1, variant)
        return i_count * j_count * tour.distance_work
