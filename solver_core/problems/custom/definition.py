"""Users' problems as the rest of the program sees them. Each neighbour is built, and priced by the user's function."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.classical import Swap
from solver_core.operators.evaluator import five_deltas_singly
from solver_core.operators.move import Move, apply_move, copy_into, store_move
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.custom.data import CustomData
from solver_core.problems.problem_type import KickStrengths, ProblemType
from solver_core.user_code import FAULT, Call, new_call, raise_any_fault


@kernel
class CustomEvaluator(NamedTuple):
    n: int
    order: np.ndarray  # The first of `orders`.
    trail: np.ndarray
    spare: np.ndarray
    orders: np.ndarray  # By depth, as are the costs.
    costs: np.ndarray
    call: Call

    def called(self) -> int:
        cost = self.call.made()
        if cost == FAULT:
            self.call.blame(self.call.argument())
        return int(self.costs[0]) if cost == FAULT else cost

    def cost_of(self, order: np.ndarray) -> int:
        copy_into(self.call.argument(), order)
        return self.called()

    @outlined
    def delta(self, depth: int, move: Move) -> int:
        copy_into(self.call.argument(), self.orders[depth])
        apply_move(self.call.argument(), move, self.spare)
        return self.called() - int(self.costs[depth])

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        return five_deltas_singly(self, depth, cut, backwards)

    def derive(self, depth: int, into: int, move: Move) -> None:
        copy_into(self.orders[into], self.orders[depth])
        apply_move(self.orders[into], move, self.spare)
        self.costs[into] = self.cost_of(self.orders[into])

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)
        self.derive(depth, depth + 1, move)

    def commit(self, depth: int, move: Move) -> int:
        self.derive(depth, 0, move)
        return self.n

    def reload(self) -> int:
        self.costs[0] = self.cost_of(self.order)
        return self.n


def _new_custom(data: CustomData, order: np.ndarray) -> CustomEvaluator:
    n, orders = data.n, np.tile(order.astype(np.uint16), (MAX_STAGES, 1))
    trail, costs = np.zeros((MAX_STAGES, 5), np.int64), np.full(MAX_STAGES, data.cost(order))
    return CustomEvaluator(n, orders[0], trail, np.zeros(n, np.uint16), orders, costs, new_call(data.needed_code(), n))


CUSTOM = ProblemType(
    CustomData,
    title="Own problem",
    element="element",
    rival="swap",
    annealing=(1, 0.01, 0.99, 15, "auto"),
    evaluator=_new_custom,
    kick=Swap,
    kick_label="swap",
    defaults=lambda n: KickStrengths(strength=3, top_strength=8, tabu_strength=5),
    check=lambda data, evaluator: raise_any_fault(evaluator.call, data.needed_code()),
)
