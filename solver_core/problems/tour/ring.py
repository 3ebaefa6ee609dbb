"""The current tour, laid out for a scan. Gap g lies before position g, between cities[g] and cities[g + 1]."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.operators.move import copy_into
from solver_core.problems.tour.evaluator import TourEvaluator


@kernel
class Ring(NamedTuple):
    """What the scans read, in arrays that need no test for the ends."""

    cities: np.ndarray  # The tour, with its last city again before it and its first after it.
    cut: np.ndarray  # Minus the length of the edge at each gap.
    place: np.ndarray  # Each city's position.
    longest: np.ndarray  # The lowest entry of `cut`.

    @outlined
    def lay_out(self, tour: TourEvaluator) -> None:
        n, order, cities, cut, following = tour.n, tour.order, self.cities, self.cut, self.cities[1:]
        copy_into(following, order)
        cities[0], cities[n + 1] = order[n - 1], order[0]
        for k in range(n):
            cut[k] = -tour.distance(cities[k], following[k])
            self.place[order[k]] = k
        self.longest[0] = lowest(cut, 0, n)
        cut[n] = cut[0]


def new_line(tour: TourEvaluator) -> np.ndarray:
    """An array for a sum of distances at each gap, with room for a vector beyond."""
    return np.zeros(tour.n + 2 + simd.MAX_WIDTH, tour.matrix.dtype)


def new_ring(tour: TourEvaluator) -> Ring:
    """An empty ring for the `tour`. A scan lays it out at the start of each pass."""
    return Ring(np.zeros(tour.n + 2, np.uint16), new_line(tour), np.zeros(tour.n, np.uint16), np.zeros(1, np.int64))


@kernel
def lowest(values: np.ndarray, start: int, stop: int) -> int:
    """The lowest of the values from `start` to `stop`. A vector's worth of values after `stop` is overwritten."""
    found = simd.splat(values, (1 << simd.BITS // simd.width(values) - 1) - 1)
    simd.store(values, stop, found)
    for k in range(start, stop, simd.width(values)):
        found = simd.minimum(found, simd.load(values, k))
    return int(simd.least(found))


@kernel
@outlined
def collect(values: np.ndarray, start: int, stop: int, bound: int, found: np.ndarray) -> int:
    """List the indices from `start` to `stop` whose values are at most the bound. Returns how many."""
    count, width = 0, simd.width(values)
    for first in range(start, stop, width):
        within = simd.at_most(simd.load(values, first), bound)
        while within:
            k = first + simd.first_of(within)
            found[count] = k
            count += k < stop and values[k] <= bound
            within &= within - 1
    return count
