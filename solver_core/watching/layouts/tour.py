"""Where to draw a tour's cities."""

import numpy as np

from solver_core.problems.tour import metrics
from solver_core.problems.tour.data import TourData
from solver_core.watching.layouts.scaling import Layout, scaled

_MOST_DETOURS = 500


def _with_detours(distances: np.ndarray, no_road: int) -> np.ndarray:
    """The cost that stands in for a missing road would crush the rest of the picture into a point."""
    lengths = np.where(distances == no_road, np.inf, np.abs(distances))
    for k in range(len(lengths)) if len(lengths) <= _MOST_DETOURS else ():
        lengths = np.minimum(lengths, lengths[:, k, None] + lengths[k])
    return np.asarray(np.minimum(lengths, lengths[np.isfinite(lengths)].max()))


def cities(data: TourData, no_road: float | None = None) -> Layout:
    """Lay out a tour's cities in the plane. `no_road` is the cost that marks a missing road."""
    if data.points is None:
        matrix = _with_detours(data.matrices[0], data.whole_target(no_road)) if no_road else data.matrices[0]
        return Layout(scaled(matrix), "No coordinates: laid out by multidimensional scaling")
    if data.geographic:
        latitude, longitude = metrics.degrees(data.metric_code, data.points).T
        squeeze = max(0.2, float(np.cos(np.radians(np.median(latitude)))))
        return Layout(np.column_stack([longitude * squeeze, latitude]), "North is up")
    return Layout(data.points[:, :2], "Seen from above" if data.points.shape[1] == 3 else "")
