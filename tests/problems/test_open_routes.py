"""Open routes: every search keeps the fixed ends, and reports the length as it is driven."""

import csv
import itertools
import json

import numpy as np
import pytest

from solver_core import InputError, Limits, cli, evaluate, load_instance, solve
from solver_core.operators.registry import OPERATORS
from solver_core.problems.goal import Goal, with_goal
from solver_core.problems.open_route.closing import closed
from solver_core.problems.registry import problem_of
from solver_core.problems.tour.data import from_distances
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from tests import reference
from tests.support import random_instance

STOPS = "name,x,y\nDepot,0,0\nMill,4,0\nFarm,-3,0\nInn,9,0\nPort,15.25,0\n"
every_kind = pytest.mark.parametrize("kind", ["tsp", "atsp"])
every_end = pytest.mark.parametrize("ends", [(None, None), (2, None), (None, 1), (2, 1)], ids=str)


def route(kind, n, ends, seed=0):
    return with_goal(random_instance(kind, n, n + seed, top=60), Goal(None, "open", *ends))


def keeps(ends, labels):
    return ends[0] in (None, labels[0]) and ends[1] in (None, labels[-1])


@every_kind
@every_end
def test_find_the_best_gives_the_optimum_of_brute_force(kind, ends):
    for n in range(2 if any(ends) else 1, 9):
        instance = route(kind, n, ends)
        cost, valid = reference.cost_function(instance), itertools.permutations(range(1, n + 1))
        lowest = min(cost([label - 1 for label in labels]) for labels in valid if keeps(ends, labels))
        result = solve(instance, search="auto")
        assert result.cost == lowest == cost([label - 1 for label in result.permutation])
        assert keeps(ends, result.permutation) and result.stop_reason == "target reached"


@every_kind
@every_end
def test_every_closed_tour_is_its_route_or_costs_more_than_any(kind, ends):
    instance = route(kind, 5, ends)
    stand_in, cost = closed(instance.data), reference.cost_function(instance)
    worst = max(map(cost, itertools.permutations(range(5))))
    for tour in map(np.array, itertools.permutations(range(stand_in.data.n))):
        stops, length = stand_in.expanded(tour), stand_in.data.cost(tour)
        assert keeps(ends, stops + 1) and (length == cost(stops) or length > worst)
        assert stand_in.data.cost(stand_in.contracted(stops)) == cost(stops)


@every_kind
@every_end
def test_every_search_and_operator_keeps_the_ends(kind, ends):
    instance, limits = route(kind, 14, ends), Limits(neighbors=3000)
    configs = [Config(search=search, seed=3, limits=limits) for search in SEARCHES.values()]
    configs += [Config(operator, SEARCHES["sa"], "nearest", limits=limits) for operator in OPERATORS.values()]
    for config in configs:
        run = Run(instance, config)
        result = run.finish()
        assert keeps(ends, result.permutation) and sorted(run.previous_order()) == list(range(14))
        assert result.cost == reference.cost_function(instance)(run.best_order()) <= result.start_cost


@every_end
def test_the_kernel_for_landscapes_has_the_plain_cost(ends):
    instance = route("atsp", 4, ends)
    evaluator = problem_of(instance).evaluator(instance.data, np.arange(4))
    for order in map(np.array, itertools.permutations(range(4))):
        assert evaluator.cost_of(order) == reference.cost_function(instance)(instance.data.driven(order))


def test_the_command_saves_the_route_as_driven_with_coordinates(tmp_path, capsys):
    (source := tmp_path / "stops.csv").write_text(STOPS)
    flags = ["--route", "open", "--first", "depot"]
    assert cli.main(["solve", str(source), *flags, "--search", "auto", "--json", "--out", str(tmp_path / "r.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 21.25
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["name"], float(row["x"])) for row in rows] == [
        *(("Depot", 0), ("Farm", -3), ("Mill", 4), ("Inn", 9), ("Port", 15.25))
    ]
    assert cli.main(["evaluate", str(source), str(tmp_path / "r.csv"), *flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == float(rows[-1]["total"]) == 21.25


def test_ends_are_checked_and_a_closed_tours_optimum_is_dropped(tmp_path):
    (source := tmp_path / "stops.csv").write_text(STOPS)
    with pytest.raises(InputError, match=r"must end at Inn \(stop 4\)"):
        evaluate(load_instance(source, last="Inn"), [1, 2, 3, 4, 5])
    for wrong, cause in (
        ({"route": "closed", "last": "Inn"}, "Only an open one"),
        ({"first": "Inn", "last": 4}, "choose closed"),
        ({"route": "open", "first": "Moon"}, "no stop 'Moon'"),
        ({"objective": "flow-time"}, "Only a flow shop"),
    ):
        with pytest.raises(InputError, match=cause):
            load_instance(source, **wrong)
    assert load_instance("uniform30", route="open").best_known is None
    assert solve(load_instance(source, first="Inn")).rows[-1]["name"] == "Inn"
    assert solve(load_instance(source, route="open"), first="Inn").permutation[0] == 4


def test_a_large_matrix_of_fractions_is_rounded_to_leave_room():
    tour = from_distances("t", np.random.default_rng(1).random((300, 300)))
    opened = with_goal(tour, Goal(None, "open", 1, 2))
    assert opened.data.decimals < tour.data.decimals and solve(opened, limits=Limits(neighbors=1000)).cost < 300
