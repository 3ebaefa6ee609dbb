"""What a finished run gives."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from solver_core.problems.flow_shop.lateness import lateness_warnings
from solver_core.problems.instance import Instance
from solver_core.problems.tour.rows import missing_roads


@dataclass(frozen=True)
class Result:
    """What `solve` returns.

    Attributes:
        instance: The instance's name.
        n: Its size.
        operator: The operator's key, or the name that its user gave it.
        search: The search's key.
        seed: The seed that decided the start and every random choice.
        cost: The cost of the best solution. For places it is in metres.
        start_cost: The cost of the first solution.
        best_known: The lowest cost known, or None.
        deviation: The percentage above `best_known`, or None where that is not defined.
        moves: How many neighbours were accepted.
        neighbors: How many were generated.
        seconds: The time spent searching, without compiling and loading.
        stop_reason: What ended the run.
        permutation: The best solution, as labels from 1.
        evaluation: The level of evaluation: "fastest", "delta" or "full".
        missing_roads: How many roads the tour uses that were declared not to exist.
        warnings: Why the result may say little, and what to do about it.
        rows: The solution by name, as a dict for each stop, facility or job. They are the rows of a saved table.
        settings: The search's settings as it ran, by the names of its arguments, with defaults and a cooling that was
            fitted to a time limit written out. With them and a limit of `neighbors`, the seed gives this run again.
        learned: With the operator "adaptive", the pattern of the kinds of move that paid, which can be given as an
            operator. Otherwise empty.
    """

    instance: str
    n: int
    operator: str
    search: str
    seed: int
    cost: float
    start_cost: float
    best_known: float | None
    deviation: float | None
    moves: int
    neighbors: int
    seconds: float
    stop_reason: str
    permutation: tuple[int, ...]
    evaluation: str = "fastest"
    missing_roads: int = 0
    warnings: tuple[str, ...] = ()
    rows: list[dict[str, Any]] = field(default_factory=list, repr=False, compare=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    learned: str = ""
    kind_shares: tuple[float, ...] = field(default=(), repr=False)  # Of the earnings, by Adaptive CB's kinds.


def facts_of(result: Result) -> dict[str, Any]:
    """The result's fields as files and the command line give them.

    The rows and the settings follow from the instance and the run's config. `learned` is left out where empty.
    """
    left_out = ("rows", "settings") if result.learned else ("rows", "settings", "learned", "kind_shares")
    return {field.name: getattr(result, field.name) for field in fields(result) if field.name not in left_out}


def road_warnings(instance: Instance, order: np.ndarray) -> tuple[str, ...]:
    """A sentence if this solution, given as labels from 0, uses a missing road."""
    if not (roads := [" to ".join(ends) for ends in missing_roads(instance, order)]):
        return ()
    return (
        f"The tour uses {len(roads):,} missing road{'s' if len(roads) > 1 else ''} ({', '.join(roads[:3])}"
        f"{', …' if len(roads) > 3 else ''}), and its cost includes {instance.no_road:,} for each. "
        "A longer search may find a tour without any, if there is one.",
    )


def solution_warnings(instance: Instance, order: np.ndarray) -> tuple[str, ...]:
    """What the cost of this solution, given as labels from 0, does not show: missing roads, and late jobs."""
    return *road_warnings(instance, order), *lateness_warnings(instance, order)


def with_caveats(result: Result, instance: Instance, evaluation: str, warnings: tuple[str, ...]) -> Result:
    """Add to a `result` what somebody who looks at a single run must be told: its `warnings`, and its solution's."""
    order = np.array(result.permutation) - 1
    warnings, missing = (*warnings, *solution_warnings(instance, order)), len(missing_roads(instance, order))
    return replace(result, evaluation=evaluation, missing_roads=missing, warnings=warnings)


def deviation(cost: float, best_known: float | None) -> float | None:
    """DBKS: the percentage above the best-known cost. None if none is known, or if only that one is 0."""
    if best_known is None:
        return None
    if best_known == 0:
        return 0.0 if cost == 0 else None
    return 100 * (cost - best_known) / abs(best_known)
