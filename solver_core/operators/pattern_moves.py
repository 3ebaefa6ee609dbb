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
from solver_core.rng import below, ordered_pair, ordered_sample, uniform

Length = tuple[int, int | None]  # The least and the most, if there is a most.
_EMPTY = (0, 0)
NO_ROW = -1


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


class Bounds(NamedTuple):
    """What one alternative comes to on a solution of a given length, as three segments of which some may be empty."""

    least: tuple[int, int, int]
    most: tuple[int, int, int]
    shapes: frozenset[int]
    size: int  # Its number of moves.
    span: int  # The most positions that one of them covers.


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
    unbounded: int  # How many segments only the slack bounds.
    varying: int  # How many can have an extra at all.
    arrangements: int
    until: int  # The moves of this alternative and of those before it.


class _Pair(NamedTuple):
    """The quick way to draw from a pattern whose moves are given by two positions, as swap's and reversal's are."""

    numbers: int = 0  # How many the two are drawn from. 0 for any other pattern.
    sliding: int = A
    to_i: int = 0  # What each cut adds to the one of the two that it follows.
    to_j: int = 0
    to_hi: int = 0
    shape: int = 0


@kernel
class _Table(NamedTuple):
    pair: _Pair
    layouts: Sequence[_Layout]  # Of the alternatives that have any move.
    shapes: np.ndarray  # By alternative and arrangement.
    draw_order: np.ndarray  # By alternative: the unbounded segments, and then the others that vary.
    choices: np.ndarray  # How many extras each of those can have.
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
    """A pattern's table of moves. Its rows rise in the order of the pass, with gaps that `next_row` steps over.

    A pass has no variants. A scan may name a move by the column of its first arrangement and a variant for the others.
    """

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
        return Move(start, i, j, hi, self.table.shapes[alternative, arrangement + variant])

    def first_row(self, alternative: int) -> int:
        """The row in which this alternative's moves begin, and after which those of the one before end."""
        return _row(alternative, 0, 0, 0)

    def cell_of(self, alternative: int, move: Move) -> tuple[int, int]:
        """The row and column of the alternative's first arrangement with this move's cuts. NO_ROW if it has none."""
        layout: _Layout = self.table.layouts[alternative]
        a, b, c = move.i - move.lo - layout.least_a, move.j - move.i - layout.least_b, move.hi - move.j - layout.least_c
        if min(a, b, c, layout.extra_a - a, layout.extra_b - b, layout.extra_c - c) < 0:
            return NO_ROW, 0
        row = _row(alternative, move.lo, a if layout.sliding > A else 0, b if layout.sliding > B else 0)
        return row, (a if layout.sliding == A else b if layout.sliding == B else c) * layout.arrangements

    def draw_move(self, rng: np.ndarray) -> Move:
        """Draw one of the pass's moves uniformly, without the detour through its cell."""
        table = self.table
        if table.pair.numbers:
            start, second = ordered_pair(rng, table.pair.numbers)
            i = table.pair.to_i + (second if table.pair.sliding == A else start)
            j = table.pair.to_j + (start if table.pair.sliding == C else second)
            return Move(start, i, j, second + table.pair.to_hi, table.pair.shape)
        alternative = self.draw_alternative(rng)
        start, i, j, hi = self.draw_cuts(alternative, rng)
        return Move(start, i, j, hi, table.shapes[alternative, self.draw_arrangement(alternative, rng)])

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        alternative = self.draw_alternative(rng)
        start, i, j, hi = self.draw_cuts(alternative, rng)
        row, column = self.cell_of(alternative, Move(start, i, j, hi, 0))
        return row, column + self.draw_arrangement(alternative, rng)

    def draw_alternative(self, rng: np.ndarray) -> int:
        """Draw an alternative, in proportion to its number of moves."""
        layouts, alternative = self.table.layouts, 0
        if len(layouts) > 1:
            chosen = uniform(rng) * self.table.size
            for earlier in range(len(layouts) - 1):  # Without a branch, which could not be predicted.
                alternative += chosen >= layouts[earlier].until
        return alternative

    def draw_arrangement(self, alternative: int, rng: np.ndarray) -> int:
        arrangements = self.table.layouts[alternative].arrangements
        return below(rng, arrangements) if arrangements > 1 else 0

    def draw_cuts(self, alternative: int, rng: np.ndarray) -> tuple[int, int, int, int]:
        """Draw where a move of this alternative starts, and where each of its segments ends, uniformly.

        The start and the unbounded extras are the gaps between distinct sorted numbers, which always fit by themselves.
        Each try gives every move the same chance, and one that does not fit is drawn again.
        """
        layout: _Layout = self.table.layouts[alternative]
        order, choices = self.table.draw_order[alternative], self.table.choices[alternative]
        while True:
            numbers = ordered_sample(rng, layout.slack + layout.unbounded + 1, layout.unbounded + 1)
            i = numbers[0] + layout.least_a
            j = i + layout.least_b
            hi = j + layout.least_c
            for k in range(3):
                if k == layout.varying:
                    break
                extra = numbers[k + 1] - numbers[k] - 1 if k < layout.unbounded else below(rng, choices[k])
                i, j, hi = i + (extra if order[k] == A else 0), j + (extra if order[k] != C else 0), hi + extra
            if hi <= self.n:
                return numbers[0], i, j, hi

    def reach(self) -> int:
        return int(self.table.reach)


