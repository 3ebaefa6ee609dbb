"""Rewrites resources/built_in.json. Needs the benchmark extra, for LKH."""

import json

import elkai
import numpy as np

from solver_core import Annealing, Instance, evaluate, solve
from solver_core.library.generators import generate
from solver_core.paths import RESOURCES
from solver_core.problems.tour.data import TourData

RECIPES = [
    ("uniform", 30), ("hills", 40), ("clustered", 60), ("dust", 64), ("grid", 100), ("uniform", 100), ("rings", 150),
    ("clustered", 200), ("dust", 256), ("uniform", 1000),
    ("dense", 12), ("sparse", 16), ("planted", 20), ("oneway", 20), ("dense", 25), ("sparse", 30), ("dense", 42),
    ("planted", 64), ("planted", 256),
]  # fmt: skip
SEED = 1


def best_solution(instance: Instance) -> tuple[tuple[int, ...], str]:
    """Find as good a solution as can be had, and say what found it."""
    if instance.best_solution:
        return instance.best_solution, ""
    if isinstance(instance.data, TourData):
        tour = elkai.DistanceMatrix(instance.data.distances.tolist()).solve_tsp(runs=10)
        return tuple((np.array(tour[:-1]) + 1).tolist()), "Best known: the best of 10 runs of LKH."
    runs = (solve(instance, "swap", Annealing(alpha=0.995, delta=50, unit="auto"), seed=seed) for seed in range(200))
    return min(runs, key=lambda run: run.cost).permutation, "Best known: the best of 200 long runs of swap annealing."


def main() -> None:
    """Write resources/built_in.json."""
    recipes = {}
    for family, n in RECIPES:
        instance = generate(family, n, SEED)
        solution, origin = best_solution(instance)
        recipes[f"{family}{n}"] = {
            "family": family,
            "n": n,
            "seed": SEED,
            "kind": instance.kind,
            "fingerprint": instance.data.fingerprint,
            "best_known": evaluate(instance, solution),
            "proven_optimal": instance.proven_optimal,
            "origin": origin,
            "solution": " ".join(map(str, solution)),
        }
    (RESOURCES / "built_in.json").write_text(json.dumps(recipes, indent=1) + "\n")


if __name__ == "__main__":
    main()
