"""Operators in words that need no knowledge of patterns."""

from collections.abc import Sequence
from typing import NamedTuple

from solver_core.operators.pattern_moves import Alternative, Length

_RIGHT, _LEFT, _EITHER = "to the right", "to the left", "either way"


class _Shift(NamedTuple):
    """An alternative that moves a block past what lies beside it."""

    block: Length
    distance: Length
    direction: str
    manners: frozenset[tuple[bool, bool]]  # For each arrangement, whether the block and what it passes are reversed.


def moves_in_words(alternatives: Sequence[Alternative], element: str = "element") -> str:
    """What a pattern's `alternatives` do to the `element`s, as in "move one job up to 20 places either way"."""
    phrases, left = [], list(alternatives)
    while left:
        shift = _as_shift(alternative := left.pop(0))
        opposite = next((other for other in left if shift and _are_opposite(shift, _as_shift(other))), None)
        if shift and opposite:
            left.remove(opposite)
            other = _as_shift(opposite) or shift
            distance = min(shift.distance[0], other.distance[0]), shift.distance[1]
            phrases.append(_shift_in_words(shift._replace(distance=distance, direction=_EITHER), element))
        else:
            phrases.append(alternative_in_words(alternative, element))
    return "; or ".join(phrases)


def alternative_in_words(alternative: Alternative, element: str = "element") -> str:
    """What one `alternative` of a pattern does, as in "reverse a block of 2 to 20 cities"."""
    lengths, arrangements = alternative
    if arrangements == ("a",):
        return f"reverse {_block(lengths[0], element)}"
    if shift := _as_shift(alternative):
        return _shift_in_words(shift, element)
    if len(lengths) == 3 and set(arrangements) <= {"CBA", "cBa"}:
        first, gap, last = lengths
        other = "another" if first == last else _block(last, element)
        reversing = {"CBA": "", "cBa": ", reversing both"}.get(",".join(arrangements), ", as they are or both reversed")
        between = "" if gap == (0, None) else f", with {_count(gap, 'other')} between them"
        return f"exchange {_block(first, element)} with {other}{between}{reversing}"
    segments = [f"{letter} ({_count(length, element)})" for letter, length in zip("ABC", lengths, strict=False)]
    orders = (
        ", ".join(f"{letter.upper()} reversed" if letter.islower() else letter for letter in a) for a in arrangements
    )
    return f"take adjacent blocks {', '.join(segments)}, and put them back as {', or as '.join(orders)}"


def _as_shift(alternative: Alternative) -> _Shift | None:
    """The alternative as a shift of its shorter segment, if it has two that all its arrangements exchange."""
    if len(alternative.lengths) != 2 or any(a.upper() != "BA" for a in alternative.arrangements):
        return None
    first, second = alternative.lengths
    if (first[1] or float("inf")) <= (second[1] or float("inf")):
        return _Shift(first, second, _RIGHT, frozenset(("a" in a, "b" in a) for a in alternative.arrangements))
    return _Shift(second, first, _LEFT, frozenset(("b" in a, "a" in a) for a in alternative.arrangements))


def _are_opposite(one: _Shift, other: _Shift | None) -> bool:
    """Whether two shifts make the same moves in opposite directions."""
    if not other or one.direction == other.direction or (one.block, one.manners) != (other.block, other.manners):
        return False
    # Moving a block by one place is moving one element the other way, so one of the two may leave that out.
    is_plain = one.block == (1, 1) or (one.block[0] == 1 and one.manners == {(False, False)})
    shared_step = is_plain and {one.distance[0], other.distance[0]} == {1, 2}
    return one.distance[1] == other.distance[1] and (one.distance[0] == other.distance[0] or shared_step)


def _shift_in_words(shift: _Shift, element: str) -> str:
    least, most = shift.distance
    distance = f"by {_count(shift.distance, 'place')}"
    if least == 1 and most != 1:
        distance = "any distance" if most is None else f"up to {most} places"
    words = {
        (False, False): "as it is",
        (True, False): "reversed",
        (False, True): "reversing what it passes",
        (True, True): "reversing it and what it passes",
    }
    single = shift.block == (1, 1)  # Reversing one element changes nothing.
    manners = sorted({(flipped and not single, passed) for flipped, passed in shift.manners}, key=list(words).index)
    manner = "" if manners == [(False, False)] else f", {' or '.join(words[each] for each in manners)}"
    return f"move {_block(shift.block, element)} {distance} {shift.direction}{manner}"


def _block(length: Length, element: str) -> str:
    if length == (1, 1):
        return f"one {element}"
    return "a block of any length" if length == (1, None) else f"a block of {_count(length, element)}"


def plural_of(noun: str) -> str:
    """The plural of a noun such as "city" or "job"."""
    return f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"


def _count(length: Length, noun: str) -> str:
    """A range of lengths, as in "2 to 20 cities"."""
    least, most = length
    plural = plural_of(noun)
    if least == most:
        return f"one {noun}" if least == 1 else f"{least or 'no'} {plural}"
    if most is None:
        return f"{least} or more {plural}" if least else f"any number of {plural}"
    return f"{least} to {most} {plural}" if least else f"up to {most} {plural if most > 1 else noun}"
