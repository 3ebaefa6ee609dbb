"""Flow time and weighted tardiness: their kernels against the plain cost, their starts, and published solutions."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solver_core import InputError, IteratedSearch, Limits, TabuSearch, evaluate, load_instance, solve
from solver_core.library.catalogue import built_in
from solver_core.library.generators import generate
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.problems.flow_shop.data import from_times
from solver_core.problems.flow_shop.definition import FLOW_SHOP
from solver_core.problems.goal import Goal, with_goal
from solver_core.problems.shop_objectives.beam import beam_order
from solver_core.problems.shop_objectives.data import FlowTimeData
from solver_core.problems.shop_objectives.insertion import neh
from tests import reference
from tests.search.support import check_annealing, check_endless, check_local_search
from tests.support import DATA, random_instance, read_csv

both = pytest.mark.parametrize("kind", ["flowtime", "tardiness"])
QUICK = ["swap", "insertion", "cb3", "pattern:1-3,1-:BA,Ba"]
OTHERS = [key for key, operator in OPERATORS.items() if key not in QUICK and not operator.learns]


@both
@pytest.mark.parametrize("key", [*QUICK, *(pytest.param(key, marks=pytest.mark.thorough) for key in OTHERS)])
def test_scans_and_deltas_follow_the_reference(kind, key):
    for n in (1, 2, 3, 5, 8, 11):
        instance = random_instance(kind, n, n, top=(3, 12)[n % 2])
        check_local_search(instance, find_operator(key), n)
        if not isinstance(find_operator(key), Pattern):  # The reference has no order of draws for patterns.
            check_annealing(instance, OPERATORS[key], n)


@both
@pytest.mark.parametrize("top", [9, pytest.param(10**11, marks=pytest.mark.thorough)])
def test_rebuilding_and_tabu_search_follow_the_reference(kind, top):
    for n in (2, 7, 18):
        instance = random_instance(kind, n, n + 1, top)
        check_endless(instance, OPERATORS["adjacent-swap"], IteratedSearch(3, "rebuild"), n, 4)
        check_endless(instance, OPERATORS["adjacent-swap"], TabuSearch(2, 2, 1), n, 6)


@both
def test_neh_is_the_plain_one(kind):
    instance = random_instance(kind, 35, 2, top=50)
    data, cost, x = instance.data, reference.cost_function(instance), []
    for job in sorted(range(35), key=lambda job: (data.due[job], data.times[job].sum())):
        x = min(([*x[:k], job, *x[k:]] for k in range(len(x) + 1)), key=cost)
    assert neh(data).tolist() == x


def test_a_beam_that_drops_little_finds_the_optimum_and_a_wider_one_does_better():
    small = generate("workshop-flowtime", 4, 1)
    lowest = min(map(reference.cost_function(small), itertools.permutations(range(4))))
    assert small.data.cost(beam_order(small.data, 100)) == lowest
    shop = load_instance("ta041", objective="flow-time")
    narrow, wide = (shop.cost_of(beam_order(shop.data, width) + 1) for width in (1, 500))
    assert wide < narrow and wide < 1.02 * shop.best_known


@both
@pytest.mark.filterwarnings("ignore:.*jobs late")
@pytest.mark.parametrize("n", range(1, 9))
def test_find_the_best_gives_the_optimum_of_brute_force(kind, n):
    instance = random_instance(kind, n, 4 + n % 3, top=40)  # With 5 machines, 1 and 2.
    lowest = min(map(instance.data.cost, map(np.array, itertools.permutations(range(n)))))
    result = solve(instance, search="auto")
    assert result.cost == lowest == reference.cost_function(instance)([label - 1 for label in result.permutation])


def test_published_orders_have_their_flow_times():
    for row in read_csv(DATA / "flow_time_solutions.csv"):
        shop = load_instance(row["instance"], objective="flow-time")
        assert evaluate(shop, map(int, row["permutation"].split())) == int(row["cost"]) >= shop.best_known
        assert (shop.name, shop.kind, shop.proven_optimal) == (row["instance"], "flowtime", False)


def test_taillards_instances_are_listed_by_flow_time_too():
    for name in ("ta001-flowtime", "ta060-flowtime", "ta120-flowtime"):
        shop = load_instance(name)
        assert (shop.name, shop.data.fingerprint) == (name, built_in()[name].fingerprint)
    assert load_instance("ta001-flowtime", objective="makespan").best_known == 1278


def test_fractions_in_times_due_dates_and_weights_stay_exact():
    shop = replace(from_times("s", np.array([[1.5, 2], [0.25, 1]])), due=(3.125, 1), weights=(0.5, 2.25))
    by_tardiness = with_goal(shop, Goal("tardiness"))
    assert by_tardiness.cost_of([1, 2]) == 0.5 * 0.375 + 2.25 * 3.5
    assert with_goal(by_tardiness, Goal("makespan")).data.fingerprint == shop.data.fingerprint
    rows = solve(by_tardiness, limits=Limits(neighbors=100)).rows
    assert [(row["due"], row["lateness"], row["M2 end"]) for row in rows] == [(1, 0.25, 1.25), (3.125, 0.625, 3.75)]


def test_another_cost_is_never_rebuilt_by_makespan():
    with pytest.raises(TypeError, match="rebuilt by another problem's cost"):
        replace(FLOW_SHOP, data=FlowTimeData)
    with pytest.raises(InputError, match="Lateness needs due dates"):
        load_instance("ta001", objective="tardiness")
