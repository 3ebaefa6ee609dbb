"""Makes the run that a row of a table of seeded runs describes. Released versions can run this file too."""

import functools
import hashlib
import json
import warnings

import numpy as np

from solver_core import Limits, custom_operator, custom_problem, load_instance, solve
from solver_core.library.generators import generate
from solver_core.search.registry import SEARCHES

OUTCOME = ("cost", "moves", "neighbors", "stop_reason", "digest")


def rotate(x, i, j):
    first = x[i]
    for k in range(i, j):
        x[k] = x[k + 1]
    x[j] = first


def backward(order, votes):
    total = 0.0
    for later in range(len(order)):
        for earlier in range(later):
            total += votes[order[later], order[earlier]]
    return total


@functools.cache
def instance_named(name):
    """A built-in one, a generated one such as hills:40, or the user's problem `ranking`."""
    if name == "ranking":
        return custom_problem(name, 12, backward, data=(np.random.RandomState(1).randint(0, 99, (12, 12)) / 8,))
    family, _, size = name.partition(":")
    return generate(family, int(size), 1) if size else load_instance(name)


@functools.cache
def operator_named(name):
    return custom_operator(positions=2)(rotate) if name == "rotate" else name or None


def outcome(row):
    """The values of the OUTCOME columns, as text."""
    search = row["search"]
    if search != "auto":
        search = SEARCHES[search].with_values(**json.loads(row["settings"] or "{}"))
    with warnings.catch_warnings(action="ignore"):
        result = solve(
            instance_named(row["instance"]),
            operator_named(row["operator"]),
            search,
            start=row["start"] or None,
            seed=int(row["seed"]),
            limits=Limits(neighbors=int(row["limit"]) if row["limit"] else None),
        )
    digest = hashlib.sha256(repr(result.permutation).encode()).hexdigest()[:12]
    return [str(value) for value in (result.cost, result.moves, result.neighbors, result.stop_reason, digest)]
