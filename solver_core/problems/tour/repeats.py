"""Cities that lie at one place. A best tour can visit them together, so a search may treat them as one."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from solver_core.problems.problem_type import Merged
from solver_core.problems.tour.data import TourData

_MOST_DETOURS = 2 * 10**8  # That are checked in a matrix.
_made: WeakKeyDictionary[TourData, Merged | None] = WeakKeyDictionary()


def merged_places(data: TourData) -> Merged | None:
    """The tour through the distinct places. None if no place is repeated, or if a second visit could be of use."""
    if data not in _made:
        _made[data] = _merged(data)
    return _made[data]


def _merged(data: TourData) -> Merged | None:
    firsts = _first_in_matrix(data.matrices[0]) if data.matrices else _first_among_points(data)
    kept, groups, counts = np.unique(firsts, return_inverse=True, return_counts=True)
    if len(kept) == data.n or data.between(kept, kept).any():  # TSPLIB's GEO puts 1 km between equal points.
        return None
    matrices = tuple(matrix[np.ix_(kept, kept)] for matrix in data.matrices)
    if matrices and _may_be_shortcuts(matrices[0], np.flatnonzero(counts > 1)):
        return None
    return Merged(replace(data, matrices=matrices, points=None if data.points is None else data.points[kept]), groups)


def _first_among_points(data: TourData) -> np.ndarray:
    """Map each city to the first one that has its coordinates."""
    assert data.points is not None
    _, firsts, groups = np.unique(data.points + 0.0, axis=0, return_index=True, return_inverse=True)
    return np.asarray(firsts[groups.ravel()])


def _first_in_matrix(matrix: np.ndarray) -> np.ndarray:
    """Map each city to the first one at no distance from it, if that has the same row and column."""
    firsts = np.arange(len(matrix))
    for city, row in enumerate(matrix):
        first = int(np.argmax(row == 0))
        if first < city and np.array_equal(row, matrix[first]) and np.array_equal(matrix[:, city], matrix[:, first]):
            firsts[city] = first
    return firsts


def _may_be_shortcuts(matrix: np.ndarray, places: np.ndarray) -> bool:
    """Whether a way through one of these `places` may beat a direct road, by more than rounding explains."""
    if len(places) * matrix.size > _MOST_DETOURS:
        return True
    return any((matrix[:, place, None] + matrix[place] + 1 < matrix).any() for place in places)
