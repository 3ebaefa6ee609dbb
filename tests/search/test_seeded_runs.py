"""A seed gives the run that it gave in the released versions, which made every row of these tables."""

import pytest

from tests.search.seeded import OUTCOME, outcome
from tests.support import DATA, read_csv

# The table of 1.0.0 has no column of settings.
ANNEALING = {
    "sa": {"settings": '{"alpha": 0.8, "delta": 3}'},
    "sa-auto": {"search": "sa", "settings": '{"alpha": 0.8, "delta": 3, "unit": "auto"}'},
}
ROWS = [{"settings": "", **row, **ANNEALING.get(row["search"], {})} for row in read_csv(DATA / "seeded_runs.csv")]
ROWS += read_csv(DATA / "seeded_runs_1_2.csv")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "{instance}-{operator}-{search}-{start}-{seed}".format(**row))
def test_a_seed_gives_the_run_that_it_always_gave(row):
    assert outcome(row) == [row[column] for column in OUTCOME]
