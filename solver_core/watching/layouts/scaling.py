"""Points in the plane for a matrix of distances."""

from typing import NamedTuple

import numpy as np

from solver_core.rng import shuffled

_LANDMARKS = 400


class Layout(NamedTuple):
    """A place in the plane for each element. `points` has x to the right and y up."""

    points: np.ndarray
    note: str = ""


def scaled(matrix: np.ndarray) -> np.ndarray:
    """Classical multidimensional scaling of some landmarks, with the rest placed by their distances to those."""
    marks = np.sort(shuffled(len(matrix), 0)[:_LANDMARKS])
    squares = ((matrix[:, marks].astype(float) + matrix[marks].T) / 2) ** 2
    squares[marks, np.arange(len(marks))] = 0
    among = squares[marks]
    values, vectors = np.linalg.eigh(-(among - among.mean(0) - among.mean(1)[:, None] + among.mean()) / 2)
    points = np.zeros((len(matrix), 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=True)):
        if value > 1e-9 * values[-1]:
            points[:, axis] = (among.mean(0) - squares) @ vector / (2 * np.sqrt(value))
    return points
