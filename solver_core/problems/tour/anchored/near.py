"""The few cities to which each city may get a new edge.

The nearest cities alone mislead: in a cluster they all lie inside it, and on a drilled board in one row. So on a
symmetric tour, nearness is Helsgaun's α: by how much the shortest spanning tree grows if it must hold the edge, after
penalties on the cities have made that tree resemble a tour. Where cities are points, the last places go to the nearest
city in each quadrant. Only a pool of short edges is ranked, so the lists take about O(n log n), or O(n²) from a matrix.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import bind, kernel
from solver_core.problems.tour.data import TourData

_BATCH = 500  # Cities between two looks at the checkpoint.
_ROUNDS = 50  # Of adjusting the penalties.
_FIRST_STEP, _COOLING = 0.15, 0.925  # A penalty's step, in mean edges, and its factor from round to round.
_POOLED = 3  # From each quadrant, at least.


class NearLists(NamedTuple):
    """A row for each city, from the nearest on. Lengths are those of the edges into the row's city."""

    cities: np.ndarray
    lengths: np.ndarray


@kernel
def _keep(cities: np.ndarray, squares: np.ndarray, city: int, square: float) -> None:
    """Put a city into a list that is sorted by squared distance, if it is near enough."""
    k = len(cities) - 1
    if square < squares[k]:
        while k > 0 and squares[k - 1] > square:
            cities[k], squares[k] = cities[k - 1], squares[k - 1]
            k -= 1
        cities[k], squares[k] = city, square


def _sweep(points: np.ndarray, cities: np.ndarray, squares: np.ndarray, start: int, stop: int) -> None:
    """The nearest in each quadrant. Points are sorted by x, so a sweep ends where x alone is too far."""
    last = len(cities[0, 0]) - 1
    for city in range(start, stop):
        for side in range(2):
            step, found, apart = 2 * side - 1, cities[city, 2 * side :], squares[city, 2 * side :]
            other = city + step
            while 0 <= other < len(points):
                dx, dy = points[other, 0] - points[city, 0], points[other, 1] - points[city, 1]
                if dx * dx >= max(apart[0, last], apart[1, last]):
                    break
                upper = 1 if dy > 0 or (dy == 0 and side) else 0
                _keep(found[upper], apart[upper], other, dx * dx + dy * dy)
                other += step


def _by_quadrant(points: np.ndarray, count: int, checkpoint: Checkpoint) -> np.ndarray:
    """The `count` nearest cities in each quadrant around each city, which itself fills the places that stay empty."""
    n, by_x = len(points), np.lexsort((points[:, 1], points[:, 0]))
    cities, squares = np.repeat(np.arange(n), 4 * count).reshape(n, 4, count), np.full((n, 4, count), np.inf)
    sweeping = bind(_sweep, np.ascontiguousarray(points[by_x], float), cities, squares)
    for start in range(0, n, _BATCH):
        checkpoint()
        sweeping.call(start, min(n, start + _BATCH))
    return np.asarray(by_x[cities][np.argsort(by_x)])


def _nearest(data: TourData, count: int, checkpoint: Checkpoint) -> np.ndarray:
    """Each city's `count` nearest. Of equally near ones, those whose numbers follow the city's own come first."""
    n, found = data.n, []
    for start in range(0, n, _BATCH):
        checkpoint()
        own, ahead = np.arange(start, min(n, start + _BATCH))[:, None], np.arange(1, n)
        keys = data.between((own + ahead) % n, own) * n + ahead
        found.append((own + np.sort(np.partition(keys, count - 1)[:, :count]) % n) % n)
    return np.concatenate(found)


def _span(ends: np.ndarray, weights: np.ndarray, rising: np.ndarray, forest: np.ndarray, alphas: np.ndarray) -> None:
    """Kruskal's tree, and each edge's α. Links are never shortened, so they show which edge first joined two cities."""
    parent, joined, size, degree = forest[0], forest[1], forest[2], forest[3]
    for city in range(len(parent)):
        parent[city], joined[city], size[city], degree[city] = city, len(rising), 1, 0
    for rank in range(len(rising)):
        edge, last = rising[rank], rank
        a, b = ends[edge, 0], ends[edge, 1]
        while a != b and min(joined[a], joined[b]) < rank:
            a, b = (a, b) if joined[a] < joined[b] else (b, a)
            a, last = parent[a], joined[a]
        if a != b:
            a, b = (a, b) if size[a] < size[b] else (b, a)
            parent[a], joined[a], size[b], last = b, rank, size[a] + size[b], rank
            degree[ends[edge, 0]] += 1
            degree[ends[edge, 1]] += 1
        alphas[edge] = weights[edge] - weights[rising[last]]


