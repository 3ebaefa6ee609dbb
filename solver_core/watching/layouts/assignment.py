"""Where to draw an assignment's locations."""

import numpy as np

from solver_core.problems.data import Data
from solver_core.watching.layouts.scaling import Layout, scaled


def locations(data: Data, matrix: int) -> Layout:
    """Laid out from matrix 0 or 1, unless the instance has points for it."""
    if matrix == 0 and data.points is not None:
        return Layout(data.points)
    points = _separated(_squared_up(scaled(data.matrices[matrix])))
    return Layout(points, f"Locations laid out from matrix {'AB'[matrix]} by multidimensional scaling")


def _squared_up(points: np.ndarray) -> np.ndarray:
    """Turned so that nearest neighbours tend to lie along the axes, as floor plans do."""
    z = points @ [1, 1j]
    steps = z[:, None] - z
    nearest = steps[np.arange(len(z)), np.where(np.abs(steps) > 1e-9, np.abs(steps), np.inf).argmin(axis=1)]
    z = z * np.exp(-1j * np.angle(np.exp(4j * np.angle(nearest)).sum()) / 4)
    return np.column_stack([z.real, z.imag])


def _separated(points: np.ndarray) -> np.ndarray:
    """Push the `points` apart, until locations that coincide can be told from each other."""
    n, extent = len(points), float(np.ptp(points, axis=0).max()) or 1.0
    gap = 0.55 * extent / np.sqrt(n)
    z = points @ [1, 1j] + 1e-3 * gap * np.exp(2.4j * np.arange(n))
    for _ in range(60 if n <= 300 else 8):
        steps = z[:, None] - z
        lengths = np.maximum(np.abs(steps), 1e-12 * gap)
        overlap = np.maximum(0, gap - lengths)
        z = z + (steps / lengths * overlap).sum(axis=1) / np.maximum(2, (overlap > 0).sum(axis=1))
    return np.column_stack([z.real, z.imag])
