"""Fast passes over a tour.

*Lines.* When one cut point slides and the others stay, a move's price is a constant plus three array
entries: two distance rows gathered into tour order, and the edge that is cut. The minimum of such a
line vectorises, and its position is looked up only when it beats the best so far.

Gap g lies before position g, between ring[g] and ring[g + 1].
"""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators import cantor, classical
from solver_core.operators.move import A, B, C, in_slot
from solver_core.operators.neighbourhood import STRAIGHT, Neighbourhood, Scope
from solver_core.problems.scan import NoScan, Ranked, lower
from solver_core.problems.tour.prices import Tour

_SLIDING = -1
_CACHED_ROWS = 14


@kernel
@outlined
def _price_cell(
    tour: Tour, moves: Neighbourhood, depth: int, scope: Scope, row: int, column: int, variant: int
) -> Ranked:
    return Ranked(tour.price(depth, moves.move_at(scope, row, column, variant)), row, column, variant)


@kernel
@outlined
def _best_on_line(first: Ranked, u: np.ndarray, v: np.ndarray, w: np.ndarray, count: int, best: Ranked) -> Ranked:
    """`first` is the priced first move of the line, which gives away the line's constant."""
    narrow = u.dtype.type
    at_first = lowest = narrow(u[0] + v[0] + w[0])
    for k in range(count):
        lowest = min(lowest, narrow(u[k] + v[k] + w[k]))
    delta = first.delta + lowest - at_first
    if delta > best.delta or (delta == best.delta and first.row > best.row):
        return best
    k = 0
    while u[k] + v[k] + w[k] != lowest:
        k += 1
    return lower(best, Ranked(delta, first.row, first.column + k, first.variant))


@kernel
class TourScan(NamedTuple):
    row_work: int
    ring: np.ndarray  # The tour, with its last city again before it and its first after it.
    cut: np.ndarray  # Minus the length of the edge at each gap.
    turned: np.ndarray  # The same, plus the cost of reversing everything up to the gap.
    gathered: np.ndarray
    held: np.ndarray  # Which ring index each row of `gathered` belongs to.
    line: np.ndarray
    queue: np.ndarray

    def covers(self, scope: Scope) -> bool:
        return scope.length == 0

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.rows(scope)

    @outlined
    def prepare(self, tour: Tour, depth: int, scope: Scope) -> None:
        for k in range(scope.lo, scope.hi + 2):
            self.ring[k] = tour.city(depth, k - 1)
        skew = 0
        for gap in range(scope.lo, scope.hi + 1):
            left, right = self.ring[gap], self.ring[gap + 1]
            edge = tour.distance(left, right)
            self.cut[gap], self.turned[gap] = -edge, skew - edge
            if tour.asymmetric():
                skew += tour.distance(right, left) - edge
        for slot in range(_CACHED_ROWS):
            self.held[slot] = -1

    def distances(self, tour: Tour, scope: Scope, k: int, incoming: bool, start: int) -> int:
        """The row of `gathered` with the distances from (or to) ring[k], for ring[start:].

        Rows are reused, so within a scope `start` must never fall by more than 2.
        """
        incoming = incoming and tour.asymmetric()
        # The two cities at each end of the scope keep their slots. The others take turns in three.
        slot = k - scope.lo if k <= scope.lo + 1 else 2 + k - scope.hi if k >= scope.hi else 4 + k % 3
        slot += 7 * incoming
        if self.held[slot] != k:
            self.held[slot] = k
            self.gather(tour, slot, self.ring[k], incoming, max(start - 2, scope.lo), scope.hi + 2)
        return slot

    @outlined
    def gather(self, tour: Tour, slot: int, city: int, incoming: bool, start: int, stop: int) -> None:
        others, target = self.ring[start:stop], self.gathered[slot, start:]
        if incoming:
            for k in range(len(others)):
                target[k] = tour.distance(others[k], city)
        else:
            for k in range(len(others)):
                target[k] = tour.distance(city, others[k])


