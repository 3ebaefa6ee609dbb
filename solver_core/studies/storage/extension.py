"""Makes a study larger. A run depends on its own identity alone, so those that are made stay right."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from solver_core.errors import InputError
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.search.evaluation import DELTA, FULL, shared_level
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.plan import Plan, SearchTable
from solver_core.studies.storage import database as db
from solver_core.studies.storage.plugin_check import Given, require_runnable, require_unchanged
from solver_core.studies.storage.store import StoredStudy, read_study, store_parts
from solver_core.studies.storage.writer import sole_writer


def extended_plan(
    study: StoredStudy,
    instances: Sequence[Instance] = (),
    operators: Sequence[Operator] = (),
    searches: Sequence[str] = (),
    replications: int | None = None,
    choices: SearchTable | None = None,
) -> Plan:
    """What the study has already is passed over. `replications` is the new total; `choices` are for new searches."""
    plan, keys = study.plan, [operator.key for operator in study.plan.operators]
    if plan.imported_only:
        raise InputError("This study holds imported results alone. Run one with your operators, and import into that.")
    require_unchanged(study, [*instances, *operators])
    if plan.evaluation == DELTA and (coded := [o.label for o in operators if shared_level([o]) == FULL]):
        raise InputError(
            f"The study's runs have delta evaluation, which {coded[0]} cannot have, since it is written in code. "
            "Levels must not be mixed, so start another study with full evaluation."
        )
    for instance in instances:
        if study.instances.get(instance.name, instance).data.fingerprint != instance.data.fingerprint:
            raise InputError(f"The study has another instance called {instance.name}. Give this one a different name.")
    merged = {problem: dict(chosen) for problem, chosen in plan.choices.items()}
    for problem, chosen in (choices or {}).items():
        for key, search in chosen.items():
            if key in plan.searches and search != plan.chosen(problem, key):
                raise InputError(f"The study has {SEARCHES[key].label.lower()} already, and its settings are fixed.")
            merged.setdefault(problem, {})[key] = search
    added = [instance for instance in instances if instance.name not in study.instances]
    larger = replace(
        plan,
        instances=(*plan.instances, *(instance.name for instance in added)),
        operators=(*plan.operators, *(operator for operator in operators if operator.key not in keys)),
        searches=(*plan.searches, *(key for key in searches if key not in plan.searches)),
        replications=plan.replications if replications is None else replications,
        choices=merged,
    )
    if larger.replications < plan.replications:
        raise InputError(
            f"The study has {plan.replications:,} replications already. Give the new total, which cannot be lower."
        )
    return larger.settled([*study.instances.values(), *added])


def extend_study(
    path: Path,
    instances: Sequence[Instance] = (),
    operators: Sequence[Operator] = (),
    searches: Sequence[str] = (),
    replications: int | None = None,
    choices: SearchTable | None = None,
    given: Given = (),
) -> int:
    """Changes the plan in one transaction, and returns the number of runs added. Resuming then makes them."""
    with sole_writer(path):
        study = read_study(path)
        plan, larger = study.plan, extended_plan(study, instances, operators, searches, replications, choices)
        require_runnable(study, larger, [*given, *instances, *operators])
        if larger.size > plan.size:
            # Numbers only grow, so from the top down each finds its place free.
            moves = ((larger.number(plan.task(record.number)), record.number) for record in reversed(study.records))
            with db.connection(path) as database, database:
                db.begin_writing(database, plan)
                store_parts(database, larger, [i for i in instances if i.name not in study.instances])
                database.executemany("UPDATE runs SET number = ?1 WHERE number = ?2 AND ?1 != ?2", moves)
        return larger.size - plan.size
