"""*A lane for each neighbour.* Moves that are close in a pass run nearly the same jobs, in the same order.

A segment is run once for a whole vector of them, over the positions that it has in any. Where a lane's segment lacks
a position, the job takes no time there, which leaves that lane's front as it is. A neighbour still takes O(km) for
k jobs, but a vector of up to 32 shares those steps.
"""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.operators.move import Move, in_slot
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.flow_shop.evaluator import FlowShopEvaluator
from solver_core.problems.pattern_scans import Place

SEGMENTS = 5  # A move's three, and those by which it starts later or ends earlier than the others.


@kernel
class BatchScan(NamedTuple):
    """Evaluates a vector of neighbours at once, for operators whose moves of one variant all have the same shape."""

    cells: np.ndarray  # The rows and columns that wait for their deltas.
    waiting: np.ndarray  # How many do.
    starts: np.ndarray  # By segment and lane, as are the stops.
    stops: np.ndarray
    fronts: np.ndarray  # By machine and lane.
    longest: int  # No job takes longer on any machine.

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return moves.rows(open_range)

    def row(
        self, shop: FlowShopEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        """Let a row's cells join those that wait, and evaluate them whenever they fill a vector or the pass ends."""
        count, columns, work = self.waiting[0] if row else 0, moves.columns(open_range, row), 2
        for column in range(columns + 1):
            if count == simd.width(self.fronts) or (count and column == columns and row == moves.rows(open_range) - 1):
                for variant in range(moves.variants(open_range)):
                    work += self.offer(shop, moves, best_moves, count, variant)
                count = 0
            if column < columns:
                self.cells[count, 0], self.cells[count, 1] = row, column
                count += 1
        self.waiting[0] = count
        return work

    def offer(
        self, shop: FlowShopEvaluator, moves: Neighbourhood, best_moves: BestMoves, count: int, variant: int
    ) -> int:
        """Evaluate and offer this variant of the first `count` cells that wait. Returns the work done."""
        lo, hi, shape = shop.n, 0, 0
        for lane in range(count):
            move = moves.move_at(best_moves.open_range(), self.cells[lane, 0], self.cells[lane, 1], variant)
            lo, hi, shape = min(lo, move.lo), max(hi, move.hi), move.shape
            self.note(lane, move)
        work = self.run(shop, best_moves.at.depth, count, shape, lo, hi)
        for lane in range(count):
            delta = self.fronts[lane] - shop.cost(best_moves.at.depth)
            best_moves.offer(moves, delta, self.cells[lane, 0], self.cells[lane, 1], variant)
        return work

    def note(self, lane: int, move: Move) -> None:
        self.stops[0, lane], self.starts[SEGMENTS - 1, lane] = move.lo, move.hi
        for slot in range(3):
            self.starts[1 + slot, lane], self.stops[1 + slot, lane], _ = move.segment(slot)

    @outlined
    def run(self, shop: FlowShopEvaluator, depth: int, count: int, shape: int, lo: int, hi: int) -> int:
        """Compute the makespans of the noted moves into the first vector of `fronts`. Returns the work done."""
        fronts, machines, width, steps = self.fronts, shop.machines, simd.width(self.fronts), 20
        zero, one = simd.splat(fronts, 0), simd.splat(fronts, 1)
        simd.store(self.starts[0], 0, simd.splat(fronts, lo))
        simd.store(self.stops[SEGMENTS - 1], 0, simd.splat(fronts, hi))
        for machine in range(machines):
            simd.store(fronts, machine * width, simd.splat(fronts, shop.fronts[depth, 0, lo, machine]))
        for segment in range(SEGMENTS):
            starts, stops = simd.load(self.starts[segment], 0), simd.load(self.stops[segment], 0)
            first = hi + simd.least(simd.leading(starts - simd.splat(fronts, hi), count))
            stop = -simd.least(simd.leading(zero - stops, count))
            backwards = 0 < segment < SEGMENTS - 1 and in_slot(shape, segment - 1)[1]
            for k in range(first, stop):
                position = first + stop - 1 - k if backwards else k
                here, times, front = simd.splat(fronts, position), shop.times[0, shop.orders[depth, position]], zero
                inside = simd.maximum(zero, simd.minimum(one, simd.minimum(here + one - starts, stops - here)))
                allowed = inside * simd.splat(fronts, self.longest)
                for machine in range(machines):
                    time = simd.minimum(allowed, simd.splat(fronts, times[machine]))
                    front = simd.maximum(front, simd.load(fronts, machine * width)) + time
                    simd.store(fronts, machine * width, front)
                steps += 1
        span, tail = zero, shop.fronts[depth, 1, shop.n - hi]
        for machine in range(machines):
            span = simd.maximum(
                span, simd.load(fronts, machine * width) + simd.splat(fronts, tail[machines - 1 - machine])
            )
        simd.store(fronts, 0, span)
        return steps * (machines + 4)


@kernel
class PatternBatchScan(NamedTuple):
    """Scans some `alternatives` of a pattern, a vector of cuts at a time. One alternative is a row of the scan."""

    batch: BatchScan
    alternatives: np.ndarray
    place: Place

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return len(self.alternatives)

    def row(self, shop: FlowShopEvaluator, moves: Any, best_moves: BestMoves, open_range: OpenRange, row: int) -> int:
        place, alternative, count, work = self.place, self.alternatives[row], 0, 0
        if not best_moves.at.column:
            place.row, place.column = moves.first_row(alternative), 0
        arrangements, end = moves.table.layouts[alternative].arrangements, moves.first_row(alternative + 1)
        while place.row < end and count < simd.width(self.batch.fronts):
            self.batch.cells[count, 0], self.batch.cells[count, 1] = place.row, place.column
            count += 1
            place.column += arrangements
            if place.column == moves.columns(open_range, place.row):
                place.row, place.column = moves.next_row(place.row), 0
        for variant in range(arrangements):
            work += self.batch.offer(shop, moves, best_moves, count, variant)
        best_moves.at.column = int(place.row < end)
        return work


def new_batch_scan(shop: Any, scan: type[BatchScan] = BatchScan) -> BatchScan:
    """A batch `scan` with lanes as narrow as the `shop`'s times."""
    kind, width = shop.times.dtype, simd.MAX_WIDTH
    borders = (np.zeros((SEGMENTS, width), kind) for _ in range(2))
    fronts = simd.aligned_zeros(shop.machines * width, kind)
    return scan(
        np.zeros((width, 2), np.int64),
        np.zeros(1, np.int64),
        next(borders),
        next(borders),
        fronts,
        int(shop.times.max()),
    )
