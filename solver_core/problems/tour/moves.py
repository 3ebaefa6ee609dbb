"""A tour's features for tabu search, and its kick."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.move import ENDS_EXCHANGED, Move, apply_move
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.rng import below, ordered_triple


@kernel
class Edges(NamedTuple):
    """A tour's features: its edges, which are `directed` on an asymmetric one."""

    n: int
    directed: int

    def feature(self, position: int, element: int, following: int) -> int:
        if self.directed:
            return element * self.n + following
        return min(element, following) * self.n + max(element, following)

    def is_local(self, move: Move) -> bool:
        return not self.directed

    def sites(self, move: Move) -> tuple[int, ...]:
        (start, stop, _), (last_start, last_stop, _) = move.segment(0), move.segment(2)
        return move.lo - 1, move.lo + stop - start - 1, move.hi - (last_stop - last_start) - 1, move.hi - 1


@kernel
class DoubleBridge(Neighbourhood):
    """Start the tour at a random city, cut it into A B C D, and make A D C B."""

    def size(self, open_range: OpenRange) -> int:
        return self.n * (self.n - 1) * (self.n - 2) * (self.n - 3) // 6

    def shake(self, order: np.ndarray, spare: np.ndarray, rng: np.ndarray) -> None:
        n, start = self.n, below(rng, self.n)
        i, j, k = ordered_triple(rng, n - 1)
        apply_move(order, Move(0, start, start, n, ENDS_EXCHANGED), spare)
        apply_move(order, Move(i + 1, j + 1, k + 1, n, ENDS_EXCHANGED), spare)
