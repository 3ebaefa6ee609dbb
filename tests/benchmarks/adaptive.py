"""Adaptive CB against swap, insertion and reversal: annealing at equal time and `delta`, with automatic temperatures.

Its constants were tuned on other instances, none of which is used here: rd100, kroA100, bier127, ch150, kroB150, d198,
kroA200, pr226, gil262, pr299, lin318; ftv47, ry48p, ft53, ftv55, ftv64, ft70, ftv70, kro124p, ftv170, rbg323; kra32,
tai35b, ste36a, tai40a, tho40, sko42, tai50a, wil50, sko56, tai60b, sko64; and ta022, ta041, ta043, ta051, ta053, ta063,
ta071, ta073, ta081, ta083.
"""

import numpy as np

from solver_core import Annealing, Limits, plugins
from solver_core.operators.registry import OPERATORS
from solver_core.search.budget import finish_within_budget
from solver_core.search.config import Config
from tests.benchmarks.measuring import instance_called
from tests.support import ROOT

KEYS = ("swap", "insertion", "reversal", "adaptive")
COLUMNS = ("mean DBKS", *KEYS, "against the best other", "instances won", "target")
SECONDS, SEEDS = 0.1, range(20)
INSTANCES = {
    "TSP": ("kroC100", "eil101", "ch130", "u159", "rat195", "kroB200", "tsp225", "a280"),
    "ATSP": ("ftv35", "ftv38", "p43", "ftv44", "rbg358", "rbg403"),
    "QAP": ("nug30", "kra30a", "ste36b", "tai40b", "sko49", "tai50b", "tai60a", "sko72"),
    "Flow shop": ("ta015", "ta025", "ta035", "ta045", "ta055", "ta065", "ta075", "ta085"),
}


def _costs(instance, seconds=SECONDS):
    """By operator and seed. Operators take turns, so that a change in the machine's speed meets them all."""

    def cost(key, seed):
        config = Config(OPERATORS[key], Annealing(unit="auto"), "random", seed, Limits(seconds), "delta")
        return finish_within_budget(instance, config).result().cost

    return np.array([[cost(key, seed) for key in KEYS] for seed in SEEDS], float).T


def _row(title, deviations, target):
    """`deviations` are by instance and operator."""
    means = deviations.mean(axis=0)
    rival = means[:-1].argmin()
    ratio = f"{means[-1] / means[rival]:.2f}" if means[rival] else ""
    won = f"{(deviations[:, -1] < deviations[:, rival]).sum()} of {len(deviations)}"
    verdict = "" if not target else target if means[-1] < means[rival] else f"{target}, missed"
    return title, *(f"{mean:.2f}" for mean in means), ratio, won, verdict


def libraries():
    for problem, names in INSTANCES.items():
        instances = [instance_called(name) for name in names]
        deviations = [100 * (_costs(instance).mean(axis=1) / instance.best_known - 1) for instance in instances]
        yield _row(problem, np.array(deviations), "below 1")


def examples():
    """They have no published best, so deviations are from the best of all these runs. A brief run tells them apart."""
    for file in ("linear_ordering.py", "weighted_tardiness.py"):
        (instance,) = plugins.load_plugin(ROOT / "examples" / file).instances
        costs = {seconds: _costs(instance, seconds) for seconds in (0.005, SECONDS)}
        best = min(found.min() for found in costs.values())
        for seconds, found in costs.items():
            yield _row(f"{instance.name}, {seconds} s", 100 * (found.mean(axis=1)[None] / best - 1), "")


def rows():
    yield from libraries()
    yield from examples()
