"""Each city's nearest others, in order. They take memory of order n, and are made once for an instance."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import bind, kernel
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import TourEvaluator

LISTED = 48
_BATCH_WORK = 10**7


@kernel
class Nearby(NamedTuple):
    """The truly nearest cities, so that a scan which looks only at them is still exact."""

    cities: np.ndarray
    lengths: np.ndarray  # From the row's city to each of those.
    floor: int  # No edge is shorter.

    def listed(self) -> int:
        return len(self.cities[0])

    def reaches(self, city: int, radius: int) -> bool:
        """Whether the city's list has every city within the radius."""
        last = self.listed() - 1
        return bool(self.lengths[city, last] > radius or last + 2 == len(self.cities))


def _list_nearest(tour: TourEvaluator, cities: np.ndarray, lengths: np.ndarray, start: int, stop: int) -> None:
    n, last = tour.n, len(cities[0]) - 1
    for city in range(start, stop):
        near, apart, other = cities[city], lengths[city], city
        for _ in range(n - 1):  # Cities with close numbers often lie close, and then few later ones enter.
            other = other + 1 if other + 1 < n else 0
            length, k = tour.distance(city, other), last
            if length < apart[last]:
                while k > 0 and apart[k - 1] > length:
                    near[k], apart[k] = near[k - 1], apart[k - 1]
                    k -= 1
                near[k], apart[k] = other, length


_made: WeakKeyDictionary[TourData, Nearby] = WeakKeyDictionary()


def nearby(data: TourData, tour: TourEvaluator, checkpoint: Checkpoint) -> Nearby:
    """The lists for `data`. Making them takes O(n²)."""
    if data not in _made:
        n, shape = data.n, (data.n, min(data.n - 1, LISTED))
        cities, lengths = np.zeros(shape, np.uint16), np.full(shape, np.iinfo(np.int64).max)
        listing, batch = bind(_list_nearest, tour, cities, lengths), 1 + _BATCH_WORK // (n * data.distance_work)
        for start in range(0, n, batch):
            checkpoint()
            listing.call(start, min(n, start + batch))
        _made[data] = Nearby(cities, lengths, int(lengths.min()))
    return _made[data]
