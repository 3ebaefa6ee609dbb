"""Files that are a size and then numbers, as QAPs and flow shops are published."""

import re
from functools import cached_property
from itertools import takewhile

import numpy as np

from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import counts
from solver_core.formats.tables.options import TableOptions

_NUMBERS_ONLY = re.compile(r"[\s,;|]*[+-]?\.?\d[\d\s,;|.eE+-]*", re.ASCII)
_NUMBER = re.compile(r"(?:^|[\s,;|])[^\w\s]?\d")
_REMARK = re.compile(r"\s*(#|//|%)")
_TOP = 200


class SizeAndNumbers:
    """Divides a text into lines of numbers and other lines. Only its top is looked at until more is asked."""

    def __init__(self, content: str, wanted: TableOptions) -> None:
        # Commas part numbers, unless something else does.
        top = content[:20_000]
        inferred = re.search(r"\d,\d", top) and re.search(r"\d[;\t]-?\d|\d,\d+ +\d+(,\d+)? +\d", top)
        self._decimal_commas = wanted.decimal == "," or (wanted.decimal is None and bool(inferred))
        self._content, self._skip = content, set(wanted.skip or ())
        self.head: list[int] = []  # The whole numbers that start the first line of numbers, if no table stands above.
        self.line = 0
        tabular = [False]
        for line, words in enumerate(content[:200_000].split("\n", _TOP)[:_TOP], 1):
            if line in self._skip or _REMARK.match(words) or not words.strip(" \t,;"):
                continue
            if _NUMBERS_ONLY.fullmatch(words := words.partition("#")[0]):
                tokens = self._plain(words).split()
                sizes = [int(token) for token in takewhile(str.isdigit, tokens[:2]) if len(token) < 19]
                header = counts(tokens) and (words[0] in ",;|\t" or len(tokens) > 3)
                if sizes and sizes[0] and not header and not tabular[-1] and sum(tabular) < 3:
                    self.head, self.line = sizes, line
                break
            numbers, cells = len(_NUMBER.findall(words)), len(re.findall(r"[^\s,;|]+", words))
            tabular.append((numbers > 1 and 2 * numbers > cells) or bool(column_titles.axes_in(words)))

    def mentions(self, word: str) -> bool:
        """Whether the text has this word in small letters, in capitals or capitalised."""
        return any(spelled in self._content for spelled in (word, word.upper(), word.capitalize()))

    def _plain(self, words: str) -> str:
        return words.replace(",", "." if self._decimal_commas else " ").replace(";", " ").replace("|", " ")

    @cached_property
    def _lines(self) -> tuple[dict[int, str], dict[int, str]]:
        rows, others = {}, {}
        for line, words in enumerate(self._content.split("\n"), 1):
            numbers = words.partition("#")[0]
            if not words.strip(" \t,;"):
                continue
            # A row with a slip in it stays a row, so that the slip is named.
            if line >= self.line and line not in self._skip and re.match(r"[\s,;|]*[+-]?\.?\d", numbers):
                rows[line] = self._plain(numbers)
            else:
                others[line] = words.strip()
        return rows, others

    @property
    def others(self) -> dict[int, str]:
        """The lines that are not of numbers, by line number."""
        return self._lines[1]

    @cached_property
    def lines(self) -> list[int]:
        """The line numbers of the lines of numbers."""
        return list(self._lines[0])

    @cached_property
    def widths(self) -> list[int]:
        """How many numbers each line of numbers has."""
        return [len(words.split()) for words in self._lines[0].values()]

    @property
    def is_table(self) -> bool:
        """Whether the first line is as long as the others, and so may be one of them."""
        return len(self.widths) > 1 and 10 * self.widths.count(self.widths[0]) > 6 * len(self.widths)

    def values(self, first: int = 0, last: int | None = None) -> np.ndarray:
        """Return the numbers in the lines of numbers from `first` to before `last`, counted from 0."""
        if not (lines := self.lines[first:last]):
            return np.zeros(0)
        rows = self._lines[0]
        return text.numbers("\n".join(rows.get(line, "") for line in range(lines[0], lines[-1] + 1)), lines[0])
