"""A seed gives the run that it gave in version 1.0.0, which made every row of seeded_runs.csv."""

import hashlib

import pytest

from solver_core import Annealing, Limits, solve
from tests.support import DATA, read_csv

SEARCHES = {"sa": Annealing(alpha=0.8, delta=3), "sa-auto": Annealing(alpha=0.8, delta=3, unit="auto")}


def outcome(instance, operator, search, start, seed, limit):
    limits = Limits(neighbors=int(limit) if limit else None)
    result = solve(instance, operator, SEARCHES.get(search, search), start=start, seed=int(seed), limits=limits)
    digest = hashlib.sha256(repr(result.permutation).encode()).hexdigest()[:12]
    return [str(value) for value in (result.cost, result.moves, result.neighbors, result.stop_reason, digest)]


@pytest.mark.parametrize("row", read_csv(DATA / "seeded_runs.csv"), ids=lambda row: "-".join(list(row.values())[:6]))
def test_a_seed_gives_the_run_that_it_always_gave(row):
    values = list(row.values())
    assert outcome(*values[:6]) == values[6:]
