"""Families of floor plans."""

from collections.abc import Callable

import numpy as np

from solver_core.problems.assignment.data import AssignmentData, from_flows
from solver_core.problems.generators import lattice, optimal
from solver_core.problems.instance import Instance
from solver_core.problems.problem_type import Family
from solver_core.rng import shuffled, uniforms


def _floor_plan(n: int, flows: Callable[[np.ndarray], np.ndarray]) -> Instance:
    cells, _ = lattice(n)
    distances = np.abs(cells[:, None] - cells).sum(axis=2).astype(float)
    return from_flows("", distances, flows(distances) * (1 - np.eye(n)), cells.astype(float))


def _random_flows(n: int, seed: int, density: float, symmetric: bool) -> Instance:
    flows = np.ceil(20 * uniforms(seed, n, n) * uniforms(seed + 1, n, n)) * (uniforms(seed + 2, n, n) < density)
    return _floor_plan(n, lambda _: np.triu(flows) + np.triu(flows).T if symmetric else flows)


def _planted(n: int, seed: int) -> Instance:
    places = shuffled(n, seed)
    instance = _floor_plan(n, lambda distances: np.maximum(0, 4 - distances[np.ix_(places, places)]) ** 2)
    return optimal(instance, np.argsort(places), "The optimum pairs the largest flows with the shortest distances.")


FAMILIES = {
    "sparse": Family(
        "A grid layout with few flows.",
        lambda n, seed: _random_flows(n, seed, min(0.5, 4 / n), True),
        AssignmentData.max_size,
    ),
    "dense": Family(
        "A grid layout with flows between most pairs.",
        lambda n, seed: _random_flows(n, seed, 0.8, True),
        AssignmentData.max_size,
    ),
    "oneway": Family(
        "A grid layout with one-way flows.",
        lambda n, seed: _random_flows(n, seed, 0.25, False),
        AssignmentData.max_size,
    ),
    "planted": Family("A grid layout with a hidden perfect assignment.", _planted, AssignmentData.max_size),
}
