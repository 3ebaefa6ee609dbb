"""A study's runs and imported results, grouped so that operators are only ever compared on the same starts."""

import copy
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from solver_core.analysis.blocks import IMPORTED, Blocks, Contender, search_term
from solver_core.analysis.palette import imported_look, looks
from solver_core.analysis.table import Term
from solver_core.operators.registry import CantorOperator, Operator, export_name
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.result import deviation
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.imported import ImportedResult, InstanceFacts, facts_of
from solver_core.studies.storage.store import StoredStudy

__all__ = ["Results", "exact", "operator_term", "problem_term", "search_term"]

Exact = int | Fraction


def operator_term(operator: Operator) -> Term:
    """What files and people call an operator."""
    return Term(export_name(operator), operator.label)


def problem_term(problem: str) -> Term:
    """A problem's key and title."""
    return Term(problem, PROBLEMS[problem].title)


def exact(instance: Instance | None, cost: float) -> Exact:
    """A cost free of floating point's rounding, so that what is equal on paper ties."""
    if isinstance(cost, int):
        return cost
    snapped = instance.data.exact(cost) if instance else None
    # A best-known or imported cost may have more decimals than the instance.
    return snapped if snapped is not None and float(snapped) == cost else Fraction(str(cost))


def _mean(values: Sequence[Exact]) -> Fraction | None:
    return Fraction(sum(values), len(values)) if values else None


