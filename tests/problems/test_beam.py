import itertools
import math

import numpy as np
import pytest

from solver_core import Limits, solve
from solver_core.problems.flow_shop.beam import beam_order, beam_search
from solver_core.problems.flow_shop.data import from_times
from solver_core.problems.flow_shop.neh import neh


def shop(seed, jobs, machines, longest=100):
    return from_times("shop", np.random.default_rng(seed).integers(0, longest, (jobs, machines))).data


def front(rows, machines):
    ends = [0] * machines
    for row in rows:
        for machine in range(machines):
            ends[machine] = max(ends[machine], ends[machine - 1] if machine else 0) + row[machine]
    return np.array(ends)


def bound_and_idle(times, head, tail):
    machines = times.shape[1]
    ahead, behind = front(times[head], machines), front(times[tail][::-1, ::-1], machines)[::-1]
    left = times.sum(axis=0) - times[head + tail].sum(axis=0)
    idle = sum((1 - times[jobs].sum(axis=0) / (ends + 1e-9)).sum() for jobs, ends in ((head, ahead), (tail, behind)))
    return max(ahead + left + behind), idle


def plain_beam(times, width, to_beat):
    (n, machines), nodes = times.shape, [([], [])]
    for fixed in range(n):
        children, weight = [], (n - fixed - 1) / n * (machines / n) ** 2
        for head, tail in nodes:
            free = [job for job in range(n) if job not in head + tail]
            sides = [([*head, job], tail) for job in free], [(head, [job, *tail]) for job in free]
            rated = [[(*bound_and_idle(times, *child), child) for child in side] for side in sides]
            worth = [(sum(b < to_beat for b, *_ in side), -sum(b for b, *_ in side)) for side in rated]
            side = rated[fixed if fixed < 2 else worth.index(min(worth))]
            children += [(bound * (1 + weight * idle), child) for bound, idle, child in side if bound < to_beat]
        nodes = [child for _, child in sorted(children)[:width]]
    return nodes[0][0] + nodes[0][1] if nodes else None


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("width", [1, 4])
def test_a_beam_finds_what_the_plain_one_does(seed, width):
    data = shop(seed, 12, 5, 1000)
    for to_beat in (10**9, data.cost(neh(data))):
        found, plain = beam_order(data, width, to_beat), plain_beam(data.times, width, to_beat)
        assert (found is None) == (plain is None)
        assert found is None or data.cost(found) == data.cost(np.array(plain))


@pytest.mark.parametrize("seed", range(8))
def test_a_beam_that_holds_every_order_is_exact(seed):
    data = shop(seed, 3 + seed % 4, 1 + seed, 6)
    optimum = min(data.cost(np.array(order)) for order in itertools.permutations(range(data.n)))
    assert data.cost(beam_order(data, math.factorial(data.n), optimum + 1)) == optimum
    assert beam_order(data, math.factorial(data.n), optimum) is None


@pytest.mark.parametrize("longest", [1, 2, 100, 10**12])
def test_the_start_is_a_permutation_and_no_worse_than_nehs(longest):
    data = shop(0, 25, 4, longest)
    order = beam_search(data)
    assert sorted(order) == list(range(25)) and data.cost(order) <= data.cost(neh(data))


def test_it_starts_a_run_within_one_per_cent_on_a_large_shop():
    assert solve("ta111", start="beam", limits=Limits(target=1e9)).deviation < 1
