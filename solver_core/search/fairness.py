"""Whether a comparison of runs is fair. The study form, the race and the report all take their caveats from here."""

from collections.abc import Sequence

from solver_core.operators.operator import Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.config import GENERAL_STARTS, Config, all_starts, caps_work
from solver_core.search.engine.work_estimates import has_fast_scan
from solver_core.search.evaluation import FASTEST, LEVELS, shared_level, unequal_shortcuts

_NOTABLY_FASTER = 1.1


def caveats(configs: Sequence[Config], instances: Sequence[Instance] = ()) -> list[str]:
    """Why runs of these `configs`, which share their limits and their level of evaluation, are no fair comparison.

    Each sentence says what to do about it. Which operators have a fast scan is known only with the `instances`.
    """
    if len(configs) < 2:
        return []
    if not caps_work(configs[0].limits):
        return ["The runs have no equal budget, so one may lead only because it takes more time. Set a time limit."]
    found = [_unequal_starts(configs)]
    if configs[0].limits.seconds:
        operators = list(dict.fromkeys(config.operator for config in configs))
        in_python = [operator.label for operator in operators if runs_as_plain_python(operator)]
        found += [_unequal_shortcuts(configs, instances), plain_python_caveat(in_python)]
    return [sentence for sentence in found if sentence]


def runs_as_plain_python(operator: Operator) -> bool:
    """Whether an `operator` is, or has a member that is, a user's function which could not be compiled."""
    return any(isinstance(m, UserOperator) and bool(getattr(m.code, "note", "")) for m in operator.members)


def plain_python_caveat(labels: Sequence[str]) -> str:
    """The caveat for equal time, if the operators with these `labels` could not be compiled."""
    if not labels:
        return ""
    return (
        f"Plain Python: {', '.join(labels)} could not be compiled, and may lose by being slow alone. "
        "Make the code compile, or compare under a limit on neighbours."
    )


def may_scan(search: Search, level: str) -> bool:
    """Whether a `search` at this `level` of evaluation can rule neighbours out without evaluating them."""
    return search.scans and level == FASTEST


def rates_in_words(labels: Sequence[str], rates: Sequence[float], with_scans: bool) -> str:
    """A sentence that gives each of the `labels` its rate. `with_scans` says that not all of those were evaluated."""
    each = (f"{label} {_rounded(rate)}" for label, rate in zip(labels, rates, strict=True))
    remark = ", with those that scans rule out unseen" if with_scans else ""
    return f"Neighbours a second{remark}: {', '.join(each)}."


def is_notably_faster(rate: float, other: float) -> bool:
    """Whether one `rate` is so far above the `other` that equal time is not equal work."""
    return rate > _NOTABLY_FASTER * other


def _rounded(count: float) -> str:
    count = float(f"{count:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"{count / size:,g} {word}"
    return f"{count:,.0f}"


def _unequal_starts(configs: Sequence[Config]) -> str:
    starts = dict.fromkeys(config.start for config in configs)
    built = [all_starts()[start] for start in starts if isinstance(start, str) and start not in GENERAL_STARTS]
    if not built or len(starts) == 1:
        return ""
    return f"The work of building a start ({', '.join(built)}) does not count against the budget. Report that."


def _unequal_shortcuts(configs: Sequence[Config], instances: Sequence[Instance]) -> str:
    operators, level = list(dict.fromkeys(config.operator for config in configs)), configs[0].evaluation
    if len(operators) < 2:
        return ""
    if unequal_shortcuts(operators, level):
        slower = ", ".join(operator.label for operator in operators if shared_level([operator]) != FASTEST)
        return (
            f"The operators have unequal shortcuts: {slower} cannot use all that the others can, so equal time "
            f"compares the kernels too. For a level field, choose {LEVELS[shared_level(operators)]}."
        )
    scanning = dict.fromkeys(config.operator for config in configs if may_scan(config.search, level))
    scans = {operator: tuple(has_fast_scan(instance, operator) for instance in instances) for operator in scanning}
    if len(set(scans.values())) < 2:
        return ""
    lacking = ", ".join(operator.label for operator, own in scans.items() if not all(own))
    return (
        f"The operators have unequal shortcuts: there is no fast scan for {lacking} here. "
        "To compare the moves and not their kernels, choose delta evaluation."
    )
