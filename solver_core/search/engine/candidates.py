"""What a pass has found so far, across its scopes, stages and members."""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, record, records
from solver_core.operators.move import GIVEN, Move, copy_into
from solver_core.operators.neighbourhood import MAX_STAGES, NO_PRICE, Neighbourhood, Scope
from solver_core.problems.best_moves import BARRED, FREE, TABU, Choice
from solver_core.search.engine.shared_evaluator import Remote
from solver_core.search.engine.stages import keep_path, retrace

UNBEGUN, UNDER_WAY, OVER = range(3)


@kernel
class Picks(NamedTuple):
    choice: Choice
    state: Any  # Whose `member`'s pass it is, and its `phase`.
    picks: Any  # The FREE and the BARRED neighbour.
    paths: np.ndarray
    given: np.ndarray  # Each of the two as a whole, if its move is GIVEN.

    def begin(self) -> None:
        at = self.choice.at
        self.state.member = at.improving = at.halted = 0
        self.state.phase = UNBEGUN
        for kind in (FREE, BARRED):
            self.picks[kind].found, self.picks[kind].delta = False, NO_PRICE if at.strategy == TABU else 0

    def to_beat(self) -> int:
        """Random improvement, which counts its candidates, gives every improving neighbour a chance."""
        return 0 if self.choice.at.improving else int(self.picks[FREE].delta)

    def open(self, depth: int, scope: Scope, size: int, offset: int, wants_winner: bool) -> None:
        self.choice.open(depth, scope, size, offset)
        self.choice.expect(self.to_beat(), self.picks[BARRED].delta, wants_winner)

    @outlined
    def close(self, problem: Remote, moves: Neighbourhood) -> None:
        """Take over the open scope's leaders."""
        choice = self.choice
        kind = FREE if choice.found(FREE) else BARRED
        if choice.found(kind):
            pick, move = self.picks[kind], choice.move_of(moves, kind)
            pick.found, pick.member = True, self.state.member
            pick.delta, pick.depth = choice.at.offset + choice.leaders[kind, 0], choice.at.depth
            keep_path(self.paths[kind], problem, pick.depth, move)
            if move.shape == GIVEN:
                copy_into(self.given[kind], problem.given)

    def recall(self, problem: Remote, kind: int) -> Move:
        move = retrace(self.paths[kind], problem, self.picks[kind].depth)
        if move.shape == GIVEN:
            copy_into(problem.given, self.given[kind])
        return move


def new_picks(n: int, choice: Choice) -> Picks:
    paths, given = np.zeros((2, MAX_STAGES, 5), np.int64), np.zeros((2, n), np.uint16)
    picks = Picks(choice, record("member phase"), records(2, "found member delta depth"), paths, given)
    picks.begin()
    return picks
