"""What a comparison at equal time would have said at equal neighbours, and how fast each contender was.

Two runs are compared at the fewest neighbours that the clock allowed either. A run's cost there is read from its trace.
Annealing that is fitted to the budget would still be hot at that point, so its cost is interpolated between the ends of
the shorter coolings that it made for this purpose.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core.analysis.control import Comparison, Contest, compared
from solver_core.analysis.results import Results
from solver_core.errors import InputError
from solver_core.search.engine.run_state import REASONS, TIME_LIMIT
from solver_core.statistics import rank_tests
from solver_core.studies.running import traces
from solver_core.studies.running.record import RunRecord


class EqualWork(NamedTuple):
    """A contest at equal neighbours: each column's rate in neighbours a second, and each rival's comparison.

    A comparison is None where the runs cannot tell. It is `estimated` if it rests on shorter coolings.
    """

    rates: dict[int, float]
    comparisons: dict[int, Comparison | None]
    estimated: bool


def equal_work(results: Results, contest: Contest, margin: float) -> EqualWork | None:
    """Judge a `contest` again at equal neighbours. None unless its contenders ran here, at equal time."""
    blocks, ran = contest.blocks, results.ran
    if not results.plan.budget.seconds or len(ran) < 2:
        return None
    columns = {k: ran.index(contender) for k, contender in enumerate(blocks.contenders) if contender.operator}
    runs = results.runs_behind(blocks)
    rates = {k: _rate(runs[own]) for k, own in columns.items()}
    comparisons = {
        c.rival: _at_equal_neighbours(results, contest, c, (columns[contest.control], columns[c.rival]), margin)
        for c in contest.comparisons
        if c.rival in columns and contest.control in columns
    }
    return EqualWork(rates, comparisons, any(_fitted(results, blocks.search)))


def _rate(records: Sequence[RunRecord]) -> float:
    """The geometric mean of the runs' neighbours a second, which no small instance dominates."""
    logs = [math.log(r.neighbors / r.seconds) for r in records if r.neighbors and r.seconds]
    return math.exp(math.fsum(logs) / len(logs)) if logs else 0.0


def _fitted(results: Results, search: str) -> list[bool]:
    return [results.plan.fit_cooling and bool(c.search.fitted) for c in results.contenders_in(search)]


def _at_equal_neighbours(
    results: Results, contest: Contest, at_equal_time: Comparison, pair: tuple[int, int], margin: float
) -> Comparison | None:
    blocks, (control, rival) = contest.blocks, pair

    def differences_on(name: str) -> np.ndarray:
        costs = _costs_of_pairs(results, name, blocks.search)
        scale = float(results.scale(name, blocks.in_cost))
        return np.asarray((costs[:, rival, control] - costs[:, control, rival]) * scale)

    if blocks.instance:
        differences = differences_on(blocks.instance)[: at_equal_time.n]
    else:
        differences = np.array([np.mean([differences_on(name).mean() for name in names]) for names in blocks.names])
    if np.isnan(differences).any():
        return None
    test = rank_tests.signed_rank(0, 1, differences := differences.round(12))
    # The same correction as at equal time, so that only the data can change the verdict.
    holm_p = min(1.0, test.p * at_equal_time.holm_p / at_equal_time.p) if at_equal_time.p else test.p
    return compared(at_equal_time.rival, differences, test._replace(holm_p=holm_p), margin)


def _costs_of_pairs(results: Results, name: str, search: str) -> np.ndarray:
    """A column's cost at the neighbours that it shares with another, by replication and pair. NaN if unknown."""
    if (name, search) not in results.at_equal_neighbours:
        rows, fitted = results.complete[name, search], _fitted(results, search)
        costs = np.full((len(rows), len(fitted), len(fitted)), np.nan)
        records = results.study.in_full(itertools.chain.from_iterable(rows))
        try:
            for of_pairs in costs:
                row = list(zip(itertools.islice(records, len(fitted)), fitted, strict=True))
                # A run that ended by itself would not have used more neighbours, and so sets the other no limit.
                allowed = np.array(
                    [r.neighbors if fit or r.stop_reason == REASONS[TIME_LIMIT] else np.inf for r, fit in row]
                )
                of_pairs[:] = [_costs_at(record, fit, allowed) for record, fit in row]
        except InputError:  # The file has gone, with the traces.
            costs[:] = np.nan
        results.at_equal_neighbours[name, search] = costs
    return results.at_equal_neighbours[name, search]


def _costs_at(record: RunRecord, fitted: bool, neighbours: np.ndarray) -> np.ndarray:
    """The cost that a run would have ended with, under each of these limits on its `neighbours`."""
    points = traces.unpacked(record.coolings if fitted else record.trace)
    if not len(points):
        sooner = np.full(len(neighbours), np.nan)
    elif fitted:
        shorter = sorted({n: cost for n, _, cost in points.tolist() if 0 < n < record.neighbors}.items())
        counts, costs = zip(*shorter, (max(1, record.neighbors), record.cost), strict=True)
        sooner = np.interp(np.log(np.maximum(1, neighbours)), np.log(counts), costs, left=np.nan)
    else:
        reached = points[:, traces.NEIGHBORS].searchsorted(neighbours, "right") - 1
        sooner = points[np.maximum(0, reached), traces.COST]
    return np.where(neighbours >= record.neighbors, record.cost, sooner)
