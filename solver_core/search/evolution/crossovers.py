"""The crossovers that suit any permutation. Each writes one child of two parents, and returns the work done."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import bind, kernel
from solver_core.rng import below, ordered_pair, shuffle_in_place
from solver_core.search.evolution.population import Breeding, Population, admit_if_good_and_different


@kernel
class Mating(NamedTuple):
    """The population, and what a crossover needs beside it."""

    population: Population
    rng: np.ndarray
    taken: np.ndarray  # By element: whether the child has it.
    spare: np.ndarray
    cuts: np.ndarray  # Those of the last OX or PMX.

    def begin(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The two parents, and the child, in which every place is still empty."""
        population = self.population
        child = population.child_order()
        for k in range(population.n):
            self.taken[k], child[k] = False, population.n
        return population.orders[population.child.first], population.orders[population.child.second], child

    def put(self, position: int, element: int) -> None:
        self.population.child_order()[position], self.taken[element] = element, True

    def inherit_segment(self, parent: np.ndarray) -> tuple[int, int]:
        """Give the child a random segment of this parent, in place. Returns its range."""
        start, stop = ordered_pair(self.rng, len(parent) + 1)
        for k in range(start, stop):
            self.put(k, parent[k])
        self.cuts[0], self.cuts[1] = start, stop
        return start, stop

    def places_in(self, parent: np.ndarray) -> np.ndarray:
        """Each element's position in this parent. It overwrites `spare`."""
        for k in range(len(parent)):
            self.spare[parent[k]] = k
        return self.spare


def order_crossover(mating: Mating) -> int:
    """OX: a segment of the first parent, and after it, round the end, the rest in the second's order from there."""
    first, second, child = mating.begin()
    n, filled = len(child), mating.inherit_segment(first)[1]
    for k in range(filled, filled + n):
        element = second[k % n]
        if not mating.taken[element]:
            child[filled % n] = element
            filled += 1
    return 10 * n


def partially_mapped_crossover(mating: Mating) -> int:
    """PMX: a segment of the first parent in the second. A repeated element gives way to the one that it displaced."""
    first, second, child = mating.begin()
    (start, stop), places = mating.inherit_segment(first), mating.places_in(first)
    for k in range(len(child)):
        if k < start or k >= stop:
            element = second[k]
            while mating.taken[element]:
                element = second[places[element]]
            child[k] = element
    return 10 * len(child)


def cycle_crossover(mating: Mating) -> int:
    """CX: the cycles of positions in which the parents differ come from each in turn, starting with the first."""
    first, second, child = mating.begin()
    n, places, from_first = len(child), mating.places_in(first), True
    for start in range(n):
        if child[start] == n:
            k = start
            while child[k] == n:
                child[k] = first[k] if from_first else second[k]
                k = places[second[k]]
            if first[start] != second[start]:
                from_first = not from_first
    return 10 * n


def uniform_crossover(mating: Mating) -> int:
    """UX: each position takes a random parent's element, if that is still free. The rest are placed at random.

    So the child keeps every placement that both parents share.
    """
    first, second, child = mating.begin()
    n, left = len(child), 0
    for k in range(n):
        element = second[k] if below(mating.rng, 2) else first[k]
        if not mating.taken[element]:
            mating.put(k, element)
    for element in range(n):
        if not mating.taken[element]:
            mating.spare[left] = element
            left += 1
    shuffle_in_place(mating.spare[:left], mating.rng)
    for k in range(n):
        if child[k] == n:
            left -= 1
            child[k] = mating.spare[left]
    return 15 * n


def random_founder(mating: Mating) -> int:
    """Write a uniformly random permutation into the child's row."""
    child = mating.population.child_order()
    for k in range(len(child)):
        child[k] = k
    shuffle_in_place(child, mating.rng)
    return 5 * len(child)


CROSSOVERS = {"ox": order_crossover, "pmx": partially_mapped_crossover, "cx": cycle_crossover, "ux": uniform_crossover}


def new_mating(population: Population, rng: np.ndarray) -> Mating:
    """What these crossovers take, for this `population` and a run's random stream."""
    n = population.n
    return Mating(population, rng, np.zeros(n, np.uint8), np.zeros(n, np.uint16), np.zeros(2, np.int64))


def plain_breeding(crossover: str, population: Population, rng: np.ndarray) -> Breeding:
    """Random founders, one of the CROSSOVERS, and admission of a child that is good and different enough."""
    mating = new_mating(population, rng)
    admit = bind(admit_if_good_and_different, population)
    return Breeding(bind(random_founder, mating), bind(CROSSOVERS[crossover], mating), admit)
