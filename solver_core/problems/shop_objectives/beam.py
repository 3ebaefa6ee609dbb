"""A start for flow time by forward beam search, after Libralesso, Focke, Secardin and Jost (2022).

A partial order's *guide* is its flow time so far, plus its machines' idle time, which will delay the jobs that are
left. Idle time counts for less as the order grows. Of partial orders with the same jobs and the same last one, only
that with the best guide is kept. A beam of width w takes O(w n² m), with a lane for each job.
"""

import math
from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.jit import Record, bind, kernel, simd
from solver_core.operators.move import copy_into
from solver_core.problems.flow_shop.evaluator import add_job
from solver_core.problems.shop_objectives.data import JobSumData
from solver_core.problems.shop_objectives.insertion import earliest_due_date
from solver_core.rng import uniforms

_WORK, _MAX_WIDTH = 4_000_000_000, 20_000  # Not seconds, so that every machine makes the same start.
_LONGEST = 250  # Longer times are scaled down to this, so that sums of idle times fit 32 bits.
_END, _IDLE, _EARLY_IDLE = range(3)


class _Level(Record):
    """The level that is being built, and what has been found for it."""

    done: int  # Jobs in each parent.
    idle_weight: float
    early_weight: float  # Of idle time that is counted again for each machine after its own.
    outlook: float  # What a unit of weighted idle time adds to a guide.
    threshold: float  # No child with a higher guide can enter the beam.
    children: int


