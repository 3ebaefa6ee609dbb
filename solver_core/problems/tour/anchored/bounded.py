"""The anchored moves of any pattern, whatever its lengths.

A move has four cuts, of which those around an empty segment coincide, and each of its new edges joins two of them. So
the anchor and one of its near cities, taken as the ends of one new edge, fix two cuts. The lengths leave each other
cut a window. A narrow one is tried in full. In a wide one, the cut goes beside each near city of the end that it will
be joined to, or failing such an end, to the first few places. An anchor costs O(near³) at most for each new edge.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel
from solver_core.operators.move import Move, in_slot, store_move
from solver_core.operators.pattern_moves import Alternative
from solver_core.problems.tour.anchored.tour import AnchoredTour

_CUTS, _UNJOINED = 4, -1


@kernel
def _cut(end: int) -> int:
    """The number of the cut that an `end` lies at."""
    return end >> 1


@kernel
def _side(end: int) -> int:
    """0 if an `end` is the city before its cut, and 1 if it is the one after."""
    return end & 1


class _Placing(Record):
    """How one cut is found. An *end* is twice a cut's number, and 1 more for the city after it."""

    end: int
    joined: int  # The end, at a cut that is placed earlier, that gets a new edge to this one.


@kernel
class Anchorings(NamedTuple):
    """A row for each way in which a pattern's arrangement can be anchored."""

    placings: Sequence[_Placing]  # Four to a row, starting with the anchor's.
    shapes: np.ndarray
    least: np.ndarray  # How far each cut lies from the first, at least and at most.
    most: np.ndarray
    cuts: np.ndarray  # The offsets of those that are placed.

    def window(self, n: int, row: int, placed: int) -> tuple[int, int]:
        """The first and the last offset that are left to the next cut."""
        cut, least, most = _cut(self.placings[_CUTS * row + placed].end), self.least[row], self.most[row]
        first, last, spare = -n, n, n - 1 - least[3]
        for k in range(placed):
            other = _cut(self.placings[_CUTS * row + k].end)
            nearest = self.cuts[other] + least[cut] - least[other]
            give = max(-spare, min(spare, most[cut] - most[other] - least[cut] + least[other]))
            first, last = max(first, nearest + min(0, give)), min(last, nearest + max(0, give))
        return first, last

    def place(self, tour: AnchoredTour, row: int, placed: int, window: tuple[int, int], k: int) -> bool:
        """Put the cut after the `placed` ones at its k-th place, and return whether that lies in the `window`.

        That is beside the k-th near city of the end that it is joined to, or in a narrow window simply the k-th.
        """
        placing, (first, last) = self.placings[_CUTS * row + placed], window
        if placing.joined != _UNJOINED and (placed == 1 or last - first >= tour.listed()):
            city = tour.city(0, self.cuts[_cut(placing.joined)] - 1 + _side(placing.joined))
            offset = tour.place[tour.near.cities[city, k]] - tour.bearing.origin + 1 - _side(placing.end)
            offset = first + (offset - first) % tour.n
        else:
            offset = first + k if placing.end > self.placings[_CUTS * row].end else last - k
        self.cuts[_cut(placing.end)] = offset
        return bool(first <= offset <= last)

    def complete(self, tour: AnchoredTour, row: int) -> None:
        """Offer the moves that the first two cuts lead to."""
        cuts, best, third = self.cuts, tour.best, self.window(tour.n, row, 2)
        for k in range(min(tour.listed(), third[1] - third[0] + 1)):
            if self.place(tour, row, 2, third, k):
                fourth = self.window(tour.n, row, 3)
                for m in range(min(tour.listed(), fourth[1] - fourth[0] + 1)):
                    if self.place(tour, row, 3, fourth, m) and cuts[3] - cuts[0] < tour.n:
                        move = Move(cuts[0], cuts[1], cuts[2], cuts[3], self.shapes[row])
                        best.generated += 1
                        gain = -tour.delta(0, move)
                        if gain > best.gain:
                            best.gain, best.length, best.origin, best.step = gain, 1, tour.bearing.origin, 1
                            store_move(tour.path, 0, move)


