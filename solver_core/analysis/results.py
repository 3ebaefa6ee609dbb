"""A study's runs, grouped so that operators are only ever compared on the same starts."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver_core.analysis.table import Term, shown
from solver_core.operators.registry import CantorOperator, Operator, export_name
from solver_core.problems.instance import Instance
from solver_core.search.registry import SEARCH_LABELS
from solver_core.search.result import deviation
from solver_core.studies.record import Record
from solver_core.studies.store import Study


def operator_term(operator: Operator) -> Term:
    return Term(export_name(operator), operator.label)


def search_term(search: str) -> Term:
    return Term(search, SEARCH_LABELS[search])


def problem_term(problem: str) -> Term:
    return Term(problem, problem.upper())


class Blocks(NamedTuple):
    """DBKS of each operator (columns) in each block (rows): an instance, or a replication of the only one."""

    problem: str
    search: str
    values: np.ndarray
    unit: str

    @property
    def title(self) -> str:
        return f"{self.problem.upper()}, {SEARCH_LABELS[self.search].lower()}"


class Results:
    def __init__(self, study: Study) -> None:
        self.study, self.plan = study, study.plan
        self.operators = list(self.plan.operators)
        self.finished = [record for record in study.records if not record.error]
        by_start: dict[tuple[str, str, int], list[Record]] = defaultdict(list)
        lowest: dict[str, float] = {}
        for record in self.finished:
            task = self.plan.task(record.number)
            by_start[task.instance, task.search, task.replication].append(record)
            lowest[task.instance] = min(record.cost, lowest.get(task.instance, record.cost))
        self.reference = {
            name: lowest.get(name) if i.best_known is None else i.best_known for name, i in study.instances.items()
        }
        # For each instance and search, the replications that every operator and setting finished.
        self.complete: dict[tuple[str, str], list[list[Record]]] = defaultdict(list)
        for (name, search, _), records in by_start.items():
            if len(records) == len(self.operators) * max(1, len(self.plan.settings)):
                self.complete[name, search].append(records)

    @property
    def problems(self) -> list[str]:
        return [problem for problem in ("tsp", "qap") if self.instances(problem)]

    def instances(self, problem: str) -> list[Instance]:
        return sorted(
            (i for i in self.study.instances.values() if i.problem == problem), key=lambda instance: instance.n
        )

    def cantor_columns(self) -> list[int]:
        """The operators for the paper's tables of CB variants: those, or all if the study has none."""
        return [k for k, operator in enumerate(self.operators) if isinstance(operator, CantorOperator)] or list(
            range(len(self.operators))
        )

    def means(self, name: str, search: str, measure: str) -> list[float | None]:
        """For each operator (in tuning, each setting and operator), the mean over complete replications."""
        replications = self.complete.get((name, search))
        if not replications:
            return [None] * (len(self.operators) * max(1, len(self.plan.settings)))
        field = "cost" if measure == "deviation" else measure
        means = [
            math.fsum(getattr(record, field) for record in column) / len(column)
            for column in zip(*replications, strict=True)
        ]
        # DBKS of the mean cost is the mean DBKS, and this way equal sums tie exactly.
        return [deviation(mean, self.reference[name]) for mean in means] if measure == "deviation" else list(means)

    def by_instance(self, problem: str, search: str, measure: str) -> tuple[list[Instance], np.ndarray]:
        """The instances that have every mean, and those means."""
        rows = {i: means for i in self.instances(problem) if None not in (means := self.means(i.name, search, measure))}
        return list(rows), np.array(list(rows.values()), dtype=float)

    def blocks(self) -> list[Blocks]:
        found = []
        for problem in self.problems:
            for search in self.plan.searches:
                instances, values = self.by_instance(problem, search, "deviation")
                if len(instances) == 1:
                    name = instances[0].name
                    rows = [
                        [deviation(record.cost, self.reference[name]) for record in row]
                        for row in self.complete[name, search]
                    ]
                    # From one start, a search that draws nothing gives the same run every time.
                    rows = rows[:1] if self.plan.one_start and search in ("ls", "ls-first") else rows
                    found.append(Blocks(problem, search, np.array(rows, dtype=float), f"replications of {name}"))
                elif instances:
                    found.append(Blocks(problem, search, values, "instances"))
        return found

    def caveats(self) -> list[str]:
        """What a reader of any table must know."""
        notes, missing = [], self.plan.size - len(self.finished)
        if missing:
            failed = [record.error for record in self.study.records if record.error]
            unmatched = len(self.finished) - sum(len(row) for rows in self.complete.values() for row in rows)
            notes.append(
                f"Unfinished: {missing:,} of {self.plan.size:,} runs are missing. "
                "A replication counts only where every "
                f"operator finished it, so {unmatched:,} finished runs are left out too."
            )
            if failed:
                notes.append(f"{len(failed):,} runs failed, the first with: {failed[0]}")
            absent = [
                f"{name} ({search})"
                for name in self.plan.instances
                for search in self.plan.searches
                if not self.complete.get((name, search))
            ]
            if absent:
                notes.append(f"Left out entirely: {', '.join(absent)}.")
        for name, instance in self.study.instances.items():
            best = min(
                (r.cost for search in self.plan.searches for row in self.complete.get((name, search), []) for r in row),
                default=None,
            )
            if instance.best_known is None and best is not None:
                notes.append(
                    f"{name} has no best-known cost; its DBKS is from this study's best, {shown(self.reference[name])}."
                )
            elif instance.best_known is not None and best is not None and best < instance.best_known:
                notes.append(
                    f"{name}: this study found {shown(best)}, below the best known, so some DBKS are negative."
                )
            if any(
                self.complete.get((name, s)) and None in self.means(name, s, "deviation") for s in self.plan.searches
            ):
                notes.append(
                    f"{name} is left out where a cost is above its best known of 0, because DBKS is then undefined."
                )
        if cut := sum(record.stop_reason.endswith("limit") for record in self.finished):
            notes.append(f"The budget ended {cut:,} of {len(self.finished):,} runs.")
        return notes
