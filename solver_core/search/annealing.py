"""Simulated annealing with geometric cooling."""

import math
from typing import Any

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.move import Move
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.rng import uniform
from solver_core.search.progress import COOLED, NEIGHBOUR_LIMIT, Progress, Slice, records

CALIBRATION_SAMPLES = 1000


def new_cooling(first: float, last: float, alpha: float, per_level: int) -> Any:
    cooling = records(1, "per_level made", "temperature last alpha")[0]
    cooling.temperature, cooling.last, cooling.alpha, cooling.per_level = first, last, alpha, per_level
    return cooling


@kernel
def accepts(delta: int, coldness: float, rng: np.ndarray) -> bool:
    """True with probability exp(-delta * coldness), where coldness is 1 / T."""
    if delta <= 0:
        return True
    x, chance = delta * coldness, uniform(rng)
    # The series is below exp(x), so it settles most rejections without the slow call.
    if chance * (1.0 + x * (1.0 + x * (0.5 + x * 0.125))) >= 1.0:
        return False
    return chance < math.exp(-x)


def anneal(problem: Any, moves: Neighbourhood, proposer: Any, progress: Progress, cooling: Any, until: Slice) -> None:
    tally, work, price_work = progress.tally, until.work, problem.work(Move(0, 0, 0, problem.n // 2, 0))
    while work > 0 and tally.steps < until.steps and not progress.must_return(until):
        coldness, made, room = 1.0 / cooling.temperature, 0, tally.max_neighbors - tally.neighbors
        wanted = min(cooling.per_level - cooling.made, until.steps - tally.steps)
        while made < wanted and work > 0:
            delta, move, depth, count = proposer.propose(problem, moves, progress.rng)
            if count > room:
                tally.status = NEIGHBOUR_LIMIT
                break
            made += 1
            room -= count
            work -= count * price_work
            if accepts(delta, coldness, progress.rng):
                work -= progress.accept(problem, depth, move, delta)
                if progress.must_return(until):
                    break
        tally.steps += made
        tally.neighbors = tally.max_neighbors - room
        cooling.made += made
        if cooling.made == cooling.per_level:
            cooling.made = 0
            cooling.temperature *= cooling.alpha
            if cooling.temperature <= cooling.last and not tally.status:
                tally.status = COOLED


def sample_deltas(
    problem: Any, moves: Neighbourhood, proposer: Any, rng: np.ndarray, deltas: np.ndarray, work: int
) -> int:
    """Fill `deltas` with the prices of proposals, until the work runs out. Returns how many."""
    made, price_work = 0, problem.work(Move(0, 0, 0, problem.n // 2, 0))
    while made < len(deltas) and work > 0:
        deltas[made], _, _, count = proposer.propose(problem, moves, rng)
        work -= count * price_work
        made += 1
    return made


def calibrated(deltas: np.ndarray) -> tuple[float, float]:
    """T0 accepts a step of median size with probability 1/5, Tf one at the first percentile with 1/1000."""
    sizes = np.abs(deltas[deltas != 0]).astype(float)
    if not len(sizes):
        sizes = np.ones(1)
    return float(np.median(sizes)) / math.log(5), float(np.quantile(sizes, 0.01)) / math.log(1000)
