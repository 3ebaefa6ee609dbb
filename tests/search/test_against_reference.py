"""Every kernel gives what the plain reference gives: the same winners, counts and costs."""

import itertools

import numpy as np
import pytest

from solver_core import CantorOperator, IteratedSearch, NeighbourhoodSearch, Restarts, TabuSearch
from solver_core.operators.registry import ADVANCES, OPERATORS, ORDERINGS, ClassicalOperator, find_operator
from solver_core.problems.assignment.data import from_flows
from solver_core.problems.instance import Instance
from solver_core.problems.tour import data as tour
from solver_core.problems.tour.data import TourData, from_distances
from solver_core.search.config import Config
from solver_core.search.run import Run
from tests import reference
from tests.search.support import check_annealing, check_endless, check_local_search
from tests.support import random_instance

CLASSICAL = [operator for operator in OPERATORS.values() if isinstance(operator, ClassicalOperator)]
CANTOR = [
    CantorOperator(stages, ordering, scheme, advance)
    for scheme, stages, ordering, advance in itertools.product((1, 2), (1, 2, 3), ORDERINGS, ADVANCES)
    if (stages > scheme or (stages == scheme and advance == "best")) and (scheme, advance) != (2, "each")
]
CHAINS = [find_operator(key) for key in ("cb2+cb1", "adjacent-swap+cb3+swap+cb:2:straight:1:each")]
every_operator = pytest.mark.parametrize("operator", CLASSICAL + CANTOR + CHAINS, ids=lambda operator: operator.key)
every_kind = pytest.mark.parametrize(
    "kind", ["tsp", pytest.param("atsp", marks=pytest.mark.thorough), "qap", "flowshop"]
)


def sizes(operator):
    return range(1, 7) if operator.advance == "all" else [*range(1, 9)] + [10, 15] * (not operator.draws)


@every_operator
@every_kind
@pytest.mark.parametrize(
    "strategy",
    ["best", pytest.param("first", marks=pytest.mark.thorough), pytest.param("random", marks=pytest.mark.thorough)],
)
def test_local_search(operator, kind, strategy):
    for n in sizes(operator) if strategy == "best" else (1, 2, 3, 5, 6):
        for seed in (2 * n, 2 * n + 1)[: 1 if strategy != "best" or n > 8 else 2]:
            check_local_search(random_instance(kind, n, seed, top=(3, 12)[n % 2]), operator, seed, strategy)


@every_operator
@every_kind
@pytest.mark.thorough
def test_annealing(operator, kind):
    for n in sizes(operator):
        check_annealing(random_instance(kind, n, n), operator, n)


