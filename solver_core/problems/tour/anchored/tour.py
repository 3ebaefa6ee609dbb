"""A closed tour that is looked at from one city, and whose changes can be undone.

Moves are given in *offsets*: positions counted from the anchor, in either direction around the tour. So the array's
own ends mean nothing, and a move rewrites only what lies outside its longest segment, which is often a few cities.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel, outlined
from solver_core.operators.move import UNCHANGED, Move, copy_into, load_move
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.tour.anchored.near import NearLists
from solver_core.problems.tour.evaluator import EMPTY, Cut, TourEvaluator

_JOURNAL = 64


class Bearing(Record):
    """The position of offset 0 in the array, and whether offsets run up it (1) or down (-1)."""

    origin: int
    step: int


class AnchoredMove(Record):
    """The best neighbour found at an anchor. Its moves are in `AnchoredTour.path`."""

    gain: int
    length: int
    origin: int
    step: int
    generated: int  # All the neighbours that were looked at.


class _Changes(Record):
    stretches: int  # In the journal. Beyond its size, the whole tour counts as changed.


@kernel
class AnchoredTour(NamedTuple):
    """The current tour, with a trail of tentative moves on top of it."""

    n: int
    order: np.ndarray
    place: np.ndarray  # Each city's position.
    evaluator: TourEvaluator  # Only for its distances.
    near: NearLists
    from_scratch: bool
    bearing: Bearing
    trail: np.ndarray
    turns: np.ndarray  # What reversing the edges up to each offset would add. Empty if no reversal changes a length.
    best: AnchoredMove
    path: np.ndarray
    kept: np.ndarray  # The tour that `undo` returns to.
    journal: np.ndarray  # The start and the length of each stretch that may differ from it.
    changes: _Changes
    pieces: np.ndarray
    spare: np.ndarray

    def distance(self, a: int, b: int) -> int:
        return self.evaluator.distance(a, b)

    def listed(self) -> int:
        """How many near cities each city has."""
        return len(self.near.cities[0])

    def wrapped(self, position: int) -> int:
        """Bring a position that lies less than a round outside the array into it."""
        return position + self.n if position < 0 else position - self.n if position >= self.n else position

    def position(self, offset: int) -> int:
        return self.wrapped(self.bearing.origin + self.bearing.step * self.wrapped(offset))

    def city(self, depth: int, offset: int) -> int:
        """The city at this offset, after the first `depth` moves of the trail."""
        offset = self.wrapped(offset)
        for level in range(depth - 1, -1, -1):
            offset = load_move(self.trail, level).source(offset)
        return int(self.order[self.position(offset)])

    def sum_turns(self, depth: int) -> None:
        """Fill `turns` in O(n), if there are any. The deltas of each anchor and depth need that first."""
        for offset in range(1, len(self.turns)):
            a, b = self.city(depth, offset - 1), self.city(depth, offset)
            self.turns[offset] = self.turns[offset - 1] + self.distance(b, a) - self.distance(a, b)

    def ends(self, depth: int, start: int, stop: int) -> tuple[int, int, int]:
        """A segment's first city, its last, and what reversing it adds to the length.

        `start` and `stop` are offsets.
        """
        if start == stop:
            return EMPTY, EMPTY, 0
        first, last, turn = self.wrapped(start), self.wrapped(stop - 1), 0
        if len(self.turns):
            turn = self.turns[last] - self.turns[first] + (self.turns[self.n] if last < first else 0)
        return self.city(depth, first), self.city(depth, last), turn

    @outlined
    def delta(self, depth: int, move: Move) -> int:
        """The delta of any move that leaves at least one city outside it."""
        if self.from_scratch:
            return self.cost_after(depth, move) - self.cost_after(depth, move.shaped(UNCHANGED))
        a, b, c = self.ends(depth, move.lo, move.i), self.ends(depth, move.i, move.j), self.ends(depth, move.j, move.hi)
        cut = Cut(a, b, c, self.city(depth, move.lo - 1), self.city(depth, move.hi), False)
        return self.evaluator.links(cut, move.shape) - self.evaluator.links(cut, UNCHANGED)

    @outlined
    def cost_after(self, depth: int, move: Move) -> int:
        for k in range(self.n):
            self.spare[k] = self.city(depth, move.source(move.lo + k))
        return self.evaluator.cost_of(self.spare)

    @outlined
    def make(self, move: Move) -> int:
        """Carry out a move, and return the work. The bearing follows, so offsets mean what they did on the trail."""
        n, pieces, bearing, fixed = self.n, self.pieces, self.bearing, 3
        offset = move.lo
        for slot in range(4):  # Each piece's first position, its length, its direction, and its new offset.
            start, stop, backwards = move.segment(slot) if slot < 3 else (move.hi, move.lo + n, False)
            piece = pieces[slot]
            piece[0], piece[1] = self.position(stop - 1 if backwards else start), stop - start
            piece[2], piece[3] = -bearing.step if backwards else bearing.step, offset
            offset += stop - start
        for slot in range(3):
            if pieces[slot, 1] > pieces[fixed, 1] and (pieces[slot, 2] == bearing.step or not len(self.turns)):
                fixed = slot
        first, length, step, filled = pieces[fixed, 0], pieces[fixed, 1], pieces[fixed, 2], 0
        for k in range(1, 4):  # The others, in the order in which they come to lie up the array.
            piece = pieces[(fixed + k * step) & 3]
            start = piece[0] if step > 0 else self.wrapped(piece[0] + piece[2] * (piece[1] - 1))
            self.gather(self.spare[filled : filled + piece[1]], start, piece[2] * step)
            filled += piece[1]
        start = self.wrapped(first + (length if step > 0 else 1))
        self.write(start, self.spare[: min(filled, n - start)])
        self.write(0, self.spare[min(filled, n - start) : filled])
        bearing.origin, bearing.step = (first - step * pieces[fixed, 3]) % n, step
        return 60 + filled

    def gather(self, target: np.ndarray, start: int, step: int) -> None:
        """Fill `target` with the cities from a position on, up or down the array and around its end."""
        while len(target):
            count = min(len(target), self.n - start if step > 0 else start + 1)
            source = self.order[start if step > 0 else start + 1 - count :]
            if step > 0:
                copy_into(target, source[:count])
            else:
                for k in range(count):
                    target[k] = source[count - 1 - k]
            target, start = target[count:], 0 if step > 0 else self.n - 1

    def write(self, start: int, cities: np.ndarray) -> None:
        if len(cities):
            self.lay(start, cities)
            row = min(self.changes.stretches, _JOURNAL - 1)
            self.journal[row, 0], self.journal[row, 1] = start, len(cities)
            self.changes.stretches += 1

    @outlined
    def lay(self, start: int, cities: np.ndarray) -> None:
        place = self.place
        copy_into(self.order[start:], cities)
        for k in range(len(cities)):
            place[cities[k]] = start + k

    def settle(self, undo: bool) -> int:
        """Undo the changes since the last call, or else keep them. Returns the work done."""
        stretches, total = self.changes.stretches, 0
        for row in range(min(stretches, _JOURNAL)):
            total += self.journal[row, 1]
        whole = stretches > _JOURNAL or total > self.n
        for row in range(1 if whole else stretches):
            start, stop = (0, self.n) if whole else (self.journal[row, 0], self.journal[row, 0] + self.journal[row, 1])
            if undo:
                self.lay(start, self.kept[start:stop])
            else:
                copy_into(self.kept[start:], self.order[start:stop])
        self.changes.stretches = 0
        return min(total, self.n)


def new_anchored_tour(
    order: np.ndarray, kept: np.ndarray, evaluator: TourEvaluator, near: NearLists, turning: bool, from_scratch: bool
) -> AnchoredTour:
    """An anchored tour that works on `order` in place. `kept` must start as a copy of it.

    `turning` says that moves reverse edges whose two directions differ in length.
    """
    n, moves = len(order), (MAX_STAGES, 5)
    return AnchoredTour(
        n=n,
        order=order,
        place=np.argsort(order).astype(np.uint16),
        evaluator=evaluator,
        near=near,
        from_scratch=from_scratch,
        bearing=Bearing(step=1),
        trail=np.zeros(moves, np.int64),
        turns=np.zeros(n + 1 if turning else 0, np.int64),
        best=AnchoredMove(),
        path=np.zeros(moves, np.int64),
        kept=kept,
        journal=np.zeros((_JOURNAL, 2), np.int64),
        changes=_Changes(),
        pieces=np.zeros((4, 4), np.int64),
        spare=np.zeros(n, np.uint16),
    )
