"""A solution in its owner's terms: named stops with their legs, facilities on locations, or jobs with their times."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.assignment.data import distance_matrix
from solver_core.problems.flow_shop.data import completions
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData

_Columns = dict[str, Sequence[Any]]


class SolutionRows(NamedTuple):
    """`elements` has, for each row, the element that a picture marks, from 0. In a QAP it is a row of matrix A."""

    titles: list[str]
    rows: list[tuple[Any, ...]]
    elements: list[int]

    def as_dicts(self) -> list[dict[str, Any]]:
        """Each row by the columns' titles."""
        return [dict(zip(self.titles, row, strict=True)) for row in self.rows]


def names_or_numbers(names: Sequence[str], elements: Sequence[int]) -> list[str]:
    """What these elements are called. One without a name has its number from 1."""
    return [(names[element] if element < len(names) else "") or str(element + 1) for element in elements]


def first_stop(instance: Instance, name: str | int) -> int:
    """The city with this name, in any case, or else with this number from 1. Returns its label from 0."""
    if instance.problem != "tsp":
        raise InputError(f"Only a tour has a first stop, and {instance.name} is a {instance.data.label}.")
    names, wanted = instance.names if isinstance(name, str) else (), str(name).strip()
    for fold in (str, str.casefold):
        found = [city for city, known in enumerate(names) if fold(known) == fold(wanted)]
        if len(found) > 1:
            raise InputError(f"Several stops are called {wanted!r}. Give a number, such as {found[0] + 1}.")
        if found:
            return found[0]
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= instance.n:
        return int(wanted) - 1
    example = f"a name such as {instance.names[0]!r}, or " if instance.names else ""
    raise InputError(f"{instance.name} has no stop {wanted!r}. Give {example}a number from 1 to {instance.n:,}.")


def turned(order: np.ndarray, first: int) -> np.ndarray:
    """The same tour, from this city on."""
    return np.roll(order, -int(np.argmax(order == first)))


def legs_of(instance: Instance, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The length of the leg from each stop to the next, and whether that road is missing."""
    data = instance.data
    assert isinstance(data, TourData)
    legs = data.between(order, np.roll(order, -1)) * (instance.n > 1)
    return legs, legs == data.whole_target(instance.no_road) if instance.no_road else np.zeros(len(legs), bool)


def missing_roads(instance: Instance, order: np.ndarray) -> list[tuple[str, str]]:
    """The roads that a tour uses though they do not exist, by the names of their ends."""
    if not instance.no_road:
        return []
    names = names_or_numbers(instance.names, order.tolist())
    return [(names[k], names[(k + 1) % len(names)]) for k in np.flatnonzero(legs_of(instance, order)[1]).tolist()]


def _measures(instance: Instance, title: str, costs: np.ndarray) -> _Columns:
    values, unit = instance.measured(costs / 10**instance.data.decimals if instance.data.decimals else costs)
    return {title + f" ({unit})" * bool(unit): values.tolist()}


def _listed(instance: Instance, place: str, noun: str, elements: list[int]) -> _Columns:
    numbers = [element + 1 for element in elements]
    return {place: range(1, len(elements) + 1), "number": numbers, noun: names_or_numbers(instance.names, elements)}


def _tour(instance: Instance, order: np.ndarray, first: int) -> tuple[_Columns, list[int]]:
    """The last row returns to the first stop. A missing road has no length."""
    order = turned(order, first)
    legs, missing = (np.insert(values, 0, 0) for values in legs_of(instance, order))
    stops = [*order.tolist(), first]
    ((title, lengths),) = _measures(instance, "leg", legs).items()
    columns = _listed(instance, "stop", "name", stops)
    columns[title] = [None if absent else length for length, absent in zip(lengths, missing, strict=True)]
    columns |= _measures(instance, "total", np.cumsum(legs * ~missing))
    return columns | ({"road": np.where(missing, "missing", "").tolist()} if missing.any() else {}), stops


def sides(instance: Instance) -> tuple[Sequence[str], Sequence[str]]:
    """The names of a QAP's facilities, and of its locations."""
    both = instance.names, instance.second_names
    return both if distance_matrix(instance) else (both[1], both[0])


def _assignment(instance: Instance, order: np.ndarray, first: int) -> tuple[_Columns, list[int]]:
    (facilities, locations), flows_first = sides(instance), distance_matrix(instance)
    places, numbers = (order if flows_first else np.argsort(order)).tolist(), list(range(instance.n))
    columns: _Columns = {
        "number": range(1, instance.n + 1),
        "facility": names_or_numbers(facilities, numbers),
        "location": names_or_numbers(locations, places),
        "location number": [place + 1 for place in places],
    }
    return columns, numbers if flows_first else places


def _flow_shop(instance: Instance, order: np.ndarray, first: int) -> tuple[_Columns, list[int]]:
    ends = completions(times := instance.data.matrices[0][order])
    columns, names = _listed(instance, "position", "job", order.tolist()), instance.second_names
    for k in range(times.shape[1]):
        name = machine_name(instance, k) + f" {k + 1}" * (bool(names) and names.count(names[k]) > 1)
        columns |= _measures(instance, f"{name} start", ends[:, k] - times[:, k])
        columns |= _measures(instance, f"{name} end", ends[:, k])
    return columns, order.tolist()


def machine_name(instance: Instance, machine: int) -> str:
    """As the file has it, or else M1, M2 and so on."""
    return (instance.second_names[machine] if instance.second_names else "") or f"M{machine + 1}"


def _permutation(instance: Instance, order: np.ndarray, first: int) -> tuple[_Columns, list[int]]:
    return _listed(instance, "position", "name", order.tolist()), order.tolist()


_BY_PROBLEM: dict[str, Callable[[Instance, np.ndarray, int], tuple[_Columns, list[int]]]] = {
    "tsp": _tour,
    "qap": _assignment,
    "flowshop": _flow_shop,
}


def solution_rows(instance: Instance, order: np.ndarray, first: int = 0) -> SolutionRows:
    """The table of a solution, given as labels from 0. A tour starts at the city `first`."""
    columns, elements = _BY_PROBLEM.get(instance.problem, _permutation)(instance, order, first)
    return SolutionRows(list(columns), list(zip(*columns.values(), strict=True)), elements)
