"""The parts from which each problem makes the table of a solution."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver_core.problems.instance import Instance

Columns = dict[str, Sequence[Any]]  # By their titles.
# A solution's columns, and for each row the element that a picture marks, from 0.
SolutionColumns = tuple[Columns, list[int]]


def names_or_numbers(names: Sequence[str], elements: Sequence[int]) -> list[str]:
    """What these elements are called. One without a name has its number from 1."""
    return [(names[element] if element < len(names) else "") or str(element + 1) for element in elements]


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
