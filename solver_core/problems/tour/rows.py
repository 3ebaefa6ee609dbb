"""A tour in its owner's terms: named stops with their legs."""

import numpy as np

from solver_core.problems.columns import SolutionColumns, element_columns, measured_column, names_or_numbers
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData


def turned(order: np.ndarray, first: int) -> np.ndarray:
    """The same tour, from this city on."""
    return np.roll(order, -int(np.argmax(order == first)))


def legs_of(instance: Instance, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The length of the leg from each stop to the next, and whether that road is missing."""
    data = instance.data
    assert isinstance(data, TourData)
    legs = data.between(order, np.roll(order, -1)) if instance.n > 1 else np.zeros(1, np.int64)
    return legs, legs == data.whole_target(instance.no_road) if instance.no_road else np.zeros(len(legs), bool)


def missing_roads(instance: Instance, order: np.ndarray) -> list[tuple[str, str]]:
    """The roads that a tour uses though they do not exist, by the names of their ends."""
    if not instance.no_road:
        return []
    names = names_or_numbers(instance.names, order.tolist())
    return [(names[k], names[(k + 1) % len(names)]) for k in np.flatnonzero(legs_of(instance, order)[1]).tolist()]


def tour_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A row for each stop from the city `first` on, and one for the return to it. A missing road has no length."""
    order = turned(order, first)
    legs, missing = (np.insert(values, 0, 0) for values in legs_of(instance, order))
    stops = [*order.tolist(), first]
    ((title, lengths),) = measured_column(instance, "leg", legs).items()
    columns = element_columns(instance, "stop", "name", stops)
    columns[title] = [None if absent else length for length, absent in zip(lengths, missing, strict=True)]
    columns |= measured_column(instance, "total", np.cumsum(legs * ~missing))
    return columns | ({"road": np.where(missing, "missing", "").tolist()} if missing.any() else {}), stops
