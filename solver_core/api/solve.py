"""Solving and evaluating in one call each."""

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver_core.errors import InputError, require_type
from solver_core.formats.solutions import read_solution
from solver_core.library.library import Source, loaded, posed
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator, named_search
from solver_core.problems.goal import Goal
from solver_core.problems.instance import Instance
from solver_core.problems.solution_rows import solution_rows
from solver_core.problems.tour.rows import turned
from solver_core.search import auto
from solver_core.search.algorithms.base import Search
from solver_core.search.budget import finish_single_run
from solver_core.search.config import Config, Limits
from solver_core.search.result import Result, with_caveats
from solver_core.search.workers import best_of_workers
from solver_core.studies.running.workers import check_workers
from solver_core.supervision import supervised


def solve(
    instance: Instance | Source,
    operator: str | Operator | None = None,
    search: str | Search = "ls",
    *,
    start: str | Iterable[int] | None = None,
    seed: int = 0,
    limits: Limits | None = None,
    evaluation: str | None = None,
    first: str | int | None = None,
    workers: int = 1,
) -> Result:
    """Run one search. The same arguments give the same result, unless a time limit ends it.

    Doubts about a table's reading, and the result's `warnings`, are also given as Python warnings.

    Args:
        instance: An instance, or anything that `load_instance` takes.
        operator: An operator, or a name such as "swap", "pattern:2-:a" or "cb2+cb1". The default is "cb2".
            "adaptive" needs annealing.
        search: A search with its settings, or its key, such as "ls", "sa", "ils" or "tabu". "auto" picks the
            operator, search and start that suit the instance, and runs for 10 s unless `limits` say otherwise. An
            `operator` or `start` that is given is kept. Under a time limit it stops at a cost that cannot be beaten.
        start: "random" (the default), "identity", "nearest" (tours), "neh" (flow shops), "beam" (makespan and
            flow time), "edd" (tardiness), or the labels 1 to n in any order.
        seed: Decides the random start and every random choice.
        limits: When to stop, if the search has not ended by itself. Under a time limit and none on neighbours,
            annealing's cooling is fitted to end with it, unless its `delta` is given.
        evaluation: How a neighbour's cost is found: "fastest" (the default), "delta" or "full". It changes only
            the speed.
        first: The stop at which a tour's permutation and rows begin, by name or by number from 1. An open route
            is made to begin there.
        workers: With "auto", so many runs with different seeds go side by side, each with all the limits. The result
            is the best of them, and has its seed.

    Returns:
        The best solution found, with its cost, its rows and the run's figures.

    Raises:
        InputError: If an argument cannot be used, or not with this instance.
    """
    result = run_once(loaded(instance), operator, search, start, seed, limits, evaluation, first, workers)
    for warning in result.warnings:
        warnings.warn(f"{result.instance}: {warning}", stacklevel=2)
    return result


@supervised
def run_once(
    instance: Instance,
    operator: str | Operator | None,
    search: str | Search,
    start: str | Iterable[int] | None,
    seed: int,
    limits: Limits | None,
    evaluation: str | None,
    first: str | int | None,
    workers: int = 1,
    chosen: Callable[[Config], object] = lambda config: None,
) -> Result:
    """Do what `solve` does, but leave the warnings to the caller. `chosen` is told what "auto" has picked."""
    if start is not None:
        require_type("The start", start, Iterable, 'a name such as "random", or a list of labels from 1')
        start = start if isinstance(start, str) else tuple(start)
    instance = posed(instance, Goal(first=first))
    config = Config(seed=seed, limits=Limits() if limits is None else limits)
    named = None if operator is None else named_operator(operator)
    is_auto = isinstance(search, str) and search == auto.AUTO
    check_workers(workers)
    if workers > 1 and not is_auto:
        raise InputError(
            f"Several workers go only with the search {auto.AUTO}. For many runs of another, make a study."
        )
    if is_auto:
        config = auto.choose(instance, named, config.limits, seed)
    else:
        config = replace(config, operator=named or config.operator, search=named_search(search))
    given: dict[str, Any] = {"start": start, "evaluation": evaluation}
    config = replace(config, **{name: value for name, value in given.items() if value is not None})
    if is_auto:
        chosen(config)
    run = best_of_workers(instance, config, workers) if workers > 1 else finish_single_run(instance, config)
    result = with_caveats(run.result(), instance, config.evaluation, run.warnings)
    order = run.best_order() if instance.depot is None else turned(run.best_order(), instance.depot)
    rows = solution_rows(instance, order).as_dicts()
    return replace(result, permutation=tuple((order.astype(int) + 1).tolist()), rows=rows)


def evaluate(instance: Instance | Source, solution: Iterable[int] | str | os.PathLike[str]) -> float:
    """Give the cost of a solution.

    Args:
        instance: An instance, or anything that `load_instance` takes.
        solution: The labels 1 to n in some order, or the path of a solution file or of a saved table.

    Returns:
        Its cost: an int, unless the instance has decimals.

    Raises:
        InputError: If either cannot be read, or the solution is no permutation of the instance's labels.
    """
    instance = loaded(instance)
    if isinstance(solution, str | os.PathLike):
        return read_solution(Path(solution), instance).cost
    return instance.cost_of(solution)
