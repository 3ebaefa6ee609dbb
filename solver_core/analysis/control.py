"""One against the rest: the control meets every other contender of a problem and search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solver_core.analysis.blocks import Blocks, Contender
from solver_core.analysis.results import Results
from solver_core.analysis.statistics import rank_tests, shift
from solver_core.errors import InputError, require_finite, require_type
from solver_core.operators.registry import Operator
from solver_core.preferences import named_operator

BETTER, WORSE, EQUIVALENT, UNDECIDED = "better", "worse", "equivalent", "undecided"
DEFAULT_MARGIN = 0.1
MOST_BLOCKS = {"instance": 150, "replication": 10_000}  # More than so many are not practical.


@dataclass(frozen=True)
class Question:
    """What a reader asks of a study. Where `control` or `search` is empty, the results decide it.

    A difference within `margin`, in points of DBKS, is one that does not matter.
    """

    control: str = ""
    margin: float = DEFAULT_MARGIN
    search: str = ""

    def __post_init__(self) -> None:
        require_type("The control", self.control, str, "the name of an operator or an imported algorithm")
        require_finite("The margin", self.margin)
        if self.margin < 0:
            raise InputError(f"The margin must be 0 or more, not {self.margin:g}.")


NO_QUESTION = Question()


class Comparison(NamedTuple):
    """The control against the rival in this column. Wins and the verdict are the control's.

    `difference` is the rival's value minus the control's, and `low` and `high` end its 95% interval. `more` is about
    how many more blocks would settle an undecided one, or 0 if no practical number would.
    """

    rival: int
    n: int
    wins: int
    ties: int
    losses: int
    difference: float | None
    low: float | None
    high: float | None
    p: float
    holm_p: float
    verdict: str
    more: int


class Contest(NamedTuple):
    """All comparisons of one control. One that was `picked` because it leads is corrected over all pairs."""

    blocks: Blocks
    control: int
    picked: bool
    comparisons: list[Comparison]
    caveats: Sequence[str] = ()

    @property
    def tests(self) -> int:
        """How many Holm's correction is for."""
        return len(self.blocks.pairs) if self.picked else len(self.comparisons)

    def label(self, column: int) -> str:
        """A contender's label, which says whether it is the user's own."""
        contender = self.blocks.contenders[column]
        return contender.label + " (yours)" * is_users(contender.operator)


def is_users(operator: Operator | None) -> bool:
    """Whether the user wrote, designed or named it."""
    return operator is not None and (operator.is_users_own or bool(operator.name))


def find_control(contenders: Sequence[Contender], text: str) -> Contender:
    """By its name in tables or files, or as an operator is written anywhere. Case counts only where it must."""
    names = [(*c.term, c.operator.key if c.operator else "") for c in contenders]
    for spelling in (str, str.casefold):
        found = [c for c, own in zip(contenders, names, strict=True) if spelling(text.strip()) in map(spelling, own)]
        if len(found) == 1 or (found and spelling is str):
            return found[0]
    try:
        key = named_operator(text).key
        return next(c for c in contenders if c.operator and c.operator.key == key)
    except (InputError, StopIteration):
        listed = ", ".join(contender.term.key for contender in contenders)
        raise InputError(f"The study has no {text!r} to be the control. Choose from {listed}.") from None


def contests(results: Results, question: Question) -> list[Contest]:
    """One for each problem and search. The control is the one asked for, the plan's, the user's own, or the leader."""
    wanted = [find_control(results.contenders, question.control)] if question.control else []
    wanted += [c for c in results.contenders if c.operator and c.operator.key == results.plan.control]
    wanted += [c for c in results.contenders if is_users(c.operator)]
    found = []
    for blocks in results.blocks:
        chosen = next((blocks.contenders.index(c) for c in wanted if c in blocks.contenders), None)
        found.append(contest(blocks, chosen, question.margin))
    return found


def contest(blocks: Blocks, chosen: int | None, margin: float) -> Contest:
    """Of the control in the `chosen` column, or without one of the leader. The best rival comes first."""
    control = blocks.order[0] if chosen is None else chosen
    pairs = {rival: blocks.pair(control, rival) for rival in blocks.order if rival != control}
    corrected = rank_tests.holm([pair.p for pair in pairs.values()])
    made = Contest(blocks, control, chosen is None, [])
    tests = len(blocks.pairs) if made.picked else len(pairs)
    for (rival, pair), holm_p in zip(pairs.items(), corrected, strict=True):
        pair = pair if made.picked else pair._replace(holm_p=holm_p)
        made.comparisons.append(_compared(blocks, control, rival, pair, margin, tests))
    return made


def _compared(blocks: Blocks, control: int, rival: int, pair: rank_tests.Pair, margin: float, tests: int) -> Comparison:
    exactly = blocks.differences(control, rival)
    n, wins, losses = len(exactly), int((exactly > 0).sum()), int((exactly < 0).sum())
    if not n:
        return Comparison(rival, 0, 0, 0, 0, None, None, None, 1.0, 1.0, UNDECIDED, 0)
    differences = exactly.astype(float) * blocks.scale
    narrow, more = shift.interval(differences, 0.9), 0
    if narrow and max(map(abs, narrow)) <= margin * (1 + 1e-9):
        verdict = EQUIVALENT
    elif pair.holm_p < rank_tests.LEVEL:
        verdict = BETTER if (pair.effect > 0) == (control < rival) else WORSE
    else:
        verdict, needed = UNDECIDED, shift.blocks_to_settle(differences, margin, tests)
        if needed <= n + MOST_BLOCKS[blocks.unit]:
            more = max(math.ceil(needed) - n, math.ceil(n / 4))  # A test that just missed needs more than one block.
    low, high = shift.interval(differences, 0.95) or (None, None)
    size = shift.hodges_lehmann(differences)
    return Comparison(rival, n, wins, n - wins - losses, losses, size, low, high, pair.p, pair.holm_p, verdict, more)
