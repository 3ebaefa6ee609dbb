"""Solving and evaluating in one call each."""

import os
from collections.abc import Iterable
from pathlib import Path

from solver_core.formats.solutions import read_solution
from solver_core.library.library import loaded
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator, named_search
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Config, Limits
from solver_core.search.result import Result
from solver_core.search.run import Run
from solver_core.supervision import supervised


@supervised
def solve(
    instance: Instance | str | os.PathLike[str],
    operator: str | Operator = "cb2",
    search: str | Search = "ls",
    *,
    start: str | Iterable[int] = "random",
    seed: int = 0,
    limits: Limits | None = None,
) -> Result:
    """Run one search. The same arguments give the same result, unless a time limit ends it.

    `start` is "random", "identity", "nearest" (tours), "neh" (flow shops), or a permutation of the labels 1 to n.
    """
    start = start if isinstance(start, str) else tuple(start)
    config = Config(named_operator(operator), named_search(search), start, seed, limits or Limits())
    return Run(loaded(instance), config).finish()


def evaluate(instance: Instance | str | os.PathLike[str], solution: Iterable[int] | str | os.PathLike[str]) -> float:
    """The cost of a permutation of the labels 1 to n, or of a .tour or .sln file."""
    instance = loaded(instance)
    if isinstance(solution, str | os.PathLike):
        return read_solution(Path(solution), instance).cost
    return instance.cost_of(solution)
