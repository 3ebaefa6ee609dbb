"""What the searches ask of an operator."""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.move import Move, apply_move

STRAIGHT, REVERSE, BOTH = 0, 1, 2
MAX_STAGES = 3
MAX_RANGES = 4
NO_DELTA = 2**62  # Above any delta, with room to add one.


class OpenRange(NamedTuple):
    """The stretch [lo, hi) in which a stage works, or with a `length`, the two middles that start at lo and hi."""

    lo: int
    hi: int
    length: int


@kernel
def store_range(table: np.ndarray, depth: int, index: int, open_range: OpenRange) -> None:
    """Keep an open range in an array of them."""
    table[depth, index, 0], table[depth, index, 1], table[depth, index, 2] = open_range


@kernel
def load_range(table: np.ndarray, depth: int, index: int) -> OpenRange:
    """Read the open range that `store_range` kept here."""
    return OpenRange(table[depth, index, 0], table[depth, index, 1], table[depth, index, 2])


@kernel
class Neighbourhood(NamedTuple):
    """An operator's moves in an open range, as a ragged table that a pass reads by row, column and variant.

    Annealing draws one cell of the table and generates all its variants.
    """

    n: int
    stages: int = 1
    ordering: int = STRAIGHT
    table: Any = 0  # For an operator that is defined by data.

    def size(self, open_range: OpenRange) -> int:
        """The number of moves in the table."""
        raise NotImplementedError

    def rows(self, open_range: OpenRange) -> int:
        """The number of rows in the table. Some may be empty."""
        return self.n - 1

    def next_row(self, row: int) -> int:
        """The row that a pass reads after this one."""
        return row + 1

    def columns(self, open_range: OpenRange, row: int) -> int:
        """The number of columns in this row."""
        raise NotImplementedError

    def variants(self, open_range: OpenRange) -> int:
        """The number of moves in each cell."""
        return 1

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        """The move at this place in the table."""
        raise NotImplementedError

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        """A random row and column of a table that is not empty."""
        raise NotImplementedError

    def draw_move(self, rng: np.ndarray) -> Move:
        """A random move on the whole solution, for an operator whose cells have one variant."""
        whole = OpenRange(0, self.n, 0)
        row, column = self.draw(whole, rng)
        return self.move_at(whole, row, column, 0)

    def is_open(self, open_range: OpenRange) -> bool:
        """Whether an open range given by `children` has any move."""
        return False

    def children(self, open_range: OpenRange, move: Move, applied: bool) -> tuple[OpenRange, OpenRange]:
        """The next stage's open ranges that this move leaves, from left to right."""
        return open_range, open_range

    def best_variant(
        self, evaluator: Evaluator, depth: int, open_range: OpenRange, row: int, column: int
    ) -> tuple[int, int]:
        """A cell's lowest delta, and the first variant that has it."""
        best = (NO_DELTA, 0)
        for variant in range(self.variants(open_range)):
            delta = evaluator.delta(depth, self.move_at(open_range, row, column, variant))
            if delta < best[0]:
                best = (delta, variant)
        return best

    def shake(self, order: np.ndarray, spare: np.ndarray, rng: np.ndarray) -> None:
        """Make one random move, without evaluating it."""
        apply_move(order, self.draw_move(rng), spare)

    def reach(self) -> int:
        """How many elements a move displaces at most, which tells how long a delta may take."""
        return self.n

    def pass_size(self, advance_all: bool) -> tuple[int, int]:
        """The fewest and the most neighbours that a whole pass can have."""
        size = self.size(OpenRange(0, self.n, 0))
        return size, size
