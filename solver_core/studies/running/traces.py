"""A run's best cost against neighbours and seconds, in a bounded size."""

import numpy as np

NEIGHBORS, SECONDS, COST = range(3)
MAX_POINTS = 128
_LAST_POINTS = 24  # The targets that matter most are reached here.


def _thinned(points: np.ndarray) -> np.ndarray:
    """The start, the last improvements, and of the others the last in each of equal steps of log(neighbours)."""
    if len(points) <= MAX_POINTS:
        return points
    middle, steps = points[1:-_LAST_POINTS], 1024
    places = np.log1p(middle[:, NEIGHBORS])
    places = (places - places[0]) / max(1e-9, places[-1] - places[0])
    while len(kept := np.flatnonzero(np.diff(np.floor(places * steps), append=np.inf))) >= MAX_POINTS - _LAST_POINTS:
        steps = steps * 7 // 8
    return np.concatenate([points[:1], middle[kept], points[-_LAST_POINTS:]])


def packed(points: np.ndarray) -> bytes:
    """Rows of neighbours, seconds and best cost, thinned and as a file keeps them."""
    return _thinned(points).astype("<f8").tobytes()


def unpacked(trace: bytes) -> np.ndarray:
    """The rows of a stored trace."""
    return np.frombuffer(trace, "<f8").reshape(-1, 3)
