"""Tells operators that make the same moves, however they are written."""

import functools
import itertools
from collections.abc import Hashable
from dataclasses import replace

from solver_core.operators.operator import CantorOperator, Operator
from solver_core.operators.pattern import as_pattern
from solver_core.operators.pattern_moves import Alternative, Length

_SHORT = 4  # Lengths up to this stand for themselves, and longer bounds only for their order.


def moves_identity(operator: Operator, n: int, in_order: bool) -> Hashable:
    """A value that is equal for operators that make the same moves on solutions of up to `n` elements.

    `in_order` is for searches that make passes. Only there do a chain's order and a CB operator's advance matter.
    """
    members = tuple(dict.fromkeys(_member_identity(member, n, in_order) for member in operator.members))
    return members if in_order else frozenset(members)


@functools.lru_cache(maxsize=4096)
def _member_identity(member: Operator, n: int, in_order: bool) -> Hashable:
    if isinstance(member, CantorOperator):
        same_as_best = member.advance == "each" and (member.stages == 1 or not in_order)
        return replace(member, advance="best").key if same_as_best else member.key
    if not (pattern := as_pattern(member)):
        return member.key
    alternatives = [_without_idle_bounds(alternative, n) for alternative in pattern.alternatives if alternative.size(n)]
    bounds = sorted({b for each in alternatives for length in each.lengths for b in length if b and b > _SHORT})
    shortened = {bound: _SHORT + 1 + place for place, bound in enumerate(bounds)}
    span = min(n, 2 * (_SHORT + len(bounds) + 1) + 1)  # Room for two segments that pass the longest bound.
    moves = frozenset[bytes]().union(*(_moves(_with_bounds(each, shortened), span) for each in alternatives))
    return tuple(bounds), moves


def _without_idle_bounds(alternative: Alternative, n: int) -> Alternative:
    """The alternative without those upper bounds that no solution of `n` elements can pass."""
    slack = n - sum(least for least, _ in alternative.lengths)
    lengths = (
        (least, most if most is not None and most < least + slack else None) for least, most in alternative.lengths
    )
    return alternative._replace(lengths=tuple(lengths))


def _with_bounds(alternative: Alternative, shortened: dict[int, int]) -> Alternative:
    def short(length: Length) -> Length:
        least, most = length
        return shortened.get(least, least), None if most is None else shortened.get(most, most)

    return alternative._replace(lengths=tuple(map(short, alternative.lengths)))


@functools.lru_cache(maxsize=4096)
def _moves(alternative: Alternative, span: int) -> frozenset[bytes]:
    """The alternative's moves that reach over at most `span` places, each as the new order of what it changes."""
    found = set()
    for lengths in itertools.product(
        *(range(least, (span if most is None else most) + 1) for least, most in alternative.lengths)
    ):
        if sum(lengths) > span:
            continue
        ends = [0, *itertools.accumulate(lengths)]
        segments = {letter: bytes(range(*pair)) for letter, pair in zip("ABC", itertools.pairwise(ends), strict=False)}
        segments |= {letter.lower(): segment[::-1] for letter, segment in segments.items()}
        for arrangement in alternative.arrangements:
            order = b"".join(segments[letter] for letter in arrangement)
            if changed := [place for place, element in enumerate(order) if place != element]:
                found.add(bytes(element - changed[0] for element in order[changed[0] : changed[-1] + 1]))
    return frozenset(found)
