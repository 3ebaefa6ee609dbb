"""A pattern while it is being designed. It knows nothing of Qt, and every edit leaves it valid."""

import itertools
from collections.abc import Sequence

from solver_core.errors import InputError
from solver_core.operators.move import Move, shape_of
from solver_core.operators.pattern import Pattern
from solver_core.operators.pattern_moves import Alternative, Length

LETTERS = "ABC"
_SHOWN_LENGTHS = (3, 4, 2)  # Unequal, so that segments can be told apart, and long enough to show a reversal.
_LONGEST_SHOWN, _FEWEST_TILES = 7, 12


class Draft:
    """A pattern, with the `alternative` and the `arrangement` being edited. A refused edit changes nothing."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern, self.alternative, self.arrangement = pattern, 0, 0

    @property
    def lengths(self) -> tuple[Length, ...]:
        return self.pattern.alternatives[self.alternative].lengths

    @property
    def arrangements(self) -> tuple[str, ...]:
        return self.pattern.alternatives[self.alternative].arrangements

    @property
    def word(self) -> str:
        """The arrangement being edited, such as "Ba"."""
        return self.arrangements[self.arrangement]

    def set_text(self, text: str) -> None:
        self.pattern = Pattern(text)
        self.select(self.alternative, self.arrangement)

    def select(self, alternative: int, arrangement: int = 0) -> None:
        self.alternative = max(0, min(alternative, len(self.pattern.alternatives) - 1))
        self.arrangement = max(0, min(arrangement, len(self.arrangements) - 1))

    def _replace(self, *alternatives: Alternative) -> None:
        """Put these in the place of the alternative being edited."""
        parts = list(self.pattern.alternatives)
        parts[self.alternative : self.alternative + 1] = alternatives
        self.set_text("/".join(map(str, parts)))

    def _set_words(self, words: Sequence[str]) -> None:
        self._replace(Alternative(self.lengths, tuple(words)))

    def _set_word(self, word: str) -> None:
        self._set_words([word if k == self.arrangement else old for k, old in enumerate(self.arrangements)])

    def set_length(self, segment: int, least: int, most: int | None) -> None:
        lengths = tuple((least, most) if k == segment else old for k, old in enumerate(self.lengths))
        self._replace(Alternative(lengths, self.arrangements))

    def set_segments(self, count: int) -> None:
        """Drop the last segments, or add some of any length, which stay where they are."""
        lengths = [*self.lengths, (1, None), (1, None)][:count]
        if count < 3:
            lengths = [(max(1, least), most if most is None else max(1, most)) for least, most in lengths]
        words = (
            "".join(letter for letter in word + LETTERS[len(word) :] if letter.upper() in LETTERS[:count])
            for word in self.arrangements
        )
        self._replace(Alternative(tuple(lengths), tuple(dict.fromkeys(words))))

    def move(self, slot: int, to: int) -> None:
        letters = list(self.word)
        letters.insert(to, letters.pop(slot))
        self._set_word("".join(letters))

    def flip(self, slot: int) -> None:
        self._set_word(self.word[:slot] + self.word[slot].swapcase() + self.word[slot + 1 :])

    def add_arrangement(self) -> None:
        """Add the first arrangement that it does not have yet, and that changes something."""
        letters = LETTERS[: len(self.lengths)]
        flips = itertools.product((str.upper, str.lower), repeat=len(letters))
        words = (
            "".join(f(c) for f, c in zip(fs, p, strict=True)) for fs in flips for p in itertools.permutations(letters)
        )
        if not (new := next((word for word in words if word not in (letters, *self.arrangements)), "")):
            raise InputError("These segments have no further arrangement. Add a segment, or an alternative.")
        self._set_words([*self.arrangements, new])
        self.arrangement = len(self.arrangements) - 1

    def remove_arrangement(self) -> None:
        self._set_words([word for k, word in enumerate(self.arrangements) if k != self.arrangement])

    def add_alternative(self) -> None:
        """Add an alternative, which begins as an exchange of two neighbours."""
        self._replace(self.pattern.alternatives[self.alternative], Alternative(((1, 1), (1, 1)), ("BA",)))
        self.select(self.alternative + 1)

    def remove_alternative(self) -> None:
        self._replace()

    def example(self) -> tuple[int, Move]:
        """A number of tiles, and a move of the arrangement being edited on them. Long segments are drawn shorter."""
        lengths = [
            min(_LONGEST_SHOWN, max(least, min(wanted, wanted if most is None else most)))
            for (least, most), wanted in zip(self.lengths, _SHOWN_LENGTHS, strict=False)
        ]
        tiles = max(_FEWEST_TILES, sum(lengths) + 2)
        borders = itertools.accumulate([*lengths, 0, 0][:3], initial=(tiles - sum(lengths)) // 2)
        word = "".join(f"{c.upper()}'" if c.islower() else c for c in self.word + LETTERS[len(lengths) :])
        return tiles, Move(*borders, shape_of(word))  # type: ignore[call-arg]

    def remark(self) -> str:
        """A sentence on what is allowed, but probably not meant. Empty if there is nothing."""
        plain = [self._without_idle_flips(word) for word in self.arrangements]
        own = plain[self.arrangement]
        if own == LETTERS[: len(own)]:
            return "This arrangement changes nothing, but counts as a neighbour. Move a segment, or flip a longer one."
        return "Another arrangement gives the same neighbours, so they count twice." if plain.count(own) > 1 else ""

    def _without_idle_flips(self, word: str) -> str:
        return "".join(c.upper() if self.lengths[LETTERS.index(c.upper())][1] in (0, 1) else c for c in word)
