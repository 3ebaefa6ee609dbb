"""A race's rules: one level of evaluation for all lanes, and places that are given on one clock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search import fairness
from solver_core.search.config import Config, Limits
from solver_core.search.engine.work_estimates import pass_seconds
from solver_core.search.evaluation import FASTEST, shared_level
from solver_core.search.registry import SEARCHES
from solver_core.watching.history import TRACE_FIELDS

MAX_LANES = 6
_SHORTEST, _LONGEST = 1, 10  # Seconds, for a race that is set up with one click.


def lined_up(instance: Instance, lanes: Sequence[Config], level: str | None = None) -> list[Config]:
    """The lanes, checked, at this level of evaluation. Without one, those that share a time limit get a fair one."""
    if not 2 <= len(lanes) <= MAX_LANES:
        raise InputError(f"A race has from 2 to {MAX_LANES} lanes, not {len(lanes)}.")
    level = level or (shared_level(lane.operator for lane in lanes) if lanes[0].limits.seconds else FASTEST)
    return [replace(lane, evaluation=level).checked_for_fitting(instance) for lane in lanes]


def rival_of(instance: Instance, operator: Operator) -> Operator:
    """The operator that people use on this problem. Its own rival is CB-2."""
    usual = OPERATORS[problem_of(instance).rival]
    return OPERATORS["cb2"] if operator.key == usual.key else usual


def at_equal_time(instance: Instance, operators: Sequence[Operator], seed: int) -> list[Config]:
    """Iterated search with each operator, for about as long as the slowest needs to descend ten times.

    If one of them learns, which needs annealing, they all anneal.
    """
    level = shared_level(operators)
    if any(operator.learns for operator in operators):
        lanes = [Config(operator, SEARCHES["sa"], seed=seed, limits=Limits(_SHORTEST)) for operator in operators]
        return lined_up(instance, lanes)
    descent = instance.n * max(pass_seconds(instance, operator, True, level=level) for operator in operators)
    limits = Limits(seconds=min(_LONGEST, max(_SHORTEST, round(10 * descent))))
    return lined_up(instance, [Config(operator, SEARCHES["ils"], seed=seed, limits=limits) for operator in operators])


def caveats(lanes: Sequence[Config], local_optima: Sequence[int | None] = (), rates: Sequence[float] = ()) -> list[str]:
    """Why a race of these `lanes` is no fair comparison, and what to do about it.

    After the race, give each lane's `local_optima`, and its `rates` in neighbours a second.
    """
    labels, found = [lane.operator.label for lane in lanes], fairness.caveats(lanes)
    if slow := [label for label, count in zip(labels, local_optima, strict=False) if count == 0]:
        found.append(f"{' and '.join(slow)} reached no local optimum, so this compares only speed. Race for longer.")
    if rates and lanes[0].limits.seconds and fairness.is_notably_faster(max(rates), min(rates)):
        names = labels if len(set(labels)) == len(labels) else [lane.label for lane in lanes]
        with_scans = any(fairness.may_scan(lane.search, lane.evaluation) for lane in lanes)
        found.append(f"Equal time is not equal work. {fairness.rates_in_words(names, rates, with_scans)}")
    return found


def standings(traces: Sequence[np.ndarray], unfinished: Sequence[bool]) -> tuple[float | None, list[float]]:
    """The time that every lane has had, and each one's best cost by then. Once all have finished, the time is None.

    Lanes take turns, and their steps differ in length, so at any moment some are ahead on their clocks.
    """
    seconds, best = TRACE_FIELDS.index("seconds"), TRACE_FIELDS.index("best_cost")
    shared = min((trace[-1, seconds] for trace, going in zip(traces, unfinished, strict=True) if going), default=np.inf)
    costs = [float(trace[max(0, int((trace[:, seconds] <= shared).sum()) - 1), best]) for trace in traces]
    return float(shared) if any(unfinished) else None, costs
