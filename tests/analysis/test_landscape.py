import itertools
import json

import numpy as np
import pytest

from solver_core import InputError, custom_operator, custom_problem, landscape, load_instance
from solver_core.analysis.landscape import views
from solver_core.analysis.landscape.measures import measure_landscape
from solver_core.analysis.landscape.sampling import ASPECTS, _count_lacking
from solver_core.cancellation import Cancelled
from solver_core.cli import main
from solver_core.jit import bind
from solver_core.operators.registry import OPERATORS
from solver_core.problems.assignment.data import from_flows
from tests.support import DATA, random_instance, read_csv

EXPECTED = read_csv(DATA / "landscape.csv")
WEIGHTS = np.random.default_rng(0).integers(0, 100, (20, 20))


def leading(found):
    return max(found["depends_on"], key=found["depends_on"].get)


def instance_called(name, published):
    return (
        name
        if name.startswith("ta0")
        else next(published[n] for e in ("tsp", "atsp", "dat") if (n := f"{name}.{e}") in published)
    )


def test_what_a_move_changes_against_plain_sets():
    def aspects(x):
        edges = set(zip(x, [*x[1:], x[0]], strict=True))
        return set(map(frozenset, edges)), edges, set(enumerate(x)), set(itertools.combinations(x, 2))

    rng = np.random.default_rng(0)
    for n in [*range(1, 20)] * 3:
        x, y, lacking = rng.permutation(n), rng.permutation(n), np.zeros(4, np.int64)
        bind(_count_lacking, x, y, np.zeros((2, n + 1), np.int64), lacking).call(0, 0)
        assert lacking.tolist() == [len(a - b) for a, b in zip(aspects(x.tolist()), aspects(y.tolist()), strict=True)]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[] if n == "chr12a" else [pytest.mark.thorough])
        for n in dict.fromkeys(r["instance"] for r in EXPECTED)
    ],
)
def test_the_expected_measures(name, published):
    rows = [row for row in EXPECTED if row["instance"] == name]
    found = landscape(instance_called(name, published), [row["operator"] for row in rows])
    assert found["spread"] == pytest.approx(float(rows[0]["spread"]), rel=0.05)
    assert leading(found).endswith({"berlin52": "edges", "ftv47": "edges", "ta021": "order"}.get(name, "positions"))
    for row in rows:
        measures = found["operators"][row["operator"]]
        assert measures["neutrality"] == pytest.approx(float(row["neutrality"]), abs=0.003)
        for key in ("ruggedness", *ASPECTS):
            assert measures[key] == pytest.approx(float(row[key]), rel=0.05), (row["operator"], key)
    exact = {"chr12a": 3.096, "nug30": 8.613, "tai50a": 12.676}
    assert name not in exact or 1 / found["operators"]["swap"]["ruggedness"] == pytest.approx(exact[name], rel=0.02)


def test_the_exact_ruggedness_of_a_tour_lies_within_the_error_shown():
    exact = {"swap": 4 / 7, "reversal": 18 / 49, "insertion": 23 / 42}
    for each in measure_landscape(random_instance("tsp", 7, 1, top=99), [OPERATORS[key] for key in exact]).operators:
        value, error = each.ruggedness
        assert abs(value - exact[each.operator.key]) < 4 * error < 0.03 * value


def assignment_cost(x):
    total = 0
    for k in range(len(x)):
        total += WEIGHTS[k, x[k]]
    return total


def ordering_cost(x):
    total = 0.0
    for k in range(len(x)):
        for later in range(k + 1, len(x)):
            total += WEIGHTS[x[k], x[later]] / 7
    return total


def trade(x, i, j):
    x[i], x[j] = x[j], x[i]


@pytest.mark.thorough
def test_users_problems_and_operators():
    found = landscape(custom_problem("assigning", 20, assignment_cost), ["swap", custom_operator(positions=2)(trade)])
    assert leading(found) == "positions"
    assert found["operators"]["trade"]["ruggedness"] == pytest.approx(2 / 19, rel=0.05)
    assert found["operators"]["trade"]["positions"] == pytest.approx(0.1)
    ordering = custom_problem("ordering", 20, ordering_cost)
    found = landscape(ordering, ["insertion"], seed=3)
    assert leading(found) == "order" and found == landscape(ordering, "insertion", seed=3) != landscape(
        ordering, "insertion"
    )


@pytest.mark.parametrize(
    "instance",
    [from_flows("flat", np.ones((6, 6)), np.ones((6, 6))), *(random_instance("tsp", n, 1, 99) for n in (1, 2, 3))],
)
def test_a_constant_cost(instance):
    found = measure_landscape(instance, [OPERATORS["swap"], OPERATORS["cb3"]])
    numbers = json.loads(json.dumps(found.numbers(), allow_nan=False))
    assert not numbers["spread"] and set(numbers["depends_on"].values()) == {None}
    assert [(o["ruggedness"], o["neutrality"], o["fitness_distance"]) for o in numbers["operators"].values()] == [
        (None, 1, None)
    ] * 2
    assert "nothing tells the operators apart" in views.story(found)
    assert instance.n != 2 or "no move of CB-3" in found.notes[0]


def test_the_story_follows_from_the_numbers():
    found = measure_landscape(load_instance("uniform30"), [OPERATORS[key] for key in ("swap", "cb2", "reversal")])
    assert views.story(found).startswith(
        "The cost of uniform30 depends most on edges. Of its edges, one move of Reversal changes 6.6%"
    )
    assert views.story(found).endswith("Least rugged here: Reversal and CB-2.")
    assert any("best local optimum found here" in note for note in found.notes) == (not found.instance.best_solution)
    assert found.operators[2].fitness_distance.value > 0.3


def test_the_command_gives_the_functions_numbers(capsys, tmp_path):
    assert main(["landscape", "dense12", "--operators", "swap", "pattern:2-:a", "--seed", "5", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == landscape("dense12", ["swap", "pattern:2-:a"], seed=5)
    assert main(["landscape", "dense12", "--operators", "swap", "--out", str(tmp_path / "a.csv")]) == 0
    assert views.HINTS in capsys.readouterr().out and "ruggedness_error" in (tmp_path / "a.csv").read_text()
    with pytest.raises(InputError, match="a list such as"):
        landscape("dense12", 3)


def test_a_large_instance_takes_fewer_samples_and_can_be_stopped():
    def stop(so_far, share):
        if so_far.samples:
            assert so_far.samples < 20_000 and so_far.operators[0].ruggedness.error > 0
            raise Cancelled

    with pytest.raises(Cancelled):
        measure_landscape(load_instance("planted256"), [OPERATORS["cb2"]], progress=stop)
