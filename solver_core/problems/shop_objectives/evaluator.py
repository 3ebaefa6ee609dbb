"""Deltas of a sum over jobs. The jobs before a move keep their ends, so only those from it on are run.

Past the move, the same jobs follow as before. Once the front is the old one again, the rest costs what it did.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.evaluator import five_deltas_singly
from solver_core.operators.move import Move, apply_move, copy_into, store_move
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.flow_shop.data import completions
from solver_core.problems.flow_shop.evaluator import add_job
from solver_core.problems.shop_objectives.data import JobSumData

_COMPARED_EVERY = 4  # Jobs. Comparing two fronts costs about as much as running a job.


@kernel
class JobSumEvaluator(NamedTuple):
    """Evaluates a move in O(km), where k jobs lie between its start and the point at which the fronts agree again."""

    n: int
    order: np.ndarray  # The first of `orders`.
    trail: np.ndarray
    spare: np.ndarray
    machines: int
    times: np.ndarray  # By job and machine.
    due: np.ndarray
    weights: np.ndarray
    orders: np.ndarray  # By depth.
    fronts: np.ndarray  # By depth, the number of jobs done, and machine.
    sums: np.ndarray  # By depth and the number of jobs done: their cost.
    running: np.ndarray

    def cost(self, depth: int) -> int:
        return int(self.sums[depth, self.n])

    def cost_of_job(self, job: int, end: int) -> int:
        return int(self.weights[job] * max(0, end - self.due[job]))

    def run(self, front: np.ndarray, job: int) -> int:
        """Write into `running` the front after one more job. Returns that job's cost."""
        add_job(self.running, front, self.times[job])
        return self.cost_of_job(job, self.running[self.machines - 1])

    def agree(self, front: np.ndarray, old: np.ndarray) -> bool:
        differing = 0
        for machine in range(self.machines):
            differing |= front[machine] - old[machine]
        return differing == 0

    @outlined
    def delta(self, depth: int, move: Move) -> int:
        order, fronts, sums = self.orders[depth], self.fronts[depth], self.sums[depth]
        start, stop, backwards = move.segment(0)
        first_stays = start == move.lo and not backwards
        done = stop if first_stays else move.lo
        front, cost = fronts[done], int(sums[done])
        for slot in range(first_stays, 3):
            start, stop, backwards = move.segment(slot)
            for k in range(start, stop):
                cost += self.run(front, order[start + stop - 1 - k if backwards else k])
                front = self.running
        for done in range(move.hi, self.n):
            if (done - move.hi) % _COMPARED_EVERY == 0 and self.agree(front, fronts[done]):
                return int(cost - sums[done])
            cost += self.run(front, order[done])
            front = self.running
        return cost - self.cost(depth)

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        return five_deltas_singly(self, depth, cut, backwards)

    @outlined
    def refresh(self, depth: int, lo: int, hi: int) -> int:
        """Recompute the fronts and the sums after the positions from lo to hi. Returns the work done."""
        fronts, sums = self.fronts[depth], self.sums[depth]
        for k in range(lo, hi):
            job = self.orders[depth, k]
            add_job(fronts[k + 1], fronts[k], self.times[job])
            sums[k + 1] = sums[k] + self.cost_of_job(job, fronts[k + 1, self.machines - 1])
        return (hi - lo) * (self.machines + 2)

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)
        copy_into(self.orders[depth + 1], self.orders[depth])
        apply_move(self.orders[depth + 1], move, self.spare)
        self.refresh(depth + 1, 0, self.n)

    def commit(self, depth: int, move: Move) -> int:
        if depth:
            copy_into(self.order, self.orders[depth])
        apply_move(self.order, move, self.spare)
        return self.refresh(0, 0 if depth else move.lo, self.n)

    def cost_of(self, order: np.ndarray) -> int:
        front, cost = self.fronts[0, 0], 0
        for k in range(self.n):
            cost += self.run(front, order[k])
            front = self.running
        return cost

    def reload(self) -> int:
        return self.refresh(0, 0, self.n)


def new_job_sum(data: JobSumData, order: np.ndarray) -> JobSumEvaluator:
    """An evaluator at the solution `order`, with numbers as narrow as the instance's costs allow."""
    n, machines = data.n, data.machines
    kind = np.int32 if data.cost_bound < np.iinfo(np.int32).max else np.int64
    times, due, weights = (np.array(values, kind) for values in (data.times, data.due, data.weights))
    orders = np.tile(order.astype(np.uint16), (MAX_STAGES, 1))
    fronts, sums = np.zeros((MAX_STAGES, n + 1, machines), kind), np.zeros((MAX_STAGES, n + 1), kind)
    fronts[0, 1:] = completions(data.times[order])
    sums[0, 1:] = np.cumsum(weights[order] * np.maximum(0, fronts[0, 1:, -1] - due[order]))
    trail, spare, running = np.zeros((MAX_STAGES, 5), np.int64), np.zeros(n, np.uint16), np.zeros(machines, kind)
    return JobSumEvaluator(n, orders[0], trail, spare, machines, times, due, weights, orders, fronts, sums, running)
