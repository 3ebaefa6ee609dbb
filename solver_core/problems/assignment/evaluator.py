"""The quadratic assignment problem.

The second matrix is kept *permuted*, P[i, j] = B[x[i], x[j]], so that a delta is a few products of
contiguous blocks. An asymmetric instance has a second *layer* with both matrices transposed, which
turns the columns that a move touches into rows.
"""

from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import kernel, outlined, simd
from solver_core.jit.simd import MAX_WIDTH
from solver_core.operators.move import (
    MIDDLE_REVERSED,
    UNCHANGED,
    Move,
    apply_move,
    load_move,
    store_move,
)
from solver_core.operators.neighbourhood import MAX_STAGES
from solver_core.problems.assignment.data import AssignmentData

# The pairs of pieces whose block can move: with the left piece, with the right one, the others, and the diagonal.
_BLOCKS = np.array([*((r, c) for c in (0, 4) for r in (1, 2, 3)), (1, 2), (1, 3), (2, 3), (1, 1), (2, 2), (3, 3)])
_WITH_RIGHT_PIECE, _WITHIN_MOVE = 3, 6  # Where the second and the third group start.
_OFF_DIAGONAL = len(_BLOCKS) - 3
_LENGTH, _SHIFTS = 1, 4  # Columns of a table of pieces. Their five shifts follow their fields.


class Piece(NamedTuple):
    """A stretch of `length` positions from `start`, whose elements come from `source`, `source + step`, and so on."""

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
def _store_pieces(table: np.ndarray, n: int, move: Move) -> None:
    """A loop indexes a table with one load, and a tuple only with a jump."""
    pieces = _pieces(n, move)
    for k in range(5):
        table[k, 0], table[k, 1], table[k, 2], table[k, 3] = pieces[k]


@kernel
def _load_piece(table: np.ndarray, k: int) -> Piece:
    return Piece(table[k, 0], table[k, 1], table[k, 2], table[k, 3])


@kernel
def _store_shifts(table: np.ndarray, cut: Move) -> None:
    """How far ACB, BAC, BCA, CAB and CBA move each segment."""
    a, b, c = cut.i - cut.lo, cut.j - cut.i, cut.hi - cut.j
    shifts = ((0, b, b + c, c, b + c), (c, -a, -a, c, c - a), (-b, 0, -a, -a - b, -a - b))
    for part in range(3):
        row = table[1 + part, _SHIFTS:]
        row[0], row[1], row[2], row[3], row[4] = shifts[part]


@kernel
def _load_run(entries: np.ndarray, offset: int, step: int) -> Any:
    if step > 0:
        return simd.load_short(entries, offset)
    return simd.mirrored(simd.load_short(entries, offset - simd.short_width(entries) + 1))


@kernel
def _no_sums(entries: np.ndarray) -> Any:
    zeros = simd.leading(simd.load_short(entries, 0), 0)
    return simd.products(zeros, zeros)


@kernel
def _stays(piece: Piece) -> bool:
    return piece.source == piece.start and (piece.step == 1 or piece.length == 1)


