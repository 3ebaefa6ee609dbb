"""Routines that throw the current solution elsewhere. Each takes a strength, and returns the work done."""

import numpy as np

from solver_core.jit import Routine, kernel
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.rng import below
from solver_core.search.engine.proposals import Relayed
from solver_core.search.engine.run_state import KICKS, Progress
from solver_core.search.engine.shared_evaluator import Remote

MAX_STRENGTH = 1000


def shake(problem: Remote, moves: Neighbourhood, spare: np.ndarray, rng: np.ndarray, strength: int) -> int:
    """The problem's own moves."""
    for _ in range(strength if problem.n > 1 else 0):
        moves.shake(problem.order, spare, rng)
    return problem.reprice() + strength * problem.n // 8


def follow(problem: Remote, proposer: Relayed, rng: np.ndarray, price_work: int, strength: int) -> int:
    """An operator's random proposals, whatever they cost."""
    work = 0
    for _ in range(strength):
        delta, move, depth, count = proposer.propose(problem, rng)
        work += count * price_work + problem.commit(depth, move)
        problem.tally.cost += delta
    return work


def shuffle(problem: Remote, rng: np.ndarray) -> int:
    order = problem.order
    for k in range(problem.n - 1, 0, -1):
        other = below(rng, k + 1)
        order[k], order[other] = order[other], order[k]
    return problem.reprice() + 3 * problem.n


@kernel
def kick_from(problem: Remote, progress: Progress, origin: np.ndarray, cost: int, kick: Routine, strength: int) -> int:
    """Go back to a solution of this cost, and kick it. The solutions on the way do not count as held."""
    tally = progress.tally
    progress.leap(problem.order)
    work, tally.cost = problem.load(origin), cost
    work += kick.call(strength, 0)
    tally.kicks += 1
    if tally.cost < tally.best_cost:
        work += progress.improve(problem.order, KICKS)
    return work
