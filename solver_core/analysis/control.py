"""One against the rest: the control meets every other contender of a problem and search."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.layout import TOGETHER, ShownContender
from solver_core.analysis.results import Results
from solver_core.analysis.subsets import SPLITS
from solver_core.errors import InputError, require_choice, require_finite, require_type
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.preferences import named_operator
from solver_core.statistics import rank_tests, shift
from solver_core.studies.design.races import DISCOVERY
from solver_core.studies.storage.store import StoredStudy

BETTER, WORSE, EQUIVALENT, UNDECIDED = "better", "worse", "equivalent", "undecided"
DEFAULT_MARGIN = 0.1
MANY_TIES = 0.25  # Above this share of the blocks, ties shrink Hodges and Lehmann's estimate too much to show it.
MOST_BLOCKS = {"instance": 150, "replication": 10_000}  # More than so many are not practical.


@dataclass(frozen=True)
class Question:
    """What a reader asks of a study. Where `control` or `search` is empty, the results decide it.

    A difference within `margin`, in points of DBKS, is one that does not matter. The `search` TOGETHER compares the
    contenders of all searches with each other. `only` picks instances by name or pattern, and `split` asks for an
    answer for each family or class of size.
    """

    control: str = ""
    margin: float = DEFAULT_MARGIN
    search: str = ""
    only: tuple[str, ...] = ()
    split: str = ""

    def __post_init__(self) -> None:
        require_type("The control", self.control, str, "the name of an operator or an imported algorithm")
        require_finite("The margin", self.margin)
        if self.margin < 0:
            raise InputError(f"The margin must be 0 or more, not {self.margin:g}.")
        if self.split != "":
            require_choice("The split", self.split, SPLITS)

    def results(self, study: StoredStudy) -> Results:
        """The part of a `study` that this question is about, laid out for it."""
        if self.search != "":
            require_choice("The search", self.search, [*study.plan.searches, TOGETHER])
        return Results(study, self.only, self.search == TOGETHER)


NO_QUESTION = Question()


class Estimate(NamedTuple):
    """The size of a difference, with its 95% interval if it has one."""

    size: float
    low: float | None
    high: float | None

    @property
    def excludes_zero(self) -> bool:
        return self.low is not None and self.high is not None and (self.low > 0 or self.high < 0)


class Comparison(NamedTuple):
    """The control against the rival in this column. Wins and the verdict are the control's.

    Differences are the rival's values minus the control's. `shift` is Hodges and Lehmann's estimate of them, and `mean`
    their mean; both are None if the two share no block. `more` is about how many more blocks would settle an undecided
    comparison, or 0 if no practical number would.
    """

    rival: int
    n: int
    wins: int
    ties: int
    losses: int
    shift: Estimate | None
    mean: Estimate | None
    p: float
    holm_p: float
    verdict: str
    more: int = 0

    @property
    def has_many_ties(self) -> bool:
        return self.ties > MANY_TIES * self.n

    @property
    def estimate(self) -> Estimate | None:
        """The estimate that sentences and charts show."""
        return self.mean if self.has_many_ties else self.shift


class Contest(NamedTuple):
    """One against the rest: all comparisons of the control of one problem and search.

    A control that was `picked` because it leads is corrected over all pairs. `own` has a remark for the columns that
    are the user's or the races'.
    """

    blocks: Blocks
    control: int
    picked: bool
    comparisons: list[Comparison]
    caveats: Sequence[str] = ()
    speed: str = ""  # At equal time: the rates, and what holds at equal neighbours.
    own: Mapping[int, str] = {}

    @property
    def tests(self) -> int:
        """How many tests Holm's correction is for."""
        return len(self.blocks.pairs) if self.picked else len(self.comparisons)

    @property
    def correction(self) -> str:
        """What Holm's correction is over, as in "all 6 pairs"."""
        if self.tests == 1:
            return "the only pair"
        return f"all {self.tests} pairs" if self.picked else f"the control's {self.tests} rivals"

    def label(self, column: int) -> str:
        """A contender's label, which says whether it is the user's own or was found."""
        label = self.blocks.contenders[column].label
        return f"{label} ({self.own[column]})" if column in self.own else label


def is_users(operator: Operator | None) -> bool:
    """Whether the user wrote, designed or named an `operator`."""
    return operator is not None and (operator.is_users_own or bool(operator.name))


def find_control(contenders: Sequence[ShownContender], text: str) -> ShownContender:
    """The contender that a `text` names: as tables or files do, or by its operator. Case counts only where it must."""
    for spelling in (str, str.casefold):
        found = [c for c in contenders if spelling(text.strip()) in map(spelling, c.term)]
        if len(found) == 1 or (found and spelling is str):
            return found[0]
    found = [c for c in contenders if c.operator and c.operator.key == text.strip()]
    with suppress(InputError):
        found = found or [c for c in contenders if c.operator and c.operator.key == named_operator(text).key]
    if len(found) == 1:
        return found[0]
    keys = ", ".join(contender.term.key for contender in found or contenders)
    fault = f"Several contenders have {text!r}" if found else f"The study has no {text!r} to be the control"
    raise InputError(f"{fault}. Choose from {keys}.")


