"""Variable neighbourhood search."""

from dataclasses import dataclass

from solver_core.operators.operator import Operator
from solver_core.search.algorithms.base import SearchLoop
from solver_core.search.algorithms.iterated_descent import Kicking, iterating, kick_setting, strength_setting
from solver_core.search.engine.context import SearchContext


@dataclass(frozen=True)
class NeighbourhoodSearch(Kicking):
    """Variable neighbourhood search: iterated search whose kicks grow from 1 move to `strength` while none improves.

    Args:
        strength: The most random moves in a kick. By default it suits the instance.
        kick: The operator whose moves they are, by default the problem's own.

    Raises:
        InputError: A setting is out of range.
    """

    strength: int | None = strength_setting()
    kick: str | Operator | None = kick_setting()

    key, label, general_strength = "vns", "VNS", 8

    def start(self, context: SearchContext) -> SearchLoop:
        assert self.strength
        return iterating(context, context.kick(self.kick_operator()), 1, self.strength)
