"""How one stage leads to the next, for whole passes and for annealing's proposals alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.move import Move, load_move, store_move
from solver_core.operators.neighbourhood import (
    MAX_RANGES,
    MAX_STAGES,
    Neighbourhood,
    OpenRange,
    load_range,
    store_range,
)


class StageCursor(Record):
    """One stage's place among its open ranges."""

    open: int  # How many it has.
    index: int
    row: int
    column: int
    variant: int
    offset: int  # The cost of its input, less the current one.


@kernel
class Stages(NamedTuple):
    """The open ranges at each depth."""

    levels: Sequence[StageCursor]
    ranges: np.ndarray
    winners: np.ndarray  # The best move in each open range of the stage.

    def enter(self, depth: int, offset: int) -> None:
        level = self.levels[depth]
        level.open = level.index = level.row = level.column = level.variant = 0
        level.offset = offset

    def add_range(self, depth: int, open_range: OpenRange) -> None:
        store_range(self.ranges, depth, self.levels[depth].open, open_range)
        self.levels[depth].open += 1

    def restart(self, n: int) -> None:
        self.enter(0, 0)
        self.add_range(0, OpenRange(0, n, 0))

    def add_children(self, moves: Neighbourhood, depth: int, index: int, move: Move, applied: bool) -> None:
        left, right = moves.children(load_range(self.ranges, depth, index), move, applied)
        if moves.is_open(left):
            self.add_range(depth + 1, left)
        if moves.is_open(right):
            self.add_range(depth + 1, right)

    def advance_best(self, evaluator: Evaluator, moves: Neighbourhood, depth: int, winner: int, delta: int) -> None:
        """Make the stage's winner the next stage's input, and divide every open range by its own winning move."""
        self.enter(depth + 1, self.levels[depth].offset + delta)
        for index in range(self.levels[depth].open):
            self.add_children(moves, depth, index, load_move(self.winners, index), index == winner)
        if self.levels[depth + 1].open:
            evaluator.push(depth, load_move(self.winners, winner))

    def advance_one(self, evaluator: Evaluator, moves: Neighbourhood, depth: int, move: Move, delta: int) -> None:
        """Make this neighbour the next stage's input, and divide only the open range at the cursor."""
        level = self.levels[depth]
        self.enter(depth + 1, level.offset + delta)
        for index in range(level.open):
            if index == level.index:
                self.add_children(moves, depth, index, move, True)
            else:
                self.add_range(depth + 1, load_range(self.ranges, depth, index))
        evaluator.push(depth, move)


def new_stages() -> Stages:
    """Empty stages, with room for those of any operator."""
    levels = StageCursor.array(MAX_STAGES)
    return Stages(levels, np.zeros((MAX_STAGES, MAX_RANGES, 3), np.int64), np.zeros((MAX_RANGES, 5), np.int64))


@kernel
def keep_path(path: np.ndarray, evaluator: Evaluator, depth: int, move: Move) -> None:
    """Note the moves that lead to this neighbour."""
    for level in range(depth):
        store_move(path, level, load_move(evaluator.trail, level))
    store_move(path, depth, move)


@kernel
def retrace(path: np.ndarray, evaluator: Evaluator, depth: int) -> Move:
    """Put a kept neighbour's trail back, and return its last move."""
    for level in range(depth):
        evaluator.push(level, load_move(path, level))
    return load_move(path, depth)
