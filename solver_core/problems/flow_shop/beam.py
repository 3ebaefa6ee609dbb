"""A start by beam search, which fixes jobs at either end of the order. One beam of width w takes O(w n² m).

A partial order's *bound* is the most, over the machines, of its head, its tail and the work that is left. The bound
says little while few jobs are fixed, so it is raised by the shares of the head and the tail in which machines idle.
Each beam is four times as wide as the last, and drops what cannot beat the best order so far, which at first is NEH's.
"""

from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.jit import bind, kernel
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.neh import neh

_WORK, _MAX_WIDTH = 200_000_000, 2_000  # Not seconds, so that every machine makes the same start.
_TINY = np.float32(1e-9)  # Keeps an empty front from dividing by zero.


@kernel
class Beam(NamedTuple):
    """Partial orders, each a *node*. Side 1 is the mirror image of the shop, so that its front is the tail."""

    times: np.ndarray  # By side, machine and job.
    orders: np.ndarray  # By node: the head's jobs, the free ones, and the tail's.
    heads: np.ndarray  # By node: how many jobs its head has.
    fronts: np.ndarray  # By node, side and machine: when it is free.
    busy: np.ndarray  # By node, side and machine: how long it has worked by then.
    totals: np.ndarray  # By side and machine: the time of all jobs.
    sides: np.ndarray  # By node: where its children add their job.
    guides: np.ndarray  # By node and free job: the child's promise. Less is better.
    bounds: np.ndarray  # This and the next by side and free job, of the node in hand.
    idle: np.ndarray
    ends: np.ndarray  # This and the next by free job, on the machine in hand.
    durations: np.ndarray

    def try_side(self, node: int, side: int, free: int) -> None:
        """Fill in the bound and the idle share of each child that adds its job at this side."""
        machines, jobs = len(self.totals[side]), self.orders[node, self.heads[node] :]
        bounds, idle, ends, durations = self.bounds[side], self.idle[side], self.ends, self.durations
        opposite_fronts, opposite_busy, opposite_idle = self.fronts[node, 1 - side], self.busy[node, 1 - side], 0.0
        for machine in range(machines):
            opposite_idle += 1 - opposite_busy[machine] / (opposite_fronts[machine] + _TINY)
        for k in range(free):
            bounds[k], idle[k], ends[k] = 0, opposite_idle, 0
        for machine in range(machines):
            front, busy = self.fronts[node, side, machine], self.busy[node, side, machine]
            times, mirrored = self.times[side, machine], machines - 1 - machine
            rest = self.totals[side, machine] - busy - opposite_busy[mirrored] + opposite_fronts[mirrored]
            for k in range(free):
                durations[k] = times[jobs[k]]
            for k in range(free):
                start = ends[k] if ends[k] > front else front
                bounds[k] = bounds[k] if bounds[k] > start + rest else start + rest
                ends[k] = start + durations[k]
                idle[k] += (start - busy) / (ends[k] + _TINY)


def _branch(beam: Beam, to_beat: float, nodes: int, free: int) -> None:
    """Give each node the side with fewer children below `to_beat`, or else with higher bounds, and guide those."""
    n, machines = len(beam.orders[0]), len(beam.totals[0])
    weight = (free - 1) / n * (machines / n) ** 2  # Tuned on Taillard's sixth to eighth shops of each size.
    for node in range(nodes):
        spared, higher = 0, 0.0
        for side in range(2):
            beam.try_side(node, side, free)
        for k in range(free):
            spared += int(beam.bounds[0, k] < to_beat) - int(beam.bounds[1, k] < to_beat)
            higher += beam.bounds[1, k] - beam.bounds[0, k]
        side = beam.sides[node] = n - free if n - free < 2 else int(spared > 0 if spared else higher > 0)
        for k in range(free):
            bound = beam.bounds[side, k]
            beam.guides[node, k] = bound * (1 + weight * beam.idle[side, k]) if bound < to_beat else np.inf


def _advance(beam: Beam, parents: np.ndarray, choices: np.ndarray, free: int) -> None:
    """Replace the nodes by these children: of each parent, the one that fixes the free job at this place."""
    for array in (beam.orders, beam.heads, beam.fronts, beam.busy, beam.sides):
        array[: len(parents)] = array[parents]
    nodes = np.arange(len(parents))
    sides, source = beam.sides[nodes], beam.heads[nodes] + choices
    target, jobs = beam.heads[nodes] + sides * (free - 1), beam.orders[nodes, source]
    beam.orders[nodes, source], beam.orders[nodes, target] = beam.orders[nodes, target], jobs
    beam.heads[nodes] += 1 - sides
    durations = beam.times[sides, :, jobs]
    done = np.cumsum(durations, axis=1)
    beam.fronts[nodes, sides] = done + np.maximum.accumulate(beam.fronts[nodes, sides] - done + durations, axis=1)
    beam.busy[nodes, sides] += durations


def beam_order(data: FlowShopData, width: int, to_beat: int, checkpoint: Checkpoint = carry_on) -> np.ndarray | None:
    """The best order that a beam of this `width` finds, unless it finds none with a makespan below `to_beat`."""
    n, times = data.n, np.array([data.times.T, data.times.T[::-1]], np.float32, order="C")
    beam = Beam(
        times,
        orders=np.tile(np.arange(n, dtype=np.uint16), (width, 1)),
        heads=np.zeros(width, np.int64),
        fronts=np.zeros((width, 2, data.machines), np.float32),
        busy=np.zeros((width, 2, data.machines), np.float32),
        totals=np.array([data.times.sum(axis=0), data.times.sum(axis=0)[::-1]], np.float32),
        sides=np.zeros(width, np.int64),
        guides=np.zeros((width, n), np.float32),
        bounds=np.zeros((2, n), np.float32),
        idle=np.zeros((2, n), np.float32),
        ends=np.zeros(n, np.float32),
        durations=np.zeros(n, np.float32),
    )
    branch, nodes = bind(_branch, beam, float(to_beat)), 1
    for free in range(n, 0, -1):
        checkpoint()
        branch.call(nodes, free)
        guides = beam.guides[:nodes, :free].ravel()
        # Which of equal entries a partition puts first depends on the processor, so only its threshold is used.
        last = min(width, len(guides)) - 1
        kept = np.flatnonzero((guides <= np.partition(guides, last)[last]) & np.isfinite(guides))
        kept = kept[np.argsort(guides[kept], kind="stable")[:width]]
        if not (nodes := len(kept)):
            return None
        _advance(beam, *np.divmod(kept, free), free)
    order = beam.orders[0].astype(np.int64)
    return order if data.cost(order) < to_beat else None  # Bounds above 2²⁴ are rounded.


def beam_search(data: FlowShopData, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """An order that is no worse than NEH's, in about half a second. Shops too large for any beam get NEH's."""
    best = neh(data, checkpoint)
    widest = min(_MAX_WIDTH, _WORK // (data.n * (data.n + 50) * data.machines))
    for width in filter(None, (widest // 16, widest // 4, widest)):
        if (order := beam_order(data, width, data.cost(best), checkpoint)) is not None:
            best = order
    return best
