"""A solution as a table in its owner's terms, whatever the problem."""

from typing import Any, NamedTuple

import numpy as np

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


def solution_rows(instance: Instance, order: np.ndarray, first: int | None = None) -> SolutionRows:
    """The table of a solution, given as labels from 0. A closed tour starts at the city `first`, or its depot."""
    first = (instance.depot or 0) if first is None else first
    columns, elements = problem_of(instance).columns(instance, order, first)
    return SolutionRows(list(columns), list(zip(*columns.values(), strict=True)), elements)
