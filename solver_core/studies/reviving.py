"""A file has only records of plug-ins. To make runs, a study needs the same code to be loaded."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from solver_core.errors import InputError
from solver_core.operators.registry import Operator, find_operator
from solver_core.plugins import revived, sources_of
from solver_core.problems.instance import Instance
from solver_core.search.search import Search
from solver_core.studies.store import Study


def named_operators(search: Search) -> list[Operator]:
    """Those that its settings name, such as a kick's."""
    keys = (search.values()[field.name] for field in search.fields if field.names_operator)
    return [member for key in keys if key for member in find_operator(key).members]


def _check_settings(study: Study) -> None:
    files = " or ".join(source.path for source in study.plugins)
    for search in study.plan.all_searches():
        try:
            loaded = sources_of(*named_operators(search))
        except InputError:
            raise InputError(
                f"A setting of {search.label.lower()} comes from the plug-in {files}. "
                "Open that first, or give it with --plugin."
            ) from None
        for source in loaded:
            if source.sha256 not in (stored.sha256 for stored in study.plugins):
                raise InputError(f"{source.path} has changed since this study began, and versions must not be mixed.")


def _identity(thing: Operator | Instance) -> tuple[str, ...]:
    key = thing.key if isinstance(thing, Operator) else thing.data.fingerprint
    return key, thing.name, *(source.sha256 for source in sources_of(thing))


def runnable(study: Study, given: Sequence[Operator | Instance] = ()) -> Study:
    """Objects that are `given` come before the loaded ones, since a script may have defined a name twice."""
    _check_settings(study)
    at_hand: dict[tuple[str, ...], Any] = {_identity(thing): thing for thing in given}
    operators = tuple(revived(at_hand.get(_identity(operator), operator)) for operator in study.plan.operators)
    instances = {name: revived(at_hand.get(_identity(i), i)) for name, i in study.instances.items()}
    return replace(study, plan=replace(study.plan, operators=operators), instances=instances)
