import functools
import statistics
import time

from solver_core import Annealing, load_instance, solve
from tests.support import instances_folder

BRIEF_ANNEALING = Annealing(t0=1, tf=0.05, alpha=0.9, delta=25, unit="n")


def path_of(name):
    return next(path for suffix in ("tsp", "dat") for path in instances_folder().rglob(f"{name}.{suffix}"))


@functools.cache
def instance_called(name):
    return load_instance(path_of(name))


def timed(work, *arguments, **options):
    """Wall-clock seconds, and the result."""
    began = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - began, result


def mean_of(measure, seeds):
    """Mean seconds and mean cost of `measure(seed)`, which returns both."""
    return tuple(map(statistics.mean, zip(*map(measure, range(seeds)), strict=True)))


def solved(name, operator, search, seeds):
    """Mean seconds of a whole call to `solve`, once it is compiled, and the mean cost."""

    def measure(seed):
        seconds, result = timed(solve, instance_called(name), operator, search, seed=seed)
        return seconds, result.cost

    measure(0)
    return mean_of(measure, seeds)
