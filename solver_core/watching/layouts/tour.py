"""Where to draw a tour's cities."""

import numpy as np

from solver_core.problems.tour import metrics
from solver_core.problems.tour.data import TourData
from solver_core.watching.layouts.scaling import Layout, scaled


def cities(data: TourData) -> Layout:
    if data.points is None:
        return Layout(scaled(data.matrices[0]), "No coordinates: laid out by multidimensional scaling")
    if data.geographic:
        latitude, longitude = metrics.degrees(data.metric_code, data.points).T
        squeeze = max(0.2, float(np.cos(np.radians(np.median(latitude)))))
        return Layout(np.column_stack([longitude * squeeze, latitude]), "North is up")
    return Layout(data.points[:, :2], "Seen from above" if data.points.shape[1] == 3 else "")
