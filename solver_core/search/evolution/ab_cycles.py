"""*AB-cycles*: closed walks that take an edge of the tour A and one of the tour B in turn.

The edges that only one of two tours has fall apart into such cycles. On an asymmetric tour, a cycle goes forwards along
A's edges and backwards along B's.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.rng import below
from solver_core.search.evolution.population import Population

_A, _B = 0, 1


@kernel
class ABCycles(NamedTuple):
    """The AB-cycles of the child's two parents. Each lists its cities, and begins with an edge of A."""

    population: Population
    symmetric: bool
    rng: np.ndarray
    cities: np.ndarray  # Those of all cycles, one after the other.
    starts: np.ndarray  # Where each cycle begins among them, and where the last ends.
    differing: np.ndarray  # The cities that have an edge in one parent only.
    unused: np.ndarray  # By parent and city: how many such edges no walk has taken, and then their other ends.
    path: np.ndarray
    reached: np.ndarray  # By the parent whose edge comes next, and city: its last place on the path.

    def cycle(self, index: int) -> np.ndarray:
        return self.cities[self.starts[index] : self.starts[index + 1]]

    def list_differences(self) -> int:
        """Fill `differing` and `unused`. Returns how many cities differ."""
        population, count = self.population, 0
        a, b = population.child.first, population.child.second
        next_a, next_b = population.following[a], population.following[b]
        last_a, last_b = population.preceding[a], population.preceding[b]
        for city in range(population.n):
            same = (next_a[city] == next_b[city]) & (last_a[city] == last_b[city])
            turned = (next_a[city] == last_b[city]) & (last_a[city] == next_b[city]) & (self.symmetric != 0)
            self.differing[count] = city
            count += not same | turned
        for k in range(count):
            city = self.differing[k]
            self.unused[_A, city, 0] = self.unused[_B, city, 0] = 0
            if self.symmetric:
                self.offer(_A, city, next_a[city], next_b[city], last_b[city])
                self.offer(_A, city, last_a[city], next_b[city], last_b[city])
                self.offer(_B, city, next_b[city], next_a[city], last_a[city])
                self.offer(_B, city, last_b[city], next_a[city], last_a[city])
            else:
                self.offer(_A, city, next_a[city], next_b[city], next_b[city])
                self.offer(_B, city, last_b[city], last_a[city], last_a[city])
        return count

    def offer(self, parent: int, city: int, end: int, one: int, other: int) -> None:
        """List a parent's edge from `city` to `end`, unless that is `one` or the `other` end in the other parent."""
        edges = self.unused[parent, city]
        edges[edges[0] + 1] = end
        edges[0] += (end != one) & (end != other)

    def strike(self, parent: int, city: int, end: int) -> None:
        edges = self.unused[parent, city]
        edges[1] = edges[2] if edges[1] == end else edges[1]
        edges[0] -= 1

    def take(self, parent: int, city: int) -> int:
        """Use up one of a parent's edges at this city, at random. Returns its other end."""
        edges = self.unused[parent, city]
        end = edges[1 + below(self.rng, 2)] if edges[0] == 2 else edges[1]
        self.strike(parent, city, end)
        if self.symmetric:
            self.strike(parent, end, city)
        return int(end)

    @outlined
    def find(self) -> int:
        """Split the parents' differences into cycles by random walks. Returns how many there are."""
        path, cycles, filled = self.path, 0, 0
        for k in range(self.list_differences()):
            path[0], top = self.differing[k], 0
            self.reached[_A, path[0]] = 0
            while top or self.unused[_A, path[0], 0]:
                city = self.take(top & 1, path[top])
                top += 1
                path[top], earlier = city, self.reached[top & 1, city]
                if earlier >= top or path[earlier] != city:
                    self.reached[top & 1, city] = top
                    continue
                for place in range(earlier, top):
                    self.cities[filled] = path[place + (earlier & 1)]
                    filled += 1
                cycles, top = cycles + 1, earlier
                self.starts[cycles] = filled
        return cycles


def new_ab_cycles(population: Population, symmetric: bool, rng: np.ndarray) -> ABCycles:
    """Room for the cycles of any two members of the `population`."""
    n = population.n
    return ABCycles(
        population=population,
        symmetric=symmetric,
        rng=rng,
        cities=np.zeros(2 * n, np.uint16),
        starts=np.zeros(n + 1, np.int32),
        differing=np.zeros(n + 1, np.uint16),
        unused=np.zeros((2, n, 4), np.uint16),
        path=np.zeros(2 * n + 1, np.uint16),
        reached=np.full((2, n), 2 * n + 1, np.int32),
    )
