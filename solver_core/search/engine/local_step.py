"""Passes and the moves that they lead to, for any operator or chain on any problem."""

from typing import NamedTuple

from solver_core.jit import Routine, kernel, outlined
from solver_core.problems.best_moves import FREE
from solver_core.search.engine.candidates import OVER, UNBEGUN, Candidates
from solver_core.search.engine.run_state import RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator


@kernel
class LocalStep(NamedTuple):
    """What searches that make passes are built from: `look` for a move and `take` it, or `descend`."""

    evaluator: SharedEvaluator
    run_state: RunState
    candidates: Candidates
    passes: tuple[Routine, ...]
    members: int

    def look(self, work: int, whole_chain: bool) -> tuple[int, bool]:
        """Go on with the pass. Returns the work left, and whether the pass is over.

        Unless it covers the `whole_chain`, it ends with the first member that has a FREE candidate.
        """
        state = self.candidates.state
        while True:
            work = self.passes[state.member].call(work, 0)
            if state.phase != OVER:
                return work, False
            if state.member + 1 == self.members or (self.found(FREE) and not whole_chain):
                self.run_state.tally.steps += 1
                return work, True
            state.member, state.phase = state.member + 1, UNBEGUN

    def found(self, kind: int) -> bool:
        """Whether the pass has a FREE, or a BARRED, candidate."""
        return bool(self.candidates.candidates[kind].found)

    @outlined
    def take(self, kind: int) -> int:
        """Move to the FREE or the BARRED candidate. Returns the work done."""
        candidate, move = self.candidates.candidates[kind], self.candidates.recall(self.evaluator, kind)
        self.run_state.tally.member = candidate.member
        return self.run_state.accept(self.evaluator, candidate.depth, move, candidate.delta)

    def descend(self, work: int) -> tuple[int, bool]:
        """Go on with a local search. Returns the work left, and whether it has found its optimum."""
        while True:
            work, over = self.look(work, False)
            if not over:
                return work, False
            improving = self.found(FREE)
            if improving:
                work -= self.take(FREE)
            self.run_state.tally.local_optima += not improving
            self.candidates.begin()
            if not improving or self.run_state.must_return():
                return work, not improving
