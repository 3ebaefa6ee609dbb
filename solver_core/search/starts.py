"""The solution that a run starts from."""

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.rng import derive_seed, shuffled
from solver_core.search.config import Config

# Only a seed's low 32 bits choose the start, so runs can share one and still be told by a single number.
START_SEEDS = 2**32


def start_order(instance: Instance, config: Config, checkpoint: Checkpoint) -> np.ndarray:
    """The start that `config` names, with indices from 0."""
    if not isinstance(config.start, str):
        return instance.order_of(config.start)
    if config.start == "random":
        return shuffled(instance.n, derive_seed("start", config.seed % START_SEEDS))
    if config.start == "identity":
        return np.arange(instance.n)
    return problem_of(instance).starts[config.start].build(instance.data, checkpoint)
