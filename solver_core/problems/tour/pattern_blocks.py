"""*Short new edges* for a pattern's exchanges of two adjacent blocks, of which neither is short.

As in `blocks`, a move is a cycle of three trades that can be begun at a cheap one, so only near cities are tried.
The lengths prune too: two cuts leave the third a few *windows* of gaps, which stand in for the near list where that
is too short or too long.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.move import ENDS_EXCHANGED, B, Move, shape_of
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.pattern_moves import NO_ROW, Bounds, PatternMoves
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.tour.blocks import BlockScan
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.ring import collect

# BA, Ba, bA and ab: the arrangements of two segments that trade three edges for three.
_THREE_TRADES = frozenset(map(shape_of, ("CBA", "CBA'", "C'BA", "A'BC'")))
_FEW = 4  # So many near cities are tried without asking whether the windows are narrower.


def moves_blocks(bounds: Bounds, symmetric: bool) -> bool:
    """Whether each of an alternative's moves is a cycle of three trades. A one-way tour allows no reversed block."""
    return bounds.most[B] == 0 and bounds.shapes <= (_THREE_TRADES if symmetric else {ENDS_EXCHANGED})


class _Path(NamedTuple):
    """Two trades of a cycle: the edges at two gaps are dropped, and one is added between them."""

    gap: int
    second: int
    city: int  # The loose end at the second gap.
    home: int  # The loose end at the first.
    spent: int  # The change in length so far.


