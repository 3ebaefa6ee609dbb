"""Tests on a table of blocks (rows) by treatments (columns), where lower is better.

Values are compared as they are, so a table of whole numbers or fractions has its true ties.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver_core.rng import uniforms

LEVEL = 0.05
EXACT_BLOCKS = 300  # The signed-rank test is exact for up to this many differences.
_SHUFFLED_BLOCKS = 100
_SHUFFLES = 20_000


class Descriptives(NamedTuple):
    """One treatment's values, summed up. The standard deviation divides by n − 1."""

    n: int
    minimum: float
    maximum: float
    mean: float
    sd: float | None


class Friedman(NamedTuple):
    """Friedman's test, with p from the χ² approximation."""

    mean_ranks: list[float]
    n: int
    chi_square: float
    df: int
    p: float


class Pair(NamedTuple):
    """Wilcoxon's test of two treatments.

    `effect` is the rank-biserial correlation: 1 if `first` is lower in every block, and -1 if `second` is.
    """

    first: int
    second: int
    differing: int
    statistic: float
    p: float
    holm_p: float
    effect: float


def descriptives(values: np.ndarray) -> Descriptives:
    """The count, range, mean and standard deviation of at least one value."""
    spread = float(values.std(ddof=1)) if len(values) > 1 else None
    return Descriptives(len(values), float(values.min()), float(values.max()), float(values.mean()), spread)


def ranks_within(rows: np.ndarray) -> np.ndarray:
    """The ranks within each row, from 1. Ties share their mean rank."""
    ranks = np.full(rows.shape, 0.5)
    for k in range(rows.shape[1]):
        ranks += (rows > rows[:, k : k + 1]) + (rows == rows[:, k : k + 1]) / 2
    return ranks


def friedman(blocks: np.ndarray) -> Friedman:
    """Friedman's test in Conover's form, corrected for ties. Unlike SciPy's, it takes two treatments or all ties."""
    from scipy import special  # Late, because it is slow to load.

    n, k = blocks.shape
    centred = ranks_within(blocks) - (k + 1) / 2
    spread = float((centred**2).sum())
    chi_square = (k - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread if spread else 0.0
    p = float(special.chdtrc(k - 1, chi_square)) if spread else 1.0
    return Friedman((centred.mean(axis=0) + (k + 1) / 2).tolist(), n, chi_square, k - 1, p)


def worse_than_the_best(blocks: np.ndarray) -> list[int]:
    """The treatments, worst first, that Friedman's test and then Conover's comparison find worse than the best."""
    from scipy import special  # Late, because it is slow to load.

    if friedman(blocks).p >= LEVEL:
        return []
    (n, k), ranks = blocks.shape, ranks_within(blocks)
    sums, df = ranks.sum(axis=0), (n - 1) * (k - 1)
    variance = max(0.0, 2 * (n * float((ranks**2).sum()) - float((sums**2).sum())) / df)
    least_gap = special.stdtrit(df, 1 - LEVEL / 2) * math.sqrt(variance)
    return [int(worse) for worse in np.argsort(-sums, kind="stable") if sums[worse] - sums.min() > least_gap]


def friedman_p(blocks: np.ndarray) -> float:
    """Friedman's p for a verdict. χ² flatters a few blocks, so a significant p is checked by shuffling each."""
    p, centred = friedman(blocks).p, ranks_within(blocks) - (blocks.shape[1] + 1) / 2
    centred = centred[centred.any(axis=1)]
    if not 1e-4 < p < LEVEL or len(centred) > _SHUFFLED_BLOCKS:
        return p
    sums = sum(row[uniforms(k, _SHUFFLES, len(row)).argsort(axis=1)] for k, row in enumerate(centred))
    shuffled = float(np.mean(np.square(sums).sum(axis=1) >= np.square(centred.sum(axis=0)).sum()))
    return shuffled if shuffled >= LEVEL else p


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down correction of a family of p values, in their order."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in stepped[np.argsort(order)]]


def rank_sum_chances(ranks: np.ndarray, highest: int) -> np.ndarray:
    """The chance of each sum from 0 to `highest`, if each of these whole ranks is counted on a coin's toss."""
    chances = np.zeros(highest + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return chances


def _signed_rank_p(ranks: np.ndarray, statistic: float) -> float:
    """The two-sided p: the share of all ways to give these ranks signs that are as lopsided."""
    if len(ranks) > EXACT_BLOCKS:
        return math.erfc((ranks.sum() / 2 - statistic) / math.sqrt((ranks**2).sum() / 2))
    doubled = np.rint(2 * ranks).astype(int)  # Tied ranks end in a half.
    return min(1.0, 2 * float(rank_sum_chances(doubled, round(2 * statistic)).sum()))


def signed_rank(first: int, second: int, differences: np.ndarray) -> Pair:
    """Wilcoxon's test of the second treatment's values minus the first's. Differences of 0 are dropped."""
    differing = differences[differences != 0]
    if not len(differing):
        return Pair(first, second, 0, 0.0, 1.0, 1.0, 0.0)
    _, size, ties = np.unique(np.abs(differing), return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[size]
    ahead, behind = float(ranks[differing > 0].sum()), float(ranks[differing < 0].sum())
    p = _signed_rank_p(ranks, min(ahead, behind))
    return Pair(first, second, len(differing), min(ahead, behind), p, p, (ahead - behind) / (ahead + behind))


def pairwise_wilcoxon(treatments: int, differences: Callable[[int, int], np.ndarray]) -> list[Pair]:
    """Every pair of so many treatments, with Holm's correction. `differences` gives those of a pair."""
    pairs = [signed_rank(*pair, differences(*pair)) for pair in itertools.combinations(range(treatments), 2)]
    return [pair._replace(holm_p=p) for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True)]


def alike_groups(order: list[int], differ: Callable[[int, int], bool]) -> tuple[list[range], list[tuple[int, int]]]:
    """The bars of a critical-difference diagram, as places among the treatments in this `order`.

    Returns the longest spans in which no two `differ`, and the pairs that do not differ but lie in no such span.
    """
    spans: list[range] = []
    for first in range(len(order)):
        end = first + 1
        while end < len(order) and not any(differ(member, order[end]) for member in order[first:end]):
            end += 1
        if end - first > 1 and not (spans and spans[-1].stop >= end):
            spans.append(range(first, end))
    alike = (
        pair for pair in itertools.combinations(range(len(order)), 2) if not differ(order[pair[0]], order[pair[1]])
    )
    return spans, [(a, b) for a, b in alike if not any(a in span and b in span for span in spans)]
