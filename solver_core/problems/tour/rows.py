"""A tour in its owner's terms: named stops with their legs."""

import numpy as np

from solver_core.problems.columns import Columns, SolutionColumns, element_columns, measured_column, names_or_numbers
from solver_core.problems.instance import Instance
from solver_core.problems.tour import metrics
from solver_core.problems.tour.data import TourData


def turned(order: np.ndarray, first: int) -> np.ndarray:
    """The same tour, from this city on."""
    return np.roll(order, -int(np.argmax(order == first)))


def _tour_of(instance: Instance) -> TourData:
    assert isinstance(instance.data, TourData)
    return instance.data


def legs_of(instance: Instance, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The length of each leg, and whether its road is missing."""
    data = _tour_of(instance)
    starts, ends = data.legs(order)
    legs = data.between(starts, ends) if instance.n > 1 else np.zeros(len(starts), np.int64)
    return legs, legs == data.whole_target(instance.no_road) if instance.no_road else np.zeros(len(legs), bool)


def missing_roads(instance: Instance, order: np.ndarray) -> list[tuple[str, str]]:
    """The roads that a tour uses though they do not exist, by the names of their ends."""
    if not instance.no_road:
        return []
    missing = legs_of(instance, order)[1]
    starts, ends = (names_or_numbers(instance.names, at[missing].tolist()) for at in _tour_of(instance).legs(order))
    return list(zip(starts, ends, strict=True))


def coordinate_columns(instance: Instance, stops: list[int]) -> Columns:
    """The stops' coordinates: x and y as they were given, or latitude and longitude in decimal degrees."""
    data = instance.data
    if not isinstance(data, TourData) or data.points is None:
        return {}
    titles = ("latitude", "longitude") if data.geographic else ("x", "y", "z")
    return dict(zip(titles, metrics.degrees(data.metric_code, data.points[stops]).T.tolist(), strict=False))


def tour_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A row for each stop from the city `first` on, and one for the return to it."""
    return route_columns(instance, turned(order, first), first)


def route_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A row for each stop, as it is driven. A missing road has no length."""
    starts, ends = _tour_of(instance).legs(order)
    stops = [int(starts[0] if len(starts) else order[0]), *ends.tolist()]
    legs, missing = (np.insert(values, 0, 0) for values in legs_of(instance, order))
    ((title, lengths),) = measured_column(instance, "leg", legs).items()
    columns = element_columns(instance, "stop", "name", stops)
    columns[title] = [None if absent else length for length, absent in zip(lengths, missing, strict=True)]
    columns |= measured_column(instance, "total", np.cumsum(legs * ~missing))
    return columns | ({"road": np.where(missing, "missing", "").tolist()} if missing.any() else {}), stops
