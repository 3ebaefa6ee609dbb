"""*Sequential exchanges*: the anchored moves of operators whose segments may have any length.

From the anchor t2, drop the edge (t1, t2), add (t2, t3) to a near city, and drop (t3, t4). Either close the tour with
(t4, t1), or add (t4, t5), drop (t5, t6) and close with (t6, t1). Only sequences whose gain so far stays positive are
followed (Lin and Kernighan's criterion), so a stage costs O(near²) at most.

Offsets count from t2, away from t1. Every such move rearranges a stretch that starts at offset 0, and leaves t1 last.
So the next stage of a CB operator is anchored at offset 0 again, at the edge that closed the winner. Winners are not
carried out. A city's offset is traced through them, and its neighbours are read from the array, which is right for
every edge that they have not cut; the edges that they added are never dropped again.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel
from solver_core.operators.move import Move, in_slot, load_move, shape_of, store_move
from solver_core.operators.neighbourhood import MAX_STAGES, NO_DELTA
from solver_core.operators.operator import CantorOperator, Operator
from solver_core.operators.pattern import as_pattern
from solver_core.problems.tour.anchored.tour import AnchoredTour

# What an exchange can make of one segment or two, as patterns write it.
_ARRANGEMENTS = ("a", "Ba", "bA", "BA", "ab")
_REVERSED, _FIRST_TURNED, _SECOND_TURNED, _STRAIGHT, _BOTH_TURNED = range(5)
_SHAPES = np.array([shape_of(text) for text in ("A'BC", "CBA'", "C'BA", "CBA", "A'BC'")])
# On a closed tour, that is what scheme 1's arrangements come to: B'CA is a reversal, and ACB moves a block.
_BY_ORDERING = {"straight": {"BA"}, "reverse": {"a", "Ba", "bA"}, "both": {"a", "Ba", "bA", "BA"}}
_ANY_LENGTHS = (((2, None),), ((1, None), (1, None)))

Cuts = tuple[int, int, int]  # The offsets of the second and the third cut, and the arrangement.


def exchanges_of(operator: Operator) -> set[str]:
    """The arrangements of an `operator` that consists of sequential exchanges. Of any other, none."""
    if isinstance(operator, CantorOperator):
        return _BY_ORDERING[operator.ordering] if (operator.scheme, operator.advance) == (1, "best") else set()
    alternatives = pattern.alternatives if (pattern := as_pattern(operator)) else ()
    found = {arrangement for alternative in alternatives for arrangement in alternative.arrangements}
    return found if found <= set(_ARRANGEMENTS) and all(a.lengths in _ANY_LENGTHS for a in alternatives) else set()


class _StageWinner(Record):
    depth: int
    t1: int
    stamp: int  # Marks the gaps that have been cut from this anchor on.
    before: int  # The gain of the stage's input.
    gain: int
    i: int
    hi: int
    arrangement: int
    last: int  # The city that is joined to t1.
    second_gap: int
    third_gap: int


@kernel
class Exchanges(NamedTuple):
    """The sequential exchanges of one operator."""

    stages: int
    allowed: int  # A bit for each of the arrangements.
    symmetric: bool
    by_gain: bool  # A delta follows from the gains on the way. Otherwise each move is evaluated on its own.
    winner: _StageWinner
    shifts: np.ndarray  # For each winner: its two cuts, and a constant and a factor for the offsets of each part.
    cut: np.ndarray  # By gap. Gap p lies before position p.
    edges: np.ndarray  # For each city, two that were last seen beside it, each with its distance.

    def locate(self, tour: AnchoredTour, depth: int, city: int) -> tuple[int, int]:
        """A city's offset after the winners, and the direction in the array in which offsets rise from there."""
        step = tour.bearing.step
        offset = (tour.place[city] - tour.bearing.origin) * step
        offset += tour.n if offset < 0 else 0
        for level in range(depth):
            shift = self.shifts[level]
            part = (offset >= shift[0]) + (offset >= shift[1])
            offset, step = shift[2 + part] + shift[5 + part] * offset, step * shift[5 + part]
        return offset, step

    def beside(self, tour: AnchoredTour, city: int, step: int) -> tuple[int, int, int]:
        """The next city in this direction of the array, the gap that leads to it, and that edge's length."""
        position = tour.place[city]
        there = tour.wrapped(position + step)
        other, known = tour.order[there], self.edges[city]
        slot = (2 if known[2] == other else 0) if self.symmetric else 1 + step
        if known[slot] != other:
            slot, length = 1 + step, tour.distance(city, other) if step > 0 else tour.distance(other, city)
            known[slot], known[slot + 1] = other, length
        return other, there if step > 0 else position, known[slot + 1]

    def offer(self, tour: AnchoredTour, last: int, gain: int, cuts: Cuts, gaps: tuple[int, int]) -> None:
        """Keep a sequence if it is the stage's best.

        `gain` is what it has before the edge to its `last` city closes it.
        """
        winner, (i, hi, arrangement) = self.winner, cuts
        if self.by_gain:
            gain -= tour.distance(winner.t1, last)
        else:
            gain = winner.before - tour.delta(winner.depth, Move(0, i, i, hi, _SHAPES[arrangement]))
        tour.best.generated += 1
        if gain > winner.gain:
            winner.gain, winner.i, winner.hi, winner.arrangement, winner.last = gain, i, hi, arrangement, last
            winner.second_gap, winner.third_gap = gaps

    def second_cuts(self, tour: AnchoredTour, depth: int, t2: int) -> None:
        """Offer all the moves of one stage."""
        near, stamp, allowed = tour.near, self.winner.stamp, self.allowed
        opened = self.winner.before + tour.distance(self.winner.t1, t2)
        for k in range(tour.listed()):
            t3, gain = near.cities[t2, k], opened - near.lengths[t2, k]
            if gain <= 0:
                break
            r3, step = self.locate(tour, depth, t3)
            if r3 == tour.n - 1 or (r3 == 1 and not allowed & 1 << _STRAIGHT):  # Two single cities can change places.
                continue
            t4, gap, length = self.beside(tour, t3, -step)
            free = r3 > 1 and self.cut[gap] != stamp
            if free and allowed & 1 << _REVERSED:
                self.offer(tour, t4, gain + length, (r3, r3, _REVERSED), (gap, gap))
            if free and allowed & (1 << _FIRST_TURNED | 1 << _SECOND_TURNED):
                self.third_cuts(tour, depth, t4, gain + length, r3, gap, False)
            t4, gap, length = self.beside(tour, t3, step)
            if self.cut[gap] != stamp and allowed & (1 << _STRAIGHT | 1 << _BOTH_TURNED):
                self.third_cuts(tour, depth, t4, gain + length, r3, gap, True)

    def third_cuts(self, tour: AnchoredTour, depth: int, t4: int, gain: int, r3: int, gap: int, after: bool) -> None:
        """Offer the moves that go on from t4 with a third cut.

        If t4 comes `after` t3, the cities up to t3 have become a cycle, which the third cut must open.
        """
        r4 = r3 + 1 if after else r3 - 1
        for k in range(tour.listed()):
            t5, left = tour.near.cities[t4, k], gain - tour.near.lengths[t4, k]
            if left <= 0:
                break
            r5, step = self.locate(tour, depth, t5)
            inside = r5 < r3
            if not after and abs(r5 - r4) > 1:
                cuts = (r5 + 1, r3, _FIRST_TURNED) if inside else (r3, r5, _SECOND_TURNED)
                self.close(tour, t5, step if inside else -step, left, cuts, gap)
            elif after and inside:
                self.close(tour, t5, step, left, (r5 + 1, r4, _STRAIGHT), gap)
                if r5:
                    self.close(tour, t5, -step, left, (r5, r4, _BOTH_TURNED), gap)

    def close(self, tour: AnchoredTour, t5: int, step: int, gain: int, cuts: Cuts, gap: int) -> None:
        if self.allowed >> cuts[2] & 1:
            t6, last_gap, length = self.beside(tour, t5, step)
            if self.cut[last_gap] != self.winner.stamp:
                self.offer(tour, t6, gain + length, cuts, (gap, last_gap))

    def advance(self, tour: AnchoredTour, depth: int) -> None:
        """Make the stage's winner the next stage's input."""
        winner, shift = self.winner, self.shifts[depth]
        move = Move(0, winner.i, winner.i, winner.hi, _SHAPES[winner.arrangement])
        store_move(tour.trail, depth, move)
        shift[0], shift[1], shift[4], shift[7] = move.i, move.hi, 0, 1
        for slot in (0, 2):
            (start, stop, backwards), part = move.segment(slot), in_slot(move.shape, slot)[0] // 2
            landing = move.hi - (stop - start) if slot else 0
            shift[2 + part], shift[5 + part] = (landing + stop - 1, -1) if backwards else (landing - start, 1)
        self.cut[winner.second_gap] = self.cut[winner.third_gap] = winner.stamp
        winner.before = winner.gain


