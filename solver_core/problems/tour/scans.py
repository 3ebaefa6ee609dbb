"""Which scan a tour has for each operator."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.operators import cantor, classical
from solver_core.operators.neighbourhood import STRAIGHT, Neighbourhood
from solver_core.problems.scan import FastScan, Scan
from solver_core.problems.tour import lines
from solver_core.problems.tour.arrangements import RearrangeScan
from solver_core.problems.tour.blocks import BlockScan, MixedScan
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.problems.tour.nearby import nearby
from solver_core.problems.tour.reversals import Reversals, ReversalScan
from solver_core.problems.tour.ring import new_line, new_ring

_SMALLEST = 3  # In a smaller tour an edge meets itself.
_LONG_RANK = 10  # An edge is long if it is longer than the way to a typical city's neighbour of this rank.


def _indices(tour: TourEvaluator) -> np.ndarray:
    return np.zeros(tour.n + 2, np.uint16)


def _rearrange_scan(data: TourData, tour: TourEvaluator, reversals: Reversals) -> Scan:
    distances = np.array([new_line(tour)] * 5)
    terms, cuts = (new_line(tour), new_line(tour)), (_indices(tour), _indices(tour), _indices(tour))
    slack = -1 if data.matrices else 3 + int(data.largest_entry) // 2**40
    long = 2 * int(reversals.nearby.lengths[:, :_LONG_RANK].max(axis=1).mean())
    return RearrangeScan(reversals, distances, np.zeros(3, np.int64), *terms, *cuts, new_line(tour), slack, long)


def tour_scan(data: TourData, moves: Neighbourhood) -> FastScan | None:
    """The scan for these `moves`, if they have one."""
    line_work = data.n * data.distance_work

    def full(kind: type[lines.LineScan], lines_each: float = 0.5) -> FastScan:
        return FastScan(lambda tour, _: lines.new_line_scan(kind, tour), lines_each * data.n * line_work)

    def pruned(make: Callable[[TourEvaluator, Reversals], Scan], lines_in_all: float, deep: bool = False) -> FastScan:
        def scan(tour: TourEvaluator, checkpoint: Checkpoint) -> Scan:
            return make(tour, Reversals(new_ring(tour), nearby(data, tour, checkpoint), _indices(tour)))

        return FastScan(scan, lines_in_all * line_work, deep)

    if data.n < _SMALLEST:
        return None
    match moves:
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
                pruned(lambda _, parts: ReversalScan(*parts), 20)
                if data.symmetric
                else full(lines.DirectedReversalScan)
            )
        case classical.BlockInsertion():
            return pruned(lambda _, parts: BlockScan(parts, np.zeros(1, np.int64)), 2 * data.n)
        case classical.BlockMixed() if data.symmetric:
            return pruned(lambda _, parts: MixedScan(parts, np.zeros(1, np.int64)), 8 * data.n)
    return None
