import pytest

from solver_core import CantorOperator, Limits, TabuSearch, evaluate, load_instance, solve
from solver_core.problems.flow_shop.neh import neh
from tests import reference
from tests.support import DATA, random_instance, read_csv

ROWS = {
    name: read_csv(DATA / f"{name}.csv")
    for name in ("local_search", "flow_shop_and_chains", "tabu", "neh", "taillard_solutions", "patterns")
}


def rows_of(*names):
    rows = [row for name in names for row in ROWS[name]]
    return pytest.mark.parametrize("row", rows, ids=lambda row: "-".join(list(row.values())[:-4]))


def labels(row):
    return tuple(map(int, row["permutation"].split()))


def check(row, request, search="ls", limits=None):
    source = row["instance"]
    if not source.startswith(("ta0", "ta1")):
        files = request.getfixturevalue("published")
        source = next(files[name] for end in ("tsp", "atsp", "dat") if (name := f"{source}.{end}") in files)
    custom = row["operator"] == "cb"
    operator = CantorOperator(int(row["stages"]), row["ordering"], int(row["scheme"])) if custom else row["operator"]
    result = solve(source, operator, search, start="identity", limits=limits)
    assert (result.cost, result.moves, result.neighbors) == tuple(int(row[k]) for k in ("cost", "moves", "neighbors"))
    assert result.permutation == labels(row)


def test_every_row_is_here():
    assert list(map(len, ROWS.values())) == [89, 42, 49, 30, 90, 30]


@rows_of("local_search", "flow_shop_and_chains", "patterns")
def test_local_search_from_the_identity(row, request):
    check(row, request)


@rows_of("tabu")
def test_tabu_search_from_the_identity(row, request):
    check(row, request, TabuSearch(int(row["tenure"])), Limits(iterations=int(row["iterations"])))


def test_published_sequences_have_their_makespans():
    for row in ROWS["taillard_solutions"]:
        assert evaluate(row["instance"], labels(row)) == int(row["cost"])


def test_neh_on_taillards_instances():
    starts = {
        name: solve(name, start="neh", limits=Limits(target=1e9)) for name in (f"ta{k:03}" for k in range(1, 121))
    }
    for row in ROWS["neh"]:
        assert (starts[row["instance"]].cost, starts[row["instance"]].permutation) == (int(row["cost"]), labels(row))
    assert round(sum(start.deviation for start in starts.values()) / 120, 3) == 3.384


def test_neh_with_ties_and_zero_times():
    for seed in range(40):
        data = random_instance("flowshop", 1 + seed % 9, seed, top=3).data
        assert neh(data).tolist() == reference.neh(data.times.tolist())


def test_the_generator_gives_taillards_files(published):
    for name in (f"ta{k:03}" for k in range(1, 121)):
        rows = published[f"{name}.fsp"].read_text().strip().splitlines()[3:]
        assert load_instance(name).data.times.T.tolist() == [list(map(int, row.split())) for row in rows]
