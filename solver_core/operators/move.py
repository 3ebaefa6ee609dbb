"""The one kind of move: put three adjacent segments in a new order, some of them reversed."""

import re
from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel

A, B, C = 0, 1, 2
REVERSED = 4


def shape_of(text: str) -> int:
    """Pack an arrangement such as "CB'A" into three bits a slot: the segment, and whether it is reversed."""
    parts = re.findall("[ABC]'?", text)
    return sum(("ABC".index(part[0]) | REVERSED * (len(part) - 1)) << 3 * slot for slot, part in enumerate(parts))


@kernel
def in_slot(shape: int, slot: int) -> tuple[int, bool]:
    """The segment that a shape puts in this slot, and whether it is reversed."""
    code = shape >> 3 * slot
    return code & 3, code & REVERSED != 0


UNCHANGED = shape_of("ABC")
MIDDLE_REVERSED = shape_of("AB'C")
ENDS_EXCHANGED = shape_of("CBA")
ENDS_EXCHANGED_REVERSED = shape_of("C'BA'")
GIVEN = -1  # No arrangement: the user's operator has built the whole neighbour.
# The other five orders of three segments, and the same with the middle reversed.
STRAIGHT_FIVE = tuple(map(shape_of, ("ACB", "BAC", "BCA", "CAB", "CBA")))
REVERSE_FIVE = tuple(map(shape_of, ("ACB'", "B'AC", "B'CA", "CAB'", "CB'A")))


@kernel
class Move(NamedTuple):
    """A rearrangement of A = [lo, i), B = [i, j) and C = [j, hi), as `shape` says. A segment may be empty."""

    lo: int
    i: int
    j: int
    hi: int
    shape: int

    def segment(self, slot: int) -> tuple[int, int, bool]:
        """Start, stop and reversal of the segment that lands in this slot."""
        part, backwards = in_slot(self.shape, slot)
        start = self.lo if part == A else self.i if part == B else self.j
        stop = self.i if part == A else self.j if part == B else self.hi
        return start, stop, backwards

    def source(self, position: int) -> int:
        """The position that the element which ends up at `position` had before the move."""
        found, target = position, self.lo
        for slot in range(3):
            start, stop, backwards = self.segment(slot)
            offset = position - target
            if 0 <= offset < stop - start:
                found = stop - 1 - offset if backwards else start + offset
            target += stop - start
        return found

    def landing(self, part: int) -> int:
        """The position at which the segment `part` (A, B or C) starts after the move."""
        found = target = self.lo
        for slot in range(3):
            start, stop, _ = self.segment(slot)
            if in_slot(self.shape, slot)[0] == part:
                found = target
            target += stop - start
        return found

    def shaped(self, shape: int) -> "Move":
        return Move(self.lo, self.i, self.j, self.hi, shape)

    def is_swap(self) -> bool:
        return self.shape == ENDS_EXCHANGED and self.i - self.lo == 1 and self.hi - self.j == 1


@kernel
def exchange(a: int, b: int, length: int, shape: int) -> Move:
    """The move that exchanges the substrings of this length at a and b."""
    return Move(a, a + length, b, b + length, shape)


@kernel
def store_move(table: np.ndarray, row: int, move: Move) -> None:
    """Keep a move in a row of five numbers."""
    table[row, 0], table[row, 1], table[row, 2], table[row, 3], table[row, 4] = move


@kernel
def load_move(table: np.ndarray, row: int) -> Move:
    """Read the move that `store_move` kept in this row."""
    return Move(table[row, 0], table[row, 1], table[row, 2], table[row, 3], table[row, 4])


@kernel
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """What kernels write for `target[: len(source)] = source`. A loop from zero vectorises."""
    for k in range(len(source)):
        target[k] = source[k]


@kernel
def _arrange(arranged: np.ndarray, order: np.ndarray, move: Move) -> None:
    filled = 0
    for slot in range(3):
        start, stop, backwards = move.segment(slot)
        source, target, length = order[start:stop], arranged[filled:], stop - start
        if backwards:
            for k in range(length):
                target[k] = source[length - 1 - k]
        else:
            copy_into(target, source)
        filled += length


@kernel
def apply_move(order: np.ndarray, move: Move, spare: np.ndarray) -> None:
    """Make the move in place. `spare` is room of the same length."""
    if move.is_swap():
        order[move.lo], order[move.j] = order[move.j], order[move.lo]
    else:
        _arrange(spare, order, move)
        copy_into(order[move.lo :], spare[: move.hi - move.lo])


@kernel
def copy_moved(target: np.ndarray, order: np.ndarray, move: Move) -> None:
    """Write into `target` what the move makes of `order`."""
    copy_into(target, order[: move.lo])
    _arrange(target[move.lo :], order, move)
    copy_into(target[move.hi :], order[move.hi :])


def moved(order: np.ndarray, *moves: Move) -> np.ndarray:
    """A copy of `order` after these moves, for use outside the kernels."""
    for move in moves:
        parts = [order[start:stop][:: -1 if backwards else 1] for start, stop, backwards in map(move.segment, range(3))]
        order = np.concatenate([order[: move.lo], *parts, order[move.hi :]])
    return order
