"""A quadratic assignment's numbers: two square matrices, in the order of their file."""

import math
from functools import cached_property

import numpy as np

from solver_core.problems.data import MAX_COST, Data, fixed_point
from solver_core.problems.instance import Instance
from solver_core.rng import shuffled


class AssignmentData(Data):
    """The cost of x is the sum of A[i, j] * B[x[i], x[j]]."""

    problem, label, max_size = "qap", "QAP", 1_000

    @cached_property
    def cost_bound(self) -> float:
        # No assignment pairs the entries more expensively than their sorted order does.
        a, b = (np.sort(np.abs(matrix.astype(float)), axis=None) for matrix in self.matrices)
        return max(float((a * b).sum()), self.largest_entry)

    @property
    def entry_type(self) -> type:
        # Differences must fit 16 bits. Sums reach four times the cost bound: old and new terms, of two layers.
        return np.int16 if self.largest_entry < 2**14 and 4 * self.cost_bound < 2**31 else np.int64

    def delta_work(self, reach: int) -> int:
        row = self.n * np.dtype(self.entry_type).itemsize + 128
        return 20 + (1 if self.symmetric else 2) * max(2, reach // 2) * row // 64

    def cost(self, order: np.ndarray) -> int:
        a, b = self.matrices
        return int((a * b[order[:, None], order]).sum())


def from_flows(name: str, first: np.ndarray, second: np.ndarray, points: np.ndarray | None = None) -> Instance:
    """Make a QAP from the two matrices in their file's order. `points` are for drawing the first."""
    room = MAX_COST / first.size
    a, a_decimals, a_notes = fixed_point(first, math.sqrt(room))
    b, b_decimals, b_notes = fixed_point(second, room / max(1, int(np.abs(a).max())))
    return Instance(name, AssignmentData((a, b), points, decimals=a_decimals + b_decimals), notes=a_notes + b_notes)


def distance_matrix(instance: Instance) -> int:
    """Which of the two holds the distances: as the file tells, or else a guess. It changes no cost."""
    data = instance.data
    if instance.distances_in is not None:
        return instance.distances_in
    return 0 if data.points is not None else int(_oddness(data.matrices[1]) < _oddness(data.matrices[0]))


def _oddness(matrix: np.ndarray) -> float:
    """How unlike distances a matrix is: zeros, asymmetry, and detours shorter than the direct way."""
    picked = shuffled(len(matrix), 0)[:40]
    part = matrix[np.ix_(picked, picked)].astype(float)
    np.fill_diagonal(part, 0)
    detours = (part[:, :, None] + part[None]).min(axis=1) < part
    return float((part == 0).mean() + (part != part.T).mean() + detours.mean())
