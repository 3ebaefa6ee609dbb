"""How late a schedule's jobs are, whatever its objective."""

import numpy as np

from solver_core.problems.columns import names_or_numbers
from solver_core.problems.flow_shop.data import FlowShopData, completions
from solver_core.problems.instance import Instance

_NAMED = 5  # Late jobs in a sentence.


def lateness(instance: Instance, order: np.ndarray) -> np.ndarray:
    """The time by which each job of the `order` misses its due date, in the user's unit. 0 if it is on time."""
    data = instance.data
    assert isinstance(data, FlowShopData) and instance.due
    ends = data.in_time_units(completions(data.times[order])[:, -1])
    return np.asarray(np.maximum(0, np.round(ends - np.array(instance.due)[order], 9)))


def lateness_in_words(instance: Instance, order: np.ndarray) -> str:
    """Such as "2 of 8 jobs late". Empty for an instance without due dates."""
    if not instance.due:
        return ""
    late = np.count_nonzero(lateness(instance, order))
    return f"{late:,} of {instance.n:,} jobs late" if late else "no job late"


def lateness_warnings(instance: Instance, order: np.ndarray) -> tuple[str, ...]:
    """A sentence if jobs are late under an objective that does not look at due dates."""
    if not instance.due or instance.problem == "tardiness":
        return ()
    if not (late := names_or_numbers(instance.names, order[lateness(instance, order) > 0].tolist())):
        return ()
    named = ", ".join(late[:_NAMED]) + (", …" if len(late) > _NAMED else "")
    return (
        f"The schedule makes {lateness_in_words(instance, order)} ({named}), since its objective ignores due dates. "
        "The objective tardiness (Least lateness) heeds them.",
    )
