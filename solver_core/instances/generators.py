"""Families of instances, made from a size and a seed. They use only arithmetic that every machine rounds alike."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_core.errors import require_choice, require_whole
from solver_core.instances import building
from solver_core.instances.data import MAX_SIZE, Data
from solver_core.instances.instance import Instance
from solver_core.rng import derive_seed, shuffled, uniforms

_SIDE = 10_000
_GRID_STEP = 100


def _cities(unit_points: np.ndarray) -> Instance:
    return Instance("", Data(points=np.floor(unit_points * _SIDE), metric="EUC_2D"))


def _optimal(instance: Instance, order: np.ndarray, proof: str) -> Instance:
    labels = tuple((order + 1).tolist())
    return replace(
        instance, best_known=instance._cost_of(labels), proven_optimal=True, best_solution=labels, comment=proof
    )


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


def _lattice(n: int) -> tuple[np.ndarray, int]:
    """n cells of a nearly square grid, row by row, and its width. The grid is full where n allows."""
    side = math.isqrt(n)
    height = next((h for h in range(side, side // 2, -1) if n % h == 0), side)
    width = -(-n // height)
    return np.column_stack([np.arange(n) % width, np.arange(n) // width]), width


def _grid(n: int, seed: int) -> Instance:
    cells, width = _lattice(n)
    labels = shuffled(n, seed)
    instance = Instance("", Data(points=cells[labels] * float(_GRID_STEP), metric="EUC_2D"))
    if n % width or n % 2 or n < 2 * width:
        return instance
    rows = np.arange(n).reshape(-1, width)
    rows = rows.T if len(rows) % 2 else rows
    snake = [row[1:][:: -1 if k % 2 else 1] for k, row in enumerate(rows)]
    tour = np.argsort(labels)[np.concatenate([*snake, rows[::-1, 0]])]
    return _optimal(instance, tour, "The optimum uses only edges of the least length.")


def _hills(n: int, seed: int) -> Instance:
    flat = _uniform(n, seed)._data
    height = np.floor(600 * uniforms(seed + 1, n))
    cities = np.arange(n)
    toll = np.floor(400 * uniforms(seed + 2, n, n))
    return building.from_distances(
        "", flat.between(cities[:, None], cities) + np.maximum(0, height - height[:, None]) + toll, flat.points
    )


def _floor_plan(n: int, flows: Callable[[np.ndarray], np.ndarray]) -> Instance:
    cells, _ = _lattice(n)
    distances = np.abs(cells[:, None] - cells).sum(axis=2).astype(float)
    return building.from_flows("", distances, flows(distances) * (1 - np.eye(n)), cells.astype(float))


def _random_flows(n: int, seed: int, density: float, symmetric: bool) -> Instance:
    flows = np.ceil(20 * uniforms(seed, n, n) * uniforms(seed + 1, n, n)) * (uniforms(seed + 2, n, n) < density)
    return _floor_plan(n, lambda _: np.triu(flows) + np.triu(flows).T if symmetric else flows)


def _planted(n: int, seed: int) -> Instance:
    places = shuffled(n, seed)
    instance = _floor_plan(n, lambda distances: np.maximum(0, 4 - distances[np.ix_(places, places)]) ** 2)
    return _optimal(instance, np.argsort(places), "The optimum pairs the largest flows with the shortest distances.")


class Family(NamedTuple):
    problem: str
    summary: str
    make: Callable[[int, int], Instance]
    largest: int


FAMILIES = {
    "uniform": Family("tsp", "Cities spread evenly over a square.", _uniform, MAX_SIZE["tsp"]),
    "clustered": Family("tsp", "Cities in clusters.", _clustered, MAX_SIZE["tsp"]),
    "grid": Family("tsp", "Cities on a grid.", _grid, MAX_SIZE["tsp"]),
    "dust": Family("tsp", "Cities on Cantor dust.", _dust, MAX_SIZE["tsp"]),
    "rings": Family("tsp", "Cities on three rings.", _rings, MAX_SIZE["tsp"]),
    "hills": Family("tsp", "Cities where climbs and tolls make the two directions differ.", _hills, 2000),
    "sparse": Family(
        "qap",
        "A grid layout with few flows.",
        lambda n, seed: _random_flows(n, seed, min(0.5, 4 / n), True),
        MAX_SIZE["qap"],
    ),
    "dense": Family(
        "qap",
        "A grid layout with flows between most pairs.",
        lambda n, seed: _random_flows(n, seed, 0.8, True),
        MAX_SIZE["qap"],
    ),
    "oneway": Family(
        "qap", "A grid layout with one-way flows.", lambda n, seed: _random_flows(n, seed, 0.25, False), MAX_SIZE["qap"]
    ),
    "planted": Family("qap", "A grid layout with a hidden perfect assignment.", _planted, MAX_SIZE["qap"]),
}
SMALLEST = 4


def generate(family: str, n: int, seed: int) -> Instance:
    require_choice("The family", family, FAMILIES)
    require_whole("The size", n, SMALLEST, FAMILIES[family].largest)
    instance = FAMILIES[family].make(n, derive_seed(family, seed))
    return replace(
        instance, name=f"{family}{n}-s{seed}", comment=f"{FAMILIES[family].summary} {instance.comment}".strip()
    )
