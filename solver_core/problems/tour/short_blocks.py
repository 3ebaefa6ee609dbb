"""*Lines* for a pattern that moves a short block, as insertion and Or-opt do.

Taking a block out saves a constant. Putting it in at a gap costs three array entries: the distances from the gap's
two cities to the block's ends, and the edge that is cut. Each city's distances are gathered once, and serve every
block that it ends. Between points, putting a block in saves at most the distance between its ends, so on a poor tour
most blocks are ruled out without a look at any gap.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.operators.move import ENDS_EXCHANGED, A, B, C, Move, shape_of
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.pattern_moves import Bounds, PatternMoves, bounds_of
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.pattern_scans import Share
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.ring import Ring, new_line, new_ring

LONGEST_BLOCK = 16
_CACHED = LONGEST_BLOCK  # So many cities' distances are kept.
_TURNED = {A: shape_of("CBA'"), C: shape_of("C'BA")}  # The shape that moves this segment and reverses it.


def _block_of(bounds: Bounds) -> int | None:
    """The segment, A or C, that is short and moves past the other, which keeps its direction. None if neither does."""
    fitting = [k for k in (A, C) if bounds.most[k] <= LONGEST_BLOCK and bounds.shapes <= {ENDS_EXCHANGED, _TURNED[k]}]
    return None if bounds.most[B] else min(fitting, key=lambda k: bounds.most[k], default=None)


def moves_short_block(bounds: Bounds) -> bool:
    """Whether each of an alternative's moves takes a short block elsewhere, perhaps reversed."""
    return _block_of(bounds) is not None


class _Block(NamedTuple):
    """The cities from position `start` to before `stop`, and the gaps from `first` to `last` that they may go to."""

    start: int
    stop: int
    first: int
    last: int


@kernel
class ShortBlockScan(NamedTuple):
    """Scans some `alternatives` of a pattern that all move a short block. A row has the blocks that start there."""

    ring: Ring
    alternatives: np.ndarray
    blocks: np.ndarray  # For each of those, the segment that is the block.
    span: int  # The most positions that a move covers.
    slack: int  # By how much rounding can break the triangle inequality. Negative if it need not hold at all.
    gathered: np.ndarray  # Distances from a city to those of the ring, and in the second half, to it from them.
    held: np.ndarray  # The position of the city that each row of `gathered` belongs to.

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.n

    def row(
        self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        n, work = tour.n, 0
        if row == 0:
            self.ring.lay_out(tour)
            for slot in range(len(self.held)):
                self.held[slot] = -1
        for k in range(len(self.alternatives)):
            layout, goes_right = moves.table.layouts[self.alternatives[k]], self.blocks[k] == A
            least, extra = (layout.least_a, layout.extra_a) if goes_right else (layout.least_c, layout.extra_c)
            for stop in range(row + least, min(n, row + least + extra) + 1):
                first = stop + layout.least_c if goes_right else max(0, row - layout.least_a - layout.extra_a)
                last = min(n, stop + layout.least_c + layout.extra_c) if goes_right else row - layout.least_a
                if first <= last:
                    work += self.move_block(
                        tour, moves, best_moves, self.alternatives[k], _Block(row, stop, first, last)
                    )
        return 5 + work

    def move_block(
        self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, alternative: int, block: _Block
    ) -> int:
        """Offer one block's moves in all of an alternative's arrangements. Returns the work done."""
        cities, cut, (start, stop, first, last) = self.ring.cities, self.ring.cut, block
        # Gap n is gap 0 again, so a move over the whole tour has only two cuts, and is evaluated on its own.
        if start == 0 and last == tour.n:
            self.evaluate(tour, moves, best_moves, alternative, Move(0, stop, stop, tour.n, 0))
            last -= 1
        if stop == tour.n and first == 0:
            self.evaluate(tour, moves, best_moves, alternative, Move(0, start, start, tour.n, 0))
            first += 1
        removal = tour.distance(cities[start], cities[stop + 1]) + cut[start] + cut[stop]
        ends_apart = tour.distance(cities[start + 1], cities[stop])
        if self.slack >= 0 and removal - ends_apart - self.slack > best_moves.at.bound:
            return 5 * tour.distance_work
        arrangements = moves.table.layouts[alternative].arrangements
        for variant in range(arrangements):
            turned = moves.table.shapes[alternative, variant] != ENDS_EXCHANGED
            into = self.distances(tour, stop - 1 if turned else start, True)
            out = self.distances(tour, start if turned else stop - 1, False)
            constant = removal + (tour.skew[stop - 1] - tour.skew[start] if turned and tour.asymmetric() else 0)
            for gap in range(first, last + 1, simd.width(cut)):
                sums = simd.load(into, gap) + simd.load(out, gap + 1) + simd.load(cut, gap)
                within = simd.at_most(sums, best_moves.at.bound - constant)
                while within:
                    g = gap + simd.first_of(within)
                    within &= within - 1
                    if g <= last:
                        move = Move(start, stop, stop, g, 0) if g > start else Move(g, start, start, stop, 0)
                        row, column = moves.cell_of(alternative, move)
                        best_moves.offer(moves, constant + into[g] + out[g + 1] + cut[g], row, column, variant)
        return int(20 + arrangements * (last - first + 1) * tour.distance_work // 2)

    @outlined
    def evaluate(
        self, tour: TourEvaluator, moves: PatternMoves, best_moves: BestMoves, alternative: int, cuts: Move
    ) -> None:
        """Evaluate and offer each of an alternative's arrangements at these `cuts`."""
        row, column = moves.cell_of(alternative, cuts)
        for variant in range(moves.table.layouts[alternative].arrangements):
            delta = tour.delta(0, cuts.shaped(moves.table.shapes[alternative, variant]))
            best_moves.offer(moves, delta, row, column, variant)

    def distances(self, tour: TourEvaluator, position: int, incoming: bool) -> np.ndarray:
        """The distances from the city at this position, or if `incoming` to it, for the ring's cities in the span."""
        incoming = incoming and tour.asymmetric()
        slot = position % _CACHED + (_CACHED if incoming else 0)
        if self.held[slot] != position:
            self.held[slot] = position
            self.gather(tour, slot, position, incoming)
        return self.gathered[slot, 0:]

    @outlined
    def gather(self, tour: TourEvaluator, slot: int, position: int, incoming: bool) -> None:
        start, stop = max(0, position - self.span), min(tour.n, position + self.span) + 2
        city, others, target = tour.order[position], self.ring.cities[start:stop], self.gathered[slot, start:]
        if incoming:
            for k in range(len(others)):
                target[k] = tour.distance(others[k], city)
        else:
            for k in range(len(others)):
                target[k] = tour.distance(city, others[k])


def new_short_block_scan(tour: TourEvaluator, moves: PatternMoves, share: Share, slack: int) -> ShortBlockScan:
    """A scan of a pattern's `share`, on a `tour` whose distances keep to the triangle inequality within `slack`."""
    bounds = bounds_of(moves)
    blocks = np.array([_block_of(bounds[k]) for k in share.alternatives])
    gathered, held = np.array([new_line(tour)] * 2 * _CACHED), np.zeros(2 * _CACHED, np.int64)
    return ShortBlockScan(new_ring(tour), share.alternatives, blocks, share.span, slack, gathered, held)
