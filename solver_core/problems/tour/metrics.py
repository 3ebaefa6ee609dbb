"""Distances between points. One definition serves NumPy arrays and the kernels' single numbers."""

from typing import Any

import numpy as np

from solver_core.jit import kernel

EUCLIDEAN, MANHATTAN, MAXIMUM, CEILING, ATT, GEO, GEOM, GREAT_CIRCLE = range(8)
TSPLIB_METRICS = {
    "EUC_2D": EUCLIDEAN,
    "EUC_3D": EUCLIDEAN,
    "MAN_2D": MANHATTAN,
    "MAN_3D": MANHATTAN,
    "MAX_2D": MAXIMUM,
    "MAX_3D": MAXIMUM,
    "CEIL_2D": CEILING,
    "ATT": ATT,
    "GEO": GEO,
    "GEOM": GEOM,
}
METRICS = {**TSPLIB_METRICS, "EUCLIDEAN": EUCLIDEAN, "GREAT_CIRCLE": GREAT_CIRCLE}
EARTH_RADIUS = 6_371_008.8  # The mean radius, in metres.
_TSPLIB_PI = 3.141592


def degrees(metric: int, points: np.ndarray) -> np.ndarray:
    """Latitude and longitude in decimal degrees. GEO writes minutes after the point."""
    return np.trunc(points) + 5.0 * (points - np.trunc(points)) / 3.0 if metric == GEO else points


def prepared(metric: int, points: np.ndarray) -> np.ndarray:
    """Points as `measure` takes them: three columns, and angles in radians."""
    if metric >= GEO:
        points = (_TSPLIB_PI if metric == GEO else np.pi) * degrees(metric, points) / 180.0
    return np.ascontiguousarray(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))


@kernel
def measure(metric: int, scale: float, ax: Any, ay: Any, az: Any, bx: Any, by: Any, bz: Any) -> Any:
    """The distance in whole units of 1 / scale, as a float."""
    dx, dy, dz = ax - bx, ay - by, az - bz
    if metric == EUCLIDEAN:
        return np.floor(np.sqrt(dx * dx + dy * dy + dz * dz) * scale + 0.5)
    if metric == MANHATTAN:
        return np.floor(np.abs(dx) + np.abs(dy) + np.abs(dz) + 0.5)
    if metric == MAXIMUM:
        return np.floor(np.maximum(np.maximum(np.abs(dx), np.abs(dy)), np.abs(dz)) + 0.5)
    if metric == CEILING:
        return np.ceil(np.sqrt(dx * dx + dy * dy))
    if metric == ATT:
        return np.ceil(np.sqrt((dx * dx + dy * dy) / 10.0))
    if metric == GEO:
        q1, q2, q3 = np.cos(dy), np.cos(dx), np.cos(ax + bx)
        cosine = np.maximum(-1.0, np.minimum(1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
        return np.floor(6378.388 * np.arccos(cosine) + 1.0)
    # Angles in a fixed order, so that rounding cannot make the two directions differ.
    low, high = np.minimum(ax, bx), np.maximum(ax, bx)
    sine, cosine = np.sin(np.abs(dy) / 2.0), np.cos(np.abs(dy) / 2.0)
    across = np.cos(high) * 2.0 * sine * cosine
    along = np.sin(low + high) * sine * sine - np.sin(low - high) * cosine * cosine
    angle = np.arctan2(
        np.sqrt(across * across + along * along),
        np.cos(low - high) * cosine * cosine - np.cos(low + high) * sine * sine,
    )
    if metric == GEOM:
        return np.floor(6378388.0 * angle + 1.0)
    return np.floor(EARTH_RADIUS * angle * scale + 0.5)
