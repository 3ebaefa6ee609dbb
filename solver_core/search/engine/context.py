"""Binds an instance and an operator into the parts that a search is built from."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import NO_ROUTINE, Routine, bind
from solver_core.operators.classical import Swap
from solver_core.operators.neighbourhood import OpenRange
from solver_core.operators.operator import MAX_MEMBERS, Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.best_moves import BEST, TABU, new_best_moves
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import Proposer
from solver_core.problems.registry import problem_of
from solver_core.problems.scan import evaluate_each, scan_range
from solver_core.search.engine import kicks
from solver_core.search.engine.candidates import Candidates, new_candidates
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.passes import PassCursor, make_each_pass, make_pass
from solver_core.search.engine.proposals import IndirectProposer, new_proposer, relay
from solver_core.search.engine.run_state import RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator, new_shared_evaluator
from solver_core.search.engine.stages import new_stages
from solver_core.search.engine.work_estimates import delta_work, fast_scan_for
from solver_core.user_code import raise_any_fault


def _padded(routines: list[Routine]) -> tuple[Routine, ...]:
    """Chains of every length then share their kernels."""
    return (*routines, *[NO_ROUTINE] * (MAX_MEMBERS - len(routines)))


class SearchContext:
    def __init__(
        self, instance: Instance, operator: Operator, order: np.ndarray, run_state: RunState, checkpoint: Checkpoint
    ) -> None:
        self.instance, self.operator, self.run_state, self.checkpoint = instance, operator, run_state, checkpoint
        self.problem_type = problem_of(instance)
        self.evaluator = self.problem_type.evaluator(instance.data, order)
        self._checks: list[Callable[[], None]] = [partial(self.problem_type.check, instance.data, self.evaluator)]

    def check(self) -> None:
        """Raises if a user's function has failed."""
        for check in self._checks:
            check()

    @cached_property
    def shared(self) -> SharedEvaluator:
        return new_shared_evaluator(self.evaluator, self.run_state.tally)

    def _moves(self, member: Operator) -> Any:
        self.checkpoint()
        if not isinstance(member, UserOperator):
            return member.moves(self.instance.n)
        moves = member.connected(self.shared.order, self.shared.given)
        assert member.code
        self._checks.append(partial(raise_any_fault, moves.call, member.code))
        return moves

    def _inlines(self, member: Operator) -> bool:
        return not isinstance(member, UserOperator) and self.problem_type.inlines(
            self.evaluator, member.moves(self.instance.n)
        )

    def _proposer(self, member: Operator) -> tuple[Any, Any]:
        """The prices that it is to be given, and the proposer."""
        moves = self._moves(member)
        if not self._inlines(member) or member.advance == "all":
            return self.shared, new_proposer(moves, member.advance == "all")
        return self.evaluator, self.problem_type.proposer(self.evaluator, moves) or new_proposer(moves, False)

    def proposals(self) -> tuple[Any, Proposer]:
        """The fastest source of the operator's random neighbours, after the prices that it is to be given."""
        operator = self.operator
        if len(operator.members) == 1 and self._inlines(operator) and operator.advance != "all":
            return self._proposer(operator)
        return self.shared, self.indirect_proposer(operator)

    def indirect_proposer(self, operator: Operator) -> IndirectProposer:
        answer, routines = np.zeros((2, 5), np.int64), []
        for member in operator.members:
            proposer = new_proposer(self._moves(member), member.advance == "all")
            routines.append(bind(relay, self.shared, proposer, self.run_state.rng, answer))
        places = [k for k, member in enumerate(operator.members) if member.pass_size(self.instance.n)[1]]
        return IndirectProposer(_padded(routines), np.array(places, np.int64), answer)

    def local_step(self, strategy: int = BEST, judge: Routine = NO_ROUTINE) -> LocalStep:
        candidates = new_candidates(
            self.instance.n, new_best_moves(strategy, self.shared.asked, judge, self.run_state.rng)
        )
        passes = [self._pass(member, candidates, strategy in (BEST, TABU)) for member in self.operator.members]
        return LocalStep(self.shared, self.run_state, candidates, _padded(passes), len(passes))

    def _pass(self, member: Operator, candidates: Candidates, any_order: bool) -> Routine:
        work = delta_work(self.instance, member)
        if member.draws:
            cursor = PassCursor(work=work)
            return bind(make_each_pass, *self._proposer(member), self.shared, candidates, self.run_state, cursor)
        moves, scans = self._moves(member), []
        if any_order and (fast_scan := fast_scan_for(self.instance, member)):
            scan = fast_scan.make(self.evaluator, self.checkpoint)
            scans = [bind(scan_range, scan, self.evaluator, moves, candidates.best_moves)] * (
                2 if fast_scan.deep else 1
            )
        if len(scans) < min(2, moves.stages):
            scans.append(
                bind(
                    evaluate_each,
                    self.evaluator if self._inlines(member) else self.shared,
                    moves,
                    candidates.best_moves,
                    work,
                )
            )
        cursor = PassCursor(advance_all=member.advance == "all", work=work)
        return bind(
            make_pass, self.shared, moves, (scans[0], scans[-1]), candidates, self.run_state, new_stages(), cursor
        )

    def kick(self, operator: Operator | None) -> Routine:
        """With no operator, the problem's own kick, or swaps where the instance is too small for that."""
        n, rng = self.instance.n, self.run_state.rng
        if operator:
            return bind(
                kicks.follow, self.shared, self.indirect_proposer(operator), rng, delta_work(self.instance, operator)
            )
        moves = self.problem_type.kick(n)
        return bind(
            kicks.shake,
            self.shared,
            moves if moves.size(OpenRange(0, n, 0)) else Swap(n),
            self.shared.order.copy(),
            rng,
        )
