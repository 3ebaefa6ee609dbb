"""How fast an operator is on an instance, as far as that can be told without running it."""

from solver_core.operators.operator import Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.scan import FastScan
from solver_core.search.evaluation import FASTEST, FULL


def delta_work(instance: Instance, operator: Operator, level: str = FASTEST) -> int:
    """Roughly the nanoseconds that building and evaluating one neighbour takes, for the slowest member."""
    n, from_scratch = instance.n, 20 + instance.n // 4 + problem_of(instance).cost_work(instance.data)

    def work(member: Operator) -> int:
        if isinstance(member, UserOperator):
            return from_scratch + (member.code.work * (1 + n // 16) if member.code else 0)
        return from_scratch if level == FULL else instance.data.delta_work(member.moves(n).reach())

    return max(map(work, operator.members))


def fast_scan_for(instance: Instance, member: Operator, level: str = FASTEST) -> FastScan | None:
    """The problem's scan for one `member` of a chain, if it has one and the `level` allows it."""
    if level != FASTEST or isinstance(member, UserOperator) or member.draws:
        return None
    return problem_of(instance).scan(instance.data, member.moves(instance.n))


def _as_searched(instance: Instance) -> Instance:
    stand_in = problem_of(instance).stand_in(instance.data)
    return Instance(instance.name, stand_in.data) if stand_in else instance


def has_fast_scan(instance: Instance, operator: Operator) -> bool:
    """Whether its best neighbour can be found without evaluating each."""
    return all(fast_scan_for(_as_searched(instance), member) for member in operator.members)


def pass_seconds(instance: Instance, operator: Operator, scanning: bool = True, level: str = FASTEST) -> float:
    """Estimate the seconds of one pass, within a factor of a few.

    Searches that take neighbours in order are not `scanning`.
    """
    instance, nanoseconds = _as_searched(instance), 0.0
    for member in operator.members:
        scan = fast_scan_for(instance, member, level) if scanning and member.advance != "all" else None
        nanoseconds += scan.work if scan else member.pass_size(instance.n)[1] * delta_work(instance, member, level)
    return nanoseconds / 1e9
