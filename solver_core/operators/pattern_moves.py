"""The moves of any pattern. A pattern is only data here, so a new one needs no compiling.

A move is an alternative, a start, and an *extra* for each segment: its length above the least. The start and the
extras together are at most the *slack*, which is n less the least lengths. The last segment whose length varies runs
along a row of the table, with the arrangements; the alternative, the start and the other extras are the row's digits.
"""

from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel
from solver_core.operators.move import A, B, C, Move, shape_of
from solver_core.operators.neighbourhood import Neighbourhood, OpenRange
from solver_core.rng import below, ordered_sample, uniform

Length = tuple[int, int | None]  # The least and the most, if there is a most.
_EMPTY = (0, 0)


class Alternative(NamedTuple):
    """The lengths of one to three segments, and their arrangements, such as "Ba"."""

    lengths: tuple[Length, ...]
    arrangements: tuple[str, ...]

    def __str__(self) -> str:
        lengths = (str(least) if most == least else f"{least}-{most or ''}" for least, most in self.lengths)
        return f"{','.join(lengths)}:{','.join(self.arrangements)}"

    def size(self, n: int) -> int:
        """Count its moves on a solution of length `n`, by inclusion and exclusion of lengths that pass their most."""
        slack, count = n - sum(least for least, _ in self.lengths), len(self.lengths) + 1
        widths = [most - least + 1 for least, most in self.lengths if most is not None]
        passed = [chosen for k in range(len(widths) + 1) for chosen in combinations(widths, k)]
        places: int = sum((-1) ** len(p) * comb(max(0, slack - sum(p) + count), count) for p in passed)
        return places * len(self.arrangements)

    def as_three(self) -> tuple[tuple[Length, ...], list[int]]:
        """The lengths and shapes as those of three segments, with empty ones where the classical moves have them."""
        words = [[f"{letter.upper()}'" if letter.islower() else letter for letter in a] for a in self.arrangements]
        if len(self.lengths) == 1:
            return (_EMPTY, *self.lengths, _EMPTY), [shape_of(f"A{only.replace('A', 'B')}C") for (only,) in words]
        if len(self.lengths) == 2:
            shapes = [shape_of("B".join(word.replace("B", "C") for word in pair)) for pair in words]
            return (self.lengths[0], _EMPTY, self.lengths[1]), shapes
        return self.lengths, [shape_of("".join(three)) for three in words]


class _Layout(Record):
    """An alternative on a solution of a given length."""

    least_a: int
    least_b: int
    least_c: int
    extra_a: int  # The most that each may have.
    extra_b: int
    extra_c: int
    slack: int
    sliding: int  # The segment whose extra runs along a row.
    unbounded: int  # A bit for each segment that only the slack bounds.
    arrangements: int
    until: int  # The moves of this alternative and of those before it.


@kernel
class _Table(NamedTuple):
    layouts: Sequence[_Layout]  # Of the alternatives that have any move.
    shapes: np.ndarray  # By alternative and arrangement.
    size: int
    reach: int


@kernel
def _row(alternative: int, start: int, a: int, b: int) -> int:
    return alternative << 48 | start << 32 | a << 16 | b


@kernel
def _digits(row: int) -> tuple[int, int, int, int]:
    return row >> 48, row >> 32 & 0xFFFF, row >> 16 & 0xFFFF, row & 0xFFFF


