"""Makes a tour from the parent A and one AB-cycle.

The cycle's edges of A are dropped and its edges of B added, which may leave several subtours. The smallest is then
joined to another by the cheapest exchange of two edges, until one is left. Subtours are kept as segments of A, so the
work grows with the cycle and the smaller subtours, and not with the tour.
"""

from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, kernel, outlined
from solver_core.operators.neighbourhood import NO_DELTA
from solver_core.problems.tour.anchored.near import NearLists
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.search.evolution.population import Population

BEFORE, AFTER = 0, 1
_UNLABELLED = -1


class _Progress(Record):
    changed: int  # How many cities are in the log.
    stamp: int  # Marks the cities of the subtour that is being joined.
    work: int
    delta: int  # Of the cheapest exchange so far, which drops (a, b) and (c, d), and adds (a, c) and (b, d).
    a: int
    b: int
    c: int
    d: int


@kernel
class Assembly(NamedTuple):
    """A copy of the first parent as links between cities, which can be changed and restored."""

    population: Population
    evaluator: TourEvaluator  # Only for its distances.
    near: NearLists
    symmetric: bool
    links: np.ndarray  # By city: the one BEFORE and the one AFTER it. Changes to a symmetric tour may mix the two.
    places: np.ndarray  # Each city's position in the parent.
    log: np.ndarray  # The cities whose links have changed.
    logged: np.ndarray  # By city.
    cuts: np.ndarray  # The last position of each segment, rising. The first segment wraps round the array's end.
    segment_at: np.ndarray  # By position, for the ends of segments.
    subtour_of: np.ndarray  # By segment.
    sizes: np.ndarray  # By subtour.
    inside: np.ndarray  # The cities of the subtour that is being joined.
    stamps: np.ndarray  # By city.
    progress: _Progress

    def parent(self) -> np.ndarray:
        return self.population.orders[self.population.child.first]  # type: ignore[no-any-return]

    def load(self) -> None:
        """Become the child's first parent."""
        population, order = self.population, self.parent()
        before, after = population.preceding[population.child.first], population.following[population.child.first]
        for city in range(population.n):
            self.links[city, BEFORE], self.links[city, AFTER] = before[city], after[city]
        for k in range(population.n):
            self.places[order[k]] = k

    def restore(self) -> None:
        """Undo all changes."""
        population, first = self.population, self.population.child.first
        for k in range(self.progress.changed):
            city = self.log[k]
            self.links[city, BEFORE] = population.preceding[first, city]
            self.links[city, AFTER] = population.following[first, city]
            self.logged[city] = False
        self.progress.changed = 0

    def link(self, city: int, side: int, other: int) -> None:
        self.links[city, side] = other
        self.log[self.progress.changed] = city
        self.progress.changed += not self.logged[city]
        self.logged[city] = True

    @outlined
    def assemble(self, cycle: np.ndarray) -> int:
        """Apply an AB-cycle, and join the subtours. Returns the change in length."""
        delta, segments = self.exchange(cycle), len(cycle) // 2
        subtours = self.label_subtours(segments)
        for _ in range(subtours - 1):
            delta += self.join_smallest(cycle, segments, subtours)
        return delta

    def exchange(self, cycle: np.ndarray) -> int:
        """Drop the cycle's edges of A, noting them in `cuts`, and add those of B. Returns the change in length."""
        following, delta, length = self.population.following[self.population.child.first], 0, len(cycle)
        for k in range(0, length, 2):
            before, a, b = cycle[k - 1 if k else length - 1], cycle[k], cycle[k + 1]
            after, forwards = cycle[k + 2 if k + 2 < length else 0], following[a] == b
            self.link(a, AFTER if forwards else BEFORE, before)
            self.link(b, BEFORE if forwards else AFTER, after)
            self.cuts[k // 2] = self.places[a if forwards else b]
            delta += self.evaluator.distance(after, b) - self.evaluator.distance(a, b)
        self.progress.work += 20 * length
        return delta

    def first_of(self, segment: int, segments: int) -> int:
        """The position at which a segment begins."""
        position = self.cuts[segment - 1 if segment else segments - 1] + 1
        return int(position if position < self.population.n else 0)

    def length_of(self, segment: int, segments: int) -> int:
        if segment:
            return int(self.cuts[segment] - self.cuts[segment - 1])
        return int(self.cuts[0] + self.population.n - self.cuts[segments - 1])

    def label_subtours(self, segments: int) -> int:
        """Find each segment's subtour, and each subtour's size. Returns how many subtours there are."""
        order, subtours = self.parent(), 0
        _sort(self.cuts[:segments])
        for segment in range(segments):
            self.segment_at[self.first_of(segment, segments)] = self.segment_at[self.cuts[segment]] = segment
            self.subtour_of[segment] = _UNLABELLED
        for start in range(segments):
            if self.subtour_of[start] != _UNLABELLED:
                continue
            segment, side, self.sizes[subtours] = start, AFTER, 0
            while self.subtour_of[segment] == _UNLABELLED:
                self.subtour_of[segment] = subtours
                self.sizes[subtours] += self.length_of(segment, segments)
                leaving = order[self.cuts[segment] if side == AFTER else self.first_of(segment, segments)]
                entering = self.links[leaving, side]
                side = AFTER if self.links[entering, BEFORE] == leaving else BEFORE
                segment = self.segment_at[self.places[entering]]
            subtours += 1
        return subtours

    def join_smallest(self, cycle: np.ndarray, segments: int, subtours: int) -> int:
        """Join the smallest subtour to another. Returns the change in length."""
        best, smallest = self.progress, 0
        for subtour in range(1, subtours):
            if self.sizes[subtour] < self.sizes[smallest]:
                smallest = subtour
        self.find_join(self.mark(smallest, segments), cycle)
        self.relink(best.a, best.b, best.c, BEFORE)
        self.relink(best.b, best.a, best.d, AFTER)
        self.relink(best.c, best.d, best.a, AFTER)
        self.relink(best.d, best.c, best.b, BEFORE)
        segment = 0
        while segment < segments and self.cuts[segment] < self.places[best.c]:
            segment += 1
        other = self.subtour_of[segment if segment < segments else 0]
        for segment in range(segments):
            if self.subtour_of[segment] == smallest:
                self.subtour_of[segment] = other
        self.sizes[other] += self.sizes[smallest]
        self.sizes[smallest] = NO_DELTA
        return best.delta

    def relink(self, city: int, old: int, new: int, side: int) -> None:
        """Replace a city's link to `old`, which on an asymmetric tour is on this `side`."""
        self.link(city, side if self.links[city, side] == old else 1 - side, new)

    def mark(self, subtour: int, segments: int) -> np.ndarray:
        """Stamp the cities of a subtour, and return them."""
        order, n, count = self.parent(), self.population.n, 0
        self.progress.stamp += 1
        stamp = self.progress.stamp
        for segment in range(segments):
            if self.subtour_of[segment] == subtour:
                first = self.first_of(segment, segments)
                for position in range(first, first + self.length_of(segment, segments)):
                    city = order[position if position < n else position - n]
                    self.inside[count], self.stamps[city] = city, stamp
                    count += 1
        self.progress.work += 4 * segments + 30 * count
        return self.inside[:count]

    def find_join(self, inside: np.ndarray, cycle: np.ndarray) -> None:
        """Find the cheapest exchange that gives a city `inside` an edge from one of its near cities outside.

        If there is no such city, those of the `cycle` serve, since every subtour has one of them.
        """
        stamp, near = self.progress.stamp, self.near
        self.progress.delta = NO_DELTA
        for k in range(len(inside)):
            a = inside[k]
            cities = near.cities[a]
            for rank in range(len(cities)):
                if self.stamps[cities[rank]] != stamp:
                    self.try_join(a, cities[rank], near.lengths[a, rank])
        for rank in range(len(cycle) if self.progress.delta == NO_DELTA else 0):
            if self.stamps[cycle[rank]] != stamp:
                for k in range(len(inside)):
                    self.try_join(inside[k], cycle[rank], self.evaluator.distance(cycle[rank], inside[k]))

    def try_join(self, a: int, c: int, length: int) -> None:
        """Consider the exchanges that add the edge from c to a, which has this `length`."""
        best, tour = self.progress, self.evaluator
        for side_of_a in range(2 if self.symmetric else 1):
            b = self.links[a, side_of_a]
            opened = length - tour.distance(b, a)
            for side_of_c in range(0 if self.symmetric else AFTER, 2):
                d = self.links[c, side_of_c]
                delta = opened + tour.distance(b, d) - tour.distance(c, d)
                if delta < best.delta:
                    best.delta, best.a, best.b, best.c, best.d = delta, a, b, c, d

    def write(self, order: np.ndarray) -> None:
        """Write out the tour that the links make."""
        city = self.parent()[0]
        last = self.links[city, BEFORE]
        for k in range(len(order)):
            order[k] = city
            city, last = self.links[city, BEFORE] + self.links[city, AFTER] - last, city


@kernel
def _sort(values: np.ndarray) -> None:
    """Shell's sort, which is an insertion sort on the few values that there usually are."""
    gap = 1
    while gap * 9 < len(values):
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, len(values)):
            value, place = values[k], k
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
        gap //= 3


def new_assembly(population: Population, evaluator: TourEvaluator, near: NearLists, symmetric: bool) -> Assembly:
    """Room for assembling the children of this `population`, whose subtours are joined at `near` cities."""
    n = population.n
    return Assembly(
        population=population,
        evaluator=evaluator,
        near=near,
        symmetric=symmetric,
        links=np.zeros((n, 2), np.uint16),
        places=np.zeros(n, np.uint16),
        log=np.zeros(n + 1, np.uint16),
        logged=np.zeros(n, np.uint8),
        cuts=np.zeros(n, np.int32),
        segment_at=np.zeros(n, np.int32),
        subtour_of=np.zeros(n, np.int32),
        sizes=np.zeros(n, np.int64),
        inside=np.zeros(n, np.uint16),
        stamps=np.zeros(n, np.int64),
        progress=_Progress(),
    )
