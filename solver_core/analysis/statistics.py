"""Tests on a table of blocks (rows) by treatments (columns), where lower is better."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import stats

LEVEL = 0.05
FEW_BLOCKS = 6  # With fewer, no signed-rank test can reach p < 0.05.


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


def friedman(blocks: np.ndarray) -> Friedman:
    """Conover's form, which corrects for ties and, unlike SciPy's function, takes two treatments or all ties."""
    n, k = blocks.shape
    centred = stats.rankdata(blocks, axis=1) - (k + 1) / 2
    spread = float((centred**2).sum())
    chi_square = (k - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread if spread else 0.0
    p = float(stats.chi2.sf(chi_square, k - 1)) if spread else 1.0
    return Friedman((centred.mean(axis=0) + (k + 1) / 2).tolist(), n, chi_square, k - 1, p)


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in stepped[np.argsort(order)]]


def _signed_rank(first: int, second: int, blocks: np.ndarray) -> Pair:
    # Rounded, so that differences which are equal on paper tie despite floating point.
    differences = np.array([float(f"{d:.10g}") for d in blocks[:, second] - blocks[:, first]])
    differing = differences[differences != 0]
    if not len(differing):
        return Pair(first, second, 0, 0.0, 1.0, 1.0, 0.0)
    ranks = stats.rankdata(np.abs(differing))
    ahead, behind = float(ranks[differing > 0].sum()), float(ranks[differing < 0].sum())
    p = float(stats.wilcoxon(differences).pvalue) if len(differing) > 1 else 1.0
    return Pair(first, second, len(differing), min(ahead, behind), p, p, (ahead - behind) / (ahead + behind))


def pairwise_wilcoxon(blocks: np.ndarray) -> list[Pair]:
    pairs = [_signed_rank(*pair, blocks) for pair in itertools.combinations(range(blocks.shape[1]), 2)]
    return [pair._replace(holm_p=p) for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True)]


def critical_difference(n: int, k: int) -> float:
    """Nemenyi's: mean ranks further apart than this differ significantly."""
    return float(stats.studentized_range.ppf(1 - LEVEL, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n)))
