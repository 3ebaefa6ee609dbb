"""The tuning run behind the defaults of the searches that iterate. No target's instance is in it.

A cell is the mean percentage above the best known cost, or where there is none above the best cost of this run.
"""

import functools
import statistics

from solver_core import Limits, solve
from solver_core.library.generators import generate
from solver_core.search.registry import SEARCHES
from tests.benchmarks.measuring import instance_called

COLUMNS = ("problem", "search", "setting", "level: mean gap")
SEEDS, SECONDS = 4, 0.25
# Each problem's instances, its operator, and the strengths to try, where fractions are of n.
DESIGN = {
    "TSP": (lambda: map(instance_called, ("kroB150", "pcb442")), "cb2", (1, 2, 3, 6)),
    "QAP": (lambda: map(instance_called, ("tai40a", "tai60b", "sko56")), "swap", (0.1, 0.25, 0.5, 0.75)),
    "Flow shop": (lambda: (generate("plant", 50, 1), generate("factory", 100, 1)), "insertion", (2, 3, 5, 8)),
}


def measured(instances, operator, key, name, level):
    costs = []
    for instance in instances:
        per_n = isinstance(level, float) or name == "patience" or (name, key) == ("iterations", "tabu")
        value = max(1, round(level * instance.n)) if per_n else level
        search = SEARCHES[key] if name == "iterations" else SEARCHES[key].with_values(**{name: value})
        limits = Limits(iterations=value) if name == "iterations" else Limits(seconds=SECONDS)
        seeds = range(2 if name == "iterations" else SEEDS)
        costs.append([solve(instance, operator, search, seed=seed, limits=limits).cost for seed in seeds])
    return costs


def rows():
    for title, (load, operator, strengths) in DESIGN.items():
        instances = list(load())
        trials = [(key, "strength", strengths) for key in ("ils", "vns", "tabu")] + [("tabu", "patience", (1, 5, 20))]
        trials += [("restart", "iterations", (10, 100)), ("ils", "iterations", (100, 1000, 10_000))]
        trials += [("tabu", "iterations", (10, 100))]
        measure = functools.partial(measured, instances, operator)
        costs = {(key, name): {level: measure(key, name, level) for level in levels} for key, name, levels in trials}
        best = [
            instance.best_known or min(min(found[k]) for levels in costs.values() for found in levels.values())
            for k, instance in enumerate(instances)
        ]
        for (key, name), levels in costs.items():
            gaps = {
                level: statistics.mean(
                    100 * (cost / low - 1) for low, some in zip(best, found, strict=True) for cost in some
                )
                for level, found in levels.items()
            }
            yield title, key, name, "; ".join(f"{level:g}: {gap:.2f}" for level, gap in gaps.items())
