"""The travelling salesman problem, symmetric or not. Every move is evaluated in constant time."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined
from solver_core.operators.move import (
    REVERSE_FIVE,
    STRAIGHT_FIVE,
    UNCHANGED,
    A,
    B,
    Move,
    apply_move,
    in_slot,
    load_move,
    store_move,
)
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.metrics import measure

EMPTY = -1


class Cut(NamedTuple):
    """The cities at a move's cuts. Each segment is its first city, its last, and what reversing it adds."""

    a: tuple[int, int, int]
    b: tuple[int, int, int]
    c: tuple[int, int, int]
    before: int
    after: int
    whole: bool


@kernel
class TourEvaluator(NamedTuple):
    """Evaluates a move as the length of the edges at its cuts afterwards, less that before: four of each at most."""

    n: int
    order: np.ndarray
    trail: np.ndarray
    spare: np.ndarray
    # skew[k] sums, over the first k edges, their backward less their forward length. Empty if symmetric.
    skew: np.ndarray
    matrix: np.ndarray
    points: np.ndarray
    metric: int
    scale: float
    distance_work: int

    def distance(self, a: int, b: int) -> int:
        return int(self.matrix[a, b])

    def asymmetric(self) -> bool:
        return len(self.skew) > 0

    def source(self, depth: int, position: int) -> int:
        """The position in `order` of what lies at `position` after the trail's moves, which are never carried out."""
        for level in range(depth - 1, -1, -1):
            position = load_move(self.trail, level).source(position)
        return position

    def city(self, depth: int, position: int) -> int:
        position = self.n - 1 if position < 0 else 0 if position == self.n else position
        return int(self.order[self.source(depth, position)])

    def ends(self, depth: int, start: int, stop: int) -> tuple[int, int, int]:
        """A segment's first city, its last, and what reversing it adds to the length."""
        if start == stop:
            return EMPTY, EMPTY, 0
        first, last = self.source(depth, start), self.source(depth, stop - 1)
        # Operators reverse only segments that are contiguous in `order`, so a difference of sums is exact.
        turn = self.skew[last] - self.skew[first] if self.asymmetric() else 0
        return int(self.order[first]), int(self.order[last]), turn

    def links(self, cut: Cut, shape: int) -> int:
        """The length of the edges that join the segments to each other and to the rest of the tour."""
        first = tail = EMPTY
        length = 0
        for slot in range(3):
            part, backwards = in_slot(shape, slot)
            head, last, turn = cut.a if part == A else cut.b if part == B else cut.c
            if head != EMPTY:
                if backwards:
                    head, last = last, head
                    length += turn
                if first == EMPTY:
                    first = head
                else:
                    length += self.distance(tail, head)
                tail = last
        if cut.whole:
            return length + self.distance(tail, first)
        return length + self.distance(cut.before, first) + self.distance(tail, cut.after)

    def cut(self, depth: int, move: Move, inner_depth: int, shift: int) -> tuple[Cut, int]:
        """The cities at a move's cuts, and the length of the edges between them before the move.

        Its segments are read at `inner_depth`, `shift` positions from where the move has them.
        """
        lo, i, j, hi = move.lo + shift, move.i + shift, move.j + shift, move.hi + shift
        a, b, c = self.ends(inner_depth, lo, i), self.ends(inner_depth, i, j), self.ends(inner_depth, j, hi)
        cut = Cut(a, b, c, self.city(depth, move.lo - 1), self.city(depth, move.hi), hi - lo == self.n)
        return cut, self.links(cut, UNCHANGED)

    def inspect(self, depth: int, move: Move) -> tuple[Cut, int]:
        # An open range has only ever moved as one piece, so a single shift finds all of it.
        return self.cut(depth, move, 0, self.source(depth, move.lo) - move.lo)

    def shape_delta(self, inspected: tuple[Cut, int], shape: int) -> int:
        return self.links(inspected[0], shape) - inspected[1]

    def shape_deltas(self, inspected: tuple[Cut, int], shapes: tuple[int, ...]) -> tuple[int, ...]:
        # Written out, so that each shape is a constant and the five share their distance look-ups.
        return (
            self.shape_delta(inspected, shapes[0]),
            self.shape_delta(inspected, shapes[1]),
            self.shape_delta(inspected, shapes[2]),
            self.shape_delta(inspected, shapes[3]),
            self.shape_delta(inspected, shapes[4]),
        )

    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        inspected = self.inspect(depth, cut)
        return self.shape_deltas(inspected, REVERSE_FIVE) if backwards else self.shape_deltas(inspected, STRAIGHT_FIVE)

    def replacement(self, position: int, other: int) -> int:
        """The change at a position inside `order`, if the city at `other` comes to lie there."""
        city, left, own, right = (
            self.order[other],
            self.order[position - 1],
            self.order[position],
            self.order[position + 1],
        )
        return (
            self.distance(left, city)
            + self.distance(city, right)
            - self.distance(left, own)
            - self.distance(own, right)
        )

    def delta(self, depth: int, move: Move) -> int:
        # Most swaps share no edge and touch no end, and then need none of the general case's branches.
        if depth == 0 and move.is_swap() and move.lo > 0 and move.i < move.j and move.hi < self.n:
            return self.replacement(move.lo, move.j) + self.replacement(move.j, move.lo)
        return self.shape_delta(self.cut(depth, move, depth, 0), move.shape)

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)

    def commit(self, depth: int, move: Move) -> int:
        if depth == 0 and move.is_swap() and not self.asymmetric():
            self.order[move.lo], self.order[move.j] = self.order[move.j], self.order[move.lo]
            return 1
        self.push(depth, move)
        return self.follow_trail(depth + 1)

    @outlined
    def follow_trail(self, length: int) -> int:
        for level in range(length):
            apply_move(self.order, load_move(self.trail, level), self.spare)
        return length * self.n // 8 + self.reload()

    def cost_of(self, order: np.ndarray) -> int:
        following, length = order[1:], self.distance(order[self.n - 1], order[0]) if self.n > 1 else 0
        for k in range(len(following)):
            length += self.distance(order[k], following[k])
        return length

    def reload(self) -> int:
        for k in range(1, len(self.skew)):
            a, b = self.order[k - 1], self.order[k]
            self.skew[k] = self.skew[k - 1] + self.distance(b, a) - self.distance(a, b)
        return 2 * len(self.skew)


@kernel
class PointTourEvaluator(TourEvaluator):
    """Measures each distance when it is needed."""

    def distance(self, a: int, b: int) -> int:
        p, q = self.points[a], self.points[b]
        return int(measure(self.metric, self.scale, p[0], p[1], p[2], q[0], q[1], q[2]))


def new_tour(data: TourData, order: np.ndarray) -> TourEvaluator:
    """An evaluator at the tour `order`. It reads a matrix where the instance has room for one."""
    n, matrix = data.n, data.distances if data.has_matrix else None
    skew = np.zeros(0, np.int64)
    if matrix is not None and not data.symmetric:
        skew = np.cumsum([0, *(matrix[order[1:], order[:-1]].astype(np.int64) - matrix[order[:-1], order[1:]])])
    return (PointTourEvaluator if matrix is None else TourEvaluator)(
        n=n,
        order=order.astype(np.uint16),
        trail=np.zeros((MAX_STAGES, 5), np.int64),
        spare=np.zeros(n, np.uint16),
        skew=skew,
        matrix=np.zeros((0, 0), np.int64) if matrix is None else matrix,
        points=data.metric_points if matrix is None else np.zeros((0, 3)),
        metric=data.metric_code,
        scale=10.0**data.decimals,
        distance_work=data.distance_work,
    )