@kernel
class AssignmentEvaluator(NamedTuple):
    """Evaluates moves on a QAP: a swap in O(n), and a move of k elements in O(kn)."""

    n: int
    order: np.ndarray
    trail: np.ndarray
    spare: np.ndarray
    layers: int
    stride: int
    # Both are flat, and padded for whole vectors. `permuted` holds all layers once for each depth.
    fixed: np.ndarray
    permuted: np.ndarray
    second: np.ndarray  # As it is in the file.
    pieces: np.ndarray  # Room for a move's.
    positions: np.ndarray  # 0, 1, 2, …, padded like a row.
    sources: np.ndarray  # Room for where a move takes each row from.

    def row_start(self, layer: int, row: int) -> int:
        return MAX_WIDTH + (layer * self.n + row) * self.stride

    def depth_start(self, depth: int) -> int:
        return depth * self.layers * self.n * self.stride

    def coupling(self, depth: int, r: int, s: int, u: int, v: int) -> int:
        """How swapping r and s changes the delta of swapping u and v, counting rows r and s only."""
        a, p = self.fixed, self.permuted[self.depth_start(depth) :]
        ru, rv = self.row_start(0, r) + u, self.row_start(0, r) + v
        su, sv = self.row_start(0, s) + u, self.row_start(0, s) + v
        return int((int(a[ru]) - a[rv] - a[su] + a[sv]) * (int(p[ru]) - p[rv] - p[su] + p[sv]))

    def swap_delta(self, depth: int, r: int, s: int) -> int:
        """The delta of swapping the elements at the positions r and s."""
        a, p, base = self.fixed, self.permuted, self.depth_start(depth)
        change = simd.products(simd.splat(a, 0), simd.splat(a, 0))
        for layer in range(self.layers):
            at_r, at_s = self.row_start(layer, r), self.row_start(layer, s)
            for k in range(0, self.n, simd.width(p)):
                weights = simd.load(a, at_r + k) - simd.load(a, at_s + k)
                change = change + simd.products(weights, simd.load(p, base + at_s + k) - simd.load(p, base + at_r + k))
        return int(simd.total(change) * (3 - self.layers) + self.coupling(depth, r, s, r, s))

    @outlined
    def blocks_delta(self, depth: int, move: Move) -> int:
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
        return self.halved(change)

    def block_change(self, depth: int, rows: Piece, columns: Piece) -> Any:
        """The change in cost within the block of these `rows` and `columns`, as a vector of partial sums."""
        a, p, base = self.fixed, self.permuted, self.depth_start(depth)
        change = _no_sums(a)
        for k in range(0, columns.length, simd.short_width(p)):
            for layer in range(self.layers):
                old = self.row_start(layer, rows.start) + columns.start + k
                new = base + self.row_start(layer, rows.source) + columns.source + k * columns.step
                for _ in range(rows.length):
                    weights = simd.leading(simd.load_short(a, old), columns.length - k)
                    change = change + simd.products(
                        weights, _load_run(p, new, columns.step) - simd.load_short(p, base + old)
                    )
                    old += self.stride
                    new += self.stride * rows.step
        return change

    def delta(self, depth: int, move: Move) -> int:
        return self.swap_delta(depth, move.lo, move.j) if move.is_swap() else self.blocks_delta(depth, move)

    @outlined
    def five_deltas(self, depth: int, cut: Move, backwards: bool) -> tuple[int, ...]:
        """*Shared blocks.* The five arrangements lay the same blocks of P over different places of A."""
        a, p, base, stride = self.fixed, self.permuted, self.depth_start(depth), self.stride
        table = self.pieces
        _store_pieces(table, self.n, cut.shaped(MIDDLE_REVERSED if backwards else UNCHANGED))
        _store_shifts(table, cut)
        old = s0 = s1 = s2 = s3 = s4 = _no_sums(a)
        for block in range(0 if cut.lo else _WITH_RIGHT_PIECE if cut.hi < self.n else _WITHIN_MOVE, len(_BLOCKS)):
            if block == _OFF_DIAGONAL:  # The blocks so far also stand for their mirror images.
                old, s0, s1, s2, s3, s4 = old + old, s0 + s0, s1 + s1, s2 + s2, s3 + s3, s4 + s4
            r, c = _BLOCKS[block, 0], _BLOCKS[block, 1]
            turn = c - r if table[c, _LENGTH] < table[r, _LENGTH] else 0  # A few long rows fill the vectors best.
            r, c = r + turn, c - turn
            rows, columns = _load_piece(table, r), _load_piece(table, c)
            if rows.length == 0:
                continue
            down, across = table[r, _SHIFTS:], table[c, _SHIFTS:]
            a0, a1 = down[0] * stride + across[0], down[1] * stride + across[1]
            a2, a3, a4 = down[2] * stride + across[2], down[3] * stride + across[3], down[4] * stride + across[4]
            for k in range(0, columns.length, simd.short_width(p)):
                for layer in range(self.layers):
                    at = self.row_start(layer, rows.start) + columns.start + k
                    source = base + self.row_start(layer, rows.source) + columns.source + k * columns.step
                    for _ in range(rows.length):
                        leaving = simd.leading(simd.load_short(p, base + at), columns.length - k)
                        arriving = simd.leading(_load_run(p, source, columns.step), columns.length - k)
                        old = old + simd.products(leaving, simd.load_short(a, at))
                        s0 = s0 + simd.products(arriving, simd.load_short(a, at + a0))
                        s1 = s1 + simd.products(arriving, simd.load_short(a, at + a1))
                        s2 = s2 + simd.products(arriving, simd.load_short(a, at + a2))
                        s3 = s3 + simd.products(arriving, simd.load_short(a, at + a3))
                        s4 = s4 + simd.products(arriving, simd.load_short(a, at + a4))
                        at += stride
                        source += stride * rows.step
        return (
            self.halved(s0 - old),
            self.halved(s1 - old),
            self.halved(s2 - old),
            self.halved(s3 - old),
            self.halved(s4 - old),
        )

    def halved(self, sums: Any) -> int:
        """The total of a vector of `sums`, halved if there are two layers, which count every term twice."""
        return int(simd.total(sums) >> (self.layers - 1))

    def cost_of(self, order: np.ndarray) -> int:
        cost = 0
        for i in range(self.n):
            weights, row = self.fixed[self.row_start(0, i) :], self.second[order[i]]
            for j in range(self.n):
                cost += int(weights[j]) * row[order[j]]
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
        """Write P after the move into the depth `into`, which is not `depth`.

        Pieces go from left to right, so each vector's overhang is overwritten.
        """
        p, sources, stride = self.permuted, self.sources, self.stride
        _store_pieces(self.pieces, self.n, move)
        for part in range(5):
            rows = _load_piece(self.pieces, part)
            for k in range(0, rows.length, simd.short_width(sources)):
                run = _load_run(self.positions, MAX_WIDTH + rows.source + k * rows.step, rows.step)
                simd.store(sources, rows.start + k, run)
        for layer in range(self.layers):
            old = self.depth_start(depth) + self.row_start(layer, 0)
            new = self.depth_start(into) + self.row_start(layer, 0)
            for part in range(5):
                columns = _load_piece(self.pieces, part)
                for k in range(0, columns.length, simd.short_width(p)):
                    source, target = old + columns.source + k * columns.step, new + columns.start + k
                    for row in range(self.n):
                        run = _load_run(p, source + sources[row] * stride, columns.step)
                        simd.store(p, target + row * stride, run)

    @outlined
    def commit(self, depth: int, move: Move) -> int:
        store_move(self.trail, depth, move)
        for level in range(depth + 1):
            apply_move(self.order, load_move(self.trail, level), self.spare)
        if depth == 0 and move.is_swap():
            self.swap_in_place(move.lo, move.j)
            return 2 * self.layers * self.n
        self.permute(depth, 0 if depth else 1, move)
        for k in range(0, 0 if depth else self.n, simd.width(self.permuted)):
            for row in range(self.layers * self.n):
                at = self.row_start(0, row) + k
                simd.store(self.permuted, at, simd.load(self.permuted, self.depth_start(1) + at))
        return int(self.depth_start(1) * 4 // simd.width(self.fixed))

    def swap_in_place(self, r: int, s: int) -> None:
        p = self.permuted
        for layer in range(self.layers):
            at_r, at_s = self.row_start(layer, r), self.row_start(layer, s)
            for k in range(0, self.n, simd.width(p)):
                kept = simd.load(p, at_r + k)
                simd.store(p, at_r + k, simd.load(p, at_s + k))
                simd.store(p, at_s + k, kept)
            for row in range(self.n):
                left, right = self.row_start(layer, row) + r, self.row_start(layer, row) + s
                p[left], p[right] = p[right], p[left]


def new_assignment(data: AssignmentData, order: np.ndarray) -> AssignmentEvaluator:
    """An evaluator at the solution `order`, with entries as narrow as the instance allows."""
    n, (a, b) = data.n, data.matrices
    layers = 1 if data.symmetric else 2
    # An odd number of vectors a row spreads a column over the sets of the processor's cache.
    stride = ((n + 2 * MAX_WIDTH - 2) // MAX_WIDTH | 1) * MAX_WIDTH

    def laid_out(matrix: np.ndarray, copies: int) -> np.ndarray:
        flat = simd.aligned_zeros(copies * layers * n * stride + 2 * MAX_WIDTH, data.entry_type)
        flat[MAX_WIDTH:-MAX_WIDTH].reshape(copies, layers, n, stride)[0, :, :, :n] = (matrix, matrix.T)[:layers]
        return flat

    return AssignmentEvaluator(
        n=n,
        order=order.astype(np.uint16),
        trail=np.zeros((MAX_STAGES, 5), np.int64),
        spare=np.zeros(n, np.uint16),
        layers=layers,
        stride=stride,
        fixed=laid_out(a, 1),
        permuted=laid_out(b[np.ix_(order, order)], MAX_STAGES),
        second=np.ascontiguousarray(b, data.entry_type),
        pieces=np.zeros((5, _SHIFTS + 5), np.int64),
        positions=np.arange(-MAX_WIDTH, n + MAX_WIDTH, dtype=np.int16),
        sources=np.zeros(n + MAX_WIDTH, np.int16),
    )
