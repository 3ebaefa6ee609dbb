"""The Cantor-set based operators: scheme 1 rearranges substrings, scheme 2 exchanges middles."""

from math import comb

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.evaluator import Evaluator
from solver_core.operators.move import (
    ENDS_EXCHANGED,
    ENDS_EXCHANGED_REVERSED,
    MIDDLE_REVERSED,
    REVERSE_FIVE,
    STRAIGHT_FIVE,
    UNCHANGED,
    A,
    C,
    Move,
    exchange,
)
from solver_core.operators.neighbourhood import BOTH, NO_DELTA, REVERSE, STRAIGHT, Neighbourhood, OpenRange
from solver_core.rng import below, ordered_pair

_ARRANGEMENTS = np.array([*STRAIGHT_FIVE, MIDDLE_REVERSED, *REVERSE_FIVE])


@kernel
def _lowest(deltas: tuple[int, ...], first_variant: int, best: tuple[int, int]) -> tuple[int, int]:
    """The lower of `best` and the lowest of a cut's five `deltas`, each as a delta and its variant."""
    lowest, variant = best
    for k in range(5):
        variant = first_variant + k if deltas[k] < lowest else variant
        lowest = min(lowest, deltas[k])
    return lowest, variant


@kernel
class Rearrange(Neighbourhood):
    """Scheme 1. A row is the first cut, a column the second, a variant the arrangement."""

    def size(self, open_range: OpenRange) -> int:
        inner = open_range.hi - open_range.lo - 1
        return self.variants(open_range) * inner * (inner - 1) // 2

    def rows(self, open_range: OpenRange) -> int:
        return open_range.hi - open_range.lo - 2

    def columns(self, open_range: OpenRange, row: int) -> int:
        return self.rows(open_range) - row

    def variants(self, open_range: OpenRange) -> int:
        return 11 if self.ordering == BOTH else 5

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        i = open_range.lo + 1 + row
        shape = int(_ARRANGEMENTS[variant + 6 if self.ordering == REVERSE else variant])
        return Move(open_range.lo, i, i + 1 + column, open_range.hi, shape)

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        i, j = ordered_pair(rng, open_range.hi - open_range.lo - 1)
        return i, j - i - 1

    def is_open(self, open_range: OpenRange) -> bool:
        return open_range.hi - open_range.lo >= 3

    def children(self, open_range: OpenRange, move: Move, applied: bool) -> tuple[OpenRange, OpenRange]:
        lying = move if applied else move.shaped(UNCHANGED)
        a, c = lying.landing(A), lying.landing(C)
        left, right = OpenRange(a, a + move.i - move.lo, 0), OpenRange(c, c + move.hi - move.j, 0)
        return (left, right) if a < c else (right, left)

    def best_variant(
        self, evaluator: Evaluator, depth: int, open_range: OpenRange, row: int, column: int
    ) -> tuple[int, int]:
        cut = self.move_at(open_range, row, column, 0)
        best = (NO_DELTA, 0)
        if self.ordering != REVERSE:
            best = _lowest(evaluator.five_deltas(depth, cut, False), 0, best)
        if self.ordering == BOTH:
            delta = evaluator.delta(depth, cut.shaped(MIDDLE_REVERSED))
            best = (delta, 5) if delta < best[0] else best
        if self.ordering != STRAIGHT:
            best = _lowest(evaluator.five_deltas(depth, cut, True), self.variants(open_range) - 5, best)
        return best

    def pass_size(self, advance_all: bool) -> tuple[int, int]:
        gaps, variants = self.n - 1, self.variants(OpenRange(0, self.n, 0))
        if advance_all:  # Stage s picks 2s gaps, which can nest in 1, 2 or 6 ways.
            size = sum(ways * variants**s * comb(gaps, 2 * s) for s, ways in enumerate((1, 2, 6)[: self.stages], 1))
            return size, size
        sizes = [variants * comb(max(0, gaps - 2 * stage), 2) for stage in range(self.stages)]
        return sizes[0], sum(sizes)


@kernel
def _free_starts(n: int, open_range: OpenRange) -> tuple[int, int, int]:
    """How many substrings fit before, between and after the two middles."""
    a, b, m = open_range
    return max(0, a - m + 1), max(0, b - a - 2 * m + 1), max(0, n - b - 2 * m + 1)


@kernel
class Exchange(Neighbourhood):
    """Scheme 2, whose `stages` leaves out the first, which only marks a middle.

    Exchanges (a, b, m) lie in row a * n + b. The stage after them has one row, with a column for each k.
    """

    def size(self, open_range: OpenRange) -> int:
        cells = 0
        if open_range.length:
            cells = self.columns(open_range, 0)
        else:
            for m in range(1, self.n // 2 + 1):
                cells += (self.n - 2 * m + 1) * (self.n - 2 * m + 2) // 2
        return cells * self.variants(open_range)

    def rows(self, open_range: OpenRange) -> int:
        return 1 if open_range.length else self.n * (self.n - 1)

    def columns(self, open_range: OpenRange, row: int) -> int:
        if open_range.length:
            before, between, after = _free_starts(self.n, open_range)
            return before + between + after
        a, b = row // self.n, row % self.n
        return max(0, min(b - a, self.n - b))

    def variants(self, open_range: OpenRange) -> int:
        return (2 if self.ordering == BOTH else 1) * (2 if open_range.length else 1)

    def move_at(self, open_range: OpenRange, row: int, column: int, variant: int) -> Move:
        both = self.ordering == BOTH
        backwards = variant & 1 == 1 if both else self.ordering == REVERSE
        shape = ENDS_EXCHANGED_REVERSED if backwards else ENDS_EXCHANGED
        if not open_range.length:
            return exchange(row // self.n, row % self.n, column + 1, shape)
        a, b, m = open_range
        before, between, _ = _free_starts(self.n, open_range)
        k = column
        if column >= before + between:
            k += b + m - before - between
        elif column >= before:
            k += a + m - before
        middle = b if (variant >> 1 if both else variant) else a
        return exchange(min(k, middle), max(k, middle), m, shape)

    def draw(self, open_range: OpenRange, rng: np.ndarray) -> tuple[int, int]:
        if open_range.length:
            return 0, below(rng, self.columns(open_range, 0))
        a, b = ordered_pair(rng, self.n)
        return a * self.n + b, below(rng, min(b - a, self.n - b))

    def is_open(self, open_range: OpenRange) -> bool:
        return open_range.length > 0 and self.columns(open_range, 0) > 0

    def children(self, open_range: OpenRange, move: Move, applied: bool) -> tuple[OpenRange, OpenRange]:
        return OpenRange(move.lo, move.j, move.i - move.lo), OpenRange(0, 0, 0)

    def pass_size(self, advance_all: bool) -> tuple[int, int]:
        whole = OpenRange(0, self.n, 0)
        first, orderings = self.size(whole), self.variants(whole)
        if self.stages == 1:
            return first, first
        if advance_all:  # Any of three disjoint substrings can be the one at k.
            triples = sum(comb(self.n - 3 * m + 3, 3) for m in range(1, self.n // 3 + 1))
            return (first + 6 * orderings**2 * triples,) * 2
        return first, first + 2 * orderings * max(0, self.n - 2)
