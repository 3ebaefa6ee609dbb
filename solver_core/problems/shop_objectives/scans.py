"""A lane for each neighbour, as for the makespan. No tail is stored, so every lane runs on to the last job."""

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.operators.classical import BlockMixed
from solver_core.operators.move import in_slot
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.operators.pattern_moves import PatternMoves
from solver_core.problems.flow_shop.batches import SEGMENTS, BatchScan, PatternBatchScan, new_batch_scan
from solver_core.problems.pattern_scans import Place, Share, pattern_scan
from solver_core.problems.scan import FastScan
from solver_core.problems.shop_objectives.data import JobSumData
from solver_core.problems.shop_objectives.evaluator import JobSumEvaluator


@kernel
def run_in_lanes(shop: JobSumEvaluator, fronts: np.ndarray, job: int, inside: np.ndarray) -> np.ndarray:
    """Add a job to the `fronts` of the lanes in which `inside` is 1, and not 0. Returns what it costs in each."""
    width, times = simd.width(fronts), shop.times[job]
    zero = front = simd.splat(fronts, 0)
    for machine in range(shop.machines):
        front = simd.maximum(front, simd.load(fronts, machine * width)) + inside * simd.splat(fronts, times[machine])
        simd.store(fronts, machine * width, front)
    tardiness = simd.maximum(zero, front - simd.splat(fronts, shop.due[job]))
    return inside * simd.splat(fronts, shop.weights[job]) * tardiness  # type: ignore[no-any-return]


@kernel
class JobSumScan(BatchScan):
    """Evaluates a vector of neighbours at once, and sums each one's costs on the way."""

    @outlined
    def run(self, shop: JobSumEvaluator, depth: int, count: int, shape: int, lo: int, hi: int) -> int:  # type: ignore[override]
        """Compute the costs of the noted moves into the first vector of `fronts`. Returns the work done."""
        fronts, width, steps = self.fronts, simd.width(self.fronts), 20
        zero, one, costs = simd.splat(fronts, 0), simd.splat(fronts, 1), simd.splat(fronts, shop.sums[depth, lo])
        simd.store(self.starts[0], 0, simd.splat(fronts, lo))
        simd.store(self.stops[SEGMENTS - 1], 0, simd.splat(fronts, shop.n))
        for machine in range(shop.machines):
            simd.store(fronts, machine * width, simd.splat(fronts, shop.fronts[depth, lo, machine]))
        for segment in range(SEGMENTS):
            starts, stops = simd.load(self.starts[segment], 0), simd.load(self.stops[segment], 0)
            first = hi + simd.least(simd.leading(starts - simd.splat(fronts, hi), count))
            stop = -simd.least(simd.leading(zero - stops, count))
            backwards = 0 < segment < SEGMENTS - 1 and in_slot(shape, segment - 1)[1]
            for k in range(first, stop):
                position = first + stop - 1 - k if backwards else k
                here = simd.splat(fronts, position)
                inside = simd.maximum(zero, simd.minimum(one, simd.minimum(here + one - starts, stops - here)))
                costs = costs + run_in_lanes(shop, fronts, shop.orders[depth, position], inside)
                steps += 1
        simd.store(fronts, 0, costs)
        return steps * (shop.machines + 6)


def job_sum_scan(data: JobSumData, moves: Neighbourhood) -> FastScan | None:
    """The scan for these `moves`, if they have one."""
    lane_work = data.delta_work(data.n) / 4

    def batches(share: Share) -> FastScan:
        return FastScan(
            lambda shop, _: PatternBatchScan(new_batch_scan(shop, JobSumScan), share.alternatives, Place()),
            share.size * lane_work,
        )

    match moves:
        case PatternMoves():
            return pattern_scan(moves, [(lambda _: True, batches)], data.delta_work(data.n))
        case BlockMixed():
            return None
    return FastScan(lambda shop, _: new_batch_scan(shop, JobSumScan), moves.pass_size(False)[1] * lane_work, deep=True)
