"""The measures of a landscape, as docs/method.md defines them. How much is sampled never depends on the clock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solver_core.analysis.landscape.sampling import ASPECTS, Walks, blind_walks
from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError, require_whole
from solver_core.operators.operator import Operator
from solver_core.operators.registry import OPERATORS, export_name
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.rng import derive_seed
from solver_core.search.config import MAX_PASS, MAX_SEED, Config
from solver_core.search.engine.work_estimates import pass_seconds
from solver_core.search.evaluation import FULL, shared_level
from solver_core.search.run import Run

USUAL_OPERATORS = ("cb1", "cb2", "swap", "insertion", "reversal")
_WALKS = 100  # They are independent, so their means give a standard error.
_MOST_STEPS, _FEWEST_STEPS = 2_000, 4
_SHOWN_STEPS = 200  # Of the walk that is drawn.
_PROBES = ("swap", "insertion", "reversal", "cb1")  # Their moves show what the cost depends on.
_MOST_OPTIMA, _FEWEST_OPTIMA = 40, 8
_SAMPLING_WORK, _DESCENTS_WORK = 4 * 10**8, 4 * 10**9  # Nanoseconds for each operator, by estimate.
_SLOW_CALL = 10_000  # Stands for a user's function, whose measured speed would make the numbers differ between runs.

_Optimum = tuple[float, tuple[int, ...]]  # Its cost and its labels.


class Estimate(NamedTuple):
    """A sampled measure with its standard error. The value is None where it is undefined."""

    value: float | None = None
    error: float | None = None


@dataclass(frozen=True)
class OperatorMeasures:
    """The measures of one operator on one instance. What has not been measured yet is empty."""

    operator: Operator
    changes: dict[str, float]  # The mean share of each aspect that a move changes.
    ruggedness: Estimate = Estimate()
    neutrality: Estimate = Estimate()
    walk: tuple[float, ...] = ()
    optima: tuple[tuple[int, float], ...] = ()  # Each one's distance from the best solution, and its cost.
    fitness_distance: Estimate = Estimate()


@dataclass(frozen=True)
class Landscape:
    """All the measures of an instance. `notes` say what could not be measured as defined."""

    instance: Instance
    depends_on: dict[str, Estimate]
    operators: tuple[OperatorMeasures, ...]
    spread: Estimate = Estimate()
    samples: int = 0
    notes: tuple[str, ...] = ()

    def numbers(self) -> dict[str, Any]:
        """Return the measures alone, as plain JSON."""
        operators = {
            export_name(each.operator): {
                "ruggedness": each.ruggedness.value,
                "neutrality": each.neutrality.value,
                "fitness_distance": each.fitness_distance.value,
                **each.changes,
            }
            for each in self.operators
        }
        depends_on = {aspect: estimate.value for aspect, estimate in self.depends_on.items()}
        return {"spread": self.spread.value, "depends_on": depends_on, "operators": operators}


def _mean(by_walk: np.ndarray) -> Estimate:
    """Estimate a mean, with its standard error, from independent samples."""
    return Estimate(float(by_walk.mean()), float(by_walk.std(ddof=1) / np.sqrt(len(by_walk))))


def _correlation(a: np.ndarray, b: np.ndarray) -> Estimate:
    """Estimate Pearson's correlation, with its standard error. It is undefined if either side is constant."""
    if len(a) < 3 or not np.ptp(a) or not np.ptp(b):
        return Estimate()
    r = float(np.corrcoef(a, b)[0, 1])
    return Estimate(r, (1 - r * r) / float(np.sqrt(len(a) - 1)))


def _ranks(values: np.ndarray) -> np.ndarray:
    """Rank values, with ties sharing their mean rank. SciPy's function would take too long to load."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[which])


def _is_in_code(instance: Instance, operator: Operator) -> bool:
    """Whether a move or its cost calls a user's function."""
    return instance.problem == "custom" or shared_level([operator]) == FULL


