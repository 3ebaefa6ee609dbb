"""Between a study's records of plug-ins, which are never run, and the plug-ins that are loaded."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from solver_core.errors import InputError
from solver_core.operators.registry import USER_OPERATORS, Chain, HeldKey
from solver_core.operators.user_operator import UserOperator
from solver_core.plugins.identity import differences
from solver_core.problems.custom.data import USER_INSTANCES, CustomData
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.user_code import Source

T = TypeVar("T")
WAYS_ON = "start a study under another file name, or extend this one with it under a new name"


class ChangedCode(InputError):
    """A user's function is not the one that made the stored runs. `stored` has the text that did."""

    def __init__(self, message: str, stored: Source) -> None:
        super().__init__(message)
        self.stored = stored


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
    """The sources of users' code in operators, instances, and the operators that searches name. Each comes once."""
    return list(dict.fromkeys(source for thing in things for source in _sources(thing)))


def require_same(what: str, stored: Source, loaded: Source | None, further: list[str] | None = None) -> None:
    """Refuse code that is missing or has changed. `further` names changes that the sources do not show."""
    if loaded is None:
        raise InputError(f"{what} comes from the plug-in {stored.path}. Open that first, or give it with --plugin.")
    if changes := differences(stored, loaded) or further:
        raise ChangedCode(
            f"{what} in {loaded.path} has changed since its runs were made: {', '.join(changes)}. "
            f"Runs of two versions must not be mixed. Go back to the stored version, {WAYS_ON}.",
            stored,
        )


def revived(thing: T, at_hand: Any = None) -> T:
    """What can run in place of a record: the operator or instance `at_hand`, or else the loaded one of its name.

    Anything but a record is returned as it is.
    """
    found: Any = thing
    if isinstance(thing, Chain):
        found = replace(thing, members=tuple(map(revived, thing.members)))
    elif isinstance(thing, UserOperator) and thing.code is None:
        found = at_hand or USER_OPERATORS.get(thing.key)
        require_same(f"The operator {thing.key}", thing.source, found and found.source)
    elif isinstance(thing, Instance) and isinstance(thing.data, CustomData) and thing.data.code is None:
        loaded: Any = at_hand or USER_INSTANCES.get(thing.name)
        other_data = ["its data"] if loaded and loaded.data.fingerprint != thing.data.fingerprint else []
        require_same(f"The problem {thing.name}", thing.data.source, loaded and loaded.data.source, other_data)
        found = replace(thing, data=loaded.data)
    return found  # type: ignore[no-any-return]
