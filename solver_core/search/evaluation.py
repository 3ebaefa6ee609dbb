"""Levels of evaluation: how a neighbour's cost is found. A level changes a run's speed, and nothing else."""

from collections.abc import Iterable

from solver_core.operators.operator import Operator
from solver_core.operators.pattern import Pattern
from solver_core.operators.user_operator import UserOperator

FASTEST, DELTA, FULL = "fastest", "delta", "full"
LEVELS = {
    FASTEST: "the fastest evaluation that each operator has",
    DELTA: "delta evaluation for all",
    FULL: "full evaluation for all",
}


def _best_level(member: Operator) -> str:
    return (
        FULL if isinstance(member, UserOperator) else DELTA if isinstance(member, Pattern) or member.learns else FASTEST
    )


def shared_level(operators: Iterable[Operator]) -> str:
    """The fastest level that gives none of these `operators` a shortcut that another cannot have."""
    levels = [_best_level(member) for operator in operators for member in operator.members]
    return max(levels, key=list(LEVELS).index, default=FASTEST)


def unequal_shortcuts(operators: Iterable[Operator], level: str) -> bool:
    """Whether, at this `level`, some of these `operators` are evaluated by a faster kind of routine than others."""
    reached = {max(level, _best_level(m), key=list(LEVELS).index) for operator in operators for m in operator.members}
    return len(reached) > 1
