"""Iterated local search."""

from dataclasses import dataclass

from solver_core.operators.operator import Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.algorithms.base import SearchLoop
from solver_core.search.algorithms.iterated_descent import Kicking, iterating, kick_setting, strength_setting
from solver_core.search.engine.context import SearchContext


@dataclass(frozen=True)
class IteratedSearch(Kicking):
    """Kicks the current solution with `strength` random moves, descends, and keeps the result if it is no worse."""

    strength: int | None = strength_setting()
    kick: str | Operator | None = kick_setting()

    key, label = "ils", "Iterated search"

    def default_strength(self, instance: Instance) -> int:
        return problem_of(instance).defaults(instance.n).strength

    def start(self, context: SearchContext) -> SearchLoop:
        assert self.strength
        return iterating(context, context.kick(self.kick_operator()), self.strength, self.strength)
