import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tsplib95

from solver_core import Annealing, Limits, custom_operator, load_instance, solve
from solver_core.plugins import load_plugin
from tests.benchmarks import baselines
from tests.benchmarks.measuring import instance_called, path_of, row, timed
from tests.studies.support import completed, for_every_problem, planned
from tests.support import ROOT

COLUMNS = ("work", "Cantor Lab", "against", "ratio", "target")


def alternating(ours, theirs):
    """Medians of turns taken in alternation, so that a machine's changing speed falls on both alike."""
    return np.median([(ours(), theirs()) for _ in range(9)], axis=0)


def per_neighbour(name, key, search="ls", neighbors=None):
    instance = instance_called(name) if isinstance(name, str) else name
    runs = [solve(instance, key, search, seed=seed, limits=Limits(neighbors=neighbors)) for seed in range(3)]
    return min(run.seconds / run.neighbors for run in runs)


def against_baseline(name, key, target, neighbors=None):
    baseline = baselines.seconds_per_neighbour(instance_called(name), key)
    return row(
        f"`{key}` in `ls`, {name}, a neighbour", per_neighbour(name, key, "ls", neighbors), "baseline", baseline, target
    )


def tabu_iteration(name, iterations=3000):
    return solve(instance_called(name), "swap", "tabu", limits=Limits(iterations=iterations)).seconds / iterations


def own_rows():
    @custom_operator(positions=2)
    def exchange(x, i, j):
        x[i], x[j] = x[j], x[i]

    for file in ("linear_ordering.py", "weighted_tardiness.py"):
        (instance,) = load_plugin(ROOT / "examples" / file).instances
        by_hand = partial(
            baselines.seconds_per_own_neighbour,
            baselines.own_loop(exchange.code.function, instance.data.code.function),
            instance,
        )
        ours, theirs = alternating(partial(per_neighbour, instance, exchange), by_hand)
        yield row(f"An own swap in `ls` on {instance.name}, a neighbour", ours, "hand-written loop", theirs, 0.5)


def study_seconds(workers):
    instances = [instance_called(name) for name in ("kroA100", "nug30")]
    settings = for_every_problem([Annealing(delta=2)])
    with tempfile.TemporaryDirectory() as folder:
        path = planned(Path(folder) / "s.cantor", instances, ("swap", "cb1", "cb2"), choices=settings, replications=30)
        return timed(completed, path, workers)[0]


def fill_with_tsplib95(path):
    problem = tsplib95.load(path)
    nodes = list(problem.get_nodes())
    return [[problem.get_weight(a, b) for b in nodes] for a in nodes]


def rows():
    # The scans of tours are left out: they never evaluate most of the neighbours that they count.
    yield against_baseline("sko100a", "cb1", 30)
    yield from (against_baseline("sko100a", key, 6) for key in ("cb2", "cb3"))
    yield against_baseline("ta111", "insertion", 50, 10**7)
    yield from (against_baseline("ta051", key, None, 10**5) for key in ("cb1", "cb2"))
    ours, plain = alternating(
        partial(tabu_iteration, "tai100a"), partial(baselines.seconds_per_tabu_iteration, instance_called("tai100a"))
    )
    yield row("`swap` in `tabu`, tai100a, an iteration", ours, "Taillard's update", plain, 5)
    yield from own_rows()
    bare_swap = partial(baselines.seconds_per_bare_swap, instance_called("kroA200"))
    ours, bare = alternating(partial(per_neighbour, "kroA200", "swap", "sa"), bare_swap)
    yield row("`swap` in `sa`, kroA200, a proposal", ours, "bare loop", bare, 1 / 3)
    two, one = alternating(partial(study_seconds, 2), partial(study_seconds, 1))
    yield row("A study on two workers", two, "one worker", one, 1.8)
    loading = min(timed(lambda: load_instance(path_of("pr1002")).data.distances)[0] for _ in range(3))
    yield row(
        "Loading pr1002 with its matrix", loading, "tsplib95", timed(fill_with_tsplib95, path_of("pr1002"))[0], 10
    )
