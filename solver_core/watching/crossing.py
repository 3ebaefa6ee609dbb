"""One crossover of two parents, made by the search's own kernels, with what Explain says about it."""

from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.errors import InputError
from solver_core.jit import bind
from solver_core.operators.registry import OPERATORS
from solver_core.problems.instance import Instance
from solver_core.problems.tour.anchored.near import near_lists
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import new_tour
from solver_core.problems.tour.rows import turned
from solver_core.rng import derive_seed, generator_state, shuffled
from solver_core.search.algorithms.memetic import Memetic
from solver_core.search.evolution.crossovers import CROSSOVERS, new_mating
from solver_core.search.evolution.edge_assembly import edge_breeding
from solver_core.search.evolution.population import new_population

FIRST, SECOND, BOTH, NEITHER = 0, 1, 2, -1  # Where a part of the child comes from.
_ATTEMPTS = 200  # To draw an example that is worth showing.
_SHARED = 2  # Placements that the parents of an example have in common, at least.
_KEY = "A cell is blue if only A has {}, orange if only B has, green if both have, and else blank."
_RULES = {
    "ox": "The child takes positions {start} to {stop} from parent A. The other elements follow in the order that they "
    "have in parent B, from after that segment and round the end. So B passes on its order, and not its positions.",
    "pmx": "The child takes positions {start} to {stop} from parent A, and the others from parent B. Where that would "
    "repeat an element of the segment, the element that B has in its place there is taken instead.",
    "cx": "The positions in which the parents differ fall into cycles, each of which holds the same elements in both. "
    "The child takes the cycles from A and from B in turn, so every element keeps a position that a parent gave it.",
    "ux": "Each position takes the element of a random parent, if the child does not have that yet. The elements that "
    "are left fill the gaps at random. What both parents share is always kept.",
}


class Crossing(NamedTuple):
    """Two parents and their child. `origins` has, for each of the three, where each position's content comes from.

    The `key` says what that content is, and the `story` how the child came about.
    """

    orders: tuple[np.ndarray, ...]
    costs: tuple[float, ...]
    origins: tuple[np.ndarray, ...]
    story: str
    key: str


def cross(instance: Instance, crossover: str, seed: int, checkpoint: Checkpoint) -> Crossing:
    """Cross two parents that the `seed` decides. It raises an InputError if the instance has no such crossover."""
    Memetic(crossover=crossover, improve="none").check(instance, OPERATORS["swap"])
    rng = generator_state(derive_seed("crossing", seed))
    if crossover == "eax":
        orders = _assembled(instance, rng, checkpoint)
        edges = [_edges(order, instance.data.symmetric) for order in orders]
        origins, story, key = _origins(edges), _about_edges(*edges), _KEY.format("the edge into its city")
    else:
        orders, (start, stop) = _crossed(instance.n, crossover, seed, rng)
        origins = _origins([list(enumerate(order.tolist())) for order in orders])
        story, key = _RULES[crossover].format(start=start + 1, stop=stop), _KEY.format("its element in that position")
        if crossover == "ox":  # What B passes on is no placement.
            a, b, child = (np.isin(order, orders[0][start:stop]) for order in orders)
            origins = np.where(a, FIRST, NEITHER), np.where(b, NEITHER, SECOND), np.where(child, FIRST, SECOND)
            key = "Blue elements come from A, and orange ones from B."
    costs = tuple(instance.data.in_user_units(instance.data.cost(order)) for order in orders)
    return Crossing(orders, costs, origins, story, key)


def _origins(features: list[list[tuple[int, int]]]) -> tuple[np.ndarray, ...]:
    """Which of the parents have each of the `features` of the two parents and of the child."""
    kinds = {(True, False): FIRST, (False, True): SECOND, (True, True): BOTH, (False, False): NEITHER}
    return tuple(np.array([kinds[f in features[0], f in features[1]] for f in own]) for own in features)


def _crossed(n: int, crossover: str, seed: int, rng: np.ndarray) -> tuple[tuple[np.ndarray, ...], list[int]]:
    """Two random parents and their child, and the cuts."""
    population, mixed = new_population(2, n, False, False), shuffled(n, derive_seed("mixed", seed))[_SHARED:]
    population.orders[:2] = shuffled(n, derive_seed("parent", seed))
    population.orders[1, np.sort(mixed)] = population.orders[0, mixed]
    population.child.first, population.child.second = 0, 1
    mating = new_mating(population, rng)
    for _ in range(_ATTEMPTS):
        bind(CROSSOVERS[crossover], mating).call(0, 0)
        if crossover in ("cx", "ux") or n / 4 <= np.ptp(mating.cuts) <= n / 2:  # Other segments show little.
            break
    return tuple(population.orders.astype(np.int64)), mating.cuts.tolist()


def _assembled(instance: Instance, rng: np.ndarray, checkpoint: Checkpoint) -> tuple[np.ndarray, ...]:
    """The first two founders that have a shorter child, and that child. All begin at city 1."""
    data = instance.data
    assert isinstance(data, TourData)
    population, near = new_population(2, data.n, True, data.symmetric), near_lists(data, data.n, checkpoint)
    breeding = edge_breeding(population, new_tour(data, np.arange(data.n)), near, data.symmetric, rng)
    for _ in range(_ATTEMPTS):
        for member in range(2):
            breeding.found.call(0, 0)
            population.child.cost = data.cost(population.child_order())
            breeding.admit.call(member, 0)
        population.child.first, population.child.second = 0, 1
        breeding.cross.call(0, 0)
        if population.child.exists:
            return tuple(turned(order, 0) for order in population.orders.astype(np.int64))
    raise InputError(f"No two parents on {instance.name} had a shorter child. Choose another example.")


def _edges(order: np.ndarray, symmetric: bool) -> list[tuple[int, int]]:
    """The edge into each position's city."""
    arcs = zip(np.roll(order, 1).tolist(), order.tolist(), strict=True)
    return [(min(arc), max(arc)) if symmetric else arc for arc in arcs]


def _about_edges(a: list[tuple[int, int]], b: list[tuple[int, int]], child: list[tuple[int, int]]) -> str:
    def listed(edges: set[tuple[int, int]]) -> str:
        return ", ".join(f"{start + 1}–{end + 1}" for start, end in sorted(edges))

    added = set(child) - set(a)
    story = (
        "An AB-cycle takes an edge of parent A and one of parent B in turn. The child is A with one such cycle "
        f"exchanged, and with any subtours joined again. It drops {listed(set(a) - set(child))}"
    )
    story += f", and takes {listed(added & set(b))} from B." if added & set(b) else "."
    return f"{story} Joining brings in {listed(added - set(b))}." if added - set(b) else story
