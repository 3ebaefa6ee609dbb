"""A job order in its owner's terms: a schedule with each operation's times."""

import numpy as np

from solver_core.problems.columns import Columns, SolutionColumns, element_columns
from solver_core.problems.flow_shop.data import FlowShopData, completions
from solver_core.problems.flow_shop.lateness import lateness
from solver_core.problems.instance import Instance


def machine_name(instance: Instance, machine: int) -> str:
    """A machine's name as the file has it, or else M1, M2 and so on."""
    return (instance.second_names[machine] if instance.second_names else "") or f"M{machine + 1}"


def _time_column(instance: Instance, title: str, times: np.ndarray) -> Columns:
    return {f"{title} ({instance.unit})" if instance.unit else title: times.tolist()}


def schedule_columns(instance: Instance, order: np.ndarray, first: int) -> SolutionColumns:
    """A row for each job, with any due date and lateness, and its start and end on every machine."""
    data = instance.data
    assert isinstance(data, FlowShopData)
    ends = completions(times := data.times[order])
    columns, names = element_columns(instance, "position", "job", order.tolist()), instance.second_names
    if instance.due:
        columns |= _time_column(instance, "due", np.array(instance.due)[order])
        columns |= _time_column(instance, "lateness", lateness(instance, order))
    if instance.weights:
        columns["weight"] = np.array(instance.weights)[order].tolist()
    for k in range(times.shape[1]):
        name = machine_name(instance, k)
        if names and names.count(names[k]) > 1:
            name += f" {k + 1}"
        columns |= _time_column(instance, f"{name} start", data.in_time_units(ends[:, k] - times[:, k]))
        columns |= _time_column(instance, f"{name} end", data.in_time_units(ends[:, k]))
    return columns, order.tolist()