@kernel
class PatternMoves(Neighbourhood):
    """A pattern's table of moves. Its rows rise in the order of the pass, with gaps that `next_row` steps over."""

    def size(self, open_range: OpenRange) -> int:
        return int(self.table.size)

    def columns(self, open_range: OpenRange, row: int) -> int:
        alternative, start, a, b = _digits(row)
        layout: _Layout = self.table.layouts[alternative]
        most = layout.extra_a if layout.sliding == A else layout.extra_b if layout.sliding == B else layout.extra_c
        return (min(most, layout.slack - start - a - b) + 1) * layout.arrangements

    def next_row(self, row: int) -> int:
        alternative, start, a, b = _digits(row)
        layout: _Layout = self.table.layouts[alternative]
        if layout.sliding > B and b < min(layout.extra_b, layout.slack - start - a):
            return row + 1
        if layout.sliding > A and a < min(layout.extra_a, layout.slack - start):
            return _row(alternative, start, a + 1, 0)
        return _row(alternative, start + 1, 0, 0) if start < layout.slack else _row(alternative + 1, 0, 0, 0)

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        alternative, start, a, b = _digits(row)
        layout: _Layout = self.table.layouts[alternative]
        extra, arrangement = divmod(column, layout.arrangements) if layout.arrangements > 1 else (column, 0)
        i = start + layout.least_a + (extra if layout.sliding == A else a)
        j = i + layout.least_b + (extra if layout.sliding == B else b)
        hi = j + layout.least_c + (extra if layout.sliding == C else 0)
        return Move(start, i, j, hi, self.table.shapes[alternative, arrangement])

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        """Uniform: each try gives every move of the alternative the same chance, and one that does not fit is redrawn.

        The start and the unbounded extras are the gaps between distinct sorted numbers, which always fit by themselves.
        """
        layouts, alternative = self.table.layouts, 0
        chosen = uniform(rng) * self.table.size if len(layouts) > 1 else 0.0
        while alternative + 1 < len(layouts) and chosen >= layouts[alternative].until:
            alternative += 1
        layout: _Layout = layouts[alternative]
        open_a, open_b, open_c = layout.unbounded & 1, layout.unbounded >> 1 & 1, layout.unbounded >> 2
        count = 1 + open_a + open_b + open_c
        while True:
            start, second, third, fourth = ordered_sample(rng, layout.slack + count, count)
            gaps = second - start - 1, third - second - 1, fourth - third - 1
            a = gaps[0] if open_a else _up_to(rng, layout.extra_a)
            b = (gaps[1] if open_a else gaps[0]) if open_b else _up_to(rng, layout.extra_b)
            c = (
                (gaps[2] if count == 4 else gaps[1] if count == 3 else gaps[0])
                if open_c
                else _up_to(rng, layout.extra_c)
            )
            if start + a + b + c <= layout.slack:
                break
        row = _row(alternative, start, a if layout.sliding > A else 0, b if layout.sliding > B else 0)
        extra = a if layout.sliding == A else b if layout.sliding == B else c
        return row, extra * layout.arrangements + _up_to(rng, layout.arrangements - 1)

    def reach(self) -> int:
        return int(self.table.reach)


@kernel
def _up_to(rng: np.ndarray, most: int) -> int:
    return below(rng, most + 1) if most else 0


def pattern_moves(alternatives: Sequence[Alternative], n: int) -> PatternMoves:
    """The table of these `alternatives` on a solution of length `n`."""
    fitting = [alternative for alternative in alternatives if alternative.size(n)]
    layouts, size, reach = _Layout.array(len(fitting)), 0, 0
    shapes = np.zeros((len(fitting), max((len(a.arrangements) for a in fitting), default=0)), np.int64)
    for layout, row, alternative in zip(layouts, shapes, fitting, strict=True):
        lengths, row[: len(alternative.arrangements)] = alternative.as_three()
        layout.least_a, layout.least_b, layout.least_c = leasts = [least for least, _ in lengths]
        layout.slack, layout.arrangements = n - sum(leasts), len(alternative.arrangements)
        extras = [layout.slack if most is None else min(layout.slack, most - least) for least, most in lengths]
        layout.extra_a, layout.extra_b, layout.extra_c = extras
        layout.sliding = max((k for k in (A, B, C) if extras[k]), default=A)
        layout.unbounded = sum(1 << k for k in (A, B, C) if extras[k] == layout.slack > 0)
        layout.until = size = size + alternative.size(n)
        middle_stays = (
            lengths[A] == lengths[C] and not extras[A] and all(a[1] == "B" for a in alternative.arrangements if a[1:])
        )
        reach = max(reach, 2 * leasts[A] if middle_stays and leasts[A] else min(n, sum(leasts) + sum(extras)))
    return PatternMoves(n, table=_Table(layouts, shapes, size, reach))
