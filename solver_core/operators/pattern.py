"""Patterns: operators defined by the lengths and arrangements of up to three adjacent segments, without code."""

import re
from dataclasses import dataclass
from functools import cached_property

from solver_core.errors import InputError, require_type
from solver_core.operators.neighbourhood import Neighbourhood
from solver_core.operators.operator import ClassicalOperator, Operator, check_name
from solver_core.operators.pattern_moves import Alternative, Length, pattern_moves
from solver_core.operators.wording import moves_in_words

PREFIX = "pattern:"
MAX_ALTERNATIVES = 16
MAX_ARRANGEMENTS = 48  # As many as three segments have.
MAX_LENGTH = 99_999
BUILT_IN_PATTERNS = {  # By the key of the operator that has the same neighbours.
    "swap": "1,0-,1:CBA",
    "insertion": "1,1-:BA/2-,1:BA",
    "reversal": "2-:a",
    "adjacent-swap": "1,1:BA",
    "block-insertion": "1-,1-:BA",
    "block-mixed": "2-:a/1-,1-:BA,Ba,bA",
    "or-opt": "1-3,1-:BA,Ba/1-,1-3:BA,bA",
}


class PatternError(InputError):
    """A pattern's text is faulty at `position`, which counts characters from 0, after any "pattern:"."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


@dataclass(frozen=True)
class Pattern(Operator):
    """An operator that rearranges one to three adjacent segments A, B and C.

    Args:
        text: The segments' lengths, a colon, and their arrangements, such as "1-3,1-:BA,Ba". A length is `2`, `1-3`,
            or `2-` for at least 2. A small letter is a reversed segment. `/` joins alternatives.
        name: What tables call it.

    Raises:
        InputError: The text is faulty. The message points at the fault.
    """

    text: str
    name: str = ""

    def __post_init__(self) -> None:
        require_type("A pattern", self.text, str, 'text such as "2-:a"')
        check_name(self.name)
        text = re.sub(f"(?i)^{PREFIX}", "", self.text.strip())
        object.__setattr__(self, "text", "/".join(map(str, _alternatives(text))))

    @cached_property
    def alternatives(self) -> tuple[Alternative, ...]:
        """The pattern's alternatives, in the order of a pass."""
        return _alternatives(self.text)

    @property
    def key(self) -> str:
        return PREFIX + self.text

    @property
    def label(self) -> str:
        return self.name or self.key

    @property
    def summary(self) -> str:
        words = moves_in_words(self.alternatives)
        return f"{words[0].upper()}{words[1:]}."

    @property
    def is_users_own(self) -> bool:
        return True

    def moves(self, n: int) -> Neighbourhood:
        return pattern_moves(self.alternatives, n)

    def pass_size(self, n: int) -> tuple[int, int]:
        size = sum(alternative.size(n) for alternative in self.alternatives)
        return size, size


class OrOpt(Pattern):
    """The one pattern that has a key of its own."""

    key, label, is_users_own = "or-opt", "Or-opt", False
    summary = "Move up to three adjacent elements either way, perhaps reversed."


def as_pattern(operator: Operator) -> Pattern | None:
    """The pattern with the same neighbours as a classical `operator`, or the operator itself if it is one."""
    if isinstance(operator, ClassicalOperator) and operator.key in BUILT_IN_PATTERNS:
        return Pattern(BUILT_IN_PATTERNS[operator.key])
    return operator if isinstance(operator, Pattern) else None


def _alternatives(text: str) -> tuple[Alternative, ...]:
    """Parse a pattern's text, or raise a PatternError that points at its fault."""

    def fault(position: int, cause: str) -> PatternError:
        shown = text[max(0, position - 40) : position] + "▸" + text[position : position + 40]
        return PatternError(f"The pattern {shown} is faulty at ▸, character {position + 1}: {cause}.", position)

    def parts(start: int, stop: int, separator: str) -> list[tuple[int, str]]:
        """Split this stretch of the text at the separator, and give each part with its position."""
        found = re.compile(f"(?:^|(?<={separator}))\\s*([^{separator}]*)").finditer(text[start:stop])
        return [(start + part.start(1), part[1].rstrip()) for part in found]

    def length(position: int, word: str, may_be_empty: bool) -> Length:
        if not (found := re.fullmatch(r"([0-9]+)\s*(?:(-)\s*([0-9]*))?", word)):
            raise fault(position, "a length is written 2, 1-3, or 2- for at least 2")
        if max(len(found[1]), len(found[3] or "")) > len(str(MAX_LENGTH)):
            raise fault(position, f"a length is at most {MAX_LENGTH:,}")
        least = int(found[1])
        most = int(found[3]) if found[3] else None if found[2] else least
        if most is not None and most < least:
            raise fault(position, f"the shortest length, {least}, is above the longest, {most}")
        if least == 0 and not may_be_empty:
            raise fault(position, "only the middle one of three segments may be empty")
        return least, most

    def alternative(start: int, words: str) -> Alternative:
        if ":" not in words:
            raise fault(start + len(words), "lengths, a colon and arrangements are needed, as in 1-3,1-:BA")
        colon = start + words.index(":")
        lengths, arrangements = parts(start, colon, ","), parts(colon + 1, start + len(words), ",")
        if len(lengths) > 3:
            raise fault(lengths[3][0], "there are at most three segments")
        ranges = tuple(length(*part, (len(lengths), k) == (3, 1)) for k, part in enumerate(lengths))
        letters = "ABC"[: len(lengths)]
        for k, (position, word) in enumerate(arrangements):
            if k == MAX_ARRANGEMENTS:
                raise fault(position, f"there are at most {MAX_ARRANGEMENTS} arrangements")
            if sorted(word.upper()) != list(letters):
                named = "names A once" if letters == "A" else f"names each of {', '.join(letters)} once"
                raise fault(position, f"an arrangement {named}, with a small letter if reversed; {word!r} does not")
        return Alternative(ranges, tuple(word for _, word in arrangements))

    found = parts(0, len(text), "/")
    if len(found) > MAX_ALTERNATIVES:
        raise fault(found[MAX_ALTERNATIVES][0], f"there are at most {MAX_ALTERNATIVES} alternatives")
    return tuple(alternative(*part) for part in found)