def _steps(instance: Instance, operator: Operator) -> int:
    """Choose how many steps each blind walk takes, so that the sampling keeps to its estimated work."""
    n, in_code = instance.n, _is_in_code(instance, operator)
    work = _SLOW_CALL + n * n if in_code else 100 + n + problem_of(instance).cost_work(instance.data)
    return max(_FEWEST_STEPS, min(_MOST_STEPS, _SAMPLING_WORK // (_WALKS * work)))


def _depends_on(instance: Instance, seed: int, checkpoint: Checkpoint) -> dict[str, Estimate]:
    """Estimate, for each aspect, how closely the size of a change in cost follows the share of it that changed."""
    pairs = min(500, 4 * _steps(instance, OPERATORS["swap"]), 10 + 10**5 // instance.n)
    samples = [
        blind_walks(
            instance, OPERATORS[key], derive_seed(seed, key, moves), Walks(pairs, 1, compared=1), checkpoint, moves
        )
        for key in _PROBES
        for moves in (1, 2, 4, 8)
    ]
    sizes = _ranks(np.concatenate([np.abs(np.diff(costs)[:, 0]) for costs, _ in samples]))
    shares = np.concatenate([shares[:, 0] for _, shares in samples]).T
    return {aspect: _correlation(sizes, _ranks(share)) for aspect, share in zip(ASPECTS, shares, strict=True)}


def _changes(instance: Instance, operator: Operator, seed: int, checkpoint: Checkpoint) -> OperatorMeasures:
    """Measure the mean share of each aspect that one of the operator's moves changes."""
    steps = max(2, min(_steps(instance, operator) // 8, 10**4 // instance.n))
    _, shares = blind_walks(
        instance, operator, derive_seed(seed, operator.key), Walks(_WALKS, steps, compared=steps), checkpoint
    )
    return OperatorMeasures(operator, dict(zip(ASPECTS, shares.mean(axis=(0, 1)).tolist(), strict=True)))


def _walked(
    instance: Instance, found: OperatorMeasures, variance: Estimate, seed: int, checkpoint: Checkpoint
) -> OperatorMeasures:
    """Add ruggedness, neutrality and a walk to show to an operator's measures.

    Every solution on a blind walk is as random as its start, so each step is one sample. `variance` is that of random
    solutions' costs.
    """
    operator, ruggedness = found.operator, Estimate()
    shape = Walks(_WALKS, _steps(instance, operator))
    deltas = np.diff(blind_walks(instance, operator, derive_seed(seed, operator.key, "walks"), shape, checkpoint)[0])
    squares = _mean((deltas**2).mean(axis=1))
    if variance.value and squares.value is not None:
        value = squares.value / (2 * variance.value)
        error = np.hypot(squares.error or 0, 2 * value * (variance.error or 0)) / (2 * variance.value)
        ruggedness = Estimate(value, float(error))
    walk = blind_walks(instance, operator, derive_seed(seed, "walk"), Walks(1, _SHOWN_STEPS), checkpoint)[0][0]
    return replace(found, ruggedness=ruggedness, neutrality=_mean((deltas == 0).mean(axis=1)), walk=tuple(walk))


def _local_optima(instance: Instance, operator: Operator, seed: int, checkpoint: Checkpoint) -> list[_Optimum]:
    """Sample local optima by descents from random starts. Returns none where even a few would take too long."""
    n, size = instance.n, operator.pass_size(instance.n)[1]
    work = size * (200 + n * n // 8) if _is_in_code(instance, operator) else 1e9 * pass_seconds(instance, operator)
    count = min(_MOST_OPTIMA, int(_DESCENTS_WORK / (1 + n * work))) if size <= MAX_PASS and not operator.learns else 0
    runs = (Run(instance, Config(operator, seed=derive_seed(seed, k)), checkpoint) for k in range(count))
    results = [run.finish(checkpoint) for run in runs] if count >= _FEWEST_OPTIMA else []
    return [(result.cost, result.permutation) for result in results]


def _with_optima(landscape: Landscape, optima: Sequence[Sequence[_Optimum]]) -> Landscape:
    """Add each operator's local optima, and the correlation of their costs with their distance from the best."""
    instance, notes, operators = landscape.instance, list(landscape.notes), []
    best, features = instance.best_solution, problem_of(instance).features(instance.data)
    lowest = None if best else min((optimum for found in optima for optimum in found), default=None)
    if lowest:
        best = lowest[1]
        notes.append("No best-known solution is at hand, so distances are from the best local optimum found here.")

    def features_of(labels: Sequence[int]) -> set[int]:
        return {features.feature(k, label - 1, labels[(k + 1) % len(labels)] - 1) for k, label in enumerate(labels)}

    for measures, found in zip(landscape.operators, optima, strict=True):
        kept = [optimum for optimum in found if optimum is not lowest]  # Its own distance of 0 would flatter the trend.
        points = tuple((len(features_of(labels) - features_of(best or ())), cost) for cost, labels in kept)
        correlation = _correlation(*np.array(points, float).reshape(-1, 2).T)
        operators.append(replace(measures, optima=points, fitness_distance=correlation))
    if slow := [each.operator.label for each, found in zip(operators, optima, strict=True) if not found]:
        notes.append(f"Descents would take too long here for {', '.join(slow)}, so no local optima are sampled.")
    return replace(landscape, operators=tuple(operators), notes=tuple(notes))


def measure_landscape(
    instance: Instance,
    operators: Sequence[Operator],
    seed: int = 0,
    checkpoint: Checkpoint = carry_on,
    progress: Callable[[Landscape, float], object] = lambda so_far, share: None,
) -> Landscape:
    """Measure these `operators` on the `instance`. `progress` gets what is known so far, and the share that is done."""
    require_whole("The seed", seed, 0, MAX_SEED)
    if not operators:
        raise InputError("Name at least one operator.")
    operators = list({export_name(operator): operator for operator in operators}.values())
    found = [_changes(instance, operator, seed, checkpoint) for operator in operators]
    landscape = Landscape(instance, _depends_on(instance, seed, checkpoint), tuple(found))
    progress(landscape, 0.2)
    samples = _WALKS * _steps(instance, OPERATORS["swap"])
    costs = blind_walks(instance, OPERATORS["swap"], derive_seed(seed), Walks(samples, steps=0), checkpoint)[0][:, 0]
    variance, spread = _mean((costs - costs.mean()) ** 2 if np.ptp(costs) else 0 * costs), Estimate()
    if costs.mean():
        value = 100 * float(np.sqrt(variance.value or 0) / abs(costs.mean()))
        spread = Estimate(value, value * (variance.error or 0) / (2 * (variance.value or 1)))
    optima: list[list[_Optimum]] = []
    for k in range(len(found)):
        found[k] = _walked(instance, found[k], variance, seed, checkpoint)
        progress(landscape, 0.2 + 0.3 * (k + 1) / len(found))
    stuck = [operator.label for operator in operators if not operator.pass_size(instance.n)[1]]
    notes = (f"At this size there is no move of {', '.join(stuck)}.",) if stuck else ()
    landscape = replace(landscape, operators=tuple(found), spread=spread, samples=samples, notes=notes)
    for operator in operators:
        progress(landscape, 0.5 + 0.5 * len(optima) / len(found))
        optima.append(_local_optima(instance, operator, seed, checkpoint))
    return _with_optima(landscape, optima)
