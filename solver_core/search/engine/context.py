"""Binds an instance and an operator into the parts that a search is built from."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import NO_ROUTINE, Routine, bind
from solver_core.operators.classical import Swap
from solver_core.operators.evaluator import CompleteEvaluator
from solver_core.operators.neighbourhood import OpenRange
from solver_core.operators.operator import MAX_MEMBERS, Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.best_moves import BEST, new_best_moves
from solver_core.problems.full_evaluator import new_full_evaluator
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import Proposer
from solver_core.problems.registry import problem_of
from solver_core.problems.scan import MAX_PARTS, evaluate_each, scan_parts, scan_range
from solver_core.search.engine import kicks
from solver_core.search.engine.adaptive_proposer import AdaptiveProposer, new_adaptive_proposer
from solver_core.search.engine.candidates import Candidates, new_candidates
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.passes import PassCursor, make_each_pass, make_pass
from solver_core.search.engine.proposals import IndirectProposer, new_proposer, relay
from solver_core.search.engine.run_state import RunState, Share
from solver_core.search.engine.shared_evaluator import SharedEvaluator, new_shared_evaluator
from solver_core.search.engine.stages import new_stages
from solver_core.search.engine.work_estimates import delta_work, fast_scan_for
from solver_core.search.evaluation import FASTEST, FULL
from solver_core.user_code import raise_any_fault


def padded(routines: list[Routine], length: int = MAX_MEMBERS) -> tuple[Routine, ...]:
    """The `routines` as a tuple of a fixed `length`, so that chains and scans of any length share their kernels."""
    return (*routines, *[NO_ROUTINE] * (length - len(routines)))


class SearchContext:
    """What a search's `start` builds its loop from: `local_step`, `proposals` and `kick`, and the `run_state`.

    This is the one place that knows what a `level` of evaluation allows. Below `fastest` there is no scan and no
    inlined evaluator, so every operator's neighbours go, one at a time, through the `shared` evaluator.
    """

    def __init__(
        self, instance: Instance, operator: Operator, level: str, run_state: RunState, checkpoint: Checkpoint
    ) -> None:
        self.instance, self.operator, self.level = instance, operator, level
        self.run_state, self.checkpoint, self.problem_type = run_state, checkpoint, problem_of(instance)
        start = run_state.best.astype(np.int64)
        self.own_evaluator = self.problem_type.evaluator(instance.data, start)
        self.evaluator: CompleteEvaluator = self.own_evaluator
        if level == FULL:
            self.evaluator = new_full_evaluator(self.own_evaluator, start, run_state.tally.cost, as_users=True)
        self.learner: AdaptiveProposer | None = None
        self.waits = instance.data.waits  # Whether any of the user's functions that the run calls does.
        self._checks: list[Callable[[], None]] = [partial(self.problem_type.check, instance.data, self.own_evaluator)]

    def check(self) -> None:
        """Raise an InputError if a user's function has failed."""
        for check in self._checks:
            check()

    @cached_property
    def shared(self) -> SharedEvaluator:
        """The evaluator behind a routine, for loops that are compiled once for all problems."""
        return new_shared_evaluator(self.evaluator, self.run_state.tally, singly=self.level != FASTEST)

    def delta_work(self, operator: Operator | None = None) -> int:
        """Roughly the nanoseconds of one neighbour of this `operator`, or of the run's own."""
        return delta_work(self.instance, operator or self.operator, self.level)

    def moves_of(self, member: Operator) -> Any:
        """The table of one `member` of a chain. That of an operator in code is connected to this run."""
        self.checkpoint()
        if not isinstance(member, UserOperator):
            return member.moves(self.instance.n)
        moves = member.connected(self.shared.order, self.shared.given)
        assert member.code
        self.waits = self.waits or member.code.waits
        self._checks.append(partial(raise_any_fault, moves.call, member.code))
        return moves

    def _inlines(self, member: Operator) -> bool:
        if self.level != FASTEST or isinstance(member, UserOperator):
            return False
        return self.problem_type.inlines(self.evaluator, member.moves(self.instance.n))

    def _proposer(self, member: Operator) -> tuple[Any, Any]:
        """The proposer of one `member` of a chain, after the evaluator that it is to be given."""
        moves = self.moves_of(member)
        if not self._inlines(member) or member.advance == "all":
            return self.shared, new_proposer(moves, member.advance == "all")
        return self.evaluator, self.problem_type.proposer(self.evaluator, moves) or new_proposer(moves, False)

    def proposals(self) -> tuple[Any, Proposer]:
        """An evaluator, and the fastest source of the operator's random neighbours, which is to be given it."""
        operator = self.operator
        if len(operator.members) == 1 and operator.learns and self._inlines(operator):
            return self.evaluator, self._adaptive_proposer(0)
        if len(operator.members) == 1 and self._inlines(operator) and operator.advance != "all":
            return self._proposer(operator)
        return self.shared, self.indirect_proposer(operator)

    def _adaptive_proposer(self, place: int) -> AdaptiveProposer:
        """The proposer of Adaptive CB as the member at this `place` in its chain. The last one made is the run's."""
        self.learner = new_adaptive_proposer(self.instance, self.run_state, self.run_state.shares[place])
        return self.learner

    def indirect_proposer(self, operator: Operator) -> IndirectProposer:
        """A source of any `operator`'s random neighbours, for the shared evaluator."""
        answer, routines = np.zeros((2, 5), np.int64), []
        for place, member in enumerate(operator.members):
            proposer: Any
            if member.learns and operator is self.operator:
                proposer = self._adaptive_proposer(place)
            elif member.learns:  # A kick accepts every move, so there is nothing to learn from.
                proposer = new_adaptive_proposer(self.instance, self.run_state, Share())
            else:
                proposer = new_proposer(self.moves_of(member), member.advance == "all")
            routines.append(bind(relay, self.shared, proposer, self.run_state.rng, answer))
        places = [k for k, member in enumerate(operator.members) if member.pass_size(self.instance.n)[1]]
        return IndirectProposer(padded(routines), np.array(places, np.int64), answer)

    def local_step(self, strategy: int = BEST, judge: Routine = NO_ROUTINE, worse_too: bool = False) -> LocalStep:
        """The operator's passes. A `judge` may bar neighbours, and with `worse_too` they need not improve."""
        best_moves = new_best_moves(strategy, self.shared.asked, judge, self.run_state.rng)
        candidates = new_candidates(self.instance.n, best_moves, worse_too)
        passes = [self._pass(member, candidates, strategy == BEST) for member in self.operator.members]
        return LocalStep(self.shared, self.run_state, candidates, padded(passes), len(passes))

    def _pass(self, member: Operator, candidates: Candidates, any_order: bool) -> Routine:
        """A routine that makes one `member`'s passes. If neighbours may come in `any_order`, it may use a fast scan."""
        cursor = PassCursor(advance_all=member.advance == "all", work=self.delta_work(member))
        if member.draws:
            return bind(make_each_pass, *self._proposer(member), self.shared, candidates, self.run_state, cursor)
        moves, scans = self.moves_of(member), []
        if any_order and (fast_scan := fast_scan_for(self.instance, member, self.level)):
            parts = [
                bind(scan_range, make(self.evaluator, self.checkpoint), self.evaluator, moves, candidates.best_moves)
                for make in (fast_scan.make, *fast_scan.further)
            ]
            if len(parts) > 1:
                parts = [bind(scan_parts, padded(parts, MAX_PARTS), len(parts), candidates.best_moves)]
            scans += parts
            scans *= 2 if fast_scan.deep else 1
        if len(scans) < min(2, moves.stages):
            evaluator = self.evaluator if self._inlines(member) else self.shared
            scans.append(bind(evaluate_each, evaluator, moves, candidates.best_moves, cursor.work))
        by_stage = scans[0], scans[-1]
        return bind(make_pass, self.shared, moves, by_stage, candidates, self.run_state, new_stages(), cursor)

    def kick(self, operator: Operator | None) -> Routine:
        """A routine that kicks by the `operator`'s moves.

        Without one it makes the problem's own kick, or swaps where the instance is too small for that.
        """
        n, rng = self.instance.n, self.run_state.rng
        if operator:
            return bind(kicks.follow, self.shared, self.indirect_proposer(operator), rng, self.delta_work(operator))
        own = self.problem_type.kick(n)
        moves = own if own.size(OpenRange(0, n, 0)) else Swap(n)
        return bind(kicks.shake, self.shared, moves, self.shared.order.copy(), rng)
