"""Full scans of a tour, for the moves that no bound prunes well.

*Lines.* When one cut point slides and the others stay, a move's delta is a constant plus three array
entries: two distance rows gathered into tour order, and the edge that is cut. The minimum of such a
line vectorises, and its moves are looked at singly only when that is within the bound.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.ring import Ring, new_line, new_ring

_CACHED_ROWS = 6


@kernel
@outlined
def _cell_delta(tour: TourEvaluator, moves: Neighbourhood, row: int, column: int) -> int:
    return tour.delta(0, moves.move_at(OpenRange(0, tour.n, 0), row, column, 0))


@kernel
@outlined
def _offer_line(
    tour: TourEvaluator,
    moves: Neighbourhood,
    best_moves: BestMoves,
    row: int,
    column: int,
    count: int,
    terms: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """Offer `count` moves of a row from this `column` on, whose deltas are a constant plus the three `terms`.

    The first move is evaluated to find the constant.
    """
    u, v, w = terms
    narrow = u.dtype.type
    at_first = lowest = narrow(u[0] + v[0] + w[0])
    for k in range(count):
        lowest = min(lowest, narrow(u[k] + v[k] + w[k]))
    constant = _cell_delta(tour, moves, row, column) - at_first
    if constant + lowest <= best_moves.at.bound:
        for k in range(count):
            best_moves.offer(moves, constant + u[k] + v[k] + w[k], row, column + k, 0)


@kernel
class LineScan(NamedTuple):
    """A pass in O(n²), a row at a time. Subclasses say which lines a row consists of."""

    ring: Ring
    gathered: np.ndarray
    held: np.ndarray  # Which index of the ring each row of `gathered` belongs to.
    line: np.ndarray
    queue: np.ndarray

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.rows(open_range)

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        count = moves.columns(open_range, row)
        if row == 0:
            self.ring.lay_out(tour)
            for slot in range(_CACHED_ROWS):
                self.held[slot] = -1
        if 0 < row < tour.n - 1:
            self.lines(tour, moves, best_moves, row, count)
        else:  # These rows hold the moves whose two ends meet around the tour.
            for column in range(count):
                best_moves.offer(moves, _cell_delta(tour, moves, row, column), row, column, 0)
        return 100 + tour.n * tour.distance_work // 2

    def lines(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, row: int, count: int) -> None:
        raise NotImplementedError

    def distances(self, tour: TourEvaluator, k: int, incoming: bool, start: int) -> np.ndarray:
        """The distances from the ring's city k, or if `incoming` to it, for the ring's cities from `start` on.

        Three rows take turns, so within a pass `start` must never fall by more than 2.
        """
        incoming = incoming and tour.asymmetric()
        slot = k % 3 + 3 * incoming
        if self.held[slot] != k:
            self.held[slot] = k
            self.gather(tour, slot, self.ring.cities[k], incoming, max(start - 2, 0))
        return self.gathered[slot, start:]

    @outlined
    def gather(self, tour: TourEvaluator, slot: int, city: int, incoming: bool, start: int) -> None:
        others, target = self.ring.cities[start:], self.gathered[slot, start:]
        if incoming:
            for k in range(len(others)):
                target[k] = tour.distance(others[k], city)
        else:
            for k in range(len(others)):
                target[k] = tour.distance(city, others[k])


@kernel
class DirectedReversalScan(LineScan):
    """Scans reversals on an asymmetric tour, where the third entry also holds what turning the stretch adds."""

    def lines(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, row: int, count: int) -> None:
        if row == 1:
            for gap in range(1, tour.n + 1):
                self.line[gap] = self.ring.cut[gap] + tour.skew[gap - 1]
        into, out = self.distances(tour, row, False, row + 2), self.distances(tour, row + 1, False, row + 3)
        _offer_line(tour, moves, best_moves, row, 0, count, (into, out, self.line[row + 2 :]))


@kernel
class InsertionScan(LineScan):
    """Scans insertions: a city slides over the gaps before it, and then over those after it."""

    def lines(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, row: int, count: int) -> None:
        into, out = self.distances(tour, row + 1, True, 0), self.distances(tour, row + 1, False, 1)
        for column, gap, length in ((0, 0, row - 1), (row - 1, row + 2, count - row + 1)):
            if length > 0:
                _offer_line(tour, moves, best_moves, row, column, length, (into[gap:], out[gap:], self.ring.cut[gap:]))


@kernel
class SwapScan(LineScan):
    """Scans swaps: the second city slides, and its terms for the first place are summed into the third entry."""

    def lines(self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, row: int, count: int) -> None:
        best_moves.offer(moves, _cell_delta(tour, moves, row, 0), row, 0, 0)  # Adjacent cities share an edge.
        if count == 1:
            return
        j = row + 2
        from_left, to_right = self.distances(tour, row, False, j + 1), self.distances(tour, row + 2, True, j + 1)
        line, before, after = self.line, self.ring.cut[j:], self.ring.cut[j + 1 :]
        for k in range(count - 1):
            line[k] = from_left[k] + to_right[k] + before[k] + after[k]
        into, out = self.distances(tour, row + 1, True, j), self.distances(tour, row + 1, False, j + 2)
        _offer_line(tour, moves, best_moves, row, 1, count - 1, (into, out, line))


@kernel
class ExchangeScan(LineScan):
    """*Sliding minimum.* With b - a fixed, an exchange costs crossing[a] + crossing[a + m].

    The best m for each a is the minimum of a moving window, so a pass takes O(n²) for its O(n³) neighbours.
    """

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.n - 1

    def row(
        self, tour: TourEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        if row == 0:
            self.ring.lay_out(tour)
        n, apart, ring, cut, crossing, queue = tour.n, row + 1, self.ring.cities, self.ring.cut, self.line, self.queue
        last = n - apart
        for g in range(last + 1):
            crossed = tour.distance(ring[g], ring[g + apart + 1]) + tour.distance(ring[g + apart], ring[g + 1])
            crossing[g] = crossed + cut[g] + cut[g + apart]
        # From a = 0 the longest exchange may meet itself around the tour, so that row is evaluated singly.
        for column in range(min(apart, last)):
            best_moves.offer(moves, _cell_delta(tour, moves, apart, column), apart, column, 0)
        head = tail = 0
        entering = 2
        for a in range(1, last):
            b, cell = a + apart, a * n + a + apart
            while entering <= min(b - 1, last):
                while tail > head and crossing[queue[tail - 1]] > crossing[entering]:
                    tail -= 1
                queue[tail] = entering
                tail += 1
                entering += 1
            while head < tail and queue[head] <= a:
                head += 1
            if head < tail and int(crossing[a]) + crossing[queue[head]] <= best_moves.at.bound:
                for end in range(a + 1, entering):
                    best_moves.offer(moves, int(crossing[a]) + crossing[end], cell, end - a - 1, 0)
            if b <= last:  # Adjacent substrings share an edge.
                end = b + apart
                joined = tour.distance(ring[a], ring[b + 1]) + tour.distance(ring[end], ring[a + 1])
                joined += tour.distance(ring[b], ring[end + 1]) + cut[a] + cut[b] + cut[end]
                best_moves.offer(moves, joined, cell, apart - 1, 0)
        return 100 + 10 * last * tour.distance_work


def new_line_scan(kind: type[LineScan], tour: TourEvaluator) -> LineScan:
    """A scan of this `kind`, with room for the `tour`."""
    gathered = np.zeros((_CACHED_ROWS, tour.n + 2), tour.matrix.dtype)
    return kind(
        new_ring(tour), gathered, np.zeros(_CACHED_ROWS, np.int64), new_line(tour), np.zeros(tour.n + 2, np.int64)
    )
