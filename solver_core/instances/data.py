"""An instance's numbers. Costs are whole multiples of 10 ** -decimals, so sums are exact."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.instances import metrics

MAX_SIZE = {"tsp": 20_000, "qap": 1_000}
MAX_COST = 2**59  # Leaves 64 bits room for the few costs and deltas that a kernel adds up.
EXPLICIT = "EXPLICIT"


def check_size(problem: str, n: int) -> None:
    if n < 1:
        raise InputError(f"The size must be at least 1, not {n}.")
    if n > MAX_SIZE[problem]:
        raise InputError(f"The size is {n:,}, and the limit for a {problem.upper()} is {MAX_SIZE[problem]:,}.")


@dataclass(frozen=True, eq=False)
class Data:
    """Points and a metric, or one matrix (TSP), or two (QAP). Beside a matrix, points are only for drawing."""

    matrices: tuple[np.ndarray, ...] = ()
    points: np.ndarray | None = None
    metric: str = EXPLICIT
    decimals: int = 0

    def __post_init__(self) -> None:
        check_size(self.problem, self.n)
        if self.points is not None and not (np.abs(self.points) < 1e100).all():
            raise InputError("The coordinates are too large: costs could overflow.")
        if self.cost_bound > MAX_COST:
            raise InputError(f"A cost could reach {self.cost_bound:.1e} and overflow; the limit is {MAX_COST:.1e}.")

    @property
    def n(self) -> int:
        return len(self.matrices[0] if self.points is None else self.points)

    @property
    def problem(self) -> str:
        return "qap" if len(self.matrices) == 2 else "tsp"

    @property
    def metric_code(self) -> int:
        return metrics.METRICS.get(self.metric, -1)

    @property
    def geographic(self) -> bool:
        return self.metric_code >= metrics.GEO

    @cached_property
    def symmetric(self) -> bool:
        return all(np.array_equal(matrix, matrix.T) for matrix in self.matrices)

    @cached_property
    def metric_points(self) -> np.ndarray:
        assert self.points is not None
        return metrics.prepared(self.metric_code, self.points)

    @cached_property
    def largest_entry(self) -> float:
        """A bound on the size of any distance or flow."""
        if self.matrices:
            return max(max(int(matrix.max()), -int(matrix.min())) for matrix in self.matrices)
        span = 2.1e7 if self.geographic else float(np.ptp(self.metric_points, axis=0).sum())
        return span * 10.0**self.decimals + 1

    @cached_property
    def cost_bound(self) -> float:
        if self.problem == "tsp":
            return float(self.n * self.largest_entry)
        # No assignment pairs the entries more expensively than their sorted order does.
        a, b = (np.sort(np.abs(matrix.astype(float)), axis=None) for matrix in self.matrices)
        return max(float((a * b).sum()), self.largest_entry)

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

    def cost(self, order: np.ndarray) -> int:
        if self.problem == "qap":
            a, b = self.matrices
            return int((a * b[order[:, None], order]).sum())
        return int(self.between(order, np.roll(order, -1)).sum()) if self.n > 1 else 0

    def in_user_units(self, cost: int) -> float:
        return float(int(cost) / 10**self.decimals) if self.decimals else int(cost)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal numbers, however the file spelled them."""
        digest = hashlib.sha256(f"{self.metric} {self.decimals} {self.n}".encode())
        for matrix in self.matrices:
            digest.update(matrix.astype("<i8").tobytes())
        if not self.matrices and self.points is not None:
            digest.update((self.points + 0.0).astype("<f8").tobytes())  # Adding 0.0 turns -0.0 into 0.0.
        return digest.hexdigest()[:20]