@every_operator
@every_kind
@pytest.mark.thorough
def test_tabu_search(operator, kind):
    for n in (1, 2, 3, 4, 5) if operator.advance == "all" else (1, 2, 3, 4, 6, 9):
        search = TabuSearch(tenure=(None, 0, 30)[n % 3], patience=5, strength=2)
        check_endless(random_instance(kind, n, n // 2, top=(3, 12)[n % 2]), operator, search, n, 14)


@every_kind
@pytest.mark.parametrize("key", ["swap", "insertion", "cb3", "cb2+cb1", "cb:2:both:1:each"])
@pytest.mark.parametrize(
    "search",
    [Restarts(), IteratedSearch(2), NeighbourhoodSearch(3), IteratedSearch(1, "cb2+swap"), TabuSearch(2, 2, 1, "cb1")],
    ids=["restart", "ils", "vns", "ils-kick", "tabu-kick"],
)
def test_kicks_and_restarts(search, key, kind):
    for n in (2, 3, 4, 7) if getattr(search, "kick", None) else (1, 2, 3, 4, 8):
        check_endless(random_instance(kind, n, n, top=9), find_operator(key), search, n, 8)


@pytest.mark.parametrize(
    ("kind", "search"),
    [
        ("flowshop", IteratedSearch(kick="rebuild")),
        ("flowshop", IteratedSearch(2, "rebuild", acceptance=5)),
        ("tsp", IteratedSearch(acceptance=3)),
    ],
)
def test_iterated_greedy_and_its_acceptance(kind, search):
    for n in (1, 2, 3, 5, 9, 13):
        check_endless(random_instance(kind, n, n, top=40), OPERATORS["insertion"], search, n, 25)


@pytest.mark.parametrize("key", ["swap", "insertion", "reversal", "cb1", "cb3"])
@pytest.mark.parametrize(("kind", "seed"), [("tsp", 0), ("atsp", 0), ("qap", 0), ("qap", 1), ("flowshop", 1)])
@pytest.mark.thorough
def test_rows_longer_than_a_vector(key, kind, seed):
    instance, operator = random_instance(kind, 37, seed, top=30), OPERATORS[key]
    run, cost = Run(instance, Config(operator)), reference.cost_function(instance)
    expected = reference.local_search(operator, run.current_order().tolist(), cost, max_moves=2)
    while run.tally.moves < 2 and not run.finished:
        run.advance(moves=2)
    assert (run.current_order().tolist(), run.tally.moves, run.tally.neighbors) == expected
    check_annealing(instance, operator, seed, scale=30)
    if key in ("swap", "insertion"):
        check_endless(instance, operator, TabuSearch(patience=2), seed, 3)


@pytest.mark.parametrize("key", ["swap", "cb1", "cb3"])
@pytest.mark.parametrize(("kind", "top"), [("atsp", 2**50), ("qap", 2**24)])
@pytest.mark.thorough
def test_costs_beyond_32_bits(key, kind, top):
    for n in (5, 11):
        check_local_search(random_instance(kind, n, n, top), OPERATORS[key], n)
    if key == "cb3":
        check_annealing(random_instance(kind, 11, 1, top), OPERATORS[key], 1, scale=top)


@pytest.mark.parametrize("top", [2**15 // 11, 2**20, 2**50])
@pytest.mark.thorough
def test_flow_shops_of_every_width(top):
    check_endless(random_instance("flowshop", 9, 2, top), find_operator("insertion+cb2"), IteratedSearch(), 0, 4)


@pytest.mark.parametrize("key", ["swap", "cb1", "cb3"])
def test_the_largest_entries_that_narrow_integers_take(key):
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (2, 9, 9))
    flows = from_flows("q", signs[0] * (2**14 - 1), signs[1] * (2**29 // 81 // 2**14))
    distances = from_distances("t", signs[0] * (2**31 // 28 - 1))
    assert Run(flows, Config(OPERATORS[key]))._context.evaluator.fixed.dtype == np.int16
    assert Run(distances, Config(OPERATORS[key]))._context.evaluator.matrix.dtype == np.int32
    for instance in (flows, distances):
        check_local_search(instance, OPERATORS[key], 0)


@pytest.mark.parametrize("metric", ["EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO", "GEOM"])
@pytest.mark.thorough
def test_distances_measured_on_demand(metric, monkeypatch):
    monkeypatch.setattr(tour, "MAX_MATRIX_CITIES", 0)
    instance = Instance(
        "t", TourData(points=np.random.default_rng(1).uniform(-60, 60, (12, 2)).round(2), metric=metric)
    )
    check_local_search(instance, OPERATORS["cb3"], 3)


@every_operator
def test_the_announced_size_of_a_pass(operator):
    for n in range(1, 10):
        cost = reference.cost_function(random_instance("qap", n, n))
        fewest, most = operator.pass_size(n)
        passes = [list(reference.neighbours(m, list(range(n)), cost, reference.Stream(n))) for m in operator.members]
        assert fewest <= sum(map(len, passes)) <= most
        assert fewest == most or len(passes) > 1 or (operator.advance != "all" and operator.stages > operator.scheme)
