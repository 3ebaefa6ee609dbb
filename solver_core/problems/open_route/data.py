"""An open route's numbers: those of a tour, and the stops at which it must begin and end."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solver_core.problems.data import MAX_COST
from solver_core.problems.tour.data import MAX_MATRIX_CITIES, TourData

_ROOM = 8  # The closed tour's costs reach at most so many times the longest route.


@dataclass(frozen=True, eq=False)
class RouteData(TourData):
    """The cost of an order is the length of the route, without a leg back.

    `first` and `last` count from 0, and are None where any stop will do. Wherever an order has them, they are driven
    first and last.
    """

    problem, label, max_size = "open-tsp", "route without return", MAX_MATRIX_CITIES

    first: int | None = None
    last: int | None = None

    @property
    def kind(self) -> str:
        return "open-tsp" if self.symmetric else "open-atsp"

    @property
    def cost_bound(self) -> float:
        return _ROOM * super().cost_bound

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(f"{super().fingerprint} open {self.first} {self.last}".encode()).hexdigest()[:20]

    def further_fields(self) -> dict[str, Any]:
        return {"first": self.first, "last": self.last}

    def delta_work(self, reach: int) -> int:
        return 20 + 2 * self.n * self.distance_work

    def driven(self, order: np.ndarray) -> np.ndarray:
        """The stops of this `order`, with the fixed ones at its ends."""
        is_first, is_last = order == self.first, order == self.last
        return np.concatenate([order[is_first], order[~(is_first | is_last)], order[is_last]])

    def misplaced(self, order: np.ndarray) -> tuple[int, str] | None:
        for stop, held, verb in ((self.first, order[0], "begin"), (self.last, order[-1], "end")):
            if stop is not None and stop != held:
                return stop, verb
        return None

    def legs(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        stops = self.driven(order)
        return stops[:-1], stops[1:]

    def cost(self, order: np.ndarray) -> int:
        return int(self.between(*self.legs(order)).sum())


def route_data(tour: TourData, first: int | None, last: int | None) -> tuple[RouteData, tuple[str, ...]]:
    """The open route through a `tour`'s places, with a note if digits had to go."""
    matrices, dropped = tour.matrices, 0
    while matrices and dropped < tour.decimals and _ROOM * tour.n * tour.largest_entry > MAX_COST * 10**dropped:
        dropped += 1
    if dropped:
        matrices = ((matrices[0] + 10**dropped // 2) // 10**dropped,)
    data = RouteData(matrices, tour.points, tour.metric, tour.decimals - dropped, first, last)
    return data, (f"Values are rounded to {data.decimals} decimals, so that sums stay exact.",) if dropped else ()
