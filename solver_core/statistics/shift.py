"""How large a paired difference is, and how many blocks would settle it."""

import functools
import math
from statistics import NormalDist

import numpy as np

from solver_core.statistics.rank_tests import EXACT_BLOCKS, LEVEL, rank_sum_chances

POWER = 0.8
_LISTED_BLOCKS = 1000  # Beyond this, the means of all pairs are too many to list.
_z = NormalDist().inv_cdf


def _pair_means_up_to(ordered: np.ndarray, bound: float) -> int:
    """How many means of two of these sorted values, each also paired with itself, are at most `bound`."""
    return int(np.maximum(0, ordered.searchsorted(2 * bound - ordered, "right") - np.arange(len(ordered))).sum())


def _pair_means_at(differences: np.ndarray, places: list[int]) -> list[float]:
    """The means of pairs (Walsh's averages) that stand at these places, from 0, in rising order."""
    ordered = np.sort(differences)
    if len(ordered) <= _LISTED_BLOCKS:
        first, second = np.triu_indices(len(ordered))
        return [float(mean) for mean in np.partition((ordered[first] + ordered[second]) / 2, places)[places]]
    found = []
    for place in places:
        low, high = float(ordered[0]) - 1, float(ordered[-1])
        for _ in range(70):
            middle = (low + high) / 2
            low, high = (low, middle) if _pair_means_up_to(ordered, middle) > place else (middle, high)
        found.append(round(high, 12) + 0.0)
    return found


def hodges_lehmann(differences: np.ndarray) -> float:
    """The median of the means of all pairs of differences, each also paired with itself."""
    count = len(differences) * (len(differences) + 1) // 2
    return sum(_pair_means_at(differences, [(count - 1) // 2, count // 2])) / 2


@functools.cache
def _beyond_each_end(n: int, confidence: float) -> int:
    """The lowest signed-rank sum of n blocks that is not significant at that confidence."""
    tail, mean = (1 - confidence) / 2, n * (n + 1) / 4
    if n > EXACT_BLOCKS:
        return math.ceil(mean + _z(tail) * math.sqrt(mean * (2 * n + 1) / 6) - 0.5)
    return int((rank_sum_chances(np.arange(1, n + 1), int(mean)).cumsum() < tail).sum())


def interval(differences: np.ndarray, confidence: float) -> tuple[float, float] | None:
    """The exact interval of Hodges and Lehmann's estimate, or None if the blocks are too few for that confidence."""
    n = len(differences)
    if not (place := _beyond_each_end(n, confidence)):
        return None
    low, high = _pair_means_at(differences, [place - 1, n * (n + 1) // 2 - place])
    return low, high


def mean_interval(differences: np.ndarray, confidence: float) -> tuple[float, float] | None:
    """The t-interval of the mean difference, or None for a single one."""
    from scipy import special  # Late, because it is slow to load.

    if (n := len(differences)) < 2:
        return None
    half = float(special.stdtrit(n - 1, (1 + confidence) / 2) * differences.std(ddof=1)) / math.sqrt(n)
    return float(differences.mean()) - half, float(differences.mean()) + half


def fewest_blocks(tests: int) -> int:
    """The fewest blocks with which one of so many signed-rank tests can be significant after Holm's correction."""
    return math.floor(math.log2(2 * max(1, tests) / LEVEL)) + 1


def blocks_to_settle(differences: np.ndarray, margin: float, tests: int) -> float:
    """About how many blocks in all would show a difference, or equivalence within the margin, four times in five.

    It takes the blocks so far for typical, and may be infinite. For a difference it is Noether's formula, from the
    share of pairs whose sum is positive. For equivalence, the interval shrinks with the root of the blocks.
    """
    n, differing = len(differences), np.sort(differences[differences != 0])
    to_differ = to_agree = math.inf
    if count := len(differing):
        below, above = _pair_means_up_to(differing, 0), _pair_means_up_to(-differing[::-1], 0)
        if lopsided := (above - below) / (count * (count + 1)):
            needed = (_z(1 - LEVEL / 2 / tests) + _z(POWER)) ** 2 / (3 * lopsided**2)
            to_differ = max(needed, fewest_blocks(tests)) * n / count
    if (room := margin - max(abs(hodges_lehmann(differences)), abs(float(differences.mean())))) > 0 or not count:
        spread = float(differences.std(ddof=1)) if count and n > 1 else 0
        to_agree = max(5, ((_z(1 - LEVEL) + _z(POWER)) * spread / room) ** 2 if spread else 0)
    return min(to_differ, to_agree)