def best_anchored_move(tour: AnchoredTour, anchorings: Anchorings, anchor: int) -> None:
    """Leave the `anchor`'s best move in `tour.best`, if it gains more than the one there."""
    tour.bearing.origin, tour.bearing.step = tour.place[anchor], 1
    tour.sum_turns(0)
    edges = tour.distance(anchor, tour.city(0, 1)), tour.distance(tour.city(0, -1), anchor)
    for row in range(len(anchorings.shapes)):
        end = anchorings.placings[_CUTS * row].end
        anchorings.cuts[_cut(end)] = 1 - _side(end)
        window, dropped = anchorings.window(tour.n, row, 1), edges[1] if _side(end) else edges[0]
        for k in range(tour.listed()):
            if tour.near.lengths[anchor, k] >= dropped:
                break
            if anchorings.place(tour, row, 1, window, k):
                anchorings.complete(tour, row)


def _new_edges(present: Sequence[bool], shape: int) -> list[tuple[int, int]]:
    """The edges that a shape adds, each as the end that it leaves and the one that it enters.

    Only the segments that are `present` have any.
    """

    def edges(slots: list[tuple[int, bool]]) -> list[tuple[int, int]]:
        ends = [(2 * part + 1, 2 * part + 2)[:: -1 if back else 1] for part, back in slots if present[part]]
        return [(before[1], after[0]) for before, after in pairwise([(0, 0), *ends, (7, 7)])]

    old = [set(edge) for edge in edges([(part, False) for part in range(3)])]
    return [edge for edge in edges([in_slot(shape, slot) for slot in range(3)]) if set(edge) not in old]


def _placings(anchored: tuple[int, int], edges: list[tuple[int, int]], widths: Sequence[int]) -> list[tuple[int, int]]:
    """The order in which cuts are placed. Of the last two, the one with the narrower window goes first."""
    found = [(anchored[0], _UNJOINED), (anchored[1], anchored[0])]
    while len(found) < _CUTS:
        placed = [_cut(end) for end, _ in found]
        cut = min(set(range(_CUTS)) - set(placed), key=lambda c: min(abs(widths[c] - widths[p]) for p in placed))
        joins = [(a, b) for edge in edges for a, b in (edge[::-1], edge) if _cut(a) == cut and _cut(b) in placed]
        found.append(joins[0] if joins else (2 * cut, _UNJOINED))
    return found


def new_anchorings(alternatives: Sequence[Alternative], n: int, symmetric: bool) -> Anchorings:
    """List the anchorings of a pattern with these `alternatives`, on a tour of `n` cities."""
    rows = []
    for alternative in alternatives:
        lengths, shapes = alternative.as_three()
        (a, (shortest, longest), c) = [(least, n if most is None else most) for least, most in lengths]
        middles = [(0, 0)] if shortest == 0 else []  # An empty middle has other new edges.
        if longest > 0:
            middles.append((max(1, shortest), longest))
        for b in middles:
            least, most = np.cumsum([(0, 0), a, b, c], axis=0).T
            for shape in shapes if least[3] < n else ():
                edges = _new_edges([a[1] > 0, b[1] > 0, c[1] > 0], shape)
                # Near lists hold the edges into a city, so on a one-way tour the anchor is the end that is entered.
                for anchored in [edge[::-1] for edge in edges] + (edges if symmetric else []):
                    rows.append((_placings(anchored, edges, most - least), shape, least, most))
    placings = _Placing.array(_CUTS * len(rows))
    for placing, found in zip(placings, (found for row in rows for found in row[0]), strict=True):
        placing.end, placing.joined = found
    least, most = (np.array([row[k] for row in rows], np.int64).reshape(-1, _CUTS) for k in (2, 3))
    return Anchorings(placings, np.array([row[1] for row in rows], np.int64), least, most, np.zeros(_CUTS, np.int64))
