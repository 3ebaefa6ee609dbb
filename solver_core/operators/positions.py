"""The moves of an operator that a user wrote: its function builds each neighbour from a few positions."""

from math import comb
from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.built_neighbour import permutation_checksum, take_permutation
from solver_core.operators.move import GIVEN, Move, copy_into
from solver_core.operators.neighbourhood import OpenRange
from solver_core.rng import ordered_sample
from solver_core.user_code import FAULT, Call


@kernel
class Positions(NamedTuple):
    """A user's operator's table of positions i < j < …. A row is all but the last, as digits to the base n."""

    n: int
    stages: int
    chosen: int  # How many positions a move has.
    total: int
    checksum: int
    call: Call
    order: np.ndarray
    neighbour: np.ndarray  # Where a GIVEN move's result lies.

    def variants(self, open_range: OpenRange) -> int:
        return 1

    def is_open(self, open_range: OpenRange) -> bool:
        return False

    def children(self, open_range: OpenRange, move: Move, applied: bool) -> tuple[OpenRange, OpenRange]:
        return open_range, open_range

    def size(self, open_range: OpenRange) -> int:
        return self.total

    def rows(self, open_range: OpenRange) -> int:
        rows = 1
        for _ in range(1, self.chosen):
            rows *= self.n
        return rows

    def next_row(self, row: int) -> int:
        return row + 1

    def first_free(self, row: int) -> int:
        if self.chosen <= 2:
            return row + self.chosen - 1
        return row % self.n + 1

    def columns(self, open_range: OpenRange, row: int) -> int:
        columns, later = self.n - self.first_free(row), self.n
        for _ in range(1, self.chosen):
            row, position = divmod(row, self.n)
            columns, later = columns if position < later else 0, position
        return columns

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        call, built, neighbour = self.call, self.call.argument(), self.neighbour
        call.buffer[self.chosen] = self.first_free(row) + column
        for k in range(self.chosen - 1, 1, -1):
            row, call.buffer[k] = divmod(row, self.n)
        if self.chosen > 1:
            call.buffer[1] = row
        copy_into(built, self.order)
        if call.made() == FAULT or not take_permutation(neighbour, built, self.checksum):
            call.blame(self.order)
            copy_into(neighbour, self.order)
        return Move(0, 0, self.n, self.n, GIVEN)

    def draw_move(self, rng: np.ndarray) -> Move:
        row, column = self.draw(OpenRange(0, self.n, 0), rng)
        return self.move_at(OpenRange(0, self.n, 0), row, column, 0)

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        positions, row = ordered_sample(rng, self.n, self.chosen), 0
        for k in range(self.chosen - 1):
            row = row * self.n + positions[k]
        return row, positions[self.chosen - 1] - self.first_free(row)


def new_positions(chosen: int, call: Call, order: np.ndarray, neighbour: np.ndarray) -> Positions:
    """The moves of a function of `chosen` positions, which reads `order` and leaves its result in `neighbour`."""
    n = len(order)
    return Positions(n, 1, chosen, comb(n, chosen), permutation_checksum(n), call, order, neighbour)
