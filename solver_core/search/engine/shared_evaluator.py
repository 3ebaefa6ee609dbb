"""Any problem, behind one routine. A call costs a few nanoseconds, and saves compiling its caller for each problem."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import Routine, bind, kernel
from solver_core.operators.evaluator import CompleteEvaluator, five_deltas_singly
from solver_core.operators.move import GIVEN, Move, copy_into, load_move, store_move
from solver_core.search.engine.run_state import Tally

_STRAIGHT, _REVERSE, _PUSH, _COMMIT, _COST_OF_GIVEN, _COST, _RELOAD = range(7)


def _delta(evaluator: CompleteEvaluator, asked: np.ndarray, depth: int) -> int:
    """Evaluate the move in `asked`. This is apart from the other requests, since nearly all the time goes here."""
    return evaluator.delta(depth, load_move(asked, 0)) if depth else evaluator.delta(0, load_move(asked, 0))


def _serve(evaluator: CompleteEvaluator, asked: np.ndarray, given: np.ndarray, request: int, depth: int) -> int:
    """Answer a `SharedEvaluator`'s request about the move in `asked` or the solution in `given`."""
    move = load_move(asked, 0)
    if request <= _REVERSE:
        asked[1, 0], asked[1, 1], asked[1, 2], asked[1, 3], asked[1, 4] = evaluator.five_deltas(
            depth, move, request == _REVERSE
        )
    elif request == _PUSH:
        evaluator.push(depth, move)
    elif request == _COMMIT:
        return evaluator.commit(depth, move)
    elif request == _RELOAD:
        return evaluator.reload()
    else:
        return evaluator.cost_of(given if request == _COST_OF_GIVEN else evaluator.order)
    return 0


@kernel
class SharedEvaluator(NamedTuple):
    """An `Evaluator` that also takes GIVEN moves, and whose solution can be replaced."""

    n: int
    order: np.ndarray
    trail: np.ndarray
    given: np.ndarray  # The result of a GIVEN move.
    asked: np.ndarray  # A move, and room for five deltas.
    tally: Tally
    routine: Routine
    one_delta: Routine
    singly: bool  # A cut's five arrangements may share no work.

    def ask(self, request: int, depth: int, move: Move) -> int:
        store_move(self.asked, 0, move)
        return self.routine.call(request, depth)

    def delta(self, depth: int, move: Move) -> int:
        if move.shape == GIVEN:
            return int(self.routine.call(_COST_OF_GIVEN, 0) - self.tally.cost)
        store_move(self.asked, 0, move)
        return self.one_delta.call(depth, 0)

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        if self.singly:
            return five_deltas_singly(self, depth, cut, backwards)
        self.ask(_REVERSE if backwards else _STRAIGHT, depth, cut)
        deltas = self.asked[1]
        return deltas[0], deltas[1], deltas[2], deltas[3], deltas[4]

    def push(self, depth: int, move: Move) -> None:
        self.ask(_PUSH, depth, move)

    def commit(self, depth: int, move: Move) -> int:
        return self.load(self.given) if move.shape == GIVEN else self.ask(_COMMIT, depth, move)

    def load(self, order: np.ndarray) -> int:
        """Make it the current solution. Returns the work done."""
        copy_into(self.order, order)
        return self.routine.call(_RELOAD, 0)

    def cost_from_scratch(self) -> int:
        """The cost of `order` as it stands."""
        return self.routine.call(_COST, 0)

    def reevaluate(self) -> int:
        """Catch up with an `order` that was changed in place. Returns the work done."""
        self.tally.cost = self.cost_from_scratch()
        return 2 * self.routine.call(_RELOAD, 0) + self.n


def new_shared_evaluator(evaluator: CompleteEvaluator, tally: Tally, singly: bool) -> SharedEvaluator:
    """Put `evaluator` behind a routine. The `tally` holds the current cost."""
    asked, given = np.zeros((2, 5), np.int64), evaluator.order.copy()
    routines = bind(_serve, evaluator, asked, given), bind(_delta, evaluator, asked)
    return SharedEvaluator(evaluator.n, evaluator.order, evaluator.trail, given, asked, tally, *routines, singly)
