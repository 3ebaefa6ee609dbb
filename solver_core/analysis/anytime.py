"""What the runs had reached at each budget, summed up in one reading of their traces."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver_core.analysis.blocks import group_title
from solver_core.analysis.results import Results
from solver_core.analysis.statistics.rank_tests import ranks_within
from solver_core.problems.instance import Instance
from solver_core.studies import traces
from solver_core.studies.record import Record

TARGETS = (100, 50, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0)  # As DBKS.
_STEPS = ("1", "1.5", "2", "3", "5", "7")


class BudgetAxis(NamedTuple):
    """`key` is the field of a Record, and `column` that of a trace."""

    key: str
    label: str
    column: int
    decades: int


AXES = (BudgetAxis("seconds", "Seconds", traces.SECONDS, 4), BudgetAxis("neighbors", "Neighbours", traces.NEIGHBORS, 5))


def _budgets(axis: BudgetAxis, most: float) -> np.ndarray:
    """Round numbers, and lastly the most that any run used."""
    if most <= 0:
        return np.zeros(1)
    top = math.ceil(math.log10(most))
    steps = [float(f"{step}e{power}") for power in range(top - axis.decades - 1, top) for step in _STEPS]
    least = max(most / 10**axis.decades, 1e-6 if axis.column == traces.SECONDS else 2)
    return np.array([*(step for step in steps if least <= step < most), most], float)


class Course:
    """The operators of one problem and search along one axis. Arrays go by operator, then by budget or target."""

    def __init__(self, axis: BudgetAxis, most: float, operators: int, replications: int) -> None:
        self.axis, self.budgets, self.runs = axis, _budgets(axis, most), 0
        shape = (operators, len(self.budgets))
        self._deviations = np.empty((*shape, replications))
        self.ends = np.zeros((operators, replications))  # The budget that each run used.
        self._reached, self._rank_sums, self._blocks = np.zeros(shape), np.zeros(shape), 0
        self._runs_ranked = 0
        self._block = np.zeros(shape, np.longdouble)
        self.successes, self.spent = np.zeros((operators, len(TARGETS)), int), np.zeros((operators, len(TARGETS)))

    def add(self, row: Sequence[Record], instance: Instance, best: float, targets: np.ndarray) -> None:
        """One replication. A run that has ended keeps its last cost."""
        costs = np.empty(self._block.shape)
        for k, record in enumerate(row):
            points = traces.unpacked(record.trace)
            when, cost = points[:, self.axis.column], points[:, traces.COST]
            costs[k] = cost[when.searchsorted(self.budgets, "right") - 1]
            first = (-cost).searchsorted(-targets)
            self.successes[k] += first < len(cost)
            self.ends[k, self.runs] = end = getattr(record, self.axis.key)
            self.spent[k] += np.concatenate([when, [end]])[first]
        self._deviations[:, :, self.runs] = 100 * (costs - best) / abs(best)
        self._reached += (costs[:, :, None] <= targets).sum(axis=2)
        self._block += np.rint(costs * 10.0**instance.data.decimals) if instance.data.decimals else costs
        self.runs += 1

    def end_block(self) -> None:
        """Ranks the operators by the replications added since the last call."""
        if self.runs > self._runs_ranked:
            self._rank_sums += ranks_within(self._block.astype(float).T).T
            self._block[:], self._blocks, self._runs_ranked = 0, self._blocks + 1, self.runs

    def close(self) -> None:
        """Works out `quartiles`, `reached` and `ranks`."""
        runs, self.ends = self._deviations[:, :, : self.runs], self.ends[:, : self.runs]
        self.quartiles = np.array([[np.quantile(at, (0.25, 0.5, 0.75)) for at in own] for own in runs], float)
        self.reached, self.ranks = self._reached / (self.runs * len(TARGETS)), self._rank_sums / self._blocks
        del self._deviations


class Anytime(NamedTuple):
    """The courses of one problem and search, by the key of their axis."""

    problem: str
    search: str
    courses: dict[str, Course]
    left_out: int  # Replications in which a run has no trace.

    @property
    def title(self) -> str:
        return group_title(self.problem, self.search)


def _traced_rows(results: Results, instance: Instance, search: str) -> Iterator[list[Record]]:
    records = results.study.in_full(itertools.chain.from_iterable(results.complete[instance.name, search]))
    while row := list(itertools.islice(records, len(results.operators))):
        if all(record.trace for record in row):
            yield row


def _anytime(results: Results, problem: str, search: str) -> Anytime:
    # Against a best cost of 0, no DBKS on the way is defined.
    instances = [
        i for i in results.distinct(problem) if results.complete.get((i.name, search)) and results.reference[i.name]
    ]
    rows = [row for instance in instances for row in results.complete[instance.name, search]]
    courses = [
        Course(axis, max((getattr(r, axis.key) for row in rows for r in row), default=0), len(results.shown), len(rows))
        for axis in AXES
    ]
    for instance in instances:
        best = results.best(instance.name)
        targets = np.array([float(best + abs(best) * Fraction(str(target)) / 100) for target in TARGETS])
        for row in _traced_rows(results, instance, search):
            for course in courses:
                course.add(row, instance, float(best), targets)
                if len(instances) == 1:
                    course.end_block()
        for course in courses:
            course.end_block()
    traced = [course for course in courses if course.runs]
    for course in traced:
        course.close()
    return Anytime(problem, search, {course.axis.key: course for course in traced}, len(rows) - courses[0].runs)


def anytime(results: Results) -> list[Anytime]:
    """For each problem and search. It reads the runs' traces from the file."""
    return [_anytime(results, problem, search) for problem in results.problems for search in results.plan.searches]
