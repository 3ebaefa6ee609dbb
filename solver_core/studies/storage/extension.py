"""Makes a study larger, and takes that back. A run depends on its own identity alone, so those made stay right."""

import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.algorithms.base import Search
from solver_core.search.evaluation import DELTA, FULL, shared_level
from solver_core.studies.design.contender import Contender, contender_key, given_settings, search_on, stream_of
from solver_core.studies.design.plan import ALL_CONTENDERS, FACTORIAL, Plan
from solver_core.studies.design.wording import made_up_title
from solver_core.studies.storage import database as db
from solver_core.studies.storage.plugin_check import Given, require_runnable, require_unchanged
from solver_core.studies.storage.store import StoredStudy, read_study, store_parts
from solver_core.studies.storage.writer import sole_writer


class Extension(NamedTuple):
    """What to add to a study, which passes over what it has already. `replications` is the new total.

    An operator joins each of the study's searches, and a search each of its operators. A contender comes as it is.
    """

    instances: Sequence[Instance] = ()
    operators: Sequence[Operator] = ()
    searches: Sequence[Search] = ()
    replications: int | None = None
    contenders: Sequence[Contender] = ()


def _crossed(plan: Plan, more: Extension) -> list[Contender]:
    """The contenders that new operators and searches add to a plan."""
    keys = [operator.key for operator in plan.operators]
    new = list({operator.key: operator for operator in more.operators if operator.key not in keys}.values())
    # Without its name and its operator, a contender is a way to run any operator.
    ways = dict.fromkeys(replace(c, operator=plan.operators[0], name=None) for c in plan.contenders)
    added = [replace(way, operator=operator) for way in ways for operator in new]
    held = {search_on(way, problem) for way in ways for problem in PROBLEMS}
    for search in dict.fromkeys(more.searches):
        if search.key not in plan.searches or (given_settings(search) and search not in held):
            added += [Contender(operator, search) for operator in (*plan.operators, *new)]
    return added


def with_contenders(plan: Plan, more: Extension) -> Plan:
    """A `plan` with the contenders that an extension adds. Unless it stays a grid, all are then compared together."""
    held = {contender_key(contender): contender for contender in plan.contenders}
    for contender in more.contenders:
        if held.get(contender_key(contender), contender) != contender:
            raise InputError(f"The study has another contender called {contender_key(contender)}. Name this one.")
    listed = [contender for contender in more.contenders if contender_key(contender) not in held]
    if not (added := list(dict.fromkeys([*_crossed(plan, more), *listed]))):
        return plan
    if plan.races:
        raise InputError(
            f"The contenders of a {plan.goal} were chosen by its races, which a new one has had no part in. "
            "Add instances or replications, or run its winners against others in a new study."
        )
    if plan.compares == FACTORIAL and not all(map(stream_of, added)):
        raise InputError("A factorial design runs its own settings of annealing only. Add operators or instances.")
    if plan.evaluation == DELTA and (coded := [c.operator.label for c in added if shared_level([c.operator]) == FULL]):
        raise InputError(
            f"The study's runs have delta evaluation, which {coded[0]} cannot have, since it is written in code. "
            "Levels must not be mixed, so start another study with full evaluation."
        )
    contenders = (*plan.contenders, *added)
    is_grid = len({(c.operator.key, c.search.key, stream_of(c)) for c in contenders}) == len(contenders) and not listed
    return replace(plan, contenders=contenders, compares=plan.compares if is_grid else ALL_CONTENDERS)


def extended_plan(study: StoredStudy, more: Extension) -> Plan:
    """The settled plan that a `study` would have with this extension."""
    plan = study.plan
    if plan.imported_only:
        raise InputError("This study holds imported results alone. Run one with your operators, and import into that.")
    if plan.is_racing:
        raise InputError("The study's races are not over. Resume it first.")
    require_unchanged(study, [*more.instances, *more.operators, *(contender.operator for contender in more.contenders)])
    training = {study.instances[name].data.fingerprint for name in (plan.races.training if plan.races else ())}
    for instance in more.instances:
        if study.instances.get(instance.name, instance).data.fingerprint != instance.data.fingerprint:
            raise InputError(f"The study has another instance called {instance.name}. Give this one a different name.")
        if instance.data.fingerprint in training and instance.name not in plan.instances:
            raise InputError(f"The races have seen {instance.name}, so it cannot test their winners.")
    replications = plan.replications if more.replications is None else more.replications
    added = [instance for instance in more.instances if instance.name not in study.instances]
    names = (*plan.instances, *(instance.name for instance in added))
    larger = replace(with_contenders(plan, more), instances=names, replications=replications)
    if replications < plan.replications:
        raise InputError(
            f"The study has {plan.replications:,} replications already. Give the new total, which cannot be lower."
        )
    if larger.size == plan.size:
        return plan
    return replace(larger, earlier=(*plan.earlier, plan.extent)).settled([*study.instances.values(), *added])


def extend_study(path: Path, more: Extension, given: Given = ()) -> int:
    """Extend the study at `path` in one transaction, and return the number of runs added. Resuming then makes them.

    `given` has objects of the user's own code that come before the loaded plug-ins'.
    """
    with sole_writer(path):
        study = read_study(path)
        plan, larger = study.plan, extended_plan(study, more)
        operators = [*more.operators, *(contender.operator for contender in more.contenders)]
        require_runnable(study, larger, [*given, *more.instances, *operators])
        if larger.size > plan.size:
            with db.connection(path) as database, database:
                db.begin_writing(database, plan)
                store_parts(database, larger, [i for i in more.instances if i.name not in study.instances])
                _keep_title_true(database, study, larger)
        return larger.size - plan.size


def before_last_extension(plan: Plan) -> Plan:
    """The `plan` with its last extension taken back, which it counts."""
    if not plan.earlier:
        raise InputError("The study has no extension to take back.")
    *earlier, last = plan.earlier
    gone = plan.instances[last.instances :]
    return replace(
        plan,
        instances=plan.instances[: last.instances],
        contenders=plan.contenders[: last.contenders],
        replications=last.replications,
        compares=last.compares,
        earlier=tuple(earlier),
        withdrawn=plan.withdrawn + 1,
        written_out={name: searches for name, searches in plan.written_out.items() if name not in gone},
    )


def undo_extension(path: Path) -> int:
    """Take the last extension of the study at `path` back, with its runs. Returns how many runs it had added."""
    with sole_writer(path):
        study = read_study(path)
        smaller = before_last_extension(study.plan)
        gone = study.plan.instances[len(smaller.instances) :]
        for table in study.imports:
            if used := [facts.name for facts in table.instances if facts.name in gone]:
                raise InputError(f"{table.source} has results for {used[0]}, which would go. Undo that import first.")
        with db.connection(path) as database, database:
            db.begin_writing(database, study.plan)
            store_parts(database, smaller, ())
            database.execute("DELETE FROM runs WHERE number >= ?", (smaller.size,))
            database.executemany("DELETE FROM instances WHERE name = ?", ((name,) for name in gone))
            _keep_title_true(database, study, smaller)
        return study.plan.size - smaller.size


def _keep_title_true(database: sqlite3.Connection, study: StoredStudy, plan: Plan) -> None:
    """Make the title up again for the new `plan`, unless the user wrote it."""
    if study.title == made_up_title(study.plan):
        database.execute("INSERT OR REPLACE INTO about VALUES ('title', ?)", (made_up_title(plan),))
