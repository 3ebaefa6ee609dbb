"""Where to draw an instance's cities or locations."""

from typing import NamedTuple

import numpy as np

from solver_core.problems.instance import Instance
from solver_core.problems.tour import metrics
from solver_core.problems.tour.data import TourData
from solver_core.rng import shuffled

_LANDMARKS = 400


class Layout(NamedTuple):
    """`points` has x to the right and y up. For a QAP, `distance_matrix` is 0 or 1."""

    points: np.ndarray
    note: str = ""
    distance_matrix: int = 0


def layout_of(instance: Instance, distance_matrix: int | None = None) -> Layout:
    data = instance.data
    if instance.problem == "qap":
        guess = 0 if data.points is not None else int(_oddness(data.matrices[1]) < _oddness(data.matrices[0]))
        chosen = guess if distance_matrix is None else distance_matrix
        if chosen == 0 and data.points is not None:
            return Layout(data.points)
        points = _separated(_squared_up(scaled(data.matrices[chosen])))
        return Layout(points, f"Locations laid out from matrix {'AB'[chosen]} by multidimensional scaling", chosen)
    if data.points is None and not isinstance(data, TourData):
        return Layout(np.column_stack([np.arange(data.n), np.zeros(data.n)]))
    if data.points is None:
        return Layout(scaled(data.matrices[0]), "No coordinates: laid out by multidimensional scaling")
    if isinstance(data, TourData) and data.geographic:
        latitude, longitude = metrics.degrees(data.metric_code, data.points).T
        squeeze = max(0.2, float(np.cos(np.radians(np.median(latitude)))))
        return Layout(np.column_stack([longitude * squeeze, latitude]), "North is up")
    return Layout(data.points[:, :2], "Seen from above" if data.points.shape[1] == 3 else "")


def _oddness(matrix: np.ndarray) -> float:
    """How unlike distances a matrix is: zeros, asymmetry, and detours shorter than the direct way."""
    picked = shuffled(len(matrix), 0)[:40]
    part = matrix[np.ix_(picked, picked)].astype(float)
    np.fill_diagonal(part, 0)
    detours = (part[:, :, None] + part[None]).min(axis=1) < part
    return float((part == 0).mean() + (part != part.T).mean() + detours.mean())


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


def _squared_up(points: np.ndarray) -> np.ndarray:
    """Turned so that nearest neighbours tend to lie along the axes, as floor plans do."""
    z = points @ [1, 1j]
    steps = z[:, None] - z
    nearest = steps[np.arange(len(z)), np.where(np.abs(steps) > 1e-9, np.abs(steps), np.inf).argmin(axis=1)]
    z = z * np.exp(-1j * np.angle(np.exp(4j * np.angle(nearest)).sum()) / 4)
    return np.column_stack([z.real, z.imag])


def _separated(points: np.ndarray) -> np.ndarray:
    """Pushed apart, until locations that coincide can be told from each other."""
    n, extent = len(points), float(np.ptp(points, axis=0).max()) or 1.0
    gap = 0.55 * extent / np.sqrt(n)
    z = points @ [1, 1j] + 1e-3 * gap * np.exp(2.4j * np.arange(n))
    for _ in range(60 if n <= 300 else 8):
        steps = z[:, None] - z
        lengths = np.maximum(np.abs(steps), 1e-12 * gap)
        overlap = np.maximum(0, gap - lengths)
        z = z + (steps / lengths * overlap).sum(axis=1) / np.maximum(2, (overlap > 0).sum(axis=1))
    return np.column_stack([z.real, z.imag])
