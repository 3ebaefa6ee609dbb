"""Checks that the plug-ins at hand are those that a study was run with. Its file has only records of them."""

from collections.abc import Sequence
from dataclasses import replace

from solver_core.errors import InputError
from solver_core.library.catalogue import built_in, published
from solver_core.operators.registry import Chain, Operator, find_operator
from solver_core.operators.user_operator import UserOperator
from solver_core.plugins.identity import differences, name_in
from solver_core.plugins.records import WAYS_ON, require_same, revived, sources_of
from solver_core.problems.custom.data import USER_INSTANCES, CustomData
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.studies.design.plan import Plan
from solver_core.studies.storage.store import StoredStudy

Given = Sequence[Operator | Instance]


def _own_operators(things: Given) -> dict[str, UserOperator]:
    members = (member for thing in things if isinstance(thing, Operator) for member in thing.members)
    return {member.key: member for member in members if isinstance(member, UserOperator)}


def _setting_keys(plan: Plan) -> set[str]:
    """The keys of the operators that the searches' settings name, such as a kick."""
    return {
        part for search in plan.all_searches() for key in search.operator_keys().values() for part in key.split("+")
    }


def _check_operator(study: StoredStudy, operator: UserOperator) -> None:
    if record := _own_operators([c.operator for c in study.plan.contenders]).get(operator.key):
        stored = [record.source]
    elif operator.key in _setting_keys(study.plan):  # Format 2 did not record which file a kick came from.
        named = [source for source in study.plugins if name_in(source) == operator.key]
        stored = named[:1] or [source for source in study.plugins if not name_in(source)]
    else:
        return
    if stored and all(differences(source, operator.source) for source in stored):
        require_same(f"The operator {operator.key}", stored[0], operator.source)


def _check_instance(study: StoredStudy, instance: Instance) -> None:
    stored = study.instances.get(instance.name, instance)
    if isinstance(instance.data, CustomData):
        revived(stored, instance)
    entry = published().get(instance.name) or built_in().get(instance.name)
    # Published bounds improve from one version to the next, and a study keeps those that it was run with.
    is_published = entry and (entry.fingerprint, entry.best_known) == (instance.data.fingerprint, instance.best_known)
    same_numbers = stored.data.fingerprint == instance.data.fingerprint
    if same_numbers and stored.best_known != instance.best_known and not is_published:
        was, now = ("unknown" if cost is None else f"{cost:,}" for cost in (stored.best_known, instance.best_known))
        raise InputError(
            f"The best-known cost of {instance.name} has changed since the study began: it was {was}, and is {now}. "
            f"Go back to that, {WAYS_ON}."
        )


def require_unchanged(study: StoredStudy, given: Given) -> None:
    """Refuse operators and instances that the study has under the same names, but in other versions."""
    for thing in given:
        if isinstance(thing, Instance):
            _check_instance(study, thing)
        for operator in _own_operators([thing]).values():
            _check_operator(study, operator)


def _holding(search: Search, study: StoredStudy, given: dict[str, UserOperator]) -> Search:
    """The `search` with the very operators that its settings name, which loading a plug-in again cannot change."""
    operators = {}
    for name, key in search.operator_keys().items():
        try:
            members = tuple(given.get(part) or find_operator(part) for part in key.split("+"))
        except InputError:
            files = " or ".join(dict.fromkeys(source.path for source in study.plugins))
            raise InputError(
                f"A setting of {search.label.lower()} comes from the plug-in {files}. "
                "Open that first, or give it with --plugin."
            ) from None
        require_unchanged(study, members)
        operators[name] = Chain(members) if members[1:] else members[0]
    return search.with_values(**operators)


def runnable(study: StoredStudy, given: Given = ()) -> StoredStudy:
    """The study with code in place of the records that its missing runs use.

    Objects that are `given` come before the loaded ones, since a script may have defined a name twice.
    """
    plan, own = study.plan, _own_operators(given)
    problems = USER_INSTANCES | {i.name: i for i in given if isinstance(i, Instance) and isinstance(i.data, CustomData)}
    missing = [plan.task(number) for number in study.pending()] if study.plugins else []
    places, names = {task.place for task in missing}, {task.instance for task in missing}
    if plan.races and missing:
        names = set(study.instances)

    def with_code(operator: Operator) -> Operator:
        if isinstance(operator, Chain):
            return replace(operator, members=tuple(map(with_code, operator.members)))
        return revived(operator, own.get(operator.key))

    require_unchanged(study, [problems[name] for name in names if name in problems])
    instances = {name: revived(i, problems.get(name)) if name in names else i for name, i in study.instances.items()}
    contenders = tuple(
        replace(c, operator=with_code(c.operator), search=_holding(c.search, study, own)) if place in places else c
        for place, c in enumerate(plan.contenders)
    )
    written_out = {
        name: {key: _holding(search, study, own) for key, search in searches.items()} if name in names else searches
        for name, searches in plan.written_out.items()
    }
    return replace(study, plan=replace(plan, contenders=contenders, written_out=written_out), instances=instances)


def require_runnable(study: StoredStudy, larger: Plan, given: Given = ()) -> None:
    """Refuse to extend a study to the `larger` plan if the runs that it adds could not be made."""
    require_unchanged(study, given)
    if study.plugins:
        new = [
            source for source in sources_of(*larger.all_searches()) if name_in(source) not in _setting_keys(study.plan)
        ]
        runnable(replace(study, plan=larger, plugins=study.plugins + new), given)