class Results:
    """What every table and figure is made from.

    `operators` are those that ran, and `shown` those whose names they bear. `reference` has each instance's best-known
    cost, or else the study's best. `complete` has, by instance and search, the replications that all have finished.
    """

    def __init__(self, study: StoredStudy) -> None:
        self.study, self.plan = study, study.plan
        self.operators = self.shown = list(self.plan.operators)
        self.looks = looks(self.shown)
        self.finished = [record for record in study.records if not record.error]
        self.facts = {facts.name: facts for table in study.imports for facts in table.instances}
        self.facts |= {name: facts_of(instance) for name, instance in study.instances.items()}
        self.imported: dict[tuple[str, str], list[ImportedResult]] = defaultdict(list)  # By instance and algorithm.
        lowest: dict[str, float] = {}
        for result in (result for table in study.imports for result in table.results):
            self.imported[result.instance, result.algorithm].append(result)
            if result.cost is not None and self.plan.imported_only:
                lowest[result.instance] = min(result.cost, lowest.get(result.instance, result.cost))
        by_start: dict[tuple[str, str, int], list[RunRecord]] = defaultdict(list)
        for record in self.finished:
            task = self.plan.task(record.number)
            by_start[task.instance, task.search, task.replication].append(record)
            lowest[task.instance] = min(record.cost, lowest.get(task.instance, record.cost))
        self.reference = {
            name: lowest.get(name) if facts.best_known is None else facts.best_known
            for name, facts in self.facts.items()
        }
        self.complete: dict[tuple[str, str], list[list[RunRecord]]] = defaultdict(list)
        for (name, search, _), records in by_start.items():
            if len(records) == len(self.operators) * max(1, len(self.plan.settings)):
                self.complete[name, search].append(records)
        self._means: dict[tuple[str, str, str], list[float | None]] = {}
        self._costs: dict[tuple[str, str], list[list[Exact]]] = {}

    def showing(self, shown: dict[int, Operator]) -> "Results":
        """A view of the operators at these places alone, each under the name and colour of the one given for it."""
        view, kept = copy.copy(self), list(shown)
        view._means, view._costs = {}, {}
        view.operators, view.shown = [self.operators[k] for k in kept], list(shown.values())
        view.looks = [self.looks[k] if shown[k] is self.operators[k] else looks([shown[k]])[0] for k in kept]
        view.complete = {group: [[row[k] for k in kept] for row in rows] for group, rows in self.complete.items()}
        for outdated in ("blocks", "contenders"):
            vars(view).pop(outdated, None)
        return view

    @property
    def problems(self) -> list[str]:
        return [problem for problem in PROBLEMS if self.listed(problem)]

    @property
    def searches(self) -> Sequence[str]:
        return self.plan.searches or (IMPORTED,)

    def listed(self, problem: str) -> list[InstanceFacts]:
        """A problem's instances by size, whether or not the study has their numbers."""
        return sorted((facts for facts in self.facts.values() if facts.problem == problem), key=lambda facts: facts.n)

    def instances(self, problem: str) -> list[Instance]:
        """Those of a problem that the study runs on, by size."""
        return [self.study.instances[f.name] for f in self.listed(problem) if f.name in self.study.instances]

    def copies(self, problem: str) -> list[list[str]]:
        """The names of a problem's instances. Those with the same numbers are together, since they are one block."""
        groups: dict[str, list[str]] = defaultdict(list)
        for facts in self.listed(problem):
            groups[facts.fingerprint or facts.name].append(facts.name)
        return list(groups.values())

    def distinct(self, problem: str) -> list[Instance]:
        """As `instances`, but only the first of those with the same numbers."""
        return [self.study.instances[names[0]] for names in self.copies(problem) if names[0] in self.study.instances]

    @cached_property
    def algorithms(self) -> list[str]:
        """The imported ones."""
        return list(dict.fromkeys(algorithm for _, algorithm in self.imported))

    @cached_property
    def contenders(self) -> list[Contender]:
        """The operators, and then the imported algorithms."""
        return [
            *map(Contender, map(operator_term, self.shown), self.looks, self.operators),
            *(Contender(Term(name, f"{name} (imported)"), imported_look(k)) for k, name in enumerate(self.algorithms)),
        ]

    def cantor_columns(self) -> list[int]:
        """The operators for the paper's tables of CB variants: those, or all if the study has none."""
        return [k for k, operator in enumerate(self.shown) if isinstance(operator, CantorOperator)] or list(
            range(len(self.operators))
        )

    def costs(self, name: str, search: str) -> list[list[Exact]]:
        """For each contender (in tuning, each setting and operator), its costs on an instance. Some may have none."""
        if (name, search) not in self._costs:
            instance, rows = self.study.instances.get(name), self.complete.get((name, search), [])
            width = len(self.operators) * max(1, len(self.plan.settings))
            costs, best = [[exact(instance, row[k].cost) for row in rows] for k in range(width)], self.best(name)
            for algorithm in self.algorithms:
                costs.append(
                    [
                        best + abs(best) * Fraction(str(r.deviation)) / 100
                        if r.cost is None
                        else exact(instance, r.cost)
                        for r in self.imported.get((name, algorithm), ())
                    ]
                )
            self._costs[name, search] = costs
        return self._costs[name, search]

    def best(self, name: str) -> Fraction:
        """An instance's reference cost, exactly."""
        return Fraction(exact(self.study.instances.get(name), self.reference[name] or 0))

    def means(self, name: str, search: str, measure: str) -> list[float | None]:
        """For each operator (in tuning, each setting and operator), the mean over complete replications.

        `measure` is "deviation", or a field of a RunRecord.
        """
        if (key := (name, search, measure)) in self._means:
            return self._means[key]
        rows, means = self.complete.get((name, search)), list[float | None]()
        if not rows:
            means += [None] * (len(self.operators) * max(1, len(self.plan.settings)))
        elif measure == "deviation":  # DBKS of the mean cost is the mean DBKS.
            costs = self.costs(name, search)[: len(rows[0])]
            means += [deviation(float(_mean(column) or 0), self.reference[name]) for column in costs]
        else:
            means += [math.fsum(getattr(r, measure) for r in column) / len(rows) for column in zip(*rows, strict=True)]
        return self._means.setdefault(key, means)

    def by_instance(self, problem: str, search: str, measure: str) -> tuple[list[Instance], np.ndarray]:
        """The distinct instances that have every mean, and those means."""
        rows = {i: means for i in self.distinct(problem) if None not in (means := self.means(i.name, search, measure))}
        return list(rows), np.array(list(rows.values()), dtype=float)

    def in_cost(self, problem: str) -> bool:
        """Whether a cost above a best known of 0 leaves DBKS undefined, so that the problem is compared in cost."""
        zero = [facts.name for facts in self.listed(problem) if self.reference[facts.name] == 0]
        return any(any(costs) for name in zero for search in self.searches for costs in self.costs(name, search))

    def scale(self, name: str, in_cost: bool) -> Fraction:
        """What one unit of an instance's cost is in the measure of its blocks."""
        return Fraction(1) if in_cost else 100 / (abs(self.best(name)) or Fraction(1))

    def has_results(self, name: str, search: str) -> bool:
        """Imported results wait for the study's own runs on that instance, if it has any to make."""
        return bool(self.complete.get((name, search))) or self.plan.imported_only

    @cached_property
    def blocks(self) -> list[Blocks]:
        """For each problem and search that has something to compare. A tuning study has none."""
        found = []
        for problem in () if self.plan.grid else self.problems:
            in_cost = self.in_cost(problem)
            for search in self.searches:
                groups = [[name for name in names if self.has_results(name, search)] for names in self.copies(problem)]
                if groups := list(filter(None, groups)):
                    found.append(self._blocks(problem, search, groups, in_cost))
        return found

    def _blocks(self, problem: str, search: str, groups: list[list[str]], in_cost: bool) -> Blocks:
        # For each instance, the copies' results, by contender.
        costs = [list(zip(*(self.costs(name, search) for name in names), strict=True)) for names in groups]
        kept = [k for k in range(len(self.contenders)) if any(any(by_contender[k]) for by_contender in costs)]
        contenders = [self.contenders[k] for k in kept]
        if len(groups) > 1:
            table = np.array(
                [[self._block(names, c[k], in_cost) for k in kept] for names, c in zip(groups, costs, strict=True)],
                object,
            )
            return Blocks(problem, search, contenders, table.astype(float), table, in_cost)
        name, columns = groups[0][0], [next(filter(None, costs[0][k])) for k in kept]
        repeated = frozenset(k for k, o in enumerate(self.operators) if self.plan.repeats(o, search))
        if len(repeated) == len(self.operators):
            columns = [column[:1] if k in repeated else column for k, column in enumerate(columns)]
        averaged = frozenset(k for k, column in enumerate(columns) if k >= len(self.operators) and len(column) == 1)
        columns = [column * max(map(len, columns)) if k in averaged else column for k, column in enumerate(columns)]
        table, scale = np.array(list(itertools.zip_longest(*columns)), object), float(self.scale(name, in_cost))
        values = (table.astype(float) - float(self.best(name))) * scale
        return Blocks(problem, search, contenders, values, table, in_cost, scale, name, repeated, averaged)

    def _block(self, names: list[str], costs: Sequence[list[Exact]], in_cost: bool) -> Fraction | None:
        """One contender's mean, over an instance and its copies."""
        means = {name: mean for name, own in zip(names, costs, strict=True) if (mean := _mean(own)) is not None}
        return _mean([(mean - self.best(name)) * self.scale(name, in_cost) for name, mean in means.items()])
