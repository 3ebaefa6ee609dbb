"""The closed tour that stands in for an open route, so that every scan and search of the TSP serves it.

A *dummy* place joins the route's ends at no cost. Its roads to stops that may not be an end are longer than any route,
so a search that starts from a valid route never has an invalid one as its best. A symmetric route with one fixed end
gets two dummies, one for each end, which keeps the tour symmetric.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver_core.problems.open_route.data import RouteData
from solver_core.problems.tour.data import TourData


class _TourWithDummies(TourData):
    @property
    def cost_bound(self) -> float:
        """No more than three long roads can be used, and all others together are shorter than one."""
        return 4.0 * self.largest_entry


class ClosedRoute(NamedTuple):
    """A tour whose costs are those of an open route. The dummies have the highest labels."""

    data: TourData
    n: int  # The route's stops.
    first: int | None
    last: int | None

    def expanded(self, order: np.ndarray) -> np.ndarray:
        """The route of a tour. If a fixed stop is not beside its dummy, it is moved to its end."""
        stops = np.roll(order, -int(order.argmax()))
        stops = stops[stops < self.n]
        if self.data.symmetric and (stops[-1] == self.first or stops[0] == self.last):
            stops = stops[::-1]
        is_first, is_last = stops == self.first, stops == self.last
        return np.concatenate([stops[is_first], stops[~(is_first | is_last)], stops[is_last]])

    def contracted(self, order: np.ndarray) -> np.ndarray:
        """The tour of a route, in which the fixed stops may stand anywhere."""
        is_first, is_last = order == self.first, order == self.last
        parts = order[is_first], order[~(is_first | is_last)], order[is_last], np.arange(self.n, self.data.n)
        return np.concatenate(parts)


_made: WeakKeyDictionary[RouteData, ClosedRoute] = WeakKeyDictionary()


def closed(route: RouteData) -> ClosedRoute:
    """The tour that stands in for this `route`. It is made once."""
    if route not in _made:
        data = _TourWithDummies((_with_dummies(route),), decimals=route.decimals)
        _made[route] = ClosedRoute(data, route.n, route.first, route.last)
    return _made[route]


def _with_dummies(route: RouteData) -> np.ndarray:
    n, stops = route.n, np.arange(route.n)
    dummies = 2 if route.symmetric and (route.first is None) != (route.last is None) else 1
    matrix = np.zeros((n + dummies, n + dummies), np.int64)
    for stop in stops:
        matrix[stop, :n] = route.between(stop, stops)
    np.fill_diagonal(matrix, 0)
    barred = n * int(np.ptp(matrix)) + 1
    to_first, from_last = (
        np.zeros(n, np.int64) if end is None else np.where(stops == end, 0, barred) for end in (route.first, route.last)
    )
    if not route.symmetric:
        matrix[n, :n], matrix[:n, n] = to_first, from_last
    else:
        matrix[n:, :n] = [from_last, to_first] if dummies == 2 else np.minimum(to_first, from_last)
        matrix[:n, n:] = matrix[n:, :n].T
    return matrix
