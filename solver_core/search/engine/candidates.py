"""What a pass has found so far, across its open ranges, stages and members."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel, outlined
from solver_core.operators.move import GIVEN, Move, copy_into
from solver_core.operators.neighbourhood import MAX_STAGES, NO_DELTA, Neighbourhood, OpenRange
from solver_core.problems.best_moves import BARRED, DELTA, FREE, BestMoves
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.engine.stages import keep_path, retrace

UNBEGUN, UNDER_WAY, OVER = range(3)


class PassState(Record):
    """Which member of a chain is making its pass, and whether that is UNBEGUN, UNDER_WAY or OVER."""

    member: int
    phase: int


class Candidate(Record):
    """A neighbour that the search may move to. Its moves are kept beside it."""

    found: bool
    member: int
    delta: int
    depth: int


@kernel
class Candidates(NamedTuple):
    """The best FREE and the best BARRED neighbour of the pass so far."""

    best_moves: BestMoves
    state: PassState
    candidates: Sequence[Candidate]
    paths: np.ndarray  # The moves that lead to each.
    given: np.ndarray  # Each of the two as a whole, if its move is GIVEN.
    ceiling: int  # Only a lower delta makes a candidate.

    def begin(self) -> None:
        at = self.best_moves.at
        self.state.member, at.improving, at.halted = 0, 0, False
        self.state.phase = UNBEGUN
        for kind in (FREE, BARRED):
            self.candidates[kind].found, self.candidates[kind].delta = False, self.ceiling

    def to_beat(self) -> int:
        """The delta that a neighbour must beat. Random improvement gives every improving neighbour a chance."""
        return 0 if self.best_moves.at.improving else int(self.candidates[FREE].delta)

    def open(self, depth: int, open_range: OpenRange, size: int, offset: int, wants_winner: bool) -> None:
        self.best_moves.open(depth, open_range, size, offset)
        self.best_moves.expect(self.to_beat(), self.candidates[BARRED].delta, wants_winner)

    @outlined
    def close(self, evaluator: SharedEvaluator, moves: Neighbourhood) -> None:
        """Take over the open range's best move."""
        best_moves = self.best_moves
        kind = FREE if best_moves.found(FREE) else BARRED
        if best_moves.found(kind):
            candidate, move = self.candidates[kind], best_moves.move_of(moves, kind)
            candidate.found, candidate.member = True, self.state.member
            candidate.delta, candidate.depth = best_moves.at.offset + best_moves.best[kind, DELTA], best_moves.at.depth
            keep_path(self.paths[kind], evaluator, candidate.depth, move)
            if move.shape == GIVEN:
                copy_into(self.given[kind], evaluator.given)

    def recall(self, evaluator: SharedEvaluator, kind: int) -> Move:
        """Put the trail of the FREE or the BARRED candidate back on the evaluator, and return its last move."""
        move = retrace(self.paths[kind], evaluator, self.candidates[kind].depth)
        if move.shape == GIVEN:
            copy_into(evaluator.given, self.given[kind])
        return move


def new_candidates(n: int, best_moves: BestMoves, worse_too: bool) -> Candidates:
    """Empty candidates for a first pass on a solution of length `n`. With `worse_too`, they need not improve."""
    paths, given = np.zeros((2, MAX_STAGES, 5), np.int64), np.zeros((2, n), np.uint16)
    candidates = Candidates(best_moves, PassState(), Candidate.array(2), paths, given, NO_DELTA if worse_too else 0)
    candidates.begin()
    return candidates
