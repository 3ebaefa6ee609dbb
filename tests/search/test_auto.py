from itertools import permutations

import numpy as np
import pytest

from solver_core import Limits, custom_problem, load_instance
from solver_core.library.generators import FAMILIES, generate
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.search.auto import DEFAULT_SECONDS, choose
from solver_core.search.run import Run
from tests.support import random_instance

PLACES = np.random.default_rng(0).random(25)


def choice(instance, key=None):
    config = choose(instance, key and find_operator(key))
    return config.operator.key, config.search.key, config.start


def test_each_kind_of_problem_has_its_settings():
    assert choice(load_instance("uniform30")) == ("cb3", "focused", "nearest")
    assert choice(random_instance("atsp", 9, 0)) == ("cb:3:straight:1:best", "focused", "nearest")
    assert choice(load_instance("dense12")) == ("swap", "tabu", "random")
    assert (
        choice(load_instance("ta001")) == ("insertion", "ils", "beam")
        and choose(load_instance("ta001")).search.rebuilds
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_the_largest_instances_get_the_settings_of_small_ones(family):
    assert choice(generate(family, FAMILIES[family].largest, 1)) == choice(generate(family, 30, 1))


def test_a_named_operator_is_kept_in_a_search_that_takes_it():
    assert choice(load_instance("uniform30"), "or-opt")[:2] == ("or-opt", "focused")
    assert choice(load_instance("uniform30"), "cb1")[:2] == ("cb1", "ils")
    assert choice(load_instance("uniform1000"), "cb:3:both:1:all")[:2] == ("cb:3:both:1:all", "sa")


def test_the_default_time_holds_only_where_nothing_else_would_end_the_run():
    instance = load_instance("dense12")
    assert choose(instance, limits=Limits(target=5)).limits == Limits(DEFAULT_SECONDS, target=5)
    assert all(choose(instance, limits=given).limits == given for given in (Limits(1), Limits(iterations=5)))


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop"])
def test_tiny_instances_are_solved_exactly(kind):
    for n in (1, 2, 3, 4, 6):
        instance = random_instance(kind, n, n, top=50)
        found = Run(instance, choose(instance, limits=Limits(iterations=300))).finish()
        assert found.cost == min(map(instance.cost_of, permutations(range(1, n + 1))))


def path_length(x):
    total = 0.0
    for k in range(1, len(x)):
        total += abs(PLACES[x[k]] - PLACES[x[k - 1]])
    return total


def test_a_users_problem_gets_the_winner_of_short_trials():
    instance = custom_problem("path", len(PLACES), path_length)
    config = choose(instance, limits=Limits(neighbors=300_000))
    assert config.limits == Limits(neighbors=240_000) and config.operator.key in ("insertion", "reversal")
    assert Run(instance, config).finish().cost == pytest.approx(np.ptp(PLACES))
    assert choose(instance, OPERATORS["cb1"], Limits(neighbors=50_000)).operator.key == "cb1"
