"""Between a study's records of plug-ins, which are never run, and the plug-ins that are loaded."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from solver_core.errors import InputError
from solver_core.operators.registry import USER_OPERATORS, Chain, HeldKey
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.custom.data import USER_INSTANCES, CustomData
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.user_code import Source

T = TypeVar("T")


def _sources(thing: object) -> Iterator[Source]:
    if isinstance(thing, UserOperator | CustomData):
        yield thing.source
    elif isinstance(thing, Instance):
        yield from _sources(thing.data)
    elif isinstance(thing, Chain):
        yield from sources_of(*thing.members)
    elif isinstance(thing, Search):
        for key in thing.operator_keys().values():
            named = [key.operator] if isinstance(key, HeldKey) else map(USER_OPERATORS.get, key.split("+"))
            yield from sources_of(*named)


def sources_of(*things: object) -> list[Source]:
    """Of operators, instances, and the operators that searches name. Each comes once."""
    return list({source.sha256: source for thing in things for source in _sources(thing)}.values())


def _require_same(what: str, stored: Source, loaded: Source | None) -> None:
    if loaded is None:
        raise InputError(f"{what} comes from the plug-in {stored.path}. Open that first, or give it with --plugin.")
    if loaded.sha256 != stored.sha256:
        raise InputError(
            f"{what} comes from the plug-in {stored.path}, and {loaded.path} has changed since. "
            "Runs of two versions must not be mixed: go back to the earlier text, or start a new study."
        )


def revived(thing: T) -> T:
    """What can run in place of a record. Anything else is returned as it is."""
    found: Any = thing
    if isinstance(thing, Chain):
        found = replace(thing, members=tuple(map(revived, thing.members)))
    elif isinstance(thing, UserOperator) and thing.code is None:
        found = USER_OPERATORS.get(thing.key)
        _require_same(f"The operator {thing.key}", thing.source, found and found.source)
    elif isinstance(thing, Instance) and isinstance(thing.data, CustomData) and thing.data.code is None:
        loaded: Any = USER_INSTANCES.get(thing.name)
        _require_same(f"The problem {thing.name}", thing.data.source, loaded and loaded.data.source)
        if loaded.data.fingerprint != thing.data.fingerprint:
            raise InputError(f"The plug-in of {thing.name} is as it was, but the problem's data have changed.")
        found = replace(thing, data=loaded.data)
    return found  # type: ignore[no-any-return]
