"""A tour's numbers: points and a metric, or a matrix of distances."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.data import MAX_COST, Data, fixed_point
from solver_core.problems.instance import Instance
from solver_core.problems.tour import metrics

# Larger instances with coordinates get no matrix: it would take memory of order n², and miss the cache.
MAX_MATRIX_CITIES = 4000
_POINT_DIGITS = 12


class TourData(Data):
    """The cost of an order is the length of the closed tour, in its direction."""

    problem, label, max_size = "tsp", "TSP", 20_000

    @property
    def kind(self) -> str:
        return "tsp" if self.symmetric else "atsp"

    @property
    def metric_code(self) -> int:
        return metrics.METRICS.get(self.metric, -1)

    @property
    def geographic(self) -> bool:
        return self.metric_code >= metrics.GEO

    @cached_property
    def metric_points(self) -> np.ndarray:
        assert self.points is not None
        return metrics.prepared(self.metric_code, self.points)

    @cached_property
    def largest_entry(self) -> float:
        """A bound on the size of any distance."""
        if self.matrices:
            return super().largest_entry
        span = 2.1e7 if self.geographic else float(np.ptp(self.metric_points, axis=0).sum())
        return span * 10.0**self.decimals + 1

    @property
    def cost_bound(self) -> float:
        return float(self.n * self.largest_entry)

    @property
    def distance_type(self) -> type:
        """32 bits where a scan's sums fit: 8 distances, and without symmetry a whole reversed tour too."""
        terms = 8 if self.symmetric else 8 + 2 * (self.n + 1)
        return np.int32 if terms * self.largest_entry < 2**31 else np.int64

    @cached_property
    def distances(self) -> np.ndarray:
        if self.matrices:
            return np.ascontiguousarray(self.matrices[0], dtype=self.distance_type)
        matrix: np.ndarray = np.empty((self.n, self.n), self.distance_type)
        cities, rows = np.arange(self.n), max(1, 30_000 // self.n)
        for start in range(0, self.n, rows):  # In bands that stay in the processor's cache.
            matrix[start : start + rows] = self.between(cities[start : start + rows, None], cities)
        return matrix

    def between(self, a: Any, b: Any) -> np.ndarray:
        """Distances from cities `a` to cities `b`, broadcast."""
        if self.matrices:
            return np.asarray(self.matrices[0][a, b], dtype=np.int64)
        x, y, z = self.metric_points.T
        lengths = metrics.measure(self.metric_code, 10.0**self.decimals, x[a], y[a], z[a], x[b], y[b], z[b])
        return np.asarray(lengths).astype(np.int64)

    @property
    def has_matrix(self) -> bool:
        return bool(self.matrices) or self.n <= MAX_MATRIX_CITIES

    @property
    def distance_work(self) -> int:
        return 1 + self.n // 1000 if self.has_matrix else 60 if self.geographic else 4

    def delta_work(self, reach: int) -> int:
        return 8 * self.distance_work

    def legs(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cities at which this tour's legs begin, and those at which they end."""
        return order, np.roll(order, -1)

    def cost(self, order: np.ndarray) -> int:
        return int(self.between(order, np.roll(order, -1)).sum()) if self.n > 1 else 0


def from_distances(name: str, distances: np.ndarray, points: np.ndarray | None = None) -> Instance:
    """Make a tour from a matrix, whose diagonal is set to 0. `points` are for drawing."""
    np.fill_diagonal(distances, 0)  # Files put anything there, and no tour uses it.
    matrix, decimals, notes = fixed_point(distances, MAX_COST / len(distances))
    return Instance(name, TourData((matrix,), points, decimals=decimals), notes=notes)


def from_plane(name: str, points: np.ndarray) -> Instance:
    """Make a tour with true Euclidean distances, kept to 12 digits of the points' extent."""
    if (np.abs(points) > 1e15).any():
        raise InputError("The coordinates are too large: costs could overflow.")
    extent = max(float(np.ptp(points, axis=0).max()), 1e-25)
    decimals = max(0, _POINT_DIGITS - math.ceil(math.log10(extent)))
    return Instance(name, TourData(points=points, metric="EUCLIDEAN", decimals=decimals))


def from_globe(name: str, points: np.ndarray) -> Instance:
    """Make a tour with great-circle metres between latitudes and longitudes, kept to the millimetre."""
    return Instance(
        name, TourData(points=points, metric="GREAT_CIRCLE", decimals=3), notes=("Costs are great-circle metres.",)
    )
