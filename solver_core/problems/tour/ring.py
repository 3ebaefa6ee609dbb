"""The current tour, laid out for a scan. Gap g lies before position g, between cities[g] and cities[g + 1]."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, lanes, outlined, wide
from solver_core.operators.move import copy_into
from solver_core.problems.tour.prices import Tour


@kernel
class Ring(NamedTuple):
    cities: np.ndarray  # The tour, with its last city again before it and its first after it.
    cut: np.ndarray  # Minus the length of the edge at each gap.
    place: np.ndarray  # Each city's position.
    longest: np.ndarray  # The lowest entry of `cut`.

    @outlined
    def lay_out(self, tour: Tour) -> None:
        n, order, cities, cut, following = tour.n, tour.order, self.cities, self.cut, self.cities[1:]
        copy_into(following, order)
        cities[0], cities[n + 1] = order[n - 1], order[0]
        for k in range(n):
            cut[k] = -tour.distance(cities[k], following[k])
            self.place[order[k]] = k
        cut[n] = cut[0]
        self.longest[0] = lowest(cut, n)


def new_line(tour: Tour) -> np.ndarray:
    """Room for a sum of distances at each gap, and for a vector beyond."""
    return np.zeros(tour.n + 2 + lanes.MAX_WIDTH, tour.matrix.dtype)


def new_ring(tour: Tour) -> Ring:
    return Ring(np.zeros(tour.n + 2, np.uint16), new_line(tour), np.zeros(tour.n, np.uint16), np.zeros(1, np.int64))


@kernel
def lowest(values: np.ndarray, count: int) -> int:
    found = values[0]
    for k in range(count):
        found = min(found, values[k])
    return wide(found)


@kernel
@outlined
def collect(values: np.ndarray, start: int, stop: int, bound: int, found: np.ndarray) -> int:
    """List the indices from `start` to `stop` whose values are at most the bound. Returns how many."""
    count, width = 0, lanes.width(values)
    for first in range(start, stop, width):
        if lanes.at_most(lanes.load(values, first), bound):
            for k in range(first, min(first + width, stop)):
                found[count] = k
                count += values[k] <= bound
    return count
