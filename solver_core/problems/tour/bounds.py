"""Lengths that no tour can beat, as far as they are quick to find."""

import numpy as np

from solver_core.problems.data import EXACT, MAX_COST
from solver_core.problems.tour.data import TourData

_MOST_SOLVED, _MOST_BOUNDED = 16, 1000  # Cities.


def tour_bound(data: TourData) -> int | None:
    """The optimum of a very small tour, a lower bound for a medium one, and None for a large one."""
    if data.n > _MOST_BOUNDED or data.n < 3:
        return None
    lengths = data.distances.astype(np.int64)
    if data.n <= _MOST_SOLVED:
        return _held_karp(lengths)
    np.fill_diagonal(lengths, MAX_COST)
    if data.symmetric:  # Each city has two edges, and each edge two cities.
        return -(-int(np.partition(lengths, 1)[:, :2].sum()) // 2)
    if 8 * data.cost_bound > EXACT:
        return None
    from scipy.optimize import linear_sum_assignment  # It takes long to import.

    return int(lengths[linear_sum_assignment(np.where(lengths == MAX_COST, np.inf, lengths))].sum())


def _held_karp(lengths: np.ndarray) -> int:
    """The optimum, by dynamic programming over the sets of cities that a path from the last city has visited."""
    others = len(lengths) - 1
    sets, cities = np.arange(1 << others), np.arange(others)
    holds = (sets[:, None] >> cities & 1).astype(bool)
    shortest, sizes = np.full(holds.shape, 4 * MAX_COST), holds.sum(axis=1)  # By set, and by the path's end.
    shortest[1 << cities, cities] = lengths[others, :others]
    for size in range(2, others + 1):
        for end in range(others):
            visited = sets[(sizes == size) & holds[:, end]]
            shortest[visited, end] = (shortest[visited ^ 1 << end] + lengths[:others, end]).min(axis=1)
    return int((shortest[-1] + lengths[:others, others]).min())
