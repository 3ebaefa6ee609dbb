"""The best neighbours of one open range. Scans offer theirs here in any order, and ties go by place in the pass."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, Routine, kernel, outlined
from solver_core.operators.move import Move, store_move
from solver_core.operators.neighbourhood import NO_DELTA, Neighbourhood, OpenRange
from solver_core.rng import uniform

BEST, FIRST, RANDOM = range(3)
# The neighbour to move to, one that a judge bars to fall back on, and the one that the next stage starts from.
FREE, BARRED, WINNER = range(3)
DELTA, ROW, COLUMN, VARIANT = range(4)  # What `BestMoves.best` holds of each.
IDLE = -1  # A judge's verdict on a neighbour that must never be chosen.


class ScanPlace(Record):
    """The open range that is being scanned, and how far the scan has come."""

    strategy: int
    depth: int
    lo: int
    hi: int
    length: int
    offset: int  # The cost of the stage's input, less the current one.
    total: int  # The range's neighbours.
    covered: int
    part: int  # Of a scan in parts.
    row: int
    column: int
    bound: int  # No neighbour with a higher delta matters.
    improving: int  # How many improving neighbours the pass has met, where the strategy counts them.
    halted: bool  # First improvement has found its move.


@kernel
class BestMoves(NamedTuple):
    """The FREE move, the BARRED one and the WINNER of an open range, among the neighbours offered so far."""

    at: ScanPlace
    best: np.ndarray  # Delta, row, column and variant. The row is NO_DELTA while only a delta to beat is known.
    asked: np.ndarray  # The move that the judge is asked about.
    judge: Routine  # Takes its depth and its change to the current cost. Says FREE, BARRED or IDLE.
    rng: np.ndarray

    def is_judged(self) -> bool:
        return self.judge.address != 0

    def open_range(self) -> OpenRange:
        return OpenRange(self.at.lo, self.at.hi, self.at.length)

    def open(self, depth: int, open_range: OpenRange, size: int, offset: int) -> None:
        at = self.at
        at.depth, at.total, at.offset = depth, size, offset
        at.lo, at.hi, at.length = open_range
        at.part = at.row = at.column = at.covered = 0

    def expect(self, free: int, barred: int, wants_winner: bool) -> None:
        """Set the deltas to beat in this range. `free` and `barred` are changes to the current cost."""
        offset = self.at.offset
        self.keep(FREE, NO_DELTA if free == NO_DELTA else min(NO_DELTA, free - offset - 1), NO_DELTA, 0, 0)
        self.keep(BARRED, NO_DELTA if barred == NO_DELTA else min(NO_DELTA, barred - offset - 1), NO_DELTA, 0, 0)
        self.keep(WINNER, NO_DELTA if wants_winner else -NO_DELTA, NO_DELTA, 0, 0)
        self.at.bound = max(-NO_DELTA, self.best[FREE, DELTA], self.best[WINNER, DELTA])

    def keep(self, kind: int, delta: int, row: int, column: int, variant: int) -> None:
        held = self.best[kind]
        held[DELTA], held[ROW], held[COLUMN], held[VARIANT] = delta, row, column, variant

    def beats(self, kind: int, delta: int, row: int, column: int, variant: int) -> bool:
        """Whether this neighbour is better than the one held as `kind`, or as good and earlier in the pass."""
        held = self.best[kind]
        if delta != held[DELTA]:
            return bool(delta < held[DELTA])
        if row != held[ROW]:
            return bool(row < held[ROW])
        return bool(column < held[COLUMN] if column != held[COLUMN] else variant < held[VARIANT])

    def found(self, kind: int) -> bool:
        return bool(self.best[kind, ROW] != NO_DELTA)

    def move_of(self, moves: Neighbourhood, kind: int) -> Move:
        return moves.move_at(self.open_range(), self.best[kind, ROW], self.best[kind, COLUMN], self.best[kind, VARIANT])

    def offer(self, moves: Neighbourhood, delta: int, row: int, column: int, variant: int) -> None:
        """Consider a neighbour if its delta is within the bound.

        A scan must offer every such neighbour, unless an earlier one in the pass is the same solution.
        """
        if delta <= self.at.bound:
            self.consider(moves, delta, row, column, variant)

    @outlined
    def consider(self, moves: Neighbourhood, delta: int, row: int, column: int, variant: int) -> None:
        """Keep a neighbour as the FREE move, the BARRED one or the WINNER if it beats them, and tighten the bound."""
        at = self.at
        if self.beats(WINNER, delta, row, column, variant):
            self.keep(WINNER, delta, row, column, variant)
        if at.strategy == FIRST or at.strategy == RANDOM:  # These come in the order of the pass, each once.
            if at.offset + delta < 0:
                at.improving += 1
                # Reservoir sampling: the k-th improving neighbour takes over with probability 1/k.
                if at.improving == 1 or uniform(self.rng) * at.improving < 1:
                    self.keep(FREE, delta, row, column, variant)
                at.halted = at.strategy == FIRST
            at.bound = max(-at.offset - 1, self.best[WINNER, DELTA])
            return
        if self.beats(FREE, delta, row, column, variant):
            verdict = FREE
            if self.is_judged():
                store_move(self.asked, 0, moves.move_at(self.open_range(), row, column, variant))
                verdict = self.judge.call(at.depth, at.offset + delta)
            if verdict != IDLE and self.beats(verdict, delta, row, column, variant):
                self.keep(verdict, delta, row, column, variant)
        at.bound = max(self.best[FREE, DELTA], self.best[WINNER, DELTA])


def new_best_moves(strategy: int, asked: np.ndarray, judge: Routine, rng: np.ndarray) -> BestMoves:
    """A `BestMoves` with nothing offered yet. Without a `judge`, every neighbour is FREE."""
    return BestMoves(ScanPlace(strategy=strategy), np.zeros((3, 4), np.int64), asked, judge, rng)
