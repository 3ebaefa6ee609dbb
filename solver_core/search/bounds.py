"""A cost at which a search may stop, because no solution costs less."""

import math
from dataclasses import replace

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import bind
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.config import Config
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.run import context_at_start

_MOST_ENUMERATED = 11  # Elements.
_LONGEST_ENUMERATION = 0.5  # Seconds, as estimated.


def unbeatable_cost(instance: Instance, seconds: float, checkpoint: Checkpoint) -> float | None:
    """The proven optimum, or else the best lower bound that takes about so many `seconds` at most. None without one."""
    if instance.proven_optimal:
        return instance.best_known
    problem = problem_of(instance)
    merged = problem.merged(instance.data)
    data = merged.data if merged else instance.data
    work = 1e9 * min(seconds, _LONGEST_ENUMERATION)
    if data.n <= _MOST_ENUMERATED and math.factorial(data.n) * (20 + problem.cost_work(data)) <= work:
        bound: int | None = lowest_of_all(replace(instance, data=data), checkpoint)
    else:
        bound = problem.lower_bound(data)
    if bound is None:
        return None
    cost = data.in_user_units(bound)
    # With more digits than a float has, the cost may have been rounded down, and could then never be reached.
    return cost if data.whole_target(cost) >= bound else math.nextafter(cost, math.inf)


def lowest_of_all(instance: Instance, checkpoint: Checkpoint) -> int:
    """The lowest whole-number cost, found by evaluating every permutation."""
    context = context_at_start(instance, Config(start="identity"), checkpoint)
    lowest = bind(_enumerate, context.shared, np.zeros(instance.n, np.int64)).call(0, 0)
    context.check()
    return lowest


def _enumerate(evaluator: SharedEvaluator, turns: np.ndarray) -> int:
    """Heap's algorithm, in which each permutation follows from the last by one swap."""
    order, lowest, k = evaluator.order, evaluator.cost_from_scratch(), 1
    while k < evaluator.n:
        if turns[k] < k:
            other = turns[k] if k & 1 else 0
            order[k], order[other] = order[other], order[k]
            lowest = min(lowest, evaluator.cost_from_scratch())
            turns[k], k = turns[k] + 1, 1
        else:
            turns[k], k = 0, k + 1
    return lowest
