"""Studies that might have been: instances drawn again with replacement, and within each its replications."""

from collections.abc import Sequence

import numpy as np

from solver_core.analysis.results import Results
from solver_core.problems.instance import Instance
from solver_core.rng import derive_seed, uniforms

RESAMPLES = 2000
_MEASURES = ("deviation", "neighbors", "seconds")
_DRAWS_AT_ONCE = 100_000


def _picks(seed: int, count: int, size: int) -> np.ndarray:
    return np.array(uniforms(seed, count, size) * size, np.intp)


def _means(results: Results, instance: Instance, search: str, count: int) -> np.ndarray:
    """The means as measured, and then over `count` draws of whole replications; by draw, measure and operator."""
    rows, scale = results.complete[instance.name, search], 10.0**instance.data.decimals
    table = np.array([[(r.cost, r.neighbors, r.seconds) for r in row] for row in rows], float).swapaxes(1, 2).copy()
    if instance.data.decimals:
        table[:, 0] = np.rint(table[:, 0] * scale)  # Whole numbers add up alike in any order.
    sums, step = [table.sum(axis=0, keepdims=True)], max(1, _DRAWS_AT_ONCE // len(rows))
    for start in range(0, count, step):
        # The seed leaves out the search, so that searches too are compared on the same starts.
        seed = derive_seed("replications", results.plan.seed, instance.data.fingerprint, start)
        picks = _picks(seed, min(step, count - start), len(rows))
        times = np.bincount((picks + len(rows) * np.arange(len(picks))[:, None]).ravel(), minlength=picks.size)
        sums.append(np.einsum("dr,rmo->dmo", times.reshape(picks.shape).astype(float), table))
    means: np.ndarray = np.concatenate(sums) / len(rows)
    best = results.reference[instance.name] or 0
    means[:, 0] = 100 * (means[:, 0] / scale - best) / (abs(best) or 1)
    return means


def resampled(results: Results, instances: Sequence[Instance], search: str) -> dict[str, np.ndarray]:
    """Resample a study. Each measure gets a table of the operators' means: the study's own, then each resample's."""
    instances = sorted(instances, key=lambda instance: instance.data.fingerprint)
    picks = _picks(derive_seed("instances", results.plan.seed), RESAMPLES, len(instances))
    totals = np.zeros((1 + RESAMPLES, len(_MEASURES), len(results.operators)))
    for k, instance in enumerate(instances):
        resamples = np.nonzero(picks == k)[0]
        np.add.at(totals, np.append(0, resamples + 1), _means(results, instance, search, len(resamples)))
    return dict(zip(_MEASURES, totals.swapaxes(0, 1) / len(instances), strict=True))


def with_true_ties(means: np.ndarray) -> np.ndarray:
    """Percentages of different instances add up with rounding, which must not part means that are equal."""
    means = means.copy()
    for k in range(means.shape[1]):
        column = means[:, k : k + 1].copy()
        np.copyto(means, column, where=np.isclose(means, column, rtol=1e-13, atol=1e-13))
    return means
