"""What Adaptive CB has learned in a run, as a sentence and as a pattern. Both start from the kinds' earnings."""

import math
from collections import defaultdict
from collections.abc import Sequence

from solver_core.operators.adaptive import KINDS, family_of
from solver_core.operators.pattern import Pattern
from solver_core.operators.pattern_moves import Alternative

_ENOUGH = 0.8  # A pattern takes kinds until they have earned this part of the whole,
_MOST_KINDS = 10  # or it has so many.
_NEGLIGIBLE, _WORTH_NAMING = 0.01, 0.15  # Shares of the earnings.
_CROWDING = 4  # A kind's part of a pattern's moves may be so many times its part of their shares,
_TYPICAL_SIZE = 100  # on a solution of this length.


def _open_segments(kind: Alternative) -> int:
    return sum(most is None for _, most in kind.lengths)


def learned_in_words(shares: Sequence[float]) -> str:
    """A sentence that names the families of moves that earned most, with their `shares` of the earnings."""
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
    """The pattern of the kinds that have the largest `shares` of the earnings, and of their shorter moves.

    A pattern draws evenly from all its moves, so a kind is left out if its many moves would crowd out those that paid.
    Shorter moves are few and earn little, but without them a search cannot mend the last small faults.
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
    widened = [_with_shorter_moves(KINDS[place]) for place in sorted(chosen)]
    kept = [one for one in widened if not any(other != one and _covers(other, one) for other in widened)]
    return Pattern("/".join(map(str, kept)))


def _with_shorter_moves(kind: Alternative) -> Alternative:
    """The kind with each band of lengths reaching down to the shortest that changes anything."""
    (arrangement,), (first, *others) = kind.arrangements, kind.lengths
    if arrangement == "CBA":
        return kind._replace(lengths=(first, (0, others[0][1]), first))
    bands = zip("ab", kind.lengths, strict=False)
    return kind._replace(lengths=tuple((2 if letter in arrangement else 1, most) for letter, (_, most) in bands))


def _covers(one: Alternative, other: Alternative) -> bool:
    """Whether `one` has every move of the `other`."""
    return one.arrangements == other.arrangements and all(
        least <= its_least and (its_most or math.inf) <= (most or math.inf)
        for (least, most), (its_least, its_most) in zip(one.lengths, other.lengths, strict=True)
    )
