"""A file has only records of plug-ins. To make runs, a study needs the same code to be loaded."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from solver_core.errors import InputError
from solver_core.operators.registry import Chain, Operator, find_operator
from solver_core.plugins import revived, sources_of
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.studies.store import StoredStudy


def _holding(search: Search, study: StoredStudy, given: dict[str, Operator]) -> Search:
    """With the operators that its settings name, so that loading a plug-in again cannot change a study under way."""
    operators = {}
    for name, key in search.operator_keys().items():
        try:
            members = tuple(given.get(part) or find_operator(part) for part in key.split("+"))
        except InputError:
            files = " or ".join(source.path for source in study.plugins)
            raise InputError(
                f"A setting of {search.label.lower()} comes from the plug-in {files}. "
                "Open that first, or give it with --plugin."
            ) from None
        for source in sources_of(*members):
            if source.sha256 not in (stored.sha256 for stored in study.plugins):
                raise InputError(f"{source.path} has changed since this study began, and versions must not be mixed.")
        operators[name] = Chain(members) if members[1:] else members[0]
    return search.with_values(**operators)


def _identity(thing: Operator | Instance) -> tuple[str, ...]:
    key = thing.key if isinstance(thing, Operator) else thing.data.fingerprint
    return key, thing.name, *(source.sha256 for source in sources_of(thing))


def runnable(study: StoredStudy, given: Sequence[Operator | Instance] = ()) -> StoredStudy:
    """Objects that are `given` come before the loaded ones, since a script may have defined a name twice."""
    members = {member.key: member for thing in given if isinstance(thing, Operator) for member in thing.members}
    written_out = {
        name: {key: _holding(search, study, members) for key, search in searches.items()}
        for name, searches in study.plan.written_out.items()
    }
    at_hand: dict[tuple[str, ...], Any] = {_identity(thing): thing for thing in given}
    operators = tuple(revived(at_hand.get(_identity(operator), operator)) for operator in study.plan.operators)
    instances = {name: revived(at_hand.get(_identity(i), i)) for name, i in study.instances.items()}
    return replace(study, plan=replace(study.plan, operators=operators, written_out=written_out), instances=instances)
