"""Which scan a tour has for each operator."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.operators import cantor, classical
from solver_core.operators.move import ENDS_EXCHANGED
from solver_core.operators.neighbourhood import STRAIGHT, Neighbourhood
from solver_core.operators.pattern_moves import PatternMoves, bounds_of
from solver_core.problems.pattern_scans import Method, Share, filtered, is_reversal, is_swap, pattern_scan
from solver_core.problems.scan import FastScan, Scan
from solver_core.problems.tour import lines
from solver_core.problems.tour.arrangements import RearrangeScan
from solver_core.problems.tour.blocks import BlockScan, MixedScan
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.nearby import nearby
from solver_core.problems.tour.pattern_blocks import PatternBlockScan, moves_blocks
from solver_core.problems.tour.reversals import Reversals, ReversalScan, all_gaps, gaps_within
from solver_core.problems.tour.ring import new_line, new_ring
from solver_core.problems.tour.short_blocks import moves_short_block, new_short_block_scan

_SMALLEST = 3  # In a smaller tour an edge meets itself.
_LINE_GAIN = 8  # A line scan takes a move about so many times as fast as evaluating it on its own does.
_LONG_RANK = 10  # An edge is long if it is longer than the way to a typical city's neighbour of this rank.


def _indices(tour: TourEvaluator) -> np.ndarray:
    return np.zeros(tour.n + 2, np.uint16)


def _slack(data: TourData) -> int:
    """The most by which rounding can break the triangle inequality over three edges. -1 if it need not hold at all."""
    return -1 if data.matrices else 3 + int(data.largest_entry) // 2**40


def _rearrange_scan(data: TourData, tour: TourEvaluator, reversals: Reversals) -> Scan:
    distances = np.array([new_line(tour)] * 5)
    terms, cuts = (new_line(tour), new_line(tour)), (_indices(tour), _indices(tour), _indices(tour))
    long = 2 * int(reversals.nearby.lengths[:, :_LONG_RANK].max(axis=1).mean())
    return RearrangeScan(reversals, distances, np.zeros(3, np.int64), *terms, *cuts, new_line(tour), _slack(data), long)


def _pattern_block_scan(moves: PatternMoves, share: Share, tour: TourEvaluator, reversals: Reversals) -> Scan:
    bounds = bounds_of(moves)
    sides = 1 if all(bounds[k].shapes == {ENDS_EXCHANGED} for k in share.alternatives) else 2
    windows = np.zeros((2 + 6 * len(share.alternatives), 2), np.int64)  # Three for each, and again around the end.
    return PatternBlockScan(BlockScan(reversals, np.zeros(1, np.int64)), share.alternatives, sides, share.span, windows)


def tour_scan(data: TourData, moves: Neighbourhood) -> FastScan | None:
    """The scan for these `moves`, if they have one."""
    line_work = data.n * data.distance_work

    def full(kind: type[lines.LineScan], lines_each: float = 0.5) -> FastScan:
        return FastScan(lambda tour, _: lines.new_line_scan(kind, tour), lines_each * data.n * line_work)

    def pruned(make: Callable[[TourEvaluator, Reversals], Scan], lines_in_all: float, deep: bool = False) -> FastScan:
        def scan(tour: TourEvaluator, checkpoint: Checkpoint) -> Scan:
            return make(tour, Reversals(new_ring(tour), nearby(data, tour, checkpoint), _indices(tour)))

        return FastScan(scan, lines_in_all * line_work, deep)

    def by_lines(built_in: Neighbourhood, kind: type[lines.LineScan], share: Share) -> FastScan | None:
        scan = full(kind)
        return filtered(built_in, share, scan.make, scan.work) if _LINE_GAIN * share.size > data.n**2 / 2 else None

    def reversals(share: Share) -> FastScan | None:
        if not data.symmetric:
            return by_lines(classical.Reversal(data.n), lines.DirectedReversalScan, share)
        scan = pruned(lambda _, parts: ReversalScan(parts, gaps_within(data.n, share.span)), 20)
        return filtered(classical.Reversal(data.n), share, scan.make, scan.work)

    def short_blocks(share: Share) -> FastScan:
        assert isinstance(moves, PatternMoves)
        return FastScan(lambda tour, _: new_short_block_scan(tour, moves, share, _slack(data)), share.span * line_work)

    def blocks(share: Share) -> FastScan:
        assert isinstance(moves, PatternMoves)
        return pruned(partial(_pattern_block_scan, moves, share), min(8 * data.n, share.size / data.n))

    if data.n < _SMALLEST:
        return None
    match moves:
        case PatternMoves():
            methods: list[Method] = [
                (is_reversal, reversals),
                (moves_short_block, short_blocks),
                (partial(moves_blocks, symmetric=data.symmetric), blocks),
                (is_swap, partial(by_lines, classical.Swap(data.n), lines.SwapScan)),
            ]
            return pattern_scan(moves, methods, data.delta_work(data.n))
        case cantor.Rearrange():
            return pruned(partial(_rearrange_scan, data), 30, deep=True)
        case cantor.Exchange() if moves.ordering == STRAIGHT:
            return full(lines.ExchangeScan, 3)
        case classical.Swap():
            return full(lines.SwapScan)
        case classical.Insertion():
            return full(lines.InsertionScan)
        case classical.Reversal():
            return (
                pruned(lambda _, parts: ReversalScan(parts, all_gaps(data.n)), 20)
                if data.symmetric
                else full(lines.DirectedReversalScan)
            )
        case classical.BlockInsertion():
            return pruned(lambda _, parts: BlockScan(parts, np.zeros(1, np.int64)), 2 * data.n)
        case classical.BlockMixed() if data.symmetric:
            return pruned(lambda _, parts: MixedScan(parts, np.zeros(1, np.int64)), 8 * data.n)
    return None
