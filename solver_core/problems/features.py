"""A solution as tabu search sees it: a set of n features, each a number below n²."""

from typing import NamedTuple, Protocol

from solver_core.jit import kernel
from solver_core.operators.move import Move


class Features(Protocol):
    """How a problem numbers its features."""

    def feature(self, position: int, element: int, following: int) -> int:
        """The feature at a position, given its element and the next one around."""

    def is_local(self, move: Move) -> bool:
        """Whether the move adds features only at its `sites`."""

    def sites(self, move: Move) -> tuple[int, ...]:
        """The positions at which a local move adds features. -1 is the last."""


@kernel
class Placements(NamedTuple):
    """The (position, element) pairs."""

    n: int

    def feature(self, position: int, element: int, following: int) -> int:
        return position * self.n + element

    def is_local(self, move: Move) -> bool:
        return move.is_swap()

    def sites(self, move: Move) -> tuple[int, ...]:
        return move.lo, move.j
