"""Rows of a large matrix. A cell held as text takes eight times the memory of its number, so these hold none."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from solver_core.formats.text import unambiguous

WIDE = 300  # Rows with fewer cells are plain lists.
_FIRST = 4  # The cells that may be names, which are asked for again and again.


class LazyCells(Sequence[str]):
    """Cells that `make` works out afresh when they are needed. Only single ones that were asked for are kept."""

    def __init__(self, make: Callable[[], Sequence[str]], made: Sequence[str]) -> None:
        self._make, self._length, self._known = make, len(made), dict(enumerate(made[:_FIRST]))

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        return iter(_latest(self._make))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _latest(self._make)[index]
        if index not in self._known:
            self._known[index] = _latest(self._make)[index]
        return self._known[index]


@functools.lru_cache(maxsize=16)
def _latest(make: Callable[[], Sequence[str]]) -> Sequence[str]:
    return make()


def forget_rows() -> None:
    """Let go of the rows that were last looked at, and with them of their file."""
    _latest.cache_clear()


def lazily(make: Callable[..., Sequence[str]], *arguments: Any) -> Sequence[str]:
    """Return the cells that `make(*arguments)` gives, held in little memory if they are many."""
    made = make(*arguments)
    is_large = len(made) >= WIDE and not isinstance(made, NumberCells)
    return LazyCells(functools.partial(make, *arguments), made) if is_large else made


class NumberCells(Sequence[str]):
    """A row of an array as cells, after its `names`. The matrix reader takes its `values` as they are."""

    def __init__(self, values: np.ndarray, names: Sequence[str] = ()) -> None:
        self.values, self.names = values, names

    def __len__(self) -> int:
        return len(self.names) + len(self.values)

    def __getitem__(self, index: Any) -> Any:
        named = len(self.names)
        if isinstance(index, slice):
            start, stop, _ = index.indices(len(self))
            return NumberCells(self.values[max(0, start - named) : max(0, stop - named)], self.names[start:stop])
        index = range(len(self))[index]
        return self.names[index] if index < named else cell_of(self.values[index - named])


def cell_of(value: Any) -> str:
    """Write a program's value as a cell."""
    if isinstance(value, float | np.floating):
        return unambiguous(str(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
