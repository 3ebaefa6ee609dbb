"""*Taillard's acceleration*, for a vector of jobs at once.

A job that is taken out and put in one place later each time leaves a front that grows by one job a step. Its own
times and a stored tail then give the makespan in O(m). Moves to earlier places are the same in the mirror image.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, simd
from solver_core.operators.classical import BlockMixed, Insertion
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.operators.pattern_moves import PatternMoves
from solver_core.problems.best_moves import BestMoves
from solver_core.problems.flow_shop.batches import PatternBatchScan, new_batch_scan
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.evaluator import FlowShopEvaluator
from solver_core.problems.pattern_scans import Place, Share, filtered, is_insertion, pattern_scan
from solver_core.problems.scan import FastScan


@kernel
class TaillardScan(NamedTuple):
    """Scans all insertions in O(n²m). Every delta is exact, so nothing is pruned."""

    # A vector for each machine, with a lane for each job that is taken out.
    without: np.ndarray
    own: np.ndarray
    spans: np.ndarray
    farthest: int  # A job need not be moved by more places.

    def rows(self, moves: Neighbourhood, open_range: OpenRange) -> int:
        return int(2 * ((moves.n - 2) // simd.width(self.own) + 1))

    def row(
        self, shop: FlowShopEvaluator, moves: Neighbourhood, best_moves: BestMoves, open_range: OpenRange, row: int
    ) -> int:
        n, machines, width, side = shop.n, shop.machines, int(simd.width(self.own)), row & 1
        first, without, own, current = (row >> 1) * width, self.without, self.own, shop.cost(0)
        for lane in range(min(width, n - first)):
            front, times = shop.fronts[0, side, first + lane], shop.times[side, shop.job(0, side, first + lane)]
            for machine in range(machines):
                at = machine * width + lane
                without[at], own[at] = front[machine], times[machine]
        stop = min(n, first + width + self.farthest)
        for target in range(first + 1, stop):
            times, tail = shop.times[side, shop.job(0, side, target)], shop.fronts[0, 1 - side, n - 1 - target]
            passed = min(width, target - first)  # The other lanes add no time, which leaves their fronts alone.
            front = end = span = simd.splat(own, 0)
            for machine in range(machines):
                time = simd.leading(simd.splat(own, times[machine]), passed)
                front = simd.maximum(front, simd.load(without, machine * width)) + time
                simd.store(without, machine * width, front)
                end = simd.maximum(end, front) + simd.load(own, machine * width)
                span = simd.maximum(span, end + simd.splat(own, tail[machines - 1 - machine]))
            if simd.at_most(span, current + best_moves.at.bound) & ((1 << passed) - 1):
                simd.store(self.spans, 0, span)
                for lane in range(passed):
                    self.offer(moves, best_moves, side, first + lane, target, self.spans[lane] - current)
        return (stop - first + width) * (2 * machines + 10)

    def offer(
        self, moves: Neighbourhood, best_moves: BestMoves, side: int, source: int, target: int, delta: int
    ) -> None:
        if not side:
            best_moves.offer(moves, delta, source, target - (2 if source else 1), 0)
        elif target > source + 1:  # One place back is the same as the job before going one place on.
            best_moves.offer(moves, delta, moves.n - 1 - source, moves.n - 1 - target, 0)


def _insertion_scan(shop: FlowShopEvaluator, farthest: int) -> TaillardScan:
    without, own, spans = (simd.aligned_zeros(shop.machines * simd.MAX_WIDTH, shop.times.dtype) for _ in range(3))
    return TaillardScan(without, own, spans, farthest)


def flow_shop_scan(data: FlowShopData, moves: Neighbourhood) -> FastScan | None:
    """The scan for these `moves`, if they have one."""
    n, lane_work = data.n, data.delta_work(data.n) / 8

    def insertions(share: Share) -> FastScan:
        work = n * share.span * data.machines / 8
        return filtered(Insertion(n), share, lambda shop, _: _insertion_scan(shop, share.span - 1), work)

    def batches(share: Share) -> FastScan:
        work = share.size * lane_work
        return FastScan(lambda shop, _: PatternBatchScan(new_batch_scan(shop), share.alternatives, Place()), work)

    match moves:
        case Insertion():
            return FastScan(lambda shop, _: _insertion_scan(shop, n), n**2 * data.machines / 8)
        case PatternMoves():
            return pattern_scan(moves, [(is_insertion, insertions), (lambda _: True, batches)], data.delta_work(n))
        case BlockMixed():
            return None
    return FastScan(lambda shop, _: new_batch_scan(shop), moves.pass_size(False)[1] * lane_work, deep=True)
