"""The quadratic assignment problem.

The second matrix is kept *permuted*, P[i, j] = B[x[i], x[j]], so that a price is a few products of
contiguous blocks. An asymmetric instance has a second *layer* with both matrices transposed, which
turns the columns that a move touches into rows.
"""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel, lanes, outlined, wide
from solver_core.jit.lanes import MAX_WIDTH
from solver_core.operators.move import (
    MIDDLE_REVERSED,
    REVERSE_FIVE,
    STRAIGHT_FIVE,
    UNCHANGED,
    A,
    B,
    C,
    Move,
    apply_move,
    load_move,
    store_move,
)
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.assignment.data import AssignmentData

# The pieces of rows and of columns whose block can move, with those on the diagonal last.
_BLOCKS = (*((r, c) for r in (1, 2, 3) for c in range(5) if not 0 < c <= r), (1, 1), (2, 2), (3, 3))


class Piece(NamedTuple):
    """`length` positions from `start`, whose elements come from `source`, `source + step`, and so on."""

    start: int
    length: int
    source: int
    step: int


@kernel
def _pieces(n: int, move: Move) -> tuple[Piece, Piece, Piece, Piece, Piece]:
    first = _piece(move, 0, move.lo)
    second = _piece(move, 1, first.start + first.length)
    third = _piece(move, 2, second.start + second.length)
    return Piece(0, move.lo, 0, 1), first, second, third, Piece(move.hi, n - move.hi, move.hi, 1)


@kernel
def _piece(move: Move, slot: int, target: int) -> Piece:
    start, stop, backwards = move.segment(slot)
    return Piece(target, stop - start, stop - 1 if backwards else start, -1 if backwards else 1)


@kernel
def _shifts(cut: Move, shapes: tuple[int, ...], part: int) -> tuple[int, ...]:
    """How far each of five arrangements moves a segment."""
    start = cut.shaped(UNCHANGED).landing(part)
    return (
        cut.shaped(shapes[0]).landing(part) - start,
        cut.shaped(shapes[1]).landing(part) - start,
        cut.shaped(shapes[2]).landing(part) - start,
        cut.shaped(shapes[3]).landing(part) - start,
        cut.shaped(shapes[4]).landing(part) - start,
    )


@kernel
def _load_run(entries: np.ndarray, offset: int, step: int) -> Any:
    if step > 0:
        return lanes.load_short(entries, offset)
    return lanes.mirrored(lanes.load_short(entries, offset - lanes.short_width(entries) + 1))


@kernel
def _no_sums(entries: np.ndarray) -> Any:
    zeros = lanes.leading(lanes.load_short(entries, 0), 0)
    return lanes.products(zeros, zeros)


@kernel
def _stays(piece: Piece) -> bool:
    return piece.source == piece.start and (piece.step == 1 or piece.length == 1)


