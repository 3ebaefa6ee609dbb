"""What the runs had reached at each budget, summed up in one reading of their traces."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver_core.analysis.layout import group_title
from solver_core.analysis.results import Results
from solver_core.problems.instance import Instance
from solver_core.statistics.rank_tests import ranks_within
from solver_core.studies.running import traces
from solver_core.studies.running.record import RunRecord

TARGETS = (100, 50, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0)  # As DBKS.
_BATCH_ROWS = 100
_STEPS = ("1", "1.5", "2", "3", "5", "7")


class BudgetAxis(NamedTuple):
    """A measure of budget. `key` is its field in a RunRecord, and `column` its column in a trace."""

    key: str
    label: str
    column: int
    decades: int


AXES = (BudgetAxis("seconds", "Seconds", traces.SECONDS, 4), BudgetAxis("neighbors", "Neighbours", traces.NEIGHBORS, 5))


def _budgets(axis: BudgetAxis, most: float) -> np.ndarray:
    """The budgets to show: round numbers, and lastly the `most` that any run used."""
    if most <= 0:
        return np.zeros(1)
    top = math.ceil(math.log10(most))
    steps = [float(f"{step}e{power}") for power in range(top - axis.decades - 1, top) for step in _STEPS]
    least = max(most / 10**axis.decades, 1e-6 if axis.column == traces.SECONDS else 2)
    return np.array([*(step for step in steps if least <= step < most), most], float)


def _counts_up_to(places: np.ndarray, owners: np.ndarray, size: int) -> np.ndarray:
    """Count each run's points that have a given place or a lower one: a row for each run, and `size` places."""
    counts = np.bincount(owners * (size + 1) + places, minlength=(owners[-1] + 1) * (size + 1))
    return counts.reshape(-1, size + 1)[:, :size].cumsum(axis=1)


class Course:
    """The operators of one problem and search along one axis. Arrays go by operator, then by budget or target."""

    def __init__(self, axis: BudgetAxis, most: float, operators: int, replications: int) -> None:
        self.axis, self.budgets, self.runs = axis, _budgets(axis, most), 0
        shape = (operators, len(self.budgets))
        self._deviations = np.empty((*shape, replications))
        self.ends = np.zeros((operators, replications))  # The budget that each run used.
        self._reached, self._rank_sums, self._blocks = np.zeros(shape), np.zeros(shape), 0
        self.successes, self.spent = np.zeros((operators, len(TARGETS)), int), np.zeros((operators, len(TARGETS)))

    def add(self, records: Sequence[RunRecord], best: float, targets: np.ndarray) -> np.ndarray:
        """Count in the `records` of whole replications. Returns their costs by replication, operator and budget.

        All their traces are worked on as one array. A run that has ended keeps its last cost.
        """
        points = traces.unpacked(b"".join(record.trace for record in records))
        when, cost = points[:, self.axis.column], points[:, traces.COST]
        lengths = np.array([len(record.trace) for record in records])[:, None] // points[0].nbytes
        owners, starts = np.repeat(np.arange(len(records)), lengths[:, 0]), lengths.cumsum(axis=0) - lengths
        ends = np.array([getattr(record, self.axis.key) for record in records], float)[:, None]
        made = _counts_up_to(self.budgets.searchsorted(when), owners, len(self.budgets))
        before = _counts_up_to((-targets).searchsorted(-cost, "right"), owners, len(targets))
        spent = np.where(before < lengths, when[starts + np.minimum(before, lengths - 1)], ends)

        def by_operator(values: np.ndarray) -> np.ndarray:
            return values.reshape(-1, len(self.ends), values.shape[1])

        costs = by_operator(cost[starts + made - 1])
        self.successes += by_operator(before < lengths).sum(axis=0)
        self.spent += by_operator(spent).sum(axis=0)
        self._reached += (-targets).searchsorted(-costs, "right").sum(axis=0)
        added, self.runs = slice(self.runs, self.runs + len(costs)), self.runs + len(costs)
        self._deviations[:, :, added] = np.moveaxis(100 * (costs - best) / abs(best), 0, 2)
        self.ends[:, added] = by_operator(ends)[:, :, 0].T
        return costs

    def rank(self, blocks: np.ndarray) -> None:
        """Count in the ranks of these costs, by block, operator and budget."""
        self._rank_sums += ranks_within(blocks).sum(axis=0)
        self._blocks += len(blocks)

    def close(self) -> None:
        """Work out `quartiles`, `reached` and `ranks`."""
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


def _traced_batches(results: Results, instance: Instance, search: str) -> Iterator[list[RunRecord]]:
    """The replications in which every run has a trace, a few hundred runs at a time."""
    records = results.study.in_full(itertools.chain.from_iterable(results.complete[instance.name, search]))
    rows = iter(lambda: list(itertools.islice(records, len(results.ran))), [])
    traced = (row for row in rows if all(record.trace for record in row))
    while batch := [record for row in itertools.islice(traced, _BATCH_ROWS) for record in row]:
        yield batch


def _anytime(results: Results, problem: str, search: str) -> Anytime:
    # Against a best cost of 0, no DBKS on the way is defined.
    instances = [
        i for i in results.distinct(problem) if results.complete.get((i.name, search)) and results.reference[i.name]
    ]
    rows = [row for instance in instances for row in results.complete[instance.name, search]]
    courses = [
        Course(axis, max((getattr(r, axis.key) for row in rows for r in row), default=0), len(results.ran), len(rows))
        for axis in AXES
    ]
    for instance in instances:
        best = results.best(instance.name)
        targets = np.array([float(best + abs(best) * Fraction(str(target)) / 100) for target in TARGETS])
        sums: dict[Course, np.ndarray] = {}
        for batch, course in (
            (batch, course) for batch in _traced_batches(results, instance, search) for course in courses
        ):
            costs = course.add(batch, float(best), targets)
            if instance.data.decimals:  # Whole numbers add up alike in any order.
                costs = np.rint(costs * 10.0**instance.data.decimals)
            if len(instances) == 1:
                course.rank(costs)
            else:
                sums[course] = sums.get(course, 0) + costs.sum(axis=0, dtype=np.longdouble, keepdims=True)
        for course, block in sums.items():
            course.rank(block.astype(float))
    traced = [course for course in courses if course.runs]
    for course in traced:
        course.close()
    return Anytime(problem, search, {course.axis.key: course for course in traced}, len(rows) - courses[0].runs)


def anytime(results: Results) -> list[Anytime]:
    """The courses of each problem and search, from the traces in the study's file."""
    return [_anytime(results, problem, search) for problem in results.problems for search in results.searches]