def _by_alpha(data: TourData, pool: np.ndarray, checkpoint: Checkpoint) -> tuple[np.ndarray, np.ndarray]:
    """The edges between each city and its row of the `pool`, both ways round, from the lowest α on."""
    n, own = data.n, np.arange(data.n)[:, None]
    codes = np.unique((np.minimum(own, pool) * n + np.maximum(own, pool))[pool != own])
    ends = np.column_stack(divmod(codes, n))
    lengths, (a, b) = data.between(*ends.T), ends.T
    weights, alphas, rising = lengths.astype(float), np.zeros(len(ends)), np.argsort(lengths, kind="stable")
    forest, penalties, last = np.zeros((4, n), np.int64), np.zeros(n), np.zeros(n)
    spanning = bind(_span, ends, weights, rising, forest, alphas)
    spanning.call(0, 0)
    step = _FIRST_STEP * int(np.abs(lengths[rising[forest[1][forest[1] < len(ends)]]]).sum()) / n
    for _ in range(_ROUNDS):  # Subgradient ascent: a city with more than two tree edges is penalised.
        checkpoint()
        surplus = forest[3] - 2
        penalties, last, step = penalties + step * (0.7 * surplus + 0.3 * last), surplus, step * _COOLING
        weights[:] = lengths + penalties[a] + penalties[b]
        rising[:] = rising[np.argsort(weights[rising], kind="stable")]
        spanning.call(0, 0)
    ranked = ends[np.lexsort((lengths, alphas))]
    return ranked.ravel(), ranked[:, ::-1].ravel()


def _first_of_each(cities: np.ndarray, others: np.ndarray, n: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each city's first `count` pairs, city by city, leaving out repeats and its pair with itself."""
    kept = np.sort(np.unique(cities * n + others, return_index=True)[1])
    kept = kept[cities[kept] != others[kept]]
    kept = kept[np.argsort(cities[kept], kind="stable")]
    kept = kept[np.arange(len(kept)) - np.searchsorted(cities[kept], cities[kept]) < count]
    return cities[kept], others[kept]


_made: WeakKeyDictionary[TourData, dict[int, NearLists]] = WeakKeyDictionary()


def near_lists(data: TourData, near: int, checkpoint: Checkpoint) -> NearLists:
    """The lists of `near` cities for each city, or of all the others if there are fewer.

    They are the same on any machine.
    """
    if near not in (made := _made.setdefault(data, {})):
        made[near] = _new_lists(data, near, checkpoint)
    return made[near]


def _new_lists(data: TourData, near: int, checkpoint: Checkpoint) -> NearLists:
    """Choose each city's `near` cities as the module describes, and sort them by distance."""
    n, near, own = data.n, min(near, data.n - 1), np.arange(data.n)[:, None]
    if not data.symmetric or near == n - 1:
        cities = _nearest(data, near, checkpoint) if near else own[:, :0]
    else:
        if data.matrices or data.points is None or data.points.shape[1] != 2:
            pool = fillers = _nearest(data, min(n - 1, 2 * near), checkpoint)
        else:
            quadrants = _by_quadrant(data.points, near, checkpoint).transpose(0, 2, 1)
            pool = quadrants[:, : max(_POOLED, near // 2)].reshape(n, -1)
            lengths = data.between(quadrants, own[:, None]).reshape(n, -1)
            by_need = np.lexsort((lengths, np.broadcast_to(np.arange(4 * near) >= 4, lengths.shape)))
            fillers = np.take_along_axis(quadrants.reshape(n, -1), by_need, 1)
        best = _first_of_each(*_by_alpha(data, pool, checkpoint), n, near - near // 4)
        pairs = np.append(best[0], own.repeat(fillers.shape[1])), np.append(best[1], fillers)
        cities = _first_of_each(*pairs, n, near)[1].reshape(n, near)
    lengths = data.between(cities, own)
    rising = np.argsort(lengths, kind="stable")
    return NearLists(np.take_along_axis(cities, rising, 1).astype(np.uint16), np.take_along_axis(lengths, rising, 1))
