"""*Carried neighbours*, for scheme 1's random proposals on a tour.

A delta needs only the six cities at the cuts and the two beside the range. Each range carries those two, and
where it lies in the current tour, so nothing is traced back through the earlier stages' moves.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel
from solver_core.operators.cantor import Rearrange
from solver_core.operators.move import (
    MIDDLE_REVERSED,
    REVERSE_FIVE,
    STRAIGHT_FIVE,
    UNCHANGED,
    A,
    C,
    Move,
    in_slot,
    store_move,
)
from solver_core.operators.neighbourhood import NO_DELTA, REVERSE, Neighbourhood, OpenRange
from solver_core.problems.proposer import MAX_CELLS, DrawnCell, Proposal, StagedProposer
from solver_core.problems.tour.evaluator import Cut, TourEvaluator

# Among a cut's cities, which are the first and the last of A, B and C, and the two beside the range.
_FIRST_OF_A, _LAST_OF_C, _BEFORE, _AFTER = 0, 5, 6, 7
# The columns of `_outcome`'s rows.
_PART, _AFTER_A, _AFTER_B, _AFTER_C, _LEFT_CITY, _RIGHT_CITY, _RANGE_FIRST, _RANGE_LAST = range(8)
_SHAPES = (*STRAIGHT_FIVE, MIDDLE_REVERSED, *REVERSE_FIVE, UNCHANGED)
_FIRST_REVERSE = _SHAPES.index(REVERSE_FIVE[0])
_AS_IT_LIES = len(_SHAPES) - 1


def _outcome(shape: int, whole: bool) -> list[list[int]]:
    """A table of where a shape leaves A and C, from left to right.

    Each row has the part, whether A, B and C come before it, the cities on its two sides, and those with which the
    range starts and ends. A city is given by its place among a cut's eight.
    """
    slots = [in_slot(shape, slot) for slot in range(3)]
    parts, ends = [part for part, _ in slots], [2 * part + (end ^ back) for part, back in slots for end in (0, 1)]
    around = [ends[-1] if whole else _BEFORE, *ends, ends[0] if whole else _AFTER]
    return [
        [
            part,
            *(other in parts[:slot] for other in range(3)),
            around[2 * slot],
            around[2 * slot + 3],
            ends[0],
            ends[-1],
        ]
        for slot, part in enumerate(parts)
        if part in (A, C)
    ]


_OUTCOMES = np.array([[_outcome(shape, whole) for shape in _SHAPES] for whole in (False, True)], np.uint8)


class _Cell(DrawnCell):
    start: int  # Where its range lies in the current tour.
    variant: int  # Its best arrangement.


@kernel
class _Inspected(NamedTuple):
    """The deltas of one cut."""

    tour: TourEvaluator
    cut: tuple[Cut, int]

    def delta(self, depth: int, move: Move) -> int:
        return self.tour.shape_delta(self.cut, move.shape)

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        return self.tour.shape_deltas(self.cut, REVERSE_FIVE if backwards else STRAIGHT_FIVE)


@kernel
class TourProposals(NamedTuple):
    """The same proposals as `BestAdvances` makes, in O(1) for each cut."""

    moves: Rearrange
    cells: Sequence[_Cell]
    cities: np.ndarray  # Eight for each cell.

    def propose(self, tour: TourEvaluator, rng: np.ndarray) -> Proposal:
        row, column = self.moves.draw(OpenRange(0, tour.n, 0), rng)
        return self.propose_from(tour, row, column, rng)

    def propose_from(self, tour: TourEvaluator, row: int, column: int, rng: np.ndarray) -> Proposal:
        cells, moves = self.cells, self.moves
        cells[0].hi = tour.n
        best = offset = self.try_cut(tour, 0, row, column, True)
        chosen, winner, start, stop = 0, 0, 0, 1
        for depth in range(1, moves.stages):
            store_move(tour.trail, depth - 1, self.move(winner))
            start, stop = stop, self.divide(depth, start, stop, winner, offset)
            if start == stop:
                break
            lowest = NO_DELTA
            for k in range(start, stop):
                row, column = moves.draw(OpenRange(cells[k].lo, cells[k].hi, 0), rng)
                delta = self.try_cut(tour, k, row, column, False)
                winner, lowest = k if delta < lowest else winner, min(delta, lowest)
            offset += lowest
            chosen, best = winner if offset < best else chosen, min(offset, best)
        return best, self.move(chosen), cells[chosen].depth, stop * moves.variants(OpenRange(0, 0, 0))

    def move(self, k: int) -> Move:
        cell = self.cells[k]
        return self.moves.move_at(OpenRange(cell.lo, cell.hi, 0), cell.row, cell.column, cell.variant)

    def try_cut(self, tour: TourEvaluator, k: int, row: int, column: int, whole: bool) -> int:
        """Evaluate the arrangements of one cut in cell k, keep the best in the cell, and return its delta."""
        cell, cities, order = self.cells[k], self.cities[k], tour.order
        lo, open_range = cell.start, OpenRange(cell.lo, cell.hi, 0)
        i, j, hi = lo + 1 + row, lo + 2 + row + column, lo + open_range.hi - open_range.lo
        turn = tour.skew[j - 1] - tour.skew[i] if tour.asymmetric() else 0
        a = int(order[lo]), int(order[i - 1]), 0
        b = int(order[i]), int(order[j - 1]), int(turn)
        c = int(order[j]), int(order[hi - 1]), 0
        cut = Cut(a, b, c, int(cities[_BEFORE]), int(cities[_AFTER]), whole)
        inspected: Any = _Inspected(tour, (cut, tour.links(cut, UNCHANGED)))
        delta, variant = self.moves.best_variant(inspected, 0, open_range, row, column)
        cities[0], cities[1], cities[2], cities[3], cities[4], cities[5] = a[0], a[1], b[0], b[1], c[0], c[1]
        cell.row, cell.column, cell.variant = row, column, variant
        return delta

    def divide(self, depth: int, start: int, stop: int, winner: int, offset: int) -> int:
        """Add the next stage's ranges after these. Returns where they stop."""
        shape = self.cells[winner].variant + (_FIRST_REVERSE if self.moves.ordering == REVERSE else 0)
        outcomes, won, count = _OUTCOMES[1 if depth == 1 else 0], self.cities[winner], stop
        for k in range(start, stop):
            cell, cities = self.cells[k], self.cities[k]
            if k != winner:  # The winner's range may lie beside this one.
                ends = outcomes[shape, 0]
                cities[_BEFORE] = won[ends[_RANGE_LAST]] if cities[_BEFORE] == won[_LAST_OF_C] else cities[_BEFORE]
                cities[_AFTER] = won[ends[_RANGE_FIRST]] if cities[_AFTER] == won[_FIRST_OF_A] else cities[_AFTER]
            a, b = 1 + cell.row, 1 + cell.column
            c = cell.hi - cell.lo - a - b
            for side in range(2):
                outcome = outcomes[shape if k == winner else _AS_IT_LIES, side]
                child, is_c = self.cells[count], int(outcome[_PART] // C)
                length = a + is_c * (c - a)
                child.lo = cell.lo + outcome[_AFTER_A] * a + outcome[_AFTER_B] * b + outcome[_AFTER_C] * c
                child.hi, child.start, child.depth, child.offset = (
                    child.lo + length,
                    cell.start + is_c * (a + b),
                    depth,
                    offset,
                )
                around = self.cities[count]
                around[_BEFORE], around[_AFTER] = cities[outcome[_LEFT_CITY]], cities[outcome[_RIGHT_CITY]]
                count += length >= 3
        return count


def tour_proposer(tour: TourEvaluator, moves: Neighbourhood) -> StagedProposer | None:
    """A faster proposer for these `moves`, if there is one."""
    if not isinstance(moves, Rearrange):
        return None
    return TourProposals(moves, _Cell.array(MAX_CELLS), np.zeros((MAX_CELLS, 8), np.uint16))