def best_exchange(tour: AnchoredTour, exchanges: Exchanges, anchor: int) -> None:
    """Leave in `tour.best` the winner of the first stage that improves, from either of the `anchor`'s edges."""
    winner, best = exchanges.winner, tour.best
    for side in range(2 if exchanges.symmetric else 1):
        step = 1 - 2 * side
        tour.bearing.origin, tour.bearing.step = tour.place[anchor], step
        winner.t1, gap, _ = exchanges.beside(tour, anchor, -step)
        winner.last, winner.before, winner.stamp = anchor, 0, winner.stamp + 1
        exchanges.cut[gap] = winner.stamp
        for depth in range(exchanges.stages):
            winner.depth, winner.gain = depth, -NO_DELTA
            tour.sum_turns(depth)
            exchanges.second_cuts(tour, depth, winner.last)
            if winner.gain == -NO_DELTA or (winner.gain <= 0 and depth + 1 == exchanges.stages):
                break
            exchanges.advance(tour, depth)
            if winner.gain > 0:
                best.gain, best.length, best.origin, best.step = winner.gain, depth + 1, tour.bearing.origin, step
                for level in range(depth + 1):
                    store_move(tour.path, level, load_move(tour.trail, level))
                return


def new_exchanges(n: int, stages: int, arrangements: set[str], symmetric: bool, by_gain: bool) -> Exchanges:
    """The exchanges of an operator with these `arrangements` and so many `stages`, on a tour of `n` cities."""
    if symmetric and arrangements & {"Ba", "bA", "ab"}:  # On a ring without direction, they are one kind of move.
        arrangements = arrangements | {"Ba", "bA", "ab"}
    allowed = sum(1 << _ARRANGEMENTS.index(arrangement) for arrangement in arrangements)
    shifts, cut, edges = np.zeros((MAX_STAGES, 8), np.int64), np.zeros(n, np.int64), np.full((n, 4), -1)
    return Exchanges(stages, allowed, symmetric, by_gain, _StageWinner(), shifts, cut, edges)
