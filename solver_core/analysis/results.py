"""A study's runs, grouped so that operators are only ever compared on the same starts."""

import copy
import math
from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.analysis.table import Term, shown
from solver_core.operators.registry import CantorOperator, Operator, export_name
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.config import Limits
from solver_core.search.registry import SEARCH_LABELS
from solver_core.search.result import deviation
from solver_core.studies.record import Record
from solver_core.studies.store import StoredStudy


def operator_term(operator: Operator) -> Term:
    return Term(export_name(operator), operator.label)


def search_term(search: str) -> Term:
    return Term(search, SEARCH_LABELS[search])


def problem_term(problem: str) -> Term:
    return Term(problem, PROBLEMS[problem].title)


def in_sentence(label: str) -> str:
    """Without the capital, unless that belongs to an abbreviation."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def group_title(problem: str, search: str) -> str:
    return f"{PROBLEMS[problem].title}, {in_sentence(SEARCH_LABELS[search])}"


def exact(instance: Instance, cost: float) -> int | Fraction:
    """Free of floating point's rounding, so that what is equal on paper ties."""
    if isinstance(cost, int):
        return cost
    snapped = instance.data.exact(cost)
    return snapped if float(snapped) == cost else Fraction(str(cost))  # A best-known cost may have more decimals.


class Blocks(NamedTuple):
    """DBKS of each operator (columns) in each block (rows): an instance, or a replication of the only one.

    Tests use `exact`, whose whole numbers and fractions have the order and the ties of the true DBKS.
    """

    problem: str
    search: str
    values: np.ndarray
    exact: np.ndarray
    unit: str = "instances"
    repeated: frozenset[int] = frozenset()  # Columns that hold the same run in every block.

    @property
    def title(self) -> str:
        return group_title(self.problem, self.search)


class Results:
    """`operators` are those that ran, and `shown` those whose names and colours they bear."""

    def __init__(self, study: StoredStudy) -> None:
        self.study, self.plan = study, study.plan
        self.operators = self.shown = list(self.plan.operators)
        self.finished = [record for record in study.records if not record.error]
        self._means: dict[tuple[str, str, str], list[float | None]] = {}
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

    def showing(self, shown: dict[int, Operator]) -> "Results":
        """A view of the operators at these places alone, each under the name and colour of the one given for it."""
        view, kept = copy.copy(self), list(shown)
        view._means = {}
        view.operators, view.shown = [self.operators[k] for k in kept], list(shown.values())
        view.complete = {group: [[row[k] for k in kept] for row in rows] for group, rows in self.complete.items()}
        vars(view).pop("blocks", None)
        return view

    @property
    def problems(self) -> list[str]:
        return [problem for problem in PROBLEMS if self.instances(problem)]

    def instances(self, problem: str) -> list[Instance]:
        return sorted(
            (i for i in self.study.instances.values() if i.problem == problem), key=lambda instance: instance.n
        )

    def cantor_columns(self) -> list[int]:
        """The operators for the paper's tables of CB variants: those, or all if the study has none."""
        return [k for k, operator in enumerate(self.shown) if isinstance(operator, CantorOperator)] or list(
            range(len(self.operators))
        )

    def means(self, name: str, search: str, measure: str) -> list[float | None]:
        """For each operator (in tuning, each setting and operator), the mean over complete replications."""
        if (key := (name, search, measure)) in self._means:
            return self._means[key]
        rows, means = self.complete.get((name, search)), list[float | None]()
        if not rows:
            means += [None] * (len(self.operators) * max(1, len(self.plan.settings)))
        elif measure == "deviation":  # DBKS of the mean cost is the mean DBKS.
            means += [deviation(float(mean), self.reference[name]) for mean in self._mean_costs(name, search)]
        else:
            means += [math.fsum(getattr(r, measure) for r in column) / len(rows) for column in zip(*rows, strict=True)]
        return self._means.setdefault(key, means)

    def _mean_costs(self, name: str, search: str) -> list[Fraction]:
        instance, rows = self.study.instances[name], self.complete[name, search]
        return [Fraction(sum(exact(instance, r.cost) for r in column), len(rows)) for column in zip(*rows, strict=True)]

    def _exact_deviations(self, instance: Instance, search: str) -> list[Fraction]:
        best = Fraction(exact(instance, self.reference[instance.name] or 0))
        return [100 * (mean - best) / (abs(best) or 1) for mean in self._mean_costs(instance.name, search)]

    def by_instance(self, problem: str, search: str, measure: str) -> tuple[list[Instance], np.ndarray]:
        """The instances that have every mean, and those means."""
        rows = {i: means for i in self.instances(problem) if None not in (means := self.means(i.name, search, measure))}
        return list(rows), np.array(list(rows.values()), dtype=float)

    @cached_property
    def blocks(self) -> list[Blocks]:
        found = []
        for problem in self.problems:
            for search in self.plan.searches:
                instances, values = self.by_instance(problem, search, "deviation")
                if len(instances) == 1:
                    found.append(self._replications(instances[0], search))
                elif instances:
                    exactly = np.array([self._exact_deviations(instance, search) for instance in instances], object)
                    found.append(Blocks(problem, search, values, exactly))
        return found

    def _replications(self, instance: Instance, search: str) -> Blocks:
        repeated = frozenset(k for k, operator in enumerate(self.operators) if self.plan.repeats(operator, search))
        rows = self.complete[instance.name, search][: 1 if len(repeated) == len(self.operators) else None]
        values = np.array([[deviation(r.cost, self.reference[instance.name]) for r in row] for row in rows], float)
        costs = np.array([[exact(instance, record.cost) for record in row] for row in rows], object)
        return Blocks(instance.problem, search, values, costs, f"replications of {instance.name}", repeated)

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
        cut = sum(record.stop_reason.endswith("limit") for record in self.finished)
        if cut and self.plan.budget != Limits():
            notes.append(f"The budget ended {cut:,} of {len(self.finished):,} runs.")
        elif cut:
            notes.append(f"With no budget, {cut:,} runs ended after their search's default number of iterations.")
        return notes + self.plan.warnings()
