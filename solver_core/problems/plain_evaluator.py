"""A problem that builds and evaluates each neighbour in full, so that a search can run without compiling."""

import numpy as np

from solver_core.operators.evaluator import five_deltas_singly
from solver_core.operators.move import Move, moved, store_move
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.instance import Instance


class PlainEvaluator:
    """An `Evaluator` in plain Python, for the few neighbours that Explain shows."""

    def __init__(self, instance: Instance, order: np.ndarray) -> None:
        self.n = instance.n
        self.order = order
        self.trail = np.zeros((MAX_STAGES, 5), np.int64)
        self._cost = instance.data.cost
        self._levels = [(order, self._cost(order))]

    def delta(self, depth: int, move: Move) -> int:
        order, cost = self._levels[depth]
        return self._cost(moved(order, move)) - cost

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        return five_deltas_singly(self, depth, cut, backwards)

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)
        order = moved(self._levels[depth][0], move)
        self._levels[depth + 1 :] = [(order, self._cost(order))]
