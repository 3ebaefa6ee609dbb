"""Every kernel gives what the plain reference gives: the same winners, counts and costs."""

import itertools

import numpy as np
import pytest

from solver_core import Annealing, CantorOperator, LocalSearch
from solver_core.operators.registry import ADVANCES, OPERATORS, ORDERINGS, pass_size
from solver_core.problems.assignment.data import from_flows
from solver_core.problems.instance import Instance
from solver_core.problems.tour import prices as tour
from solver_core.problems.tour.data import TourData, from_distances
from solver_core.rng import derive_seed
from solver_core.search.run import Run
from solver_core.search.settings import Config
from tests import reference
from tests.support import random_instance

CLASSICAL = [operator for operator in OPERATORS.values() if not isinstance(operator, CantorOperator)]
CANTOR = [
    CantorOperator(stages, ordering, scheme, advance)
    for scheme, stages, ordering, advance in itertools.product((1, 2), (1, 2, 3), ORDERINGS, ADVANCES)
    if stages > scheme or (stages == scheme and advance == "best")
]
every_operator = pytest.mark.parametrize("operator", CLASSICAL + CANTOR, ids=lambda operator: operator.key)
every_kind = pytest.mark.parametrize("kind", ["tsp", "atsp", "qap"])


def sizes(operator):
    return range(1, 9) if operator.advance == "all" else [*range(1, 11), 13, 17]


def check(run, expected, seed):
    """Runs in slices of random size, which must not matter."""
    rng, cost = np.random.default_rng(seed), reference.cost_function(run.instance)
    while not run.finished:
        run.advance(int(rng.choice([1, 50, 5000])))
        assert run.tally.cost == cost(run.current_order().tolist())
    assert (run.best_order().tolist(), run.tally.moves, run.tally.neighbors) == expected
    assert run.tally.best_cost == cost(expected[0])


def check_local_search(instance, operator, seed, strategy="best"):
    run = Run(instance, Config(operator, LocalSearch(strategy), seed=seed))
    stream, cost = reference.Stream(derive_seed("search", seed)), reference.cost_function(instance)
    check(run, reference.local_search(operator, run.current_order().tolist(), cost, strategy, stream), seed)


def check_annealing(instance, operator, seed, scale=1):
    per_level = 2 if operator.advance == "all" else 25
    run = Run(
        instance,
        Config(operator, Annealing(4 * scale, 0.3 * scale, 0.5, per_level / instance.n, "absolute"), seed=seed),
    )
    stream, cost = reference.Stream(derive_seed("search", seed)), reference.cost_function(instance)
    unit = scale * 10**instance.data.decimals
    check(
        run,
        reference.anneal(operator, run.current_order().tolist(), cost, stream, 4 * unit, 0.3 * unit, 0.5, per_level),
        seed,
    )


@every_operator
@every_kind
@pytest.mark.parametrize("strategy", ["best", "first", "random"])
def test_local_search(operator, kind, strategy):
    for n in sizes(operator) if strategy == "best" else range(1, 8):
        for seed in (2 * n, 2 * n + 1):
            check_local_search(random_instance(kind, n, seed, top=(3, 12)[n % 2]), operator, seed, strategy)


@every_operator
@every_kind
def test_annealing(operator, kind):
    for n in sizes(operator):
        check_annealing(random_instance(kind, n, n), operator, n)


@pytest.mark.parametrize("key", ["swap", "insertion", "reversal", "cb1", "cb3"])
@pytest.mark.parametrize(("kind", "seed"), [("tsp", 0), ("atsp", 0), ("qap", 0), ("qap", 1)])
def test_rows_longer_than_a_vector(key, kind, seed):
    instance, operator = random_instance(kind, 37, seed, top=30), OPERATORS[key]
    run, cost = Run(instance, Config(operator)), reference.cost_function(instance)
    expected = reference.local_search(operator, run.current_order().tolist(), cost, max_moves=2)
    while run.tally.moves < 2:
        run.advance(moves=2)
    assert (run.current_order().tolist(), run.tally.moves, run.tally.neighbors) == expected
    check_annealing(instance, operator, seed, scale=30)


@pytest.mark.parametrize("key", ["swap", "cb1", "cb3"])
@pytest.mark.parametrize(("kind", "top"), [("atsp", 2**50), ("qap", 2**24)])
def test_costs_beyond_32_bits(key, kind, top):
    for n in (5, 11):
        check_local_search(random_instance(kind, n, n, top), OPERATORS[key], n)
    if key == "cb3":
        check_annealing(random_instance(kind, 11, 1, top), OPERATORS[key], 1, scale=top)


@pytest.mark.parametrize("key", ["swap", "cb1", "cb3"])
def test_the_largest_entries_that_narrow_integers_take(key):
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (2, 9, 9))
    flows = from_flows("q", signs[0] * (2**14 - 1), signs[1] * (2**29 // 81 // 2**14))
    distances = from_distances("t", signs[0] * (2**31 // 28 - 1))
    assert Run(flows, Config(OPERATORS[key]))._problem.fixed.dtype == np.int16
    assert Run(distances, Config(OPERATORS[key]))._problem.matrix.dtype == np.int32
    for instance in (flows, distances):
        check_local_search(instance, OPERATORS[key], 0)


@pytest.mark.parametrize("metric", ["EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO", "GEOM"])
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
        fewest, most = pass_size(operator, n)
        assert fewest <= len(reference.neighbours(operator, list(range(n)), cost)) <= most
        assert fewest == most or (operator.advance == "best" and operator.stages > operator.scheme)
