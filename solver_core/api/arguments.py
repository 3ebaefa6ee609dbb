"""Checks the arguments that the functions for studies share, and turns names and paths into objects."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from solver_core.errors import require_type
from solver_core.formats.tables.arrays import is_array
from solver_core.library.library import loaded
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator, named_search
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits
from solver_core.studies.design.contender import Contender, require_distinct
from solver_core.studies.design.instance_choice import with_distinct_names
from solver_core.studies.running.workers import Workers, all_cores, check_workers

FilePath = str | os.PathLike[str]
Instances = Instance | FilePath | Iterable[Instance | FilePath]
Operators = Operator | str | Iterable[Operator | str]
Searches = Search | str | Iterable[Search | str]
Contenders = Contender | Iterable[Contender]


def as_list(what: str, given: object, types: tuple[type, ...], expected: str) -> list[Any]:
    """One thing or several, as a list. Each must be of these `types`; `what` and `expected` word the refusal."""
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    for each in listed:
        require_type(what, each, types, expected)
    return listed


def as_path(what: str, given: FilePath) -> Path:
    """The path that was `given`. `what` names it in a refusal."""
    require_type(what, given, (str, os.PathLike), "a path")
    return Path(given)


def as_instances(given: Instances, held: Mapping[str, Instance]) -> tuple[list[Instance], list[str]]:
    """The instances, with names that differ from each other's and from those `held`, and a note on each renaming."""
    sources = [given] if hasattr(given, "__array__") else as_list("An instance", given, (object,), "")
    named = [source for source in sources if not is_array(source)]
    for source in named:
        require_type("An instance", source, (Instance, str, os.PathLike), "a name, a path, or what load_instance gives")
    if named:
        require_distinct("instance", named)
    return with_distinct_names([loaded(source) for source in sources], held)


def as_operators(given: Operators) -> list[Operator]:
    """The operators that were `given`, by name or as objects."""
    listed = as_list("An operator", given, (Operator, str), 'a name such as "swap", or an operator')
    return list(map(named_operator, listed))


def as_searches(given: Searches) -> list[Search]:
    """The searches that were `given`, by name or as objects."""
    return list(map(named_search, as_list("A search", given, (Search, str), 'a name such as "ils", or a search')))


def as_contenders(given: Contenders) -> list[Contender]:
    """The contenders that were `given`, with any saved operators that their settings name looked up."""
    listed = as_list("A contender", given, (Contender,), 'a Contender, such as Contender("swap", "ils")')
    return [Contender(c.operator, named_search(c.search), c.start, c.name) for c in listed]


def as_limits(given: Limits | None) -> Limits:
    """The limits that were `given`, or none."""
    require_type("The limits", given, Limits | None, "a Limits, such as Limits(seconds=0.2)")
    return given or Limits()


def as_workers(given: int | None, scheduler: str | None = None) -> Workers:
    """The workers that a call asks for: threads, by default one for each core, or a Dask `scheduler`'s cluster."""
    threads = all_cores() if given is None else given
    check_workers(threads)
    require_type("The scheduler", scheduler, str | None, 'an address such as "tcp://host:8786"')
    return Workers(threads, scheduler or "")


def operators_named_in(searches: Iterable[Search]) -> list[Operator]:
    """The operators that these searches' settings name, such as a kick."""
    return [named_operator(key) for search in searches for key in search.operator_keys().values()]


def warn(notes: Iterable[str]) -> None:
    """Give each of the `notes` as a warning about the line that called the public function."""
    for note in notes:
        warnings.warn(note, stacklevel=3)
