"""Full evaluation: each neighbour is built, and its cost is found from scratch."""

from typing import NamedTuple, Protocol

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.built_neighbour import permutation_checksum, take_permutation
from solver_core.operators.evaluator import five_deltas_singly
from solver_core.operators.move import Move, apply_move, copy_into, copy_moved, store_move
from solver_core.operators.neighbourhood import MAX_STAGES, NO_DELTA


class Objective(Protocol):
    """All that full evaluation needs of a problem."""

    def cost_of(self, order: np.ndarray) -> int:
        """The cost of any solution."""


@kernel
class FullEvaluator(NamedTuple):
    """Evaluates a move in O(n) and one whole cost. It serves users' problems, and every problem at the level `full`.

    At that level a move's result takes the very way of one that a user's function has built: from a copy in 64 bits,
    through the check that it is a permutation. On a tour that way is a good part of the time.
    """

    n: int
    order: np.ndarray  # The first of `orders`.
    trail: np.ndarray
    orders: np.ndarray  # By depth, as are the costs.
    costs: np.ndarray
    built: np.ndarray
    wide: np.ndarray  # Empty below the level `full`.
    checksum: int
    objective: Objective

    @outlined
    def cost_of(self, order: np.ndarray) -> int:
        return self.objective.cost_of(order)

    @outlined
    def delta(self, depth: int, move: Move) -> int:
        if len(self.wide):
            copy_into(self.wide, self.orders[depth])
            apply_move(self.wide, move, self.built)
            if not take_permutation(self.built, self.wide, self.checksum):
                return NO_DELTA
        else:
            copy_moved(self.built, self.orders[depth], move)
        return self.cost_of(self.built) - int(self.costs[depth])

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        return five_deltas_singly(self, depth, cut, backwards)

    def derive(self, depth: int, into: int, move: Move) -> None:
        """Make the move's result the solution at the depth `into`."""
        self.costs[into] = self.costs[depth] + self.delta(depth, move)
        copy_into(self.orders[into], self.built)

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)
        self.derive(depth, depth + 1, move)

    def commit(self, depth: int, move: Move) -> int:
        self.derive(depth, 0, move)
        return self.n

    def reload(self) -> int:
        self.costs[0] = self.cost_of(self.order)
        return self.n


def new_full_evaluator(objective: Objective, order: np.ndarray, cost: int, as_users: bool = False) -> FullEvaluator:
    """An evaluator at the solution `order`, which has this `cost`.

    With `as_users`, each neighbour is copied and checked like one that a user's function has built.
    """
    n, orders = len(order), np.tile(order.astype(np.uint16), (MAX_STAGES, 1))
    trail, costs, wide = (
        np.zeros((MAX_STAGES, 5), np.int64),
        np.full(MAX_STAGES, cost),
        np.zeros(n if as_users else 0, np.int64),
    )
    return FullEvaluator(n, orders[0], trail, orders, costs, orders[0].copy(), wide, permutation_checksum(n), objective)
