"""Passes and the moves that they lead to, for any operator or chain on any problem."""

from typing import NamedTuple

from solver_core.jit import Routine, kernel, outlined
from solver_core.problems.best_moves import FREE, TABU
from solver_core.search.engine.candidates import OVER, UNBEGUN, Candidates
from solver_core.search.engine.run_state import RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator


@kernel
class LocalStep(NamedTuple):
    evaluator: SharedEvaluator
    run_state: RunState
    candidates: Candidates
    passes: tuple[Routine, ...]
    members: int

    def look(self, work: int) -> tuple[int, bool]:
        """Go on with the pass. Returns the work left, and whether the pass is over."""
        state = self.candidates.state
        while True:
            work = self.passes[state.member].call(work, 0)
            if state.phase != OVER:
                return work, False
            if state.member + 1 == self.members or (
                self.found(FREE) and self.candidates.best_moves.at.strategy != TABU
            ):
                self.run_state.tally.steps += 1
                return work, True
            state.member, state.phase = state.member + 1, UNBEGUN

    def found(self, kind: int) -> bool:
        return bool(self.candidates.candidates[kind].found)

    @outlined
    def take(self, kind: int) -> int:
        """Move to the FREE or the BARRED pick. Returns the work done."""
        candidate, move = self.candidates.candidates[kind], self.candidates.recall(self.evaluator, kind)
        self.run_state.tally.member = candidate.member
        return self.run_state.accept(self.evaluator, candidate.depth, move, candidate.delta)

    def descend(self, work: int) -> tuple[int, bool]:
        """Go on with a local search. Returns the work left, and whether it has found its optimum."""
        while True:
            work, over = self.look(work)
            if not over:
                return work, False
            improving = self.found(FREE)
            if improving:
                work -= self.take(FREE)
            self.candidates.begin()
            if not improving or self.run_state.must_return():
                return work, not improving
