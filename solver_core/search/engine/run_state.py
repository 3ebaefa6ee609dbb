"""The state that every search keeps between slices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel, outlined
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.move import GIVEN, Move, copy_into, load_move, store_move
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.operators.operator import MAX_MEMBERS
from solver_core.problems.ordinals import float_of

UNLIMITED = 2**62
RUNNING, LOCAL_OPTIMUM, COOLED, NEIGHBOUR_LIMIT, TARGET, TIME_LIMIT, STOPPED, ITERATION_LIMIT, NO_MOVE = range(9)
REASONS = (
    "running",
    "local optimum",
    "cooled",
    "neighbor limit",
    "target reached",
    "time limit",
    "stopped",
    "iteration limit",
    "no move left",
)
KICKS = MAX_MEMBERS  # Their place among the members' shares.
# The trace keeps the last improvement in each span of neighbours. Spans grow by a sixteenth, so these reach 2 ** 62.
_SPANS = 700


class Tally(Record):
    """A run's counters, and its limits."""

    status: int  # RUNNING, or why it has ended.
    cost: int
    best_cost: int
    moves: int
    steps: int  # Passes, or proposals of annealing.
    neighbors: int
    improvements: int  # Of the best cost.
    iterations: int
    local_optima: int
    kicks: int
    member: int  # Of a chain: the one whose move is being made.
    last_length: int  # How many of `last_moves` lead to the current solution.
    max_neighbors: int
    max_iterations: int
    target: int
    ordinal: bool  # Costs are only the ranks of floats.
    span: int  # The trace's last row.
    next_span: int  # The neighbours at which the next row starts.


class Share(Record):
    """What one member of a chain has done."""

    moves: int
    gain: float  # How far its moves lowered the best cost.


@kernel
class RunState(NamedTuple):
    """The tally, the best solution held, and what the window needs to show the last move."""

    tally: Tally
    until: np.ndarray  # A kernel returns when the steps, moves, improvements or kicks reach these.
    best: np.ndarray
    last_moves: np.ndarray
    before_leap: np.ndarray  # The previous solution, if no moves lead from it to the current one.
    shares: Sequence[Share]
    trace: np.ndarray  # Neighbours and best cost.
    rng: np.ndarray

    def accept(self, evaluator: Evaluator, depth: int, move: Move, delta: int) -> int:
        """Move to the neighbour at the end of the problem's trail. Returns the work done."""
        tally = self.tally
        for level in range(depth):
            store_move(self.last_moves, level, load_move(evaluator.trail, level))
        store_move(self.last_moves, depth, move)
        tally.last_length = depth + 1
        if move.shape == GIVEN:
            self.leap(evaluator.order)
        work = evaluator.commit(depth, move)
        tally.cost += delta
        tally.moves += 1
        self.shares[tally.member].moves += 1
        if tally.cost < tally.best_cost:
            work += self.improve(evaluator.order, tally.member)
        return work

    def leap(self, order: np.ndarray) -> None:
        """Remember the current solution `order`, which is about to be replaced as a whole."""
        copy_into(self.before_leap, order)
        self.tally.last_length = 0

    @outlined
    def improve(self, order: np.ndarray, member: int) -> int:
        """Keep `order` as the new best solution, credit this `member` of a chain, and note it in the trace."""
        tally = self.tally
        self.shares[member].gain += self.size(tally.best_cost - tally.cost)
        tally.best_cost = tally.cost
        tally.improvements += 1
        copy_into(self.best, order)
        if tally.neighbors >= tally.next_span:
            tally.span += 1
            tally.next_span = tally.neighbors + tally.neighbors // 16 + 1
        self.trace[tally.span, 0], self.trace[tally.span, 1] = tally.neighbors, tally.cost
        if tally.cost <= tally.target:
            tally.status = TARGET
        return len(order) // 16

    def size(self, delta: int) -> float:
        """How large a change to the current cost really is."""
        if self.tally.ordinal:
            return float_of(self.tally.cost + delta) - float_of(self.tally.cost)
        return float(delta)

    def count(self, neighbours: int) -> bool:
        """Count so many more neighbours, and say whether the run goes on. Passing their limit ends it."""
        tally = self.tally
        tally.neighbors += neighbours
        if tally.neighbors > tally.max_neighbors:
            tally.neighbors, tally.status = tally.max_neighbors, NEIGHBOUR_LIMIT
        return bool(tally.status == RUNNING)

    def must_return(self) -> bool:
        """Whether the run has ended, or a counter has reached the value at which the caller wants it back."""
        tally, until = self.tally, self.until
        due = tally.steps >= until[0] or tally.moves >= until[1] or tally.improvements >= until[2]
        return bool(tally.status != RUNNING or due or tally.kicks >= until[3])


def new_run_state(order: np.ndarray, cost: int, rng: np.ndarray) -> RunState:
    """The state of a run at its start solution `order`, of this `cost`, with no limits."""
    tally = Tally(cost=cost, best_cost=cost, max_neighbors=UNLIMITED, max_iterations=UNLIMITED, target=-UNLIMITED)
    trace = np.zeros((_SPANS, 2), np.int64)
    trace[0, 1] = cost
    return RunState(
        tally=tally,
        until=np.full(4, UNLIMITED),
        best=order.astype(np.uint16),
        last_moves=np.zeros((MAX_STAGES, 5), np.int64),
        before_leap=order.astype(np.uint16),
        shares=Share.array(KICKS + 1),
        trace=trace,
        rng=rng,
    )
