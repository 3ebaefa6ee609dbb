from dataclasses import replace

import numpy as np

from solver_core import Annealing, Contender, load_instance
from solver_core.cancellation import Control
from solver_core.library.generators import generate
from solver_core.operators.registry import find_operator
from solver_core.problems.registry import PROBLEMS
from solver_core.studies.design.plan import Plan
from solver_core.studies.runner import make_runs
from solver_core.studies.running import traces
from solver_core.studies.running.record import RunRecord
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage.store import create_study, read_study
from solver_core.studies.storage.writer import writing


def for_every_problem(searches):
    return {problem: {search.key: search for search in searches} for problem in PROBLEMS}


BRIEF = for_every_problem([Annealing(5, 0.1, 0.7, 2)])


def planned(path, instances=("uniform30", "dense12"), operators=("swap", "cb2"), **choices):
    instances = [load_instance(instance) if isinstance(instance, str) else instance for instance in instances]
    names, choices = tuple(instance.name for instance in instances), {"replications": 3} | choices
    if isinstance(operators[0], Contender):
        plan = Plan(names, tuple(operators), **{name: value for name, value in choices.items() if name != "searches"})
    else:
        plan = Plan.of_grid(names, tuple(map(find_operator, operators)), **{"choices": BRIEF} | choices)
    create_study(path, plan, instances)
    return path


def completed(path, workers=2, report=lambda *_: None, scheduler=""):
    make_runs(path, report, Control(), Workers(workers, scheduler))
    return read_study(path)


def outcomes(study):
    return [
        record._replace(seconds=0, trace=b"", local_optima=None, alpha=None, sitting=None)
        for record in study.in_full(study.records)
    ]


def stand_ins(count, best_known=10_000):
    return [replace(generate("uniform", 8, seed), name=f"i{seed}", best_known=best_known) for seed in range(count)]


def made_up(path, instances, operators, outcome, searches=("ls",), **choices):
    """A real file of runs that never ran. `outcome` gives a task's cost, or its rows of neighbours, seconds, cost."""
    with writing(planned(path, instances, operators, searches=searches, **choices)) as writer:
        for number in range(writer.study.plan.size):
            made = outcome(writer.study.plan.task(number))
            rows = made if isinstance(made, list) else [(0, 0, 10 * made), (100, 1, made)]
            trace, cost = traces.packed(np.array(rows, float)), rows[-1][2]
            writer.unsaved.append(
                RunRecord(number, 0, cost, rows[0][2], 1, 1000, 10.0, "cooled", None, "", "2 1", trace)
            )
        writer.save()
    return read_study(path)


def table_of(report, key):
    return next(table for table in report.tables if table.key == key)


def rows_of(report, key):
    table = table_of(report, key)
    cells = ([getattr(cell, "key", cell) for cell in row] for row in table.rows)
    return [dict(zip((column.key for column in table.columns), row, strict=True)) for row in cells]
