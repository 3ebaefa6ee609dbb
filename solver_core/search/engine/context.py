"""Binds an instance and an operator into the parts that a search is built from."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import NO_ROUTINE, Routine, bind
from solver_core.operators.classical import Swap
from solver_core.operators.neighbourhood import Scope
from solver_core.operators.operator import MAX_MEMBERS, Operator
from solver_core.operators.user_operator import OwnOperator
from solver_core.problems.best_moves import BEST, TABU, new_choice
from solver_core.problems.instance import Instance
from solver_core.problems.proposer import Proposer
from solver_core.problems.registry import problem_of
from solver_core.problems.scan import scan_scope, walk_scope
from solver_core.search.engine import kicks
from solver_core.search.engine.candidates import Picks, new_picks
from solver_core.search.engine.local_step import Walker
from solver_core.search.engine.passes import make_each_pass, make_pass, new_cursor
from solver_core.search.engine.proposals import Relayed, new_proposer, relay
from solver_core.search.engine.run_state import Progress
from solver_core.search.engine.shared_evaluator import Remote, new_remote
from solver_core.search.engine.stages import new_stages
from solver_core.search.engine.work_estimates import price_work, shortcut_for
from solver_core.user_code import raise_any_fault


def _padded(routines: list[Routine]) -> tuple[Routine, ...]:
    """Chains of every length then share their kernels."""
    return (*routines, *[NO_ROUTINE] * (MAX_MEMBERS - len(routines)))


class Machinery:
    def __init__(
        self, instance: Instance, operator: Operator, order: np.ndarray, progress: Progress, checkpoint: Checkpoint
    ) -> None:
        self.instance, self.operator, self.progress, self.checkpoint = instance, operator, progress, checkpoint
        self.problem = problem_of(instance)
        self.prices = self.problem.prices(instance.data, order)
        self._checks: list[Callable[[], None]] = [partial(self.problem.check, instance.data, self.prices)]

    def check(self) -> None:
        """Raises if a user's function has failed."""
        for check in self._checks:
            check()

    @cached_property
    def remote(self) -> Remote:
        return new_remote(self.prices, self.progress.tally)

    def _moves(self, member: Operator) -> Any:
        self.checkpoint()
        if not isinstance(member, OwnOperator):
            return member.moves(self.instance.n)
        moves = member.connected(self.remote.order, self.remote.given)
        assert member.code
        self._checks.append(partial(raise_any_fault, moves.call, member.code))
        return moves

    def _inlines(self, member: Operator) -> bool:
        return not isinstance(member, OwnOperator) and self.problem.inlines(self.prices, member.moves(self.instance.n))

    def _proposer(self, member: Operator) -> tuple[Any, Any]:
        """The prices that it is to be given, and the proposer."""
        moves = self._moves(member)
        if not self._inlines(member) or member.advance == "all":
            return self.remote, new_proposer(moves, member.advance == "all")
        return self.prices, self.problem.proposer(self.prices, moves) or new_proposer(moves, False)

    def proposals(self) -> tuple[Any, Proposer]:
        """The fastest source of the operator's random neighbours, after the prices that it is to be given."""
        operator = self.operator
        if len(operator.members) == 1 and self._inlines(operator) and operator.advance != "all":
            return self._proposer(operator)
        return self.remote, self.relayed(operator)

    def relayed(self, operator: Operator) -> Relayed:
        answer, routines = np.zeros((2, 5), np.int64), []
        for member in operator.members:
            proposer = new_proposer(self._moves(member), member.advance == "all")
            routines.append(bind(relay, self.remote, proposer, self.progress.rng, answer))
        places = [k for k, member in enumerate(operator.members) if member.pass_size(self.instance.n)[1]]
        return Relayed(_padded(routines), np.array(places, np.int64), answer)

    def walker(self, strategy: int = BEST, judge: Routine = NO_ROUTINE) -> Walker:
        picks = new_picks(self.instance.n, new_choice(strategy, self.remote.asked, judge, self.progress.rng))
        passes = [self._pass(member, picks, strategy in (BEST, TABU)) for member in self.operator.members]
        return Walker(self.remote, self.progress, picks, _padded(passes), len(passes))

    def _pass(self, member: Operator, picks: Picks, any_order: bool) -> Routine:
        work = price_work(self.instance, member)
        if member.draws:
            cursor = new_cursor(work=work)
            return bind(make_each_pass, *self._proposer(member), self.remote, picks, self.progress, cursor)
        moves, scans = self._moves(member), []
        if any_order and (shortcut := shortcut_for(self.instance, member)):
            scan = shortcut.make(self.prices, self.checkpoint)
            scans = [bind(scan_scope, scan, self.prices, moves, picks.choice)] * (2 if shortcut.deep else 1)
        if len(scans) < min(2, moves.stages):
            scans.append(
                bind(walk_scope, self.prices if self._inlines(member) else self.remote, moves, picks.choice, work)
            )
        cursor = new_cursor(member.advance == "all", work)
        return bind(make_pass, self.remote, moves, (scans[0], scans[-1]), picks, self.progress, new_stages(), cursor)

    def kick(self, operator: Operator | None) -> Routine:
        """With no operator, the problem's own kick, or swaps where the instance is too small for that."""
        n, rng = self.instance.n, self.progress.rng
        if operator:
            return bind(kicks.follow, self.remote, self.relayed(operator), rng, price_work(self.instance, operator))
        moves = self.problem.kick(n)
        return bind(
            kicks.shake, self.remote, moves if moves.size(Scope(0, n, 0)) else Swap(n), self.remote.order.copy(), rng
        )
