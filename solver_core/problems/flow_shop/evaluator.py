"""*Heads and tails.* A move is evaluated by running only the stretch that it changes, between two stored fronts.

A *front* says when each machine is free after the first k jobs. Side 1 is the mirror image of the shop, with jobs
and machines in reverse, so that its fronts are the tails and one piece of code serves both.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.evaluator import five_deltas_singly
from solver_core.operators.move import Move, apply_move, copy_into, store_move
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.flow_shop.data import FlowShopData, completions


@kernel
def add_job(target: np.ndarray, front: np.ndarray, times: np.ndarray) -> None:
    """Write into `target` the front that follows `front` after one more job, with these `times`."""
    end = 0
    for machine in range(len(times)):
        end = max(end, int(front[machine])) + times[machine]
        target[machine] = end


@kernel
class FlowShopEvaluator(NamedTuple):
    """Evaluates a move of k jobs in O(km): the makespan is the largest sum of a head and a tail on one machine."""

    n: int
    order: np.ndarray  # The first of `orders`.
    trail: np.ndarray
    spare: np.ndarray
    machines: int
    times: np.ndarray  # By side, job and machine.
    orders: np.ndarray  # By depth.
    fronts: np.ndarray  # By depth, side, the number of jobs done, and machine.
    running: np.ndarray

    def job(self, depth: int, side: int, k: int) -> int:
        return int(self.orders[depth, self.n - 1 - k if side else k])

    def cost(self, depth: int) -> int:
        return int(self.fronts[depth, 0, self.n, self.machines - 1])

    @outlined
    def delta(self, depth: int, move: Move) -> int:
        # A segment that stays at either end belongs to the head or the tail.
        (start, stop, backwards), (last_start, last_stop, last_backwards) = move.segment(0), move.segment(2)
        first_stays, last_stays = start == move.lo and not backwards, last_stop == move.hi and not last_backwards
        front, order, times = self.fronts[depth, 0, stop if first_stays else move.lo], self.orders[depth], self.times[0]
        for slot in range(first_stays, 3 - last_stays):
            start, stop, backwards = move.segment(slot)
            for k in range(start, stop):
                add_job(self.running, front, times[order[start + stop - 1 - k if backwards else k]])
                front = self.running
        tail, span = self.fronts[depth, 1, self.n - (last_start if last_stays else move.hi)], 0
        for machine in range(self.machines):
            span = max(span, int(front[machine]) + tail[self.machines - 1 - machine])
        return int(span - self.cost(depth))

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        return five_deltas_singly(self, depth, cut, backwards)

    @outlined
    def refresh(self, depth: int, lo: int, hi: int) -> int:
        """Recompute the fronts that depend on the positions from lo to hi. Returns the work done."""
        for side in range(2):
            fronts = self.fronts[depth, side]
            for k in range(self.n - hi if side else lo, self.n):
                add_job(fronts[k + 1], fronts[k], self.times[side, self.job(depth, side, k)])
        return (self.n + hi - lo) * self.machines

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)
        copy_into(self.orders[depth + 1], self.orders[depth])
        apply_move(self.orders[depth + 1], move, self.spare)
        self.refresh(depth + 1, 0, self.n)

    def commit(self, depth: int, move: Move) -> int:
        if depth:
            copy_into(self.order, self.orders[depth])
        apply_move(self.order, move, self.spare)
        return self.refresh(0, 0, self.n) if depth else self.refresh(0, move.lo, move.hi)

    def cost_of(self, order: np.ndarray) -> int:
        front = self.fronts[0, 0, 0]
        for k in range(self.n):
            add_job(self.running, front, self.times[0, order[k]])
            front = self.running
        return int(front[self.machines - 1])

    def reload(self) -> int:
        return self.refresh(0, 0, self.n)


def new_flow_shop(data: FlowShopData, order: np.ndarray) -> FlowShopEvaluator:
    """An evaluator at the solution `order`, with times as narrow as the instance allows."""
    n, machines = data.n, data.machines
    kind = next(kind for kind in (np.int16, np.int32, np.int64) if data.cost_bound < np.iinfo(kind).max)
    times, orders = np.array([data.times, data.times[:, ::-1]], kind), np.tile(order.astype(np.uint16), (MAX_STAGES, 1))
    fronts = np.zeros((MAX_STAGES, 2, n + 1, machines), kind)
    fronts[0, 0, 1:], fronts[0, 1, 1:] = completions(data.times[order]), completions(data.times[order][::-1, ::-1])
    trail, spare = np.zeros((MAX_STAGES, 5), np.int64), np.zeros(n, np.uint16)
    return FlowShopEvaluator(n, orders[0], trail, spare, machines, times, orders, fronts, np.zeros(machines, kind))
