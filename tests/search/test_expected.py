import pytest

from solver_core import CantorOperator, solve
from tests.support import DATA, read_csv

ROWS = read_csv(DATA / "local_search.csv")


def test_every_row_is_here():
    assert len(ROWS) == 89


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:5]))
def test_local_search_from_the_identity(row, published):
    path = next(published[name] for end in ("tsp", "atsp", "dat") if (name := f"{row['instance']}.{end}") in published)
    custom = row["operator"] == "cb"
    operator = CantorOperator(int(row["stages"]), row["ordering"], int(row["scheme"])) if custom else row["operator"]
    result = solve(path, operator, start="identity")
    assert (result.cost, result.moves, result.neighbors) == tuple(int(row[k]) for k in ("cost", "moves", "neighbors"))
    assert result.permutation == tuple(map(int, row["permutation"].split()))
