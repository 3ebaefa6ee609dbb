"""Tests on a table of blocks (rows) by treatments (columns), where lower is better.

Values are compared as they are, so a table of whole numbers or fractions has its true ties.
"""

import itertools
import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from solver_core.rng import uniforms

LEVEL = 0.05
FEW_BLOCKS = 6  # With fewer, no signed-rank test can reach p < 0.05.
EXACT_BLOCKS = 300  # The signed-rank test is exact for up to this many differences.
_SHUFFLED_BLOCKS = 100
_SHUFFLES = 20_000


class Summary(NamedTuple):
    n: int
    minimum: float
    maximum: float
    mean: float
    deviation: float | None


class Friedman(NamedTuple):
    mean_ranks: list[float]
    n: int
    chi_square: float
    df: int
    p: float


class Pair(NamedTuple):
    """`effect` is the rank-biserial correlation: 1 if `first` is lower in every block, -1 if `second` is."""

    first: int
    second: int
    differing: int
    statistic: float
    p: float
    holm_p: float
    effect: float


def summary(values: np.ndarray) -> Summary:
    spread = float(values.std(ddof=1)) if len(values) > 1 else None
    return Summary(len(values), float(values.min()), float(values.max()), float(values.mean()), spread)


def ranks_within(rows: np.ndarray) -> np.ndarray:
    """From 1, along the second axis. Ties share their mean rank."""
    ranks = np.full(rows.shape, 0.5)
    for k in range(rows.shape[1]):
        ranks += (rows > rows[:, k : k + 1]) + (rows == rows[:, k : k + 1]) / 2
    return ranks


def friedman(blocks: np.ndarray) -> Friedman:
    """Conover's form, which corrects for ties and, unlike SciPy's function, takes two treatments or all ties."""
    from scipy import special  # Late, because it is slow to load.

    n, k = blocks.shape
    centred = ranks_within(blocks) - (k + 1) / 2
    spread = float((centred**2).sum())
    chi_square = (k - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread if spread else 0.0
    p = float(special.chdtrc(k - 1, chi_square)) if spread else 1.0
    return Friedman((centred.mean(axis=0) + (k + 1) / 2).tolist(), n, chi_square, k - 1, p)


def friedman_p(blocks: np.ndarray) -> float:
    """The p that decides. χ² flatters a few blocks, so a p below the level is checked by shuffling each block."""
    p, centred = friedman(blocks).p, ranks_within(blocks) - (blocks.shape[1] + 1) / 2
    centred = centred[centred.any(axis=1)]
    if not 1e-4 < p < LEVEL or len(centred) > _SHUFFLED_BLOCKS:
        return p
    sums = sum(row[uniforms(k, _SHUFFLES, len(row)).argsort(axis=1)] for k, row in enumerate(centred))
    shuffled = float(np.mean(np.square(sums).sum(axis=1) >= np.square(centred.sum(axis=0)).sum()))
    return shuffled if shuffled >= LEVEL else p


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in stepped[np.argsort(order)]]


def _signed_rank_p(ranks: np.ndarray, statistic: float) -> float:
    """Two-sided: the share of all ways to give these ranks signs that are as lopsided."""
    if len(ranks) > EXACT_BLOCKS:
        return math.erfc((ranks.sum() / 2 - statistic) / math.sqrt((ranks**2).sum() / 2))
    chances = np.zeros(round(2 * statistic) + 1)  # Of each sum of doubled ranks, which are whole.
    chances[0] = 1
    for rank in np.rint(2 * ranks).astype(int):
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def signed_rank(first: int, second: int, blocks: np.ndarray) -> Pair:
    differences = blocks[:, second] - blocks[:, first]
    differing = differences[differences != 0]
    if not len(differing):
        return Pair(first, second, 0, 0.0, 1.0, 1.0, 0.0)
    _, size, ties = np.unique(np.abs(differing), return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[size]
    ahead, behind = float(ranks[differing > 0].sum()), float(ranks[differing < 0].sum())
    p = _signed_rank_p(ranks, min(ahead, behind))
    return Pair(first, second, len(differing), min(ahead, behind), p, p, (ahead - behind) / (ahead + behind))


def pairwise_wilcoxon(blocks: np.ndarray, repeated: Collection[int] = ()) -> list[Pair]:
    """Two columns that each repeat one run have one observation, however many blocks there are."""
    pairs = [
        signed_rank(first, second, blocks[:1] if first in repeated and second in repeated else blocks)
        for first, second in itertools.combinations(range(blocks.shape[1]), 2)
    ]
    return [pair._replace(holm_p=p) for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True)]


def critical_difference(n: int, k: int) -> float:
    """Nemenyi's: mean ranks further apart than this differ significantly."""
    from scipy import stats

    return float(stats.studentized_range.ppf(1 - LEVEL, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n)))
