"""What default settings reach in a second."""

import statistics
import time

import elkai

from solver_core import Limits, evaluate, solve
from tests.benchmarks.measuring import instance_called

COLUMNS = ("run", "measured", "target")
ONE_SECOND = (
    ("cb2", "ils", ["kroA200"], 5, 0.5),
    ("swap", "tabu", ["tai50b"], 5, 0.5),
    ("swap", "tabu", ["tai50a"], 5, 1.5),
    ("cb1", "vns", ["tai50b"], 5, 1.5),
    ("insertion", "ils", [f"ta{k:03}" for k in range(41, 51)], 5, 1.5),
    ("insertion", "ils", [f"ta{k:03}" for k in range(1, 91)], 1, 0.7),
)


def mean_gap(names, operator, search, seeds, seconds):
    """A proven optimum cannot be bettered, so a run may stop there."""
    gaps = []
    for instance in map(instance_called, names):
        limits = Limits(seconds, target=instance.best_known if instance.proven_optimal else None)
        gaps += [solve(instance, operator, search, seed=seed, limits=limits).deviation for seed in range(seeds)]
    return statistics.mean(gaps)


def lkh(name):
    """Its processor time, as ours is, and its cost."""
    instance = instance_called(name)
    solver, began = elkai.DistanceMatrix(instance.data.distances.tolist()), time.process_time()
    tour = solver.solve_tsp(runs=1)
    return time.process_time() - began, evaluate(instance, [city + 1 for city in tour[:-1]])


def rows():
    for operator, search, names, seeds, target in ONE_SECOND:
        gap, which = mean_gap(names, operator, search, seeds, 1), "–".join(dict.fromkeys([names[0], names[-1]]))
        yield (
            f"`{operator}` in `{search}`, {which}, {seeds} × 1 s",
            f"DBKS {gap:.2f}",
            f"{target}" + ", missed" * (gap > target),
        )
