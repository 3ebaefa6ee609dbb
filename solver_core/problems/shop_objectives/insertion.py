"""Putting a job at its best place, with a lane for each place, and the starts that are built in that way."""

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.jit import Routine, bind, simd
from solver_core.operators.move import copy_into
from solver_core.problems.shop_objectives.data import JobSumData
from solver_core.problems.shop_objectives.evaluator import JobSumEvaluator, new_job_sum
from solver_core.problems.shop_objectives.scans import run_in_lanes


def _place(shop: JobSumEvaluator, order: np.ndarray, fronts: np.ndarray, costs: np.ndarray, placed: int) -> int:
    """Move the job after the first `placed` to the earliest of its best positions among them. Returns the work done."""
    job, width, one, best, lowest = order[placed], simd.width(fronts), simd.splat(fronts, 1), 0, -1
    copy_into(shop.order, order[:placed])
    work = shop.refresh(0, 0, placed)
    for block in range(placed // width + 1):
        first = block * width
        for lane in range(width):
            position = min(placed, first + lane)
            costs[lane] = shop.sums[0, position]
            for machine in range(shop.machines):
                fronts[machine * width + lane] = shop.fronts[0, position, machine]
        total = simd.load(costs, 0) + run_in_lanes(shop, fronts, job, one)
        for k in range(first, placed):
            total = total + run_in_lanes(shop, fronts, order[k], simd.leading(one, min(width, k - first + 1)))
        simd.store(costs, 0, total)
        for lane in range(min(width, placed + 1 - first)):
            if lowest < 0 or costs[lane] < lowest:
                best, lowest = first + lane, costs[lane]
        work += (placed - first + width) * (shop.machines + 6)
    for k in range(placed, best, -1):
        order[k] = order[k - 1]
    order[best] = job
    return work


def best_insertion(data: JobSumData, order: np.ndarray) -> Routine:
    """A routine that takes a count, and moves the job after so many to its best place among them, in O(n²m)."""
    shop = new_job_sum(data, np.arange(data.n))
    fronts, costs = (simd.aligned_zeros(rows * simd.MAX_WIDTH, shop.times.dtype) for rows in (data.machines, 1))
    return bind(_place, shop, order, fronts, costs)


def earliest_due_date(data: JobSumData, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """The jobs by rising due date. Among equal ones, and so always for flow time, the shortest in total comes first."""
    return np.lexsort((data.times.sum(axis=1), data.due))


def neh(data: JobSumData, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """NEH's order for this cost: by `earliest_due_date`, each job goes to the earliest place that costs least."""
    order = earliest_due_date(data).astype(np.uint16)
    placing = best_insertion(data, order)
    for placed in range(1, data.n):
        checkpoint()
        placing.call(placed, 0)
    return order.astype(np.int64)
