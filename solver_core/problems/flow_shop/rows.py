"""A job order in its owner's terms: a schedule with each operation's times."""

import numpy as np

from solver_core.problems.columns import SolutionColumns, element_columns, measured_column
from solver_core.problems.flow_shop.data import completions
from solver_core.problems.instance import Instance


def machine_name(instance: Instance, machine: int) -> str:
    """A machine's name as the file has it, or else M1, M2 and so on."""
    return (instance.second_names[machine] if instance.second_names else "") or f"M{machine + 1}"


def schedule_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A row for each job, with its start and end on every machine."""
    ends = completions(times := instance.data.matrices[0][order])
    columns, names = element_columns(instance, "position", "job", order.tolist()), instance.second_names
    for k in range(times.shape[1]):
        name = machine_name(instance, k)
        if names and names.count(names[k]) > 1:
            name += f" {k + 1}"
        columns |= measured_column(instance, f"{name} start", ends[:, k] - times[:, k])
        columns |= measured_column(instance, f"{name} end", ends[:, k])
    return columns, order.tolist()
