"""The parts from which each problem makes the table of a solution."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.instance import Instance

Columns = dict[str, Sequence[Any]]  # By their titles.
# A solution's columns, and for each row the element that a picture marks, from 0.
SolutionColumns = tuple[Columns, list[int]]


def names_or_numbers(names: Sequence[str], elements: Sequence[int]) -> list[str]:
    """What these elements are called. One without a name has its number from 1."""
    return [(names[element] if element < len(names) else "") or str(element + 1) for element in elements]


def stop_called(instance: Instance, name: str | int) -> int:
    """The stop with this name, in any case, or else with this number from 1. Returns its label from 0."""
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


def measured_column(instance: Instance, title: str, costs: np.ndarray) -> Columns:
    """One column of whole-number `costs` as people give them, with the unit in its title."""
    values, unit = instance.measured(costs / 10**instance.data.decimals if instance.data.decimals else costs)
    return {f"{title} ({unit})" if unit else title: values.tolist()}


def element_columns(instance: Instance, place_title: str, name_title: str, elements: list[int]) -> Columns:
    """Three columns that list these `elements`: each one's place in the list, its number and its name."""
    return {
        place_title: range(1, len(elements) + 1),
        "number": [element + 1 for element in elements],
        name_title: names_or_numbers(instance.names, elements),
    }


def permutation_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A plain list of the elements, for a problem that has no table of its own."""
    return element_columns(instance, "position", "name", order.tolist()), order.tolist()