@kernel
class Beam(NamedTuple):
    """Partial orders, each a *node*, on two sides that take turns as parents and children."""

    times: np.ndarray  # By job and machine.
    lanes: np.ndarray  # The same by machine and job, with room for whole vectors.
    orders: np.ndarray  # By side and node: its jobs, and then the free ones.
    fronts: np.ndarray  # By side, node and machine.
    flow_times: np.ndarray  # By side and node, as is the next.
    idle_times: np.ndarray
    added: np.ndarray  # By _END, _IDLE or _EARLY_IDLE, and job: what it would add to the node in hand.
    parents: np.ndarray  # This and the next three by child.
    places: np.ndarray  # Of its new job in its parent's order.
    guides: np.ndarray
    child_idle_times: np.ndarray
    level: _Level

    def try_every_job(self, front: np.ndarray) -> None:
        """Fill in `added` for a node with this front."""
        added, width = self.added, simd.width(self.added[0])
        for block in range((len(self.times) - 1) // width + 1):
            end = idle = early_idle = simd.splat(front, 0)
            for machine in range(len(front)):
                free = simd.splat(front, front[machine])
                start = simd.maximum(end, free)
                idle = idle + start - free
                early_idle = early_idle + idle
                end = start + simd.load(self.lanes[machine], block * width)
            simd.store(added[_END], block * width, end)
            simd.store(added[_IDLE], block * width, idle)
            simd.store(added[_EARLY_IDLE], block * width, early_idle)


def _branch(beam: Beam, first: int, nodes: int) -> int:
    """List the children within the threshold, from the node `first` on, while there is room. Returns the next node."""
    level, n = beam.level, len(beam.times)
    side, ends, idle, early_idle = level.done & 1, beam.added[_END], beam.added[_IDLE], beam.added[_EARLY_IDLE]
    idle_weight, early_weight, outlook, threshold = (
        level.idle_weight,
        level.early_weight,
        level.outlook,
        level.threshold,
    )
    for node in range(first, nodes):
        if level.children + n > len(beam.guides):
            return node
        beam.try_every_job(beam.fronts[side, node])
        order, flow_time, idle_so_far = (
            beam.orders[side, node],
            beam.flow_times[side, node],
            beam.idle_times[side, node],
        )
        for place in range(level.done, n):
            job = order[place]
            idle_time = idle_so_far + idle_weight * idle[job] + early_weight * early_idle[job]
            guide = flow_time + ends[job] + outlook * idle_time
            if guide <= threshold:
                child = level.children
                beam.parents[child], beam.places[child] = node, place
                beam.guides[child], beam.child_idle_times[child] = guide, idle_time
                level.children = child + 1
    return nodes


def _advance(beam: Beam, children: int) -> None:
    """Make the first so many children the nodes of the other side."""
    done = beam.level.done
    side, other, last = done & 1, 1 - (done & 1), len(beam.lanes) - 1
    for child in range(children):
        parent, place, order = beam.parents[child], beam.places[child], beam.orders[other, child]
        copy_into(order, beam.orders[side, parent])
        order[done], order[place] = order[place], order[done]
        add_job(beam.fronts[other, child], beam.fronts[side, parent], beam.times[order[done]])
        beam.flow_times[other, child] = beam.flow_times[side, parent] + beam.fronts[other, child, last]
        beam.idle_times[other, child] = beam.child_idle_times[child]


def _new_beam(data: JobSumData, width: int) -> Beam:
    n, machines, room = data.n, data.machines, 3 * width + data.n
    times = np.rint(data.times * min(1.0, _LONGEST / max(1, data.times.max()))).astype(np.int32, order="C")
    lanes = np.zeros((machines, n + simd.MAX_WIDTH), np.int32)
    lanes[:, :n] = times.T
    orders = np.zeros((2, width, n), np.uint16)
    orders[0, 0] = np.arange(n)
    return Beam(
        times,
        lanes,
        orders,
        fronts=np.zeros((2, width, machines), np.int32),
        flow_times=np.zeros((2, width)),
        idle_times=np.zeros((2, width)),
        added=np.zeros((3, n + simd.MAX_WIDTH), np.int32),
        parents=np.zeros(room, np.int64),
        places=np.zeros(room, np.int64),
        guides=np.zeros(room),
        child_idle_times=np.zeros(room),
        level=_Level(),
    )


def _keep_best(beam: Beam, width: int, job_sets: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Keep the `width` best children that differ in their jobs or their last job. Returns the hashes of their jobs.

    `job_sets` has those of the parents, and `marks` two random numbers for each job.
    """
    level, count = beam.level, beam.level.children
    jobs = beam.orders[level.done & 1, beam.parents[:count], beam.places[:count]]
    sets, guides = job_sets[beam.parents[:count]] ^ marks[0, jobs], beam.guides[:count]
    keys = sets ^ marks[1, jobs]
    by_key = np.argsort(keys)
    group = np.empty(count, np.int64)
    group[by_key] = np.cumsum(np.diff(keys[by_key], prepend=keys[by_key[0]]) != 0)
    # Sorting orders equal entries differently on different processors, so ties go to the child that was listed first.
    lowest, first = np.full(count, np.inf), np.full(count, count)
    np.minimum.at(lowest, group, guides)
    tied = np.flatnonzero(guides == lowest[group])
    np.minimum.at(first, group[tied], tied)
    kept = tied[first[group[tied]] == tied]
    if len(kept) > width:
        level.threshold = np.partition(guides[kept], width - 1)[width - 1]
        kept = np.concatenate([kept[guides[kept] < level.threshold], kept[guides[kept] == level.threshold]])[:width]
    for column in (beam.parents, beam.places, beam.guides, beam.child_idle_times):
        column[: len(kept)] = column[kept]
    level.children = len(kept)
    return np.asarray(sets[kept])


def beam_order(data: JobSumData, width: int, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """The best order that a beam of this `width` finds."""
    n, machines, beam = data.n, data.machines, _new_beam(data, width)
    branch, advance, level = bind(_branch, beam), bind(_advance, beam), beam.level
    marks, job_sets = (uniforms(0, 2, n) * 2**53).astype(np.int64), np.zeros(1, np.int64)
    # These weights and the outlook were tuned on generated shops of 50 to 200 jobs, with 10 and 20 machines.
    level.idle_weight = 3 * math.sqrt(10 / machines)
    level.early_weight = 1.4 * level.idle_weight / machines
    for done in range(n):
        checkpoint()
        level.done, level.children, level.threshold = done, 0, np.inf
        share = (done + 1) / n
        level.outlook = (1 - share) * math.sqrt(n / 100 / math.sqrt(share))
        node, child_sets = 0, job_sets
        while node < len(job_sets):
            node = branch.call(node, len(job_sets))
            child_sets = _keep_best(beam, width, job_sets, marks)
        job_sets = child_sets
        advance.call(len(job_sets), 0)
    return np.array(beam.orders[n & 1, beam.flow_times[n & 1, : len(job_sets)].argmin()], np.int64)


def beam_search(data: JobSumData, checkpoint: Checkpoint = carry_on) -> np.ndarray:
    """A good order for flow time, in about half a second. On one machine it is the optimum: shortest first."""
    shortest_first = earliest_due_date(data)
    if data.machines == 1:
        return shortest_first
    width = max(1, min(_MAX_WIDTH, _WORK // (data.n * (data.n + 100) * (data.machines + 20))))
    return min(beam_order(data, width, checkpoint), shortest_first, key=data.cost)