@kernel
def _border(scope: Scope, i: int, shape: int, slot: int, leaving: bool, whole: bool) -> int:
    """The ring index of the city by which the tour leaves (or enters) a slot, which may be -1 or 3."""
    if not 0 <= slot < 3:
        if not whole:
            return scope.lo if slot < 0 else scope.hi + 1
        slot %= 3
    part, backwards = in_slot(shape, slot)
    if leaving != backwards:
        return i if part == A else _SLIDING if part == B else scope.hi
    return scope.lo + 1 if part == A else i + 1 if part == B else _SLIDING


@kernel
def _slot_of(shape: int, part: int) -> int:
    return 0 if in_slot(shape, 0)[0] == part else 1 if in_slot(shape, 1)[0] == part else 2


@kernel
class RearrangeScan(TourScan):
    """One line for each first cut and arrangement. Only the links at B's end and C's start slide."""

    def row(
        self, tour: Tour, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        if row == 0:
            self.prepare(tour, depth, scope)
        i, count, whole = scope.lo + 1 + row, moves.columns(scope, row), scope.hi - scope.lo == tour.n
        inspected = tour.inspect(depth, moves.move_at(scope, row, 0, 0))
        for variant in range(moves.variants(scope)):
            shape = moves.move_at(scope, row, 0, variant).shape
            first = Ranked(tour.price_shape(inspected, shape), row, 0, variant)
            before_c = _border(scope, i, shape, _slot_of(shape, C) - 1, True, whole)
            if before_c == _SLIDING:  # B and C stay joined, so the second cut makes no difference.
                best = lower(best, first)
                continue
            slot = _slot_of(shape, B)
            backwards = in_slot(shape, slot)[1]
            beside_b = _border(scope, i, shape, slot - 1 if backwards else slot + 1, backwards, whole)
            into_c = self.gathered[self.distances(tour, scope, before_c, False, i + 2), i + 2 :]
            at_b = self.gathered[self.distances(tour, scope, beside_b, not backwards, i + 1), i + 1 :]
            best = _best_on_line(first, into_c, at_b, (self.turned if backwards else self.cut)[i + 1 :], count, best)
        return best, count * moves.variants(scope)


@kernel
class ClassicalScan(TourScan):
    def row(
        self, tour: Tour, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        count = moves.columns(scope, row)
        if row == 0:
            self.prepare(tour, depth, scope)
        if 0 < row < tour.n - 1:
            return self.lines(tour, moves, scope, row, count, best), count
        for column in range(count):  # These rows hold the moves whose two ends meet around the tour.
            best = lower(best, _price_cell(tour, moves, depth, scope, row, column, 0))
        return best, count

    def lines(self, tour: Tour, moves: Neighbourhood, scope: Scope, row: int, count: int, best: Ranked) -> Ranked:
        raise NotImplementedError


@kernel
class ReversalScan(ClassicalScan):
    def lines(self, tour: Tour, moves: Neighbourhood, scope: Scope, row: int, count: int, best: Ranked) -> Ranked:
        into = self.gathered[self.distances(tour, scope, row, False, row + 2), row + 2 :]
        out = self.gathered[self.distances(tour, scope, row + 1, False, row + 3), row + 3 :]
        return _best_on_line(
            _price_cell(tour, moves, 0, scope, row, 0, 0), into, out, self.turned[row + 2 :], count, best
        )


@kernel
class InsertionScan(ClassicalScan):
    def lines(self, tour: Tour, moves: Neighbourhood, scope: Scope, row: int, count: int, best: Ranked) -> Ranked:
        into = self.gathered[self.distances(tour, scope, row + 1, True, 0), 0:]
        out = self.gathered[self.distances(tour, scope, row + 1, False, 1), 1:]
        for column, gap, length in ((0, 0, row - 1), (row - 1, row + 2, count - row + 1)):
            if length > 0:
                first = _price_cell(tour, moves, 0, scope, row, column, 0)
                best = _best_on_line(first, into[gap:], out[gap:], self.cut[gap:], length, best)
        return best


@kernel
class SwapScan(ClassicalScan):
    def lines(self, tour: Tour, moves: Neighbourhood, scope: Scope, row: int, count: int, best: Ranked) -> Ranked:
        best = lower(best, _price_cell(tour, moves, 0, scope, row, 0, 0))  # Adjacent cities share an edge.
        if count == 1:
            return best
        j = row + 2
        from_left = self.gathered[self.distances(tour, scope, row, False, j + 1), j + 1 :]
        to_right = self.gathered[self.distances(tour, scope, row + 2, True, j + 1), j + 1 :]
        line, before, after = self.line, self.cut[j:], self.cut[j + 1 :]
        for k in range(count - 1):
            line[k] = from_left[k] + to_right[k] + before[k] + after[k]
        into = self.gathered[self.distances(tour, scope, row + 1, True, j), j:]
        out = self.gathered[self.distances(tour, scope, row + 1, False, j + 2), j + 2 :]
        return _best_on_line(_price_cell(tour, moves, 0, scope, row, 1, 0), into, out, line, count - 1, best)


@kernel
class ExchangeScan(TourScan):
    """*Sliding minimum.* With b - a fixed, an exchange costs crossing[a] + crossing[a + m].

    The best m for each a is the minimum of a moving window, so a pass takes O(n²) for its O(n³) neighbours.
    """

    def rows(self, moves: Neighbourhood, scope: Scope) -> int:
        return moves.n - 1

    def row(
        self, tour: Tour, moves: Neighbourhood, depth: int, scope: Scope, row: int, best: Ranked
    ) -> tuple[Ranked, int]:
        if row == 0:
            self.prepare(tour, depth, scope)
        n, apart, ring, crossing, queue = tour.n, row + 1, self.ring, self.line, self.queue
        last = n - apart
        for g in range(last + 1):
            crossed = tour.distance(ring[g], ring[g + apart + 1]) + tour.distance(ring[g + apart], ring[g + 1])
            crossing[g] = crossed + self.cut[g] + self.cut[g + apart]
        # From a = 0 the longest exchange may meet itself around the tour, so that row is priced singly.
        count = min(apart, last)
        for column in range(count):
            best = lower(best, _price_cell(tour, moves, 0, scope, apart, column, 0))
        head = tail = 0
        entering = 2
        for a in range(1, last):
            b, cell = a + apart, a * n + a + apart
            count += min(apart, n - b)
            while entering <= min(b - 1, last):
                while tail > head and crossing[queue[tail - 1]] > crossing[entering]:
                    tail -= 1
                queue[tail] = entering
                tail += 1
                entering += 1
            while head < tail and queue[head] <= a:
                head += 1
            if head < tail:
                best = lower(best, Ranked(np.int64(crossing[a]) + crossing[queue[head]], cell, queue[head] - a - 1, 0))
            if b <= last:  # Adjacent substrings share an edge.
                end = b + apart
                joined = tour.distance(ring[a], ring[b + 1]) + tour.distance(ring[end], ring[a + 1])
                joined += tour.distance(ring[b], ring[end + 1]) + self.cut[a] + self.cut[b] + self.cut[end]
                best = lower(best, Ranked(joined, cell, apart - 1, 0))
        return best, count


_SCANS: dict[type[Neighbourhood], type[TourScan]] = {
    cantor.Rearrange: RearrangeScan,
    cantor.Exchange: ExchangeScan,
    classical.Swap: SwapScan,
    classical.Insertion: InsertionScan,
    classical.Reversal: ReversalScan,
}


def tour_scan(tour: Tour, moves: Neighbourhood) -> Any:
    scan = _SCANS.get(type(moves))
    if scan is None or (scan is ExchangeScan and moves.ordering != STRAIGHT):
        return NoScan()
    length, kind = tour.n + 2, tour.matrix.dtype
    return scan(
        row_work=100 + tour.n * tour.distance_work * (6 if scan is ExchangeScan else 1) // 2,
        ring=np.zeros(length, np.uint16),
        cut=np.zeros(length, kind),
        turned=np.zeros(length, kind),
        gathered=np.zeros((_CACHED_ROWS, length), kind),
        held=np.zeros(_CACHED_ROWS, np.int64),
        line=np.zeros(length, kind),
        queue=np.zeros(length, np.int64),
    )
