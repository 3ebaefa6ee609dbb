"""Comparisons in words. A sentence, its interval and its p never contradict each other without saying why."""

import numpy as np

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.control import BETTER, EQUIVALENT, UNDECIDED, WORSE, Comparison, Contest, Estimate
from solver_core.analysis.table import p_in_words, shown
from solver_core.formats.text import counted, listed
from solver_core.statistics.rank_tests import LEVEL

RELATIONS = {BETTER: "better than", EQUIVALENT: "equivalent to", WORSE: "worse than", UNDECIDED: "undecided against"}
_SHORT_LABEL = 12


def figure(value: float) -> str:
    """A `value` with two decimals, or with as many as show that it is not 0."""
    small = 0 < abs(value) < 0.01
    return np.format_float_positional(value, 1, fractional=False) if small else shown(value + 0.0, ",.2f")


def mean_in_words(blocks: Blocks, column: int) -> str:
    """A contender's mean over the blocks that it has."""
    return figure(float(blocks.column(column).mean()))


def size_in_words(estimate: Estimate, blocks: Blocks, sign: int = 1) -> str:
    """An `estimate` as in "0.27 points (0.11 to 0.48)", with its `sign` turned if that is -1."""
    size = f"{figure(sign * estimate.size)} {'in cost' if blocks.in_cost else 'points'}"
    if estimate.low is None or estimate.high is None:
        return size
    low, high = sorted((sign * estimate.low, sign * estimate.high))
    return f"{size} ({figure(low)} to {figure(high)})"


def _score(comparison: Comparison) -> str:
    losses = "1 loss" if comparison.losses == 1 else f"{comparison.losses:,} losses"
    return f"{counted(comparison.wins, 'win')}, {counted(comparison.ties, 'tie')}, {losses}"


def outcome(contest: Contest, comparison: Comparison | None) -> str:
    """A comparison as in "CB-2 is better by 0.27 points (0.11 to 0.48), p = 0.002". The control's own line has none."""
    if comparison is None:
        return "the control"
    blocks, label = contest.blocks, contest.blocks.contenders[contest.control].label
    subject = label if len(label) <= _SHORT_LABEL else "the control"
    if comparison.estimate is None:
        return f"{UNDECIDED}: no {blocks.unit} in common"
    if comparison.ties == comparison.n:
        words = f"{comparison.verdict}: level in every {blocks.unit}"
    else:
        words = _verdict_in_words(comparison, comparison.estimate, blocks, subject)
        if comparison.has_many_ties:
            words += f"; {_score(comparison)}"
    some = comparison.n < len(blocks) and not blocks.instance
    return f"{words}, on {comparison.n} of {len(blocks)}" if some else words


def _verdict_in_words(comparison: Comparison, estimate: Estimate, blocks: Blocks, subject: str) -> str:
    verdict, p = comparison.verdict, p_in_words(comparison.holm_p)
    mean = "a mean of " if comparison.has_many_ties else ""
    size = mean + size_in_words(estimate, blocks, -1 if estimate.size < 0 else 1)
    position = f"{'trails' if estimate.size < 0 else 'leads'} by {size}"
    if verdict == EQUIVALENT:
        return f"{verdict}: the difference is {mean}{size_in_words(estimate, blocks)}"
    if verdict != UNDECIDED and estimate.excludes_zero:
        return f"{subject} is {verdict} by {size}, {p}"
    if verdict != UNDECIDED:  # The test drops ties and looks at ranks alone, so it can be surer than the interval.
        return f"{subject} is {verdict} by ranks, {p}, but the size is unsure: {size}"
    if comparison.holm_p < LEVEL:
        return f"{verdict}: {subject} {position}, but the ranks say the opposite, {p}"
    if estimate.low is None:
        return f"{verdict}: {subject} {position}, but the {blocks.unit}s are too few to tell, {p}"
    if not estimate.excludes_zero:
        return f"{verdict}: no difference was found, at {mean}{size_in_words(estimate, blocks)}, {p}"
    if comparison.p < LEVEL:
        return f"{verdict}: {subject} {position}, which does not survive the correction, {p}"
    return f"{verdict}: {subject} {position}, which the test of ranks does not confirm, {p}"


def relations(contest: Contest, comparisons: list[Comparison]) -> str:
    """The control's standing in these `comparisons`, as in "better than Swap, and worse than CB-3"."""
    rivals = {
        words: [contest.label(c.rival) for c in comparisons if c.verdict == verdict]
        for verdict, words in RELATIONS.items()
    }
    *first, last = [f"{words} {listed(labels, 10)}" for words, labels in rivals.items() if labels]
    return f"{', '.join(first)}, and {last}" if first else last
