"""What Adaptive CB has learned in a run, as a sentence and as a pattern. Both start from the kinds' shares."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from solver_core.operators.adaptive import KINDS, family_of
from solver_core.operators.pattern import Pattern
from solver_core.operators.pattern_moves import Alternative

_ENOUGH = 0.8  # A pattern takes kinds until they have had this part of the work,
_MOST_KINDS = 10  # or it has so many.
_NEGLIGIBLE, _WORTH_NAMING = 0.01, 0.15  # Shares of the work.
_CROWDING = 4  # A kind's part of a pattern's moves may be so many times its part of their shares,
_TYPICAL_SIZE = 100  # on a solution of this length.


def _open_segments(kind: Alternative) -> int:
    return sum(most is None for _, most in kind.lengths)


def learned_in_words(shares: Sequence[float]) -> str:
    """A sentence that names the families of moves that got the most work, with their parts of it."""
    totals, far = defaultdict[str, float](float), defaultdict[str, float](float)
    for kind, share in zip(KINDS, shares, strict=True):
        totals[family_of(kind).name] += share
        far[family_of(kind).name] += share if _open_segments(kind) else 0

    def named(family: str) -> str:
        far_part = far[family] / totals[family]
        reach = ", far-reaching" if far_part > 2 / 3 else ", short-range" if far_part < 1 / 3 else ""
        return f"{family}{reach} ({totals[family]:.0%})"

    (first, top), *others = sorted(totals.items(), key=lambda pair: -pair[1])[:3]
    rest = [named(family) for family, share in others if share >= _WORTH_NAMING]
    opening = "What paid was mostly" if top > 0.5 else "What paid most was"
    return f"{opening} {'; then '.join([named(first), *rest])}."


def learned_pattern(shares: Sequence[float]) -> Pattern:
    """The pattern of the kinds that got the most work, with neighbouring bands of lengths joined.

    A pattern draws evenly from all its moves, so a kind is left out if its many moves would crowd out those that paid.
    """
    chosen: list[int] = []
    paid = moves = 0.0
    for place in sorted(range(len(KINDS)), key=lambda place: -shares[place]):
        share, size = shares[place], KINDS[place].size(_TYPICAL_SIZE)
        if paid >= _ENOUGH or len(chosen) == _MOST_KINDS or share < _NEGLIGIBLE:
            break
        if size / (moves + size) <= _CROWDING * share / (paid + share):
            chosen.append(place)
            paid, moves = paid + share, moves + size
    alternatives = [KINDS[place] for place in sorted(chosen)]
    while pair := next((pair for pair in combinations(alternatives, 2) if _joined(*pair)), None):
        alternatives[alternatives.index(pair[0])] = _joined(*pair) or pair[0]
        alternatives.remove(pair[1])
    return Pattern("/".join(map(str, alternatives)))


def _joined(one: Alternative, other: Alternative) -> Alternative | None:
    """A single alternative with exactly the moves of these two, if there is one."""
    if one.lengths == other.lengths:
        return one._replace(arrangements=one.arrangements + other.arrangements)
    if one.arrangements != other.arrangements:
        return None
    differing = [k for k, (own, its) in enumerate(zip(one.lengths, other.lengths, strict=True)) if own != its]
    if len(differing) != 1:
        return None
    k = differing[0]
    shorter, longer = sorted((one.lengths[k], other.lengths[k]), key=lambda band: band[0])
    if shorter[1] != longer[0] - 1:
        return None
    return one._replace(lengths=(*one.lengths[:k], (shorter[0], longer[1]), *one.lengths[k + 1 :]))