@kernel
class Assignment(NamedTuple):
    n: int
    order: np.ndarray
    trail: np.ndarray
    spare: np.ndarray
    layers: int
    stride: int
    # Both are flat, and padded for whole vectors. `permuted` holds all layers once for each depth, and a spare.
    fixed: np.ndarray
    permuted: np.ndarray
    second: np.ndarray  # As it is in the file.

    def row_start(self, layer: int, row: int) -> int:
        return MAX_WIDTH + (layer * self.n + row) * self.stride

    def depth_start(self, depth: int) -> int:
        return depth * self.layers * self.n * self.stride

    def coupling(self, depth: int, r: int, s: int, u: int, v: int) -> int:
        """How swapping r and s changes the price of swapping u and v, counting rows r and s only."""
        a, p = self.fixed, self.permuted[self.depth_start(depth) :]
        ru, rv = self.row_start(0, r) + u, self.row_start(0, r) + v
        su, sv = self.row_start(0, s) + u, self.row_start(0, s) + v
        return int((wide(a[ru]) - a[rv] - a[su] + a[sv]) * (wide(p[ru]) - p[rv] - p[su] + p[sv]))

    def price_swap(self, depth: int, r: int, s: int) -> int:
        a, p, base = self.fixed, self.permuted, self.depth_start(depth)
        change = lanes.products(lanes.splat(a, 0), lanes.splat(a, 0))
        for layer in range(self.layers):
            at_r, at_s = self.row_start(layer, r), self.row_start(layer, s)
            for k in range(0, self.n, lanes.width(p)):
                weights = lanes.load(a, at_r + k) - lanes.load(a, at_s + k)
                change = change + lanes.products(
                    weights, lanes.load(p, base + at_s + k) - lanes.load(p, base + at_r + k)
                )
        return int(lanes.total(change) * (3 - self.layers) + self.coupling(depth, r, s, r, s))

    @outlined
    def price_blocks(self, depth: int, move: Move) -> int:
        """Sums the blocks in the rows that move. A block off the diagonal also stands for its mirror image."""
        pieces = _pieces(self.n, move)
        change = _no_sums(self.fixed)
        for r in range(1, 4):
            if _stays(pieces[r]) or pieces[r].length == 0:
                continue
            for c in range(5):
                if c >= r or _stays(pieces[c]):
                    block = self.block_change(depth, pieces[r], pieces[c])
                    change = change + (block if c == r else block + block)
        return self.delta(change)

    def block_change(self, depth: int, rows: Piece, columns: Piece) -> Any:
        a, p, base = self.fixed, self.permuted, self.depth_start(depth)
        change = _no_sums(a)
        for k in range(0, columns.length, lanes.short_width(p)):
            for layer in range(self.layers):
                old = self.row_start(layer, rows.start) + columns.start + k
                new = base + self.row_start(layer, rows.source) + columns.source + k * columns.step
                for _ in range(rows.length):
                    weights = lanes.leading(lanes.load_short(a, old), columns.length - k)
                    change = change + lanes.products(
                        weights, _load_run(p, new, columns.step) - lanes.load_short(p, base + old)
                    )
                    old += self.stride
                    new += self.stride * rows.step
        return change

    def price(self, depth: int, move: Move) -> int:
        return self.price_swap(depth, move.lo, move.j) if move.is_swap() else self.price_blocks(depth, move)

    @outlined
    def price_five(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        """*Shared blocks.* The five arrangements lay the same blocks of P over different places of A."""
        a, p, base, stride = self.fixed, self.permuted, self.depth_start(depth), self.stride
        shapes = REVERSE_FIVE if backwards else STRAIGHT_FIVE
        pieces = _pieces(self.n, cut.shaped(MIDDLE_REVERSED if backwards else UNCHANGED))
        still = (0, 0, 0, 0, 0)
        shifts = (still, _shifts(cut, shapes, A), _shifts(cut, shapes, B), _shifts(cut, shapes, C), still)
        old = s0 = s1 = s2 = s3 = s4 = _no_sums(a)
        for r, c in _BLOCKS:
            if r == c == 1:  # The blocks so far also stand for their mirror images.
                old, s0, s1, s2, s3, s4 = old + old, s0 + s0, s1 + s1, s2 + s2, s3 + s3, s4 + s4
            rows, columns, down, across = pieces[r], pieces[c], shifts[r], shifts[c]
            a0, a1 = down[0] * stride + across[0], down[1] * stride + across[1]
            a2, a3, a4 = down[2] * stride + across[2], down[3] * stride + across[3], down[4] * stride + across[4]
            for k in range(0, columns.length, lanes.short_width(p)):
                for layer in range(self.layers):
                    at = self.row_start(layer, rows.start) + columns.start + k
                    source = base + self.row_start(layer, rows.source) + columns.source + k * columns.step
                    for _ in range(rows.length):
                        leaving = lanes.leading(lanes.load_short(p, base + at), columns.length - k)
                        arriving = lanes.leading(_load_run(p, source, columns.step), columns.length - k)
                        old = old + lanes.products(leaving, lanes.load_short(a, at))
                        s0 = s0 + lanes.products(arriving, lanes.load_short(a, at + a0))
                        s1 = s1 + lanes.products(arriving, lanes.load_short(a, at + a1))
                        s2 = s2 + lanes.products(arriving, lanes.load_short(a, at + a2))
                        s3 = s3 + lanes.products(arriving, lanes.load_short(a, at + a3))
                        s4 = s4 + lanes.products(arriving, lanes.load_short(a, at + a4))
                        at += stride
                        source += stride * rows.step
        return (
            self.delta(s0 - old),
            self.delta(s1 - old),
            self.delta(s2 - old),
            self.delta(s3 - old),
            self.delta(s4 - old),
        )

    def delta(self, sums: Any) -> int:
        """Two layers count every term twice."""
        return int(lanes.total(sums) >> (self.layers - 1))

    def cost_of(self, order: np.ndarray) -> int:
        cost = 0
        for i in range(self.n):
            weights, row = self.fixed[self.row_start(0, i) :], self.second[order[i]]
            for j in range(self.n):
                cost += wide(weights[j]) * row[order[j]]
        return int(cost)

    def reload(self) -> int:
        order = self.order
        for i in range(self.n):
            target, row = self.permuted[self.row_start(0, i) :], self.second[order[i]]
            for j in range(self.n):
                target[j] = row[order[j]]
            if self.layers == 2:
                target = self.permuted[self.row_start(1, i) :]
                for j in range(self.n):
                    target[j] = self.second[order[j], order[i]]
        return self.layers * self.n * self.n

    def push(self, depth: int, move: Move) -> None:
        store_move(self.trail, depth, move)
        self.permute(depth, depth + 1, move)

    @outlined
    def permute(self, depth: int, into: int, move: Move) -> None:
        """Columns first, into the spare depth, and then whole rows."""
        p, rows, spare = self.permuted, self.layers * self.n, self.depth_start(MAX_STAGES)
        pieces = _pieces(self.n, move)
        # From left to right, so each vector's overhang is overwritten or lands in the padding.
        for columns in pieces:
            for k in range(0, columns.length, lanes.short_width(p)):
                source = self.depth_start(depth) + MAX_WIDTH + columns.source + k * columns.step
                target = spare + MAX_WIDTH + columns.start + k
                for row in range(rows):
                    lanes.store(p, target + row * self.stride, _load_run(p, source + row * self.stride, columns.step))
        for k in range(0, self.n, lanes.width(p)):
            for layer in range(self.layers):
                target = self.depth_start(into) + self.row_start(layer, 0) + k
                for piece in pieces:
                    source = spare + self.row_start(layer, piece.source) + k
                    for _ in range(piece.length):
                        lanes.store(p, target, lanes.load(p, source))
                        target += self.stride
                        source += self.stride * piece.step

    @outlined
    def commit(self, depth: int, move: Move) -> int:
        store_move(self.trail, depth, move)
        for level in range(depth + 1):
            apply_move(self.order, load_move(self.trail, level), self.spare)
        if depth == 0 and move.is_swap():
            self.swap_in_place(move.lo, move.j)
            return 2 * self.layers * self.n
        self.permute(depth, 0, move)
        return int(self.depth_start(1) * 4 // lanes.width(self.fixed))

    def swap_in_place(self, r: int, s: int) -> None:
        p = self.permuted
        for layer in range(self.layers):
            at_r, at_s = self.row_start(layer, r), self.row_start(layer, s)
            for k in range(0, self.n, lanes.width(p)):
                kept = lanes.load(p, at_r + k)
                lanes.store(p, at_r + k, lanes.load(p, at_s + k))
                lanes.store(p, at_s + k, kept)
            for row in range(self.n):
                left, right = self.row_start(layer, row) + r, self.row_start(layer, row) + s
                p[left], p[right] = p[right], p[left]


def new_assignment(data: AssignmentData, order: np.ndarray) -> Assignment:
    n, (a, b) = data.n, data.matrices
    layers = 1 if data.symmetric else 2
    # An odd number of vectors a row spreads a column over the sets of the processor's cache.
    stride = ((n + 2 * MAX_WIDTH - 2) // MAX_WIDTH | 1) * MAX_WIDTH

    def laid_out(matrix: np.ndarray, copies: int) -> np.ndarray:
        flat = lanes.aligned_zeros(copies * layers * n * stride + 2 * MAX_WIDTH, data.entry_type)
        flat[MAX_WIDTH:-MAX_WIDTH].reshape(copies, layers, n, stride)[0, :, :, :n] = (matrix, matrix.T)[:layers]
        return flat

    return Assignment(
        n=n,
        order=order.astype(np.uint16),
        trail=np.zeros((MAX_STAGES, 5), np.int64),
        spare=np.zeros(n, np.uint16),
        layers=layers,
        stride=stride,
        fixed=laid_out(a, 1),
        permuted=laid_out(b[np.ix_(order, order)], MAX_STAGES + 1),
        second=np.ascontiguousarray(b, data.entry_type),
    )
