"""How fast an operator is on an instance, as far as that can be told without running it."""

from solver_core.operators.operator import Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.scan import FastScan


def delta_work(instance: Instance, operator: Operator) -> int:
    """Roughly the nanoseconds that building and pricing one neighbour takes, for the slowest member."""
    data, n = instance.data, instance.n
    return max(
        n + 2 * data.delta_work(n) + (member.code.work * (1 + n // 16) if member.code else 0)
        if isinstance(member, UserOperator)
        else data.delta_work(member.moves(n).reach())
        for member in operator.members
    )


def fast_scan_for(instance: Instance, member: Operator) -> FastScan | None:
    if isinstance(member, UserOperator) or member.draws:
        return None
    return problem_of(instance).scan(instance.data, member.moves(instance.n))


def has_fast_scan(instance: Instance, operator: Operator) -> bool:
    """Whether its best neighbour is found without pricing each."""
    return all(fast_scan_for(instance, member) for member in operator.members)


def pass_seconds(instance: Instance, operator: Operator, scanning: bool = True) -> float:
    """Within a factor of a few. Searches that take neighbours in order are not `scanning`."""
    nanoseconds = 0.0
    for member in operator.members:
        fast_scan = fast_scan_for(instance, member) if scanning and member.advance != "all" else None
        nanoseconds += fast_scan.work if fast_scan else member.pass_size(instance.n)[1] * delta_work(instance, member)
    return nanoseconds / 1e9