def contests(results: Results, question: Question) -> list[Contest]:
    """The contest of each problem and search, or with a split of each of their parts."""
    parts = (results.parts(blocks, question.split) if question.split else [] for blocks in results.blocks)
    every = (part for blocks, own in zip(results.blocks, parts, strict=True) for part in own or [blocks])
    return [contest_of(results, blocks, question) for blocks in every]


def contest_of(results: Results, blocks: Blocks, question: Question) -> Contest:
    """The contest of these `blocks`. Its control is the first that they have of the candidates, or else the leader."""
    winners = results.plan.winners if results.plan.goal == DISCOVERY or len(results.plan.winners) == 1 else []
    in_search = zip(results.ran, results.contenders_in(blocks.search), strict=True)
    raced = [column for column, contender in in_search if contender in winners]
    designed = [c for c in results.ran if c.operator and results.plan.control in (c.term.key, c.operator.key)]
    candidates = [
        *([find_control(results.contenders, question.control)] if question.control else []),
        *raced,
        *(designed if len(designed) == 1 else []),
        *(column for column in results.ran if is_users(column.operator)),
    ]
    chosen = next((blocks.contenders.index(c) for c in candidates if c in blocks.contenders), None)
    own = {k: "yours" for k, column in enumerate(blocks.contenders) if is_users(column.operator)}
    if results.plan.races and results.plan.goal == DISCOVERY:
        known = {*OPERATORS.values(), results.plan.races.parent}
        own |= {k: "found" for k, c in enumerate(blocks.contenders) if c.operator and c.operator not in known}
    elif winners and not results.is_grid and len(results.ran) > 1:
        own[0] = "tuned"
    return contest(blocks, chosen, question.margin)._replace(own=own)


def contest(blocks: Blocks, chosen: int | None, margin: float) -> Contest:
    """Compare the control in the `chosen` column with each rival, best first. If none is chosen, it is the leader."""
    control = blocks.order[0] if chosen is None else chosen
    rivals = [rival for rival in blocks.order if rival != control]
    pairs = [blocks.pair(control, rival) for rival in rivals]
    if chosen is not None:  # A control that was chosen beforehand meets only its rivals.
        pairs = [pair._replace(holm_p=p) for pair, p in zip(pairs, rank_tests.holm([p.p for p in pairs]), strict=True)]
    made = Contest(blocks, control, chosen is None, [])
    tests = len(blocks.pairs) if made.picked else len(pairs)
    for rival, pair in zip(rivals, pairs, strict=True):
        differences = blocks.differences(control, rival).astype(float) * blocks.scale
        found = compared(rival, differences, pair if control < rival else pair._replace(effect=-pair.effect), margin)
        if found.verdict == UNDECIDED and found.n:
            found = found._replace(more=_more_blocks(differences, margin, tests, MOST_BLOCKS[blocks.unit]))
        made.comparisons.append(found)
    return made


def compared(rival: int, differences: np.ndarray, test: rank_tests.Pair, margin: float) -> Comparison:
    """The comparison that the rival's `differences` from the control, and their corrected signed-rank `test`, give."""
    n, wins, losses = len(differences), int((differences > 0).sum()), int((differences < 0).sum())
    if not n:
        return Comparison(rival, 0, 0, 0, 0, None, None, 1.0, 1.0, UNDECIDED)
    by_ranks = Estimate(shift.hodges_lehmann(differences), *(shift.interval(differences, 0.95) or (None, None)))
    mean = Estimate(math.fsum(differences) / n, *(shift.mean_interval(differences, 0.95) or (None, None)))
    found = Comparison(rival, n, wins, n - wins - losses, losses, by_ranks, mean, test.p, test.holm_p, UNDECIDED)
    narrow = shift.interval(differences, 0.9), shift.mean_interval(differences, 0.9)
    if all(ends and max(map(abs, ends)) <= margin * (1 + 1e-9) for ends in narrow):
        return found._replace(verdict=EQUIVALENT)
    # Where the ranks favour one and the size that is shown the other, neither is better.
    if test.holm_p < rank_tests.LEVEL and found.estimate and found.estimate.size * test.effect > 0:
        return found._replace(verdict=BETTER if test.effect > 0 else WORSE)
    return found


def _more_blocks(differences: np.ndarray, margin: float, tests: int, most: int) -> int:
    """About how many more blocks would settle these `differences`, or 0 if that is over `most`."""
    n, needed = len(differences), shift.blocks_to_settle(differences, margin, tests)
    # A test that has just missed needs more than one block.
    return max(math.ceil(needed) - n, math.ceil(n / 4)) if needed <= n + most else 0
