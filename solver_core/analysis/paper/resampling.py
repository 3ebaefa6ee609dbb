"""Studies that might have been: instances drawn again with replacement, and within each its replications."""

from collections.abc import Sequence

import numpy as np

from solver_core.analysis.results import Results
from solver_core.problems.instance import Instance
from solver_core.rng import derive_seed, uniforms

RESAMPLES = 2000
_DRAWS_AT_ONCE = 100_000


def _picks(seed: int, count: int, size: int) -> np.ndarray:
    return np.array(uniforms(seed, count, size) * size, np.intp)


def _means(results: Results, instance: Instance, search: str, measure: str, count: int) -> np.ndarray:
    """The operators' means as they were measured, and then over `count` draws of whole replications."""
    rows, scale = results.complete[instance.name, search], 10.0**instance.data.decimals
    table = np.array([[getattr(r, "cost" if measure == "deviation" else measure) for r in row] for row in rows], float)
    if measure == "deviation" and instance.data.decimals:
        table = np.rint(table * scale)  # Whole numbers add up alike in any order.
    sums, step = [table.sum(axis=0, keepdims=True)], max(1, _DRAWS_AT_ONCE // len(rows))
    for start in range(0, count, step):
        # The seed leaves out the search, so that searches too are compared on the same starts.
        seed = derive_seed("replications", results.plan.seed, instance.data.fingerprint, start)
        sums.append(table[_picks(seed, min(step, count - start), len(rows))].sum(axis=1))
    means: np.ndarray = np.concatenate(sums) / len(rows)
    if measure != "deviation":
        return means
    best = results.reference[instance.name] or 0
    return np.asarray(100 * (means / scale - best) / (abs(best) or 1))


def resampled(results: Results, instances: Sequence[Instance], search: str, measure: str) -> np.ndarray:
    """Each operator's mean (columns): in row 0 of the study itself, and in each further row of a resample."""
    instances = sorted(instances, key=lambda instance: instance.data.fingerprint)
    picks = _picks(derive_seed("instances", results.plan.seed), RESAMPLES, len(instances))
    totals = np.zeros((1 + RESAMPLES, len(results.operators)))
    for k, instance in enumerate(instances):
        resamples = np.nonzero(picks == k)[0]
        np.add.at(totals, np.append(0, resamples + 1), _means(results, instance, search, measure, len(resamples)))
    return totals / len(instances)


def with_true_ties(means: np.ndarray) -> np.ndarray:
    """Percentages of different instances add up with rounding, which must not part means that are equal."""
    means = means.copy()
    for k in range(means.shape[1]):
        column = means[:, k : k + 1].copy()
        np.copyto(means, column, where=np.isclose(means, column, rtol=1e-13, atol=1e-13))
    return means
