"""Adaptive CB: it cuts and rearranges as CB does, but learns during a run which lengths and arrangements pay.

This operator is Cantor Lab's own, and not the paper's. Its moves fall into *kinds*, each an arrangement with a band of
lengths for every segment. How it shares its work among them is in `search/engine/adaptive_proposer.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from solver_core.operators.operator import Operator
from solver_core.operators.pattern_moves import Alternative, Length, PatternMoves, pattern_moves

BANDS: tuple[Length, ...] = ((1, 1), (2, 3), (4, 15), (16, None))
_SINGLE, _PAIR = (1, 1), (2, 2)
# With a single element, Ba and bA would only repeat a reversal or BA, so those kinds are left out.
KINDS = (
    *(Alternative((length,), ("a",)) for length in BANDS[1:]),
    *(Alternative((a, b), ("BA",)) for a in BANDS for b in BANDS),
    *(Alternative((a, b), ("Ba",)) for a in BANDS[1:] for b in BANDS[1:]),
    *(Alternative((a, b), ("bA",)) for a in BANDS[1:] for b in BANDS[1:]),
    *(Alternative((end, middle, end), ("CBA",)) for end in (_SINGLE, _PAIR) for middle in BANDS),
)


class Family(NamedTuple):
    """The kinds that people call by one name, whatever their reach."""

    name: str
    weight: int  # On its kinds' earnings. Without it, a family of many kinds would get much work just by their number.


# A swap displaces two elements however far apart they lie, so its kinds differ little in worth.
SWAPS = Family("exchanges of two single elements", 18)


def family_of(kind: Alternative) -> Family:
    """The family that this kind belongs to."""
    (arrangement,), singles = kind.arrangements, kind.lengths.count(_SINGLE)
    if arrangement == "a":
        return Family("reversals of a block", 36)
    if arrangement == "CBA" and kind.lengths[0] == _PAIR:
        return Family("exchanges of two pairs of elements", 1)
    if arrangement == "CBA" or singles == 2:
        return SWAPS
    if arrangement == "BA":
        return Family("moves of a single element", 12) if singles else Family("moves of a block", 5)
    return Family("moves of a reversed block", 1)


@dataclass(frozen=True)
class AdaptiveOperator(Operator):
    """The operator `adaptive`. It learns from the moves that annealing accepts, and so makes no passes."""

    key, label, learns = "adaptive", "Adaptive CB", True
    summary = "Learn during the run which lengths and arrangements pay. It is Cantor Lab's own, and not the paper's."

    def moves(self, n: int) -> PatternMoves:
        """A table whose alternatives are the kinds that fit a solution of length `n`."""
        return pattern_moves(KINDS, n)


def fitting_kinds(n: int) -> list[int]:
    """The places in KINDS of the kinds that have any move on a solution of length `n`."""
    return [place for place, kind in enumerate(KINDS) if kind.size(n)]
