"""The start of Nawaz, Enscore and Ham, in O(n²m) by Taillard's acceleration."""

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.jit import Routine, bind
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.evaluator import add_job


def _place(times: np.ndarray, order: np.ndarray, fronts: np.ndarray, running: np.ndarray, placed: int) -> int:
    """Move the job after the first `placed` to its best position among them. Side 1 is the mirror image."""
    job, machines, best, lowest = order[placed], len(running), 0, 0
    for k in range(placed):
        add_job(fronts[0, k + 1], fronts[0, k], times[0, order[k]])
        add_job(fronts[1, k + 1], fronts[1, k], times[1, order[placed - 1 - k]])
    for position in range(placed + 1):
        add_job(running, fronts[0, position], times[0, job])
        span = 0
        for machine in range(machines):
            span = max(span, running[machine] + fronts[1, placed - position, machines - 1 - machine])
        if position == 0 or span < lowest:
            best, lowest = position, span
    for k in range(placed, best, -1):
        order[k] = order[k - 1]
    order[best] = job
    return 3 * placed * machines


def best_insertion(data: FlowShopData, order: np.ndarray) -> Routine:
    """A routine that takes a count, and moves the job after so many to its best place among them, in O(nm)."""
    fronts, running = np.zeros((2, data.n, data.machines), np.int64), np.zeros(data.machines, np.int64)
    return bind(_place, np.array([data.times, data.times[:, ::-1]]), order, fronts, running)


def neh(data: FlowShopData, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """NEH's order: by falling total time, each job goes to the earliest place with the lowest makespan so far."""
    order = np.argsort(-data.times.sum(axis=1), kind="stable").astype(np.uint16)
    placing = best_insertion(data, order)
    for placed in range(1, data.n):
        checkpoint()
        placing.call(placed, 0)
    return order.astype(np.int64)