def _pair(layouts: Sequence[_Layout], shapes: np.ndarray, n: int) -> _Pair:
    if len(layouts) != 1 or not layouts[0].unbounded == layouts[0].varying == layouts[0].arrangements == 1:
        return _Pair()
    layout = layouts[0]
    # The second position is the start, plus the extra, plus 1.
    to_i = layout.least_a - (1 if layout.sliding == A else 0)
    to_j = layout.least_a + layout.least_b - (0 if layout.sliding == C else 1)
    return _Pair(layout.slack + 2, layout.sliding, to_i, to_j, n - layout.slack - 1, int(shapes[0, 0]))


def pattern_moves(alternatives: Sequence[Alternative], n: int) -> PatternMoves:
    """The table of these `alternatives` on a solution of length `n`."""
    fitting = [alternative for alternative in alternatives if alternative.size(n)]
    layouts, size, reach = _Layout.array(len(fitting)), 0, 0
    shapes = np.zeros((len(fitting), max((len(a.arrangements) for a in fitting), default=0)), np.int64)
    draw_order, choices = np.zeros((2, len(fitting), 3), np.int64)
    for index, (layout, alternative) in enumerate(zip(layouts, fitting, strict=True)):
        lengths, shapes[index, : len(alternative.arrangements)] = alternative.as_three()
        layout.least_a, layout.least_b, layout.least_c = leasts = [least for least, _ in lengths]
        layout.slack, layout.arrangements = n - sum(leasts), len(alternative.arrangements)
        extras = [layout.slack if most is None else min(layout.slack, most - least) for least, most in lengths]
        layout.extra_a, layout.extra_b, layout.extra_c = extras
        layout.sliding = max((k for k in (A, B, C) if extras[k]), default=A)
        unbounded = [k for k in (A, B, C) if extras[k] == layout.slack > 0]
        varying = unbounded + [k for k in (A, B, C) if extras[k] and k not in unbounded]
        layout.unbounded, layout.varying = len(unbounded), len(varying)
        draw_order[index, : len(varying)], choices[index, : len(varying)] = varying, [extras[k] + 1 for k in varying]
        layout.until = size = size + alternative.size(n)
        middle_stays = (
            lengths[A] == lengths[C] and not extras[A] and all(a[1] == "B" for a in alternative.arrangements if a[1:])
        )
        reach = max(reach, 2 * leasts[A] if middle_stays and leasts[A] else min(n, sum(leasts) + sum(extras)))
    return PatternMoves(n, table=_Table(_pair(layouts, shapes, n), layouts, shapes, draw_order, choices, size, reach))


def bounds_of(moves: PatternMoves) -> list[Bounds]:
    """The bounds of each alternative in a pattern's table, by the numbers that the table gives them."""
    found, before = [], 0
    for layout, shapes in zip(moves.table.layouts, moves.table.shapes, strict=True):
        a, b, c = least = layout.least_a, layout.least_b, layout.least_c
        most = a + layout.extra_a, b + layout.extra_b, c + layout.extra_c
        used = frozenset(shapes[: layout.arrangements].tolist())
        found.append(Bounds(least, most, used, layout.until - before, min(moves.n, sum(most))))
        before = layout.until
    return found
