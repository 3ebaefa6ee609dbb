"""An assignment in its owner's terms: facilities on locations."""

from collections.abc import Sequence

import numpy as np

from solver_core.problems.assignment.data import distance_matrix
from solver_core.problems.columns import Columns, SolutionColumns, names_or_numbers
from solver_core.problems.instance import Instance


def sides(instance: Instance) -> tuple[Sequence[str], Sequence[str]]:
    """The names of a QAP's facilities, and of its locations."""
    both = instance.names, instance.second_names
    return both if distance_matrix(instance) else (both[1], both[0])


def assignment_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A row for each facility, with its location."""
    (facilities, locations), flows_first = sides(instance), distance_matrix(instance)
    places, numbers = (order if flows_first else np.argsort(order)).tolist(), list(range(instance.n))
    columns: Columns = {
        "number": range(1, instance.n + 1),
        "facility": names_or_numbers(facilities, numbers),
        "location": names_or_numbers(locations, places),
        "location number": [place + 1 for place in places],
    }
    return columns, numbers if flows_first else places
