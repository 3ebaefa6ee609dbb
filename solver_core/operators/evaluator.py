"""What operators and searches ask of a problem."""

from typing import Any, Protocol

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.move import REVERSE_FIVE, STRAIGHT_FIVE, Move


class Evaluator(Protocol):
    """A current solution, at depth 0, with a trail of up to two tentative moves on top of it."""

    @property
    def n(self) -> int:
        """The length of a solution."""

    @property
    def order(self) -> np.ndarray:
        """The current solution."""

    @property
    def trail(self) -> np.ndarray:
        """The tentative moves, a row each."""

    def delta(self, depth: int, move: Move) -> int:
        """The change in cost that the move makes to the solution at this depth."""

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        """The deltas of a cut's five straight arrangements, or of its five reverse ones."""

    def push(self, depth: int, move: Move) -> None:
        """Make the move's result the solution at depth + 1."""

    def commit(self, depth: int, move: Move) -> int:
        """Make the move's result the current solution. Returns the work done, roughly in nanoseconds."""


class CompleteEvaluator(Evaluator, Protocol):
    """An evaluator whose solution can also be replaced as a whole."""

    def cost_of(self, order: np.ndarray) -> int:
        """The cost of any solution."""

    def reload(self) -> int:
        """Catch up with an `order` that was overwritten. Returns the work done."""


@kernel
def five_deltas_singly(evaluator: Any, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
    """`Evaluator.five_deltas` for a problem whose arrangements share no work: each is evaluated on its own."""
    shapes = REVERSE_FIVE if backwards else STRAIGHT_FIVE
    return (
        evaluator.delta(depth, cut.shaped(shapes[0])),
        evaluator.delta(depth, cut.shaped(shapes[1])),
        evaluator.delta(depth, cut.shaped(shapes[2])),
        evaluator.delta(depth, cut.shaped(shapes[3])),
        evaluator.delta(depth, cut.shaped(shapes[4])),
    )
