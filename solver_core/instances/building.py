"""Instances from the numbers that a reader found."""

import math

import numpy as np

from solver_core.errors import InputError
from solver_core.instances.data import MAX_COST, Data
from solver_core.instances.instance import Instance
from solver_core.instances.text import fixed_point

_POINT_DIGITS = 12


def from_distances(name: str, distances: np.ndarray, points: np.ndarray | None = None) -> Instance:
    np.fill_diagonal(distances, 0)  # Files put anything there, and no tour uses it.
    matrix, decimals, notes = fixed_point(distances, MAX_COST / len(distances))
    return Instance(name, Data((matrix,), points, decimals=decimals), notes=notes)


def from_flows(name: str, first: np.ndarray, second: np.ndarray, points: np.ndarray | None = None) -> Instance:
    room = MAX_COST / first.size
    a, a_decimals, a_notes = fixed_point(first, math.sqrt(room))
    b, b_decimals, b_notes = fixed_point(second, room / max(1, int(np.abs(a).max())))
    return Instance(name, Data((a, b), points, decimals=a_decimals + b_decimals), notes=a_notes + b_notes)


def from_plane(name: str, points: np.ndarray) -> Instance:
    """True Euclidean distances, kept to 12 digits of the points' extent."""
    if (np.abs(points) > 1e15).any():
        raise InputError("The coordinates are too large: costs could overflow.")
    extent = max(float(np.ptp(points, axis=0).max()), 1e-25)
    decimals = max(0, _POINT_DIGITS - math.ceil(math.log10(extent)))
    return Instance(name, Data(points=points, metric="EUCLIDEAN", decimals=decimals))


def from_globe(name: str, points: np.ndarray) -> Instance:
    """Great-circle metres between latitudes and longitudes, kept to the millimetre."""
    return Instance(
        name, Data(points=points, metric="GREAT_CIRCLE", decimals=3), notes=("Costs are great-circle metres.",)
    )
