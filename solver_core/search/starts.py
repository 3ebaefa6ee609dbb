"""The solution that a run starts from."""

import numpy as np

from solver_core.instances.instance import Instance
from solver_core.rng import derive_seed, shuffled
from solver_core.search.settings import Config
from solver_core.stopping import Checkpoint

# Only a seed's low 32 bits choose the start, so runs can share one and still be told by a single number.
START_SEEDS = 2**32


def start_order(instance: Instance, config: Config, checkpoint: Checkpoint) -> np.ndarray:
    if not isinstance(config.start, str):
        return instance._order_of(config.start)
    if config.start == "random":
        return shuffled(instance.n, derive_seed("start", config.seed % START_SEEDS))
    if config.start == "nearest":
        return _nearest_neighbour(instance, checkpoint)
    return np.arange(instance.n)


def _nearest_neighbour(instance: Instance, checkpoint: Checkpoint) -> np.ndarray:
    """From city 1, always to the nearest unvisited city; of equally near ones, the lowest label."""
    tour, unvisited = [0], np.arange(1, instance.n)
    while len(unvisited):
        checkpoint()
        nearest = int(np.argmin(instance._data.between(tour[-1], unvisited)))
        tour.append(unvisited[nearest])
        unvisited = np.delete(unvisited, nearest)
    return np.array(tour)
