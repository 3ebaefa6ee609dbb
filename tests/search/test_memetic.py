"""Memetic search against its plain form, and what users can ask of it."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from solver_core import InputError, Limits, Memetic, custom_operator, custom_problem, load_instance, solve
from solver_core.cli import main
from solver_core.operators.registry import find_operator
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData
from solver_core.rng import derive_seed
from solver_core.search.algorithms.memetic import CROSSOVERS, IMPROVEMENTS
from solver_core.search.config import Config
from solver_core.search.evaluation import LEVELS
from solver_core.search.replay import replay_config
from solver_core.search.run import Run
from tests import reference
from tests.search import plain_memetic
from tests.search.support import check
from tests.search.test_levels import trade, weighted
from tests.support import random_instance


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop"])
@pytest.mark.parametrize("crossover", plain_memetic.CROSSOVERS)
def test_a_run_is_that_of_the_plain_search(kind, crossover):
    cases = [(1, "none", 9), (2, "tabu", 9), (3, "ls", 30), (11, "none", 250), (10, "ls", 30), (7, "tabu", 30)]
    for seed, (n, improve, iterations) in enumerate(cases):
        instance, operator = random_instance(kind, n, seed, top=40), find_operator(("swap", "insertion")[n % 2])
        search = Memetic(2 + seed % 3, crossover, improve, depth=4, mutation=0.3)
        run = Run(instance, Config(operator, search, seed=seed, limits=Limits(iterations=iterations)))
        stream, start = reference.Stream(derive_seed("search", seed)), run.current_order().tolist()
        check(run, plain_memetic.memetic(instance, operator, start, stream, run.config.search, iterations), seed)


def test_the_plain_crossovers_give_the_textbooks_children():
    class Cuts:
        def pair(self, bound):
            return 3, 7

    a, b = [1, 2, 3, 4, 5, 6, 7, 8, 9], [9, 3, 7, 8, 2, 6, 5, 1, 4]
    assert plain_memetic.ox(a, b, Cuts()) == [3, 8, 2, 4, 5, 6, 7, 1, 9]
    assert plain_memetic.pmx(a, b, Cuts()) == [9, 3, 2, 4, 5, 6, 7, 1, 8]
    assert plain_memetic.cx(a, b, None) == [1, 3, 7, 4, 2, 6, 5, 8, 9]


@pytest.mark.parametrize("kind", ["tsp", "atsp"])
@pytest.mark.parametrize("improve", IMPROVEMENTS)
@pytest.mark.parametrize("crossover", ["ox", "eax"])
def test_slices_and_levels_change_nothing_and_a_stopped_run_replays(kind, improve, crossover):
    instance, rng = random_instance(kind, 14, 1, top=99), np.random.default_rng(0)
    config = Config(find_operator("or-opt"), Memetic(4, crossover, improve, 3, 0.2, 4), limits=Limits(iterations=60))
    whole = {replace(Run(instance, replace(config, evaluation=level)).finish(), seconds=0) for level in LEVELS}
    for slices in (1, 5, 40, 170, 10**6):
        run = Run(instance, config)
        while slices and not run.finished:
            run.advance(int(rng.choice([1, 300, 9000])), moves=run.tally.moves + int(rng.integers(1, 4)))
            assert run.tally.cost == instance.data.cost(run.current_order())
            slices -= 1
        run.stop()
        ended = run.result()
        again = Run(instance, replay_config(config, ended.stop_reason, ended.neighbors)).finish()
        assert (again.permutation, again.moves, again.neighbors) == (ended.permutation, ended.moves, ended.neighbors)
    assert whole == {replace(ended, seconds=0)}


@pytest.mark.parametrize("kind", ["tsp", "atsp"])
def test_tiny_tours_and_tours_of_one_place(kind):
    instances = [random_instance(kind, n, n) for n in range(1, 7)]
    for instance in (*instances, Instance("one", TourData(points=np.zeros((30, 2)), metric="EUC_2D"))):
        for improve in IMPROVEMENTS:
            result = solve(instance, "swap", Memetic(3, "eax", improve), limits=Limits(iterations=40))
            assert instance.cost_of(result.permutation) == result.cost


def test_users_problems_and_operators_take_part():
    instance, own = custom_problem("own", 13, weighted), custom_operator(positions=2)(trade)
    for improve in ("ls", "tabu"):
        theirs, ours = (
            solve(instance, o, Memetic(4, "pmx", improve), limits=Limits(iterations=12)) for o in (own, "swap")
        )
        assert theirs.permutation == ours.permutation and theirs.cost < theirs.start_cost


def test_a_genetic_algorithm_mutates_with_the_runs_operator():
    search, limits = Memetic(crossover="ox", improve="none"), Limits(iterations=20_000)
    by_reversal, by_swap = (solve("uniform100", key, search, limits=limits) for key in ("reversal", "swap"))
    assert by_reversal.cost < by_swap.cost < by_swap.start_cost / 2 and by_swap.neighbors == 20_000


def test_the_census_has_the_members_costs_and_distances():
    for instance in (load_instance("uniform30"), random_instance("atsp", 20, 0, top=99), load_instance("dense12")):
        run = Run(instance, Config(search=Memetic(5, "ux", "none"), limits=Limits(iterations=30)))
        assert run.census == (*[run.tally.cost] * 3, 0)
        run.finish()
        members = run._loop.census.args[0].orders[:5].tolist()
        held = [reference.features(instance, x) for x in members]
        lacking = Counter(len(held[k] - held[k - 1]) for k in range(5))
        costs = sorted(map(reference.cost_function(instance), members))
        assert run.census == (*costs[::2], pytest.approx(sum(lacking.elements()) / 5 / instance.n))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Memetic(1), "population"),
        (lambda: Memetic(crossover="erx"), ", ".join(CROSSOVERS)),
        (lambda: Memetic(mutation=1.5), "from 0 to 1"),
        (lambda: Memetic(depth=0), "depth"),
        (lambda: solve("dense12", "swap", Memetic(crossover="eax")), "Edge assembly is for tours"),
        (lambda: solve("dense12", "swap", Memetic(improve="focused")), "Focused search is for tours"),
        (lambda: solve("uniform30", "cb1", Memetic(improve="focused")), "no anchored form"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_flags_and_defaults(capsys):
    flags = "--search memetic --population 6 --crossover cx --improve tabu --depth 0.5n --max-iterations 9 --json"
    assert main(["solve", "dense12", "--operator", "swap", *flags.split()]) == 0
    assert (
        '{"population": 6, "crossover": "cx", "improve": "tabu", "depth": 6, "mutation": 0.0}'
        in capsys.readouterr().out
    )
    assert Memetic().settled(load_instance("uniform30")) == Memetic(30, "eax", "ls", None, 0, 10)
    assert [field.name for field in Memetic(improve="ls").tunable()] == ["population", "mutation"]
