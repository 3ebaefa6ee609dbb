"""Routines that throw the current solution elsewhere. Each takes a strength, and returns the work done."""

import numpy as np

from solver_core.jit import Routine, kernel
from solver_core.operators.move import copy_into
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.rng import below, shuffle_in_place
from solver_core.search.engine.proposals import IndirectProposer
from solver_core.search.engine.run_state import KICKS, RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator

MAX_STRENGTH = 1000


def shake(evaluator: SharedEvaluator, moves: Neighbourhood, spare: np.ndarray, rng: np.ndarray, strength: int) -> int:
    """Kick by so many random `moves`, which are not evaluated one by one."""
    for _ in range(strength if evaluator.n > 1 else 0):
        moves.shake(evaluator.order, spare, rng)
    return evaluator.reevaluate() + strength * evaluator.n // 8


def follow(
    evaluator: SharedEvaluator, proposer: IndirectProposer, rng: np.ndarray, delta_work: int, strength: int
) -> int:
    """Kick by accepting so many of an operator's random proposals, whatever they cost."""
    work = 0
    for _ in range(strength):
        delta, move, depth, count = proposer.propose(evaluator, rng)
        work += count * delta_work + evaluator.commit(depth, move)
        evaluator.tally.cost += delta
    return work


def rebuild(evaluator: SharedEvaluator, best_insertion: Routine, rng: np.ndarray, strength: int) -> int:
    """Take random elements out, to the end of the solution, and put each back at its best place among the others."""
    n, order, work = evaluator.n, evaluator.order, 0
    taken = min(strength, n - 1)
    for k in range(taken):
        position = below(rng, n - k)
        element = order[position]
        copy_into(order[position:], order[position + 1 :])
        order[n - 1] = element
    for placed in range(n - taken, n):
        work += best_insertion.call(placed, 0)
    return work + evaluator.reevaluate()


def shuffle(evaluator: SharedEvaluator, rng: np.ndarray) -> int:
    """Replace the solution by a random one."""
    shuffle_in_place(evaluator.order, rng)
    return evaluator.reevaluate() + 3 * evaluator.n


@kernel
def kick_from(
    evaluator: SharedEvaluator, run_state: RunState, origin: np.ndarray, cost: int, kick: Routine, strength: int
) -> int:
    """Go back to a solution of this cost, and kick it. The solutions on the way do not count as held."""
    tally = run_state.tally
    run_state.leap(evaluator.order)
    work, tally.cost = evaluator.load(origin), cost
    work += kick.call(strength, 0)
    tally.kicks += 1
    if tally.cost < tally.best_cost:
        work += run_state.improve(evaluator.order, KICKS)
    return work
