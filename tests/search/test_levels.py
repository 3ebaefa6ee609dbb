"""A level of evaluation changes a run's speed, and nothing else."""

from dataclasses import replace

import pytest

from solver_core import InputError, Limits, custom_operator, custom_problem
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.search.config import Config
from solver_core.search.evaluation import LEVELS, shared_level, unequal_shortcuts
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from tests.support import random_instance

KEYS = [*OPERATORS, "cb:3:both:2", "cb:3:both:1:each", "cb:2:both:1:all", "pattern:1-2,0-4,2-:cAB/3:a", "cb2+swap"]
QUICK = ["cb3", "swap", "or-opt", "adaptive"]


def trade(x, i, j):
    x[i], x[j] = x[j], x[i]


def weighted(x):
    total = 0
    for k in range(len(x)):
        total += (k * 7 + x[k] * x[k]) % 11 * x[k - 1]
    return total


def runs_at_every_level(instance, config):
    results = [Run(instance, replace(config, evaluation=level)).finish() for level in LEVELS]
    return {replace(result, seconds=0) for result in results}


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop", pytest.param("own", marks=pytest.mark.thorough)])
@pytest.mark.parametrize("key", [pytest.param(k, marks=[] if k in QUICK else [pytest.mark.thorough]) for k in KEYS])
def test_all_levels_give_the_same_run(kind, key):
    instance = custom_problem("own", 13, weighted) if kind == "own" else random_instance(kind, 13, 3, top=30)
    for seed, search in enumerate(SEARCHES.values()):
        config = Config(find_operator(key), search, seed=seed, limits=Limits(neighbors=20_011))
        try:
            config.checked(instance)
        except InputError:
            assert search.key == "focused" or (key == "adaptive" and search.key != "sa")
        else:
            assert len(runs_at_every_level(instance, config)) == 1, search.key


def test_an_operator_in_code_has_no_delta_level():
    instance, own = random_instance("qap", 9, 1, top=30), custom_operator(positions=2)(trade)
    with pytest.raises(InputError, match="Choose full"):
        Run(instance, Config(own, evaluation="delta"))
    results = [
        Run(instance, Config(o, evaluation=e)).finish() for o in (own, OPERATORS["swap"]) for e in ("fastest", "full")
    ]
    assert len({(result.permutation, result.neighbors) for result in results}) == 1


def test_the_level_that_a_field_shares():
    own, built_in, pattern = custom_operator(positions=2)(trade), OPERATORS["cb2"], find_operator("swap+pattern:2-:a")
    fields = [built_in], [built_in, OPERATORS["or-opt"]], [built_in, pattern], [own, pattern], [own]
    assert [shared_level(field) for field in fields] == ["fastest", "delta", "delta", "full", "full"]
    assert not any(unequal_shortcuts(field, shared_level(field)) for field in fields)
    assert [unequal_shortcuts(field, "fastest") for field in fields] == [False, True, True, True, False]
