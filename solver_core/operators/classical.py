"""The six classical operators."""

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.move import ENDS_EXCHANGED, MIDDLE_REVERSED, Move, exchange, shape_of
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.rng import below, ordered_pair, ordered_triple

_REVERSAL, _PLAIN_INSERTION = 0, 1
_MIXED_SHAPES = (ENDS_EXCHANGED, shape_of("CBA'"), shape_of("C'BA"))


@kernel
class Pairs(Neighbourhood):
    """A table of the pairs of positions i < j, in row i and column j - i - 1."""

    def size(self, open_range: OpenRange) -> int:
        return self.n * (self.n - 1) // 2

    def columns(self, open_range: OpenRange, row: int) -> int:
        return self.n - 1 - row

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        i, j = ordered_pair(rng, self.n)
        return i, j - i - 1


@kernel
class Swap(Pairs):
    """Exchanges the elements at the two positions."""

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        return exchange(row, row + 1 + column, 1, ENDS_EXCHANGED)

    def reach(self) -> int:
        return 2


@kernel
def _reversal(row: int, column: int) -> Move:
    stop = row + column + 2
    return Move(row, row, stop, stop, MIDDLE_REVERSED)


@kernel
class Reversal(Pairs):
    """Reverses from one position to the other, both included."""

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        return _reversal(row, column)


@kernel
class AdjacentSwap(Neighbourhood):
    """Exchanges two neighbouring elements. Row i is the move at positions i and i + 1."""

    def size(self, open_range: OpenRange) -> int:
        return self.n - 1

    def columns(self, open_range: OpenRange, row: int) -> int:
        return 1

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        return exchange(row, row + 1, 1, ENDS_EXCHANGED)

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        return below(rng, self.n - 1), 0

    def reach(self) -> int:
        return 2


@kernel
class Insertion(Neighbourhood):
    """Takes one element out and puts it back elsewhere. Row i lists the targets j, without i and i - 1."""

    def size(self, open_range: OpenRange) -> int:
        return (self.n - 1) * (self.n - 1)

    def rows(self, open_range: OpenRange) -> int:
        return self.n

    def columns(self, open_range: OpenRange, row: int) -> int:
        return self.n - 1 if row == 0 else self.n - 2

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        if column < row - 1:
            return Move(column, row, row, row + 1, ENDS_EXCHANGED)
        target = column + (1 if row == 0 else 2)
        return Move(row, row + 1, row + 1, target + 1, ENDS_EXCHANGED)

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        while True:
            row, column = below(rng, self.n), below(rng, self.n - 1)
            if column < self.columns(open_range, row):
                return row, column


@kernel
def _block_columns(n: int, row: int) -> int:
    i, j = row // n, row % n
    return n - j if i < j else 0


@kernel
def _block_move(n: int, row: int, column: int, shape: int) -> Move:
    i, j = row // n, row % n
    return Move(i, j, j, j + 1 + column, shape)


@kernel
def _draw_block(n: int, rng: np.ndarray) -> tuple[int, int]:
    i, j, k = ordered_triple(rng, n + 1)
    return i * n + j, k - j - 1


@kernel
class BlockInsertion(Neighbourhood):
    """Exchanges the adjacent blocks [i, j) and [j, k). Row i * n + j has a column for each k."""

    def size(self, open_range: OpenRange) -> int:
        return (self.n + 1) * self.n * (self.n - 1) // 6

    def rows(self, open_range: OpenRange) -> int:
        return self.n * (self.n - 1)

    def columns(self, open_range: OpenRange, row: int) -> int:
        return _block_columns(self.n, row)

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        return _block_move(self.n, row, column, ENDS_EXCHANGED)

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        return _draw_block(self.n, rng)


@kernel
class BlockMixed(Neighbourhood):
    """Reverses a block, moves it, or does both.

    The first n rows are reversals. Then each block insertion comes plain, with its left and with its right block
    reversed.
    """

    def size(self, open_range: OpenRange) -> int:
        return (self.n + 2) * self.n * (self.n - 1) // 2

    def rows(self, open_range: OpenRange) -> int:
        return self.n * self.n

    def columns(self, open_range: OpenRange, row: int) -> int:
        return self.n - 1 - row if row < self.n else 3 * _block_columns(self.n, row - self.n)

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        if row < self.n:
            return _reversal(row, column)
        return _block_move(self.n, row - self.n, column // 3, _MIXED_SHAPES[column % 3])

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        """Draw a reversal, a plain block insertion or one with a reversed block, with equal chance."""
        sort = below(rng, 3)
        if sort == _REVERSAL:
            i, j = ordered_pair(rng, self.n)
            return i, j - i - 1
        row, column = _draw_block(self.n, rng)
        return self.n + row, 3 * column + (0 if sort == _PLAIN_INSERTION else 1 + below(rng, 2))
