"""The state that both searches keep between slices."""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.move import Move, copy_into, load_move, store_move
from solver_core.operators.neighbourhood import MAX_STAGES

UNLIMITED = 2**62
RUNNING, LOCAL_OPTIMUM, COOLED, NEIGHBOUR_LIMIT, TARGET, TIME_LIMIT, STOPPED = range(7)
REASONS = ("running", "local optimum", "cooled", "neighbor limit", "target reached", "time limit", "stopped")


def records(count: int, whole: str, real: str = "") -> Any:
    """Zeroed records whose fields are attributes, in kernels and in Python alike."""
    fields = [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    return np.zeros(count, np.dtype((np.record, fields)))


class Slice(NamedTuple):
    """A kernel returns after this much work, or when a counter reaches the value given here."""

    work: int
    steps: int = UNLIMITED
    moves: int = UNLIMITED
    improvements: int = UNLIMITED


@kernel
class Progress(NamedTuple):
    tally: Any
    best: np.ndarray
    last_moves: np.ndarray
    rng: np.ndarray

    def accept(self, problem: Any, depth: int, move: Move, delta: int) -> int:
        """Move to the neighbour at the end of the problem's trail. Returns the work done."""
        tally = self.tally
        for level in range(depth):
            store_move(self.last_moves, level, load_move(problem.trail, level))
        store_move(self.last_moves, depth, move)
        tally.last_length = depth + 1
        work: int = problem.commit(depth, move)
        tally.cost += delta
        tally.moves += 1
        if tally.cost < tally.best_cost:
            tally.best_cost = tally.cost
            tally.improvements += 1
            copy_into(self.best, problem.order)
            work += problem.n // 16
            if tally.cost <= tally.target:
                tally.status = TARGET
        return work

    def must_return(self, until: Slice) -> bool:
        tally = self.tally
        return bool(tally.status != RUNNING or tally.moves >= until.moves or tally.improvements >= until.improvements)


def new_progress(order: np.ndarray, cost: int, rng: np.ndarray) -> Progress:
    # A step is a pass of local search, or a proposal of annealing.
    tally = records(1, "status cost best_cost moves steps neighbors improvements last_length max_neighbors target")[0]
    tally.cost = tally.best_cost = cost
    tally.max_neighbors, tally.target = UNLIMITED, -UNLIMITED
    return Progress(tally, order.astype(np.uint16), np.zeros((MAX_STAGES, 5), np.int64), rng)
