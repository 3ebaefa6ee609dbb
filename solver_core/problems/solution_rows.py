"""A solution as a table in its owner's terms, whatever the problem."""

from typing import Any, NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of


class SolutionRows(NamedTuple):
    """The table of a solution. `elements` has, for each row, the element that a picture marks, from 0."""

    titles: list[str]
    rows: list[tuple[Any, ...]]
    elements: list[int]  # In a QAP, rows of matrix A.

    def as_dicts(self) -> list[dict[str, Any]]:
        """Each row by the columns' titles."""
        return [dict(zip(self.titles, row, strict=True)) for row in self.rows]


def first_stop(instance: Instance, name: str | int) -> int:
    """The city with this name, in any case, or else with this number from 1. Returns its label from 0."""
    if not problem_of(instance).is_cyclic:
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


def solution_rows(instance: Instance, order: np.ndarray, first: int = 0) -> SolutionRows:
    """The table of a solution, given as labels from 0. A tour starts at the city `first`."""
    columns, elements = problem_of(instance).columns(instance, order, first)
    return SolutionRows(list(columns), list(zip(*columns.values(), strict=True)), elements)