@kernel
class PatternBlockScan(NamedTuple):
    """Scans some `alternatives` of a pattern that all move blocks. Gap n is gap 0 again, but is a move of its own."""

    blocks: BlockScan
    alternatives: np.ndarray
    sides: int  # 1 if every edge keeps its direction, and else 2.
    span: int  # The most positions that a move covers.
    windows: np.ndarray  # Their number, and then the first and the last gap of each.

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.n

    def row(
        self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        reversals, work = self.blocks.reversals, 5
        if row == 0:
            reversals.ring.lay_out(tour)
            collect(reversals.ring.cut, 0, tour.n, reversals.ring.longest[0], reversals.found)
            self.blocks.first[0] = reversals.found[0]  # The longest edge tightens the bound most.
            work += tour.n * tour.distance_work
            if self.sides == 2:  # Otherwise they only turn the tour.
                work += self.whole_tour_moves(tour, moves, best_moves)
        gap = self.blocks.first[0] + row
        for side in range(self.sides):
            work += self.second_cuts(tour, moves, best_moves, gap if gap < tour.n else gap - tour.n, side)
        return work

    def whole_tour_moves(self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves) -> int:
        """Evaluate the moves from gap 0 to gap n, which have only two cuts. Returns the work done."""
        work = 0
        for k in range(len(self.alternatives)):
            layout = moves.table.layouts[self.alternatives[k]]
            for cut in range(tour.n - layout.least_c - layout.extra_c, layout.least_a + layout.extra_a + 1):
                self.evaluate(tour, moves, best_moves, 0, cut, tour.n)
                work += 20 * tour.distance_work
        return work

    def second_cuts(self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, gap: int, side: int) -> int:
        """Follow every cycle that begins with a new edge from one `side` of this gap. Returns the work done."""
        n, ring, nearby, work = tour.n, self.blocks.reversals.ring, self.blocks.reversals.nearby, 0
        city, home, own = ring.cities[gap + side], ring.cities[gap + 1 - side], int(ring.cut[gap])
        if own + nearby.lengths[city, 0] > best_moves.at.bound // 3:
            return 0
        within_span = min(n, 2 * self.span + 2)
        listed = nearby.reaches(city, best_moves.at.bound // 3 - own)
        position = gap - self.span - 1 + n if within_span < n else 0
        for k in range(nearby.listed() if listed else within_span):
            position = position - n if position >= n else position
            reached = int(nearby.cities[city, k]) if listed else int(tour.order[position])
            length = nearby.lengths[city, k] if listed else tour.distance(city, reached)
            position, work = position + 1, work + tour.distance_work
            if own + length <= best_moves.at.bound // 3:
                for end in range(self.sides):
                    second, onward = self.blocks.gap_at(n, reached, end)
                    apart = abs(second - gap)
                    if apart and min(apart, n - apart) <= self.span and reached != city:
                        path = _Path(gap, second, onward, home, own + length + ring.cut[second])
                        work += self.third_cuts(tour, moves, best_moves, path)
            elif listed:
                break
        return work

    def third_cuts(self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, path: _Path) -> int:
        """Try each trade that may close the `path` within the bound. Returns the work done."""
        reversals, bound = self.blocks.reversals, best_moves.at.bound
        nearby, work = reversals.nearby, 5
        # The closing trade cannot gain more than the longest edge less the shortest.
        radius = min(bound - bound // 3, bound - reversals.ring.longest[0] - nearby.floor) - path.spent
        if nearby.lengths[path.city, 0] > radius:
            return work
        if not nearby.reaches(path.city, radius) or nearby.lengths[path.city, min(_FEW, nearby.listed() - 1)] <= radius:
            count = self.list_windows(tour.n, moves, path)
            if count <= 2 * _FEW or not nearby.reaches(path.city, radius):
                return work + self.in_windows(tour, moves, best_moves, path, radius)
        for k in range(nearby.listed()):
            length = nearby.lengths[path.city, k]
            if length > radius:
                break
            work += 2 * tour.distance_work
            for end in range(self.sides):
                third, last = self.blocks.gap_at(tour.n, int(nearby.cities[path.city, k]), end)
                self.close(tour, moves, best_moves, path, third, length, last)
        return work

    def list_windows(self, n: int, moves: PatternMoves, path: _Path) -> int:
        """Note the ranges of gaps in which the third cut fits an alternative's lengths. Returns the gaps in them."""
        low, high, windows, count, gaps = min(path.gap, path.second), max(path.gap, path.second), self.windows, 0, 0
        for _ in range(1 if low else 2):
            for k in range(len(self.alternatives)):
                layout = moves.table.layouts[self.alternatives[k]]
                least_a, least_c, apart = layout.least_a, layout.least_c, high - low
                most_a, most_c = least_a + layout.extra_a, least_c + layout.extra_c
                before = (max(0, low - most_a), low - least_a if least_c <= apart <= most_c else -1)
                between = (max(low + least_a, high - most_c), min(low + most_a, high - least_c))
                after = (high + least_c, min(n, high + most_c) if least_a <= apart <= most_a else -1)
                for first, last in (before, between, after):
                    windows[1 + count, 0], windows[1 + count, 1] = first, last
                    count, gaps = count + (first <= last), gaps + max(0, last - first + 1)
            low, high = high, n
        windows[0, 0] = count
        return int(gaps)

    def in_windows(
        self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, path: _Path, radius: int
    ) -> int:
        """Try every gap of the listed windows as the third cut. Returns the work done."""
        cities, work = self.blocks.reversals.ring.cities, 10
        for k in range(1, 1 + self.windows[0, 0]):
            for third in range(self.windows[k, 0], self.windows[k, 1] + 1):
                work += self.sides * tour.distance_work
                for end in range(self.sides):
                    length = tour.distance(path.city, cities[third + 1 - end])
                    if length <= radius:
                        self.close(tour, moves, best_moves, path, third % tour.n, length, cities[third + end])
        return work

    def close(
        self,
        tour: TourEvaluator,
        moves: PatternMoves,
        best_moves: BestMoves,
        path: _Path,
        third: int,
        length: int,
        last: int,
    ) -> None:
        """Close the `path` by an edge of this `length` to the `third` gap, and one from its `last` city home."""
        delta = path.spent + length + self.blocks.reversals.ring.cut[third] + tour.distance(last, path.home)
        if delta <= best_moves.at.bound and third != path.gap and third != path.second:
            i, k = min(path.gap, path.second, third), max(path.gap, path.second, third)
            j = path.gap + path.second + third - i - k
            for _ in range(1 if i else 2):
                if k - i <= self.span:
                    self.evaluate(tour, moves, best_moves, i, j, k)
                i, j, k = j, k, tour.n

    @outlined
    def evaluate(self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, i: int, j: int, k: int) -> None:
        """Offer every move that the alternatives have at these gaps. The cycle itself may be none of them."""
        for number in range(len(self.alternatives)):
            alternative = self.alternatives[number]
            row, column = moves.cell_of(alternative, Move(i, j, j, k, 0))
            for variant in range(0 if row == NO_ROW else moves.table.layouts[alternative].arrangements):
                delta = tour.delta(0, Move(i, j, j, k, moves.table.shapes[alternative, variant]))
                best_moves.offer(moves, delta, row, column, variant)
