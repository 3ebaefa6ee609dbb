import random
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tsplib95
from python_tsp.heuristics import solve_tsp_local_search, solve_tsp_simulated_annealing
from scipy.optimize import quadratic_assignment

from solver_core import Annealing, load_instance, solve
from solver_core.search.result import deviation
from solver_core.watching.summary import duration
from tests.benchmarks import baselines
from tests.benchmarks.measuring import BRIEF_ANNEALING, instance_called, mean_of, path_of, solved, timed
from tests.studies.support import completed, planned

COLUMNS = ("work", "Cantor Lab", "against", "ratio", "target")


def row(work, ours, peer, theirs, target, gaps=("", "")):
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio > 20 else f"{ratio:.2f}"
    verdict = "" if ratio >= target else ", missed"
    return (
        work,
        duration(ours) + gaps[0],
        f"{peer}: {duration(theirs)}{gaps[1]}",
        f"{shown}×",
        f"{round(target, 2):,g}×{verdict}",
    )


def alternating(ours, theirs):
    """Medians of turns taken in alternation, so that a machine's changing speed falls on both alike."""
    return np.median([(ours(), theirs()) for _ in range(9)], axis=0)


def per_neighbour(name, key, search="ls"):
    runs = [solve(instance_called(name), key, search, seed=seed) for seed in range(3)]
    return min(run.seconds / run.neighbors for run in runs)


def against_baseline(name, key, target):
    baseline = baselines.seconds_per_neighbour(instance_called(name), key)
    return row(
        f"CB-{key[-1]} local search, {name}, a neighbour", per_neighbour(name, key), "baseline", baseline, target
    )


def against_peer(work, name, operator, search, peer, measure, target):
    (ours, our_cost), (theirs, their_cost) = (
        solved(name, operator, search, 30),
        mean_of(measure, 3 if operator == "swap" else 10),
    )
    gaps = [f" (DBKS {deviation(cost, instance_called(name).best_known):.1f}%)" for cost in (our_cost, their_cost)]
    return row(f"{work}, {name}", ours, peer, theirs, target, gaps)


def python_tsp(heuristic):
    def measure(seed):
        random.seed(seed)
        np.random.seed(seed)
        seconds, (_, cost) = timed(heuristic, instance_called("kroA200").data.distances)
        return seconds, float(cost)

    return measure


def scipy_swaps(seed):
    matrices, options = instance_called("sko100a").data.matrices, {"rng": np.random.default_rng(seed)}
    seconds, result = timed(quadratic_assignment, *matrices, method="2opt", options=options)
    return seconds, float(result.fun)


def study_seconds(workers):
    instances = [instance_called(name) for name in ("kroA100", "nug30")]
    settings = dict.fromkeys(("tsp", "qap"), Annealing(delta=2))
    with tempfile.TemporaryDirectory() as folder:
        path = planned(Path(folder) / "s.cantor", instances, ("swap", "cb1", "cb2"), settings, replications=30)
        return timed(completed, path, workers)[0]


def fill_with_tsplib95(path):
    problem = tsplib95.load(path)
    nodes = list(problem.get_nodes())
    return [[problem.get_weight(a, b) for b in nodes] for a in nodes]


def rows():
    yield from (against_baseline("pr1002", key, 1000) for key in ("cb2", "cb3"))
    yield against_baseline("a280", "cb1", 200)
    yield against_baseline("sko100a", "cb1", 30)
    yield from (against_baseline("sko100a", key, 6) for key in ("cb2", "cb3"))
    bare_swap = partial(baselines.seconds_per_bare_swap, instance_called("kroA200"))
    ours, bare = alternating(partial(per_neighbour, "kroA200", "swap", "sa"), bare_swap)
    yield row("Swap annealing, kroA200, a proposal", ours, "bare loop", bare, 1 / 3)
    two, one = alternating(partial(study_seconds, 2), partial(study_seconds, 1))
    yield row("A study on two workers", two, "one worker", one, 1.8)
    loading = min(timed(lambda: load_instance(path_of("pr1002")).data.distances)[0] for _ in range(3))
    yield row(
        "Loading pr1002 with its matrix", loading, "tsplib95", timed(fill_with_tsplib95, path_of("pr1002"))[0], 10
    )
    descend, anneal = python_tsp(solve_tsp_local_search), python_tsp(solve_tsp_simulated_annealing)
    yield against_peer("CB-2 local search", "kroA200", "cb2", "ls", "python-tsp 2-opt", descend, 200)
    yield against_peer("CB-2 annealing", "kroA200", "cb2", BRIEF_ANNEALING, "python-tsp annealing", anneal, 100)
    yield against_peer("Swap local search", "sko100a", "swap", "ls", "SciPy 2opt", scipy_swaps, 1000)
