"""Families of maps."""

import math

import numpy as np

from solver_core.problems.generators import lattice, optimal
from solver_core.problems.instance import Instance
from solver_core.problems.problem_type import Family
from solver_core.problems.tour.data import TourData, from_distances
from solver_core.rng import shuffled, uniforms

_SIDE = 10_000
_GRID_STEP = 100


def _cities(unit_points: np.ndarray) -> Instance:
    return Instance("", TourData(points=np.floor(unit_points * _SIDE), metric="EUC_2D"))


def _bell(seed: int, n: int) -> np.ndarray:
    draws = uniforms(seed, 3, n, 2)
    return np.asarray(draws[0] + draws[1] + draws[2] - 1.5)


def _uniform(n: int, seed: int) -> Instance:
    return _cities(uniforms(seed, n, 2))


def _clustered(n: int, seed: int) -> Instance:
    centres = 0.1 + 0.8 * uniforms(seed + 1, max(2, math.isqrt(n // 2)), 2)
    return _cities(centres[np.arange(n) % len(centres)] + 0.07 * _bell(seed, n))


def _dust(n: int, seed: int) -> Instance:
    stages = max(1, math.ceil((n - 1).bit_length() / 2))
    cells = shuffled(4**stages, seed)[:n]
    thirds = sum(
        2 * 3**stage * np.column_stack([cells >> 2 * stage & 1, cells >> 2 * stage + 1 & 1]) for stage in range(stages)
    )
    return _cities((thirds + uniforms(seed + 1, n, 2)) / 3**stages)


def _rings(n: int, seed: int) -> Instance:
    t, side = 2 * uniforms(seed, n) - 1, np.where(uniforms(seed + 1, n) < 0.5, -1, 1)
    circle = np.column_stack([side * (1 - t * t), 2 * t]) / (1 + t * t)[:, None]
    radius = np.array([0.16, 0.32, 0.32, 0.48, 0.48, 0.48])[np.arange(n) % 6]
    return _cities(0.5 + radius[:, None] * circle + 0.01 * _bell(seed + 2, n))


def _grid(n: int, seed: int) -> Instance:
    cells, width = lattice(n)
    labels = shuffled(n, seed)
    instance = Instance("", TourData(points=cells[labels] * float(_GRID_STEP), metric="EUC_2D"))
    if n % width or n % 2 or n < 2 * width:
        return instance
    rows = np.arange(n).reshape(-1, width)
    rows = rows.T if len(rows) % 2 else rows
    snake = [row[1:][:: -1 if k % 2 else 1] for k, row in enumerate(rows)]
    tour = np.argsort(labels)[np.concatenate([*snake, rows[::-1, 0]])]
    return optimal(instance, tour, "The optimum uses only edges of the least length.")


def _hills(n: int, seed: int) -> Instance:
    flat = TourData(points=np.floor(uniforms(seed, n, 2) * _SIDE), metric="EUC_2D")
    height = np.floor(600 * uniforms(seed + 1, n))
    cities = np.arange(n)
    toll = np.floor(400 * uniforms(seed + 2, n, n))
    return from_distances(
        "", flat.between(cities[:, None], cities) + np.maximum(0, height - height[:, None]) + toll, flat.points
    )


FAMILIES = {
    "uniform": Family("Cities spread evenly over a square.", _uniform, TourData.max_size),
    "clustered": Family("Cities in clusters.", _clustered, TourData.max_size),
    "grid": Family("Cities on a grid.", _grid, TourData.max_size),
    "dust": Family("Cities on Cantor dust.", _dust, TourData.max_size),
    "rings": Family("Cities on three rings.", _rings, TourData.max_size),
    "hills": Family("Cities where climbs and tolls make the two directions differ.", _hills, 2000),
}
