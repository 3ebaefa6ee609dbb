"""Edge assembly crossover (EAX: Nagata and Kobayashi, 2013), in its local form.

Two parents have a brood of children, each from the first parent and one AB-cycle. The child that shortens the tour most
for the diversity that it takes from the population replaces that parent. Diversity is the entropy of the edges.
"""

import math
from typing import NamedTuple

import numpy as np

from solver_core.jit import bind, kernel
from solver_core.operators.neighbourhood import NO_DELTA
from solver_core.problems.tour.anchored.near import NearLists
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.rng import below
from solver_core.search.evolution.ab_cycles import ABCycles, new_ab_cycles
from solver_core.search.evolution.assembly import AFTER, BEFORE, Assembly, new_assembly
from solver_core.search.evolution.population import NOBODY, Breeding, Population

BROOD = 30  # The most children of two parents.
_STRAY = 8  # A founder passes over a near city once in so many times.
_ENTROPY_UNIT = 10**9  # Entropies are whole numbers, so that every machine adds them up alike.


@kernel
class EdgeCounts(NamedTuple):
    """How many members have each edge. It takes memory of order n for each member, where a table would take n²."""

    population: Population
    symmetric: bool
    beside: np.ndarray  # By city: its `following` and its `mirrored` in each member.
    entropies: np.ndarray  # What an edge adds to the entropy, by the number of members that have it.

    def members_with(self, city: int, end: int) -> int:
        beside, count = self.beside[city], 0
        for k in range(len(beside)):
            count += beside[k] == end
        return count if self.symmetric else count // 2

    def entropy_change(self, city: int, end: int, step: int) -> int:
        """What the entropy gains if `step` more members have this edge. An undirected one counts at its lower city."""
        if self.symmetric and end < city:
            return 0
        count = self.members_with(city, end)
        return int(self.entropies[count + step] - self.entropies[count])

    def entropy_lost(self, assembly: Assembly) -> int:
        """What the entropy loses if the assembled child replaces its first parent."""
        population, lost = self.population, 0
        for k in range(assembly.progress.changed):
            city = assembly.log[k]
            old = population.following[population.child.first, city], population.mirrored[population.child.first, city]
            new = assembly.links[city, AFTER], assembly.links[city, BEFORE if self.symmetric else AFTER]
            for side in range(2 if self.symmetric else 1):
                if old[side] != new[0] and old[side] != new[1]:
                    lost -= self.entropy_change(city, old[side], -1)
                if new[side] != old[0] and new[side] != old[1]:
                    lost -= self.entropy_change(city, new[side], 1)
        return lost

    def replace(self, member: int) -> None:
        """Count the linked child's edges in place of this member's."""
        population = self.population
        ahead, behind = population.following[population.size], population.mirrored[population.size]
        was_ahead, was_behind = population.following[member], population.mirrored[member]
        for city in range(population.n):
            same = (ahead[city] == was_ahead[city]) & (behind[city] == was_behind[city])
            if not same | ((ahead[city] == was_behind[city]) & (behind[city] == was_ahead[city])):
                self.beside[city, 2 * member], self.beside[city, 2 * member + 1] = ahead[city], behind[city]


def edge_assembly_crossover(cycles: ABCycles, assembly: Assembly, counts: EdgeCounts, untried: np.ndarray) -> int:
    """Write the best child of the brood, if one is shorter than the first parent. Returns the work done."""
    population, child = cycles.population, cycles.population.child
    found, chosen, highest = cycles.find(), NOBODY, 0.0
    child.brood, child.evaluated, assembly.progress.work = min(found, BROOD), True, 0
    if found:
        assembly.load()
    for k in range(found):
        untried[k] = k
    for k in range(child.brood):
        drawn = k + below(cycles.rng, found - k)
        index, untried[drawn] = untried[drawn], untried[k]
        delta = assembly.assemble(cycles.cycle(index))
        # A child as long as the second parent is nearly always a copy of it.
        if delta < 0 and population.costs[child.first] + delta != population.costs[child.second]:
            merit = -delta / max(counts.entropy_lost(assembly), 1)
            if merit > highest:
                chosen, highest = index, merit
        assembly.restore()
    child.exists = chosen != NOBODY
    if child.exists:
        child.cost = population.costs[child.first] + assembly.assemble(cycles.cycle(chosen))
        assembly.write(population.child_order())
        assembly.restore()
    return 4 * population.n + 20 * int(cycles.starts[found]) + assembly.progress.work


def admit_in_place_of_parent(counts: EdgeCounts, member: int) -> int:
    """The `admit` of EAX. A child can only replace its first parent, from which it differs little."""
    population, child = counts.population, counts.population.child
    if member != NOBODY or child.cost < population.costs[child.first]:
        member = child.first if member == NOBODY else member
        population.link_child()
        counts.replace(member)
        population.replace(member)
    return 4 * population.n


def near_founder(assembly: Assembly, rng: np.ndarray) -> int:
    """Write a tour that is built backwards from a random city, mostly by the nearest city that it lacks."""
    order, places, near = assembly.population.child_order(), assembly.places, assembly.near.cities
    n, work = len(order), 0
    for k in range(n):
        order[k] = places[k] = k
    city = below(rng, n)
    for free in range(n - 1, 0, -1):  # The cities that it lacks lie before this position.
        other, place = order[free], places[city]
        order[place], places[other], order[free], places[city] = other, place, city, free
        last, city = city, NOBODY
        for rank in range(len(near[last])):
            if places[near[last, rank]] < free:
                city = near[last, rank]
                if below(rng, _STRAY):
                    break
        if city == NOBODY:
            shortest, work = NO_DELTA, work + free
            for k in range(free):
                length = assembly.evaluator.distance(order[k], last)
                if length < shortest:
                    city, shortest = order[k], length
    return 30 * n + work * assembly.evaluator.distance_work


def edge_breeding(
    population: Population, evaluator: TourEvaluator, near: NearLists, symmetric: bool, rng: np.ndarray
) -> Breeding:
    """Founders from near cities, EAX, and admission of a child in its first parent's place."""
    n, size = population.n, population.size
    shares = [count / size for count in range(1, size + 1)]
    entropies = np.array([0, *(round(-_ENTROPY_UNIT * share * math.log(share)) for share in shares)])
    counts = EdgeCounts(population, symmetric, np.zeros((n, 2 * size), np.uint16), entropies)
    cycles, assembly = new_ab_cycles(population, symmetric, rng), new_assembly(population, evaluator, near, symmetric)
    cross = bind(edge_assembly_crossover, cycles, assembly, counts, np.zeros(n, np.int32))
    return Breeding(bind(near_founder, assembly, rng), cross, bind(admit_in_place_of_parent, counts))
