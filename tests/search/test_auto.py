import json
import shlex
import threading
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from solver_core import InputError, Limits, Memetic, custom_problem, load_instance, solve
from solver_core.cancellation import carry_on
from solver_core.cli import main
from solver_core.library.generators import FAMILIES, generate
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.tour.data import TourData, from_distances, from_plane
from solver_core.search.auto import DEFAULT_SECONDS, choose
from solver_core.search.bounds import lowest_of_all
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.search.workers import further_configs, side_by_side
from tests.support import random_instance

PLACES = np.random.default_rng(0).random(25)


def choice(instance, key=None, **limits):
    config = choose(instance, key and find_operator(key), Limits(**limits))
    return config.operator.key, config.search.key, config.start


def test_each_kind_of_problem_has_its_settings():
    assert choice(load_instance("uniform30")) == ("cb3", "memetic", "nearest")
    assert choice(random_instance("atsp", 9, 0)) == ("cb:3:straight:1:best", "focused", "nearest")
    assert choice(load_instance("dense12")) == ("swap", "memetic", "random")
    assert (
        choice(load_instance("ta001")) == ("insertion", "ils", "beam")
        and choose(load_instance("ta001")).search.rebuilds
    )


def test_the_choice_follows_the_size_and_the_time():
    tour, assignment = load_instance("uniform1000"), generate("dense", 100, 1)
    assert [choice(tour, seconds=seconds)[1] for seconds in (0.05, 1)] == ["focused", "memetic"]
    assert [choice(assignment, seconds=seconds)[1] for seconds in (0.01, 1)] == ["tabu", "memetic"]
    short, long = (choose(tour, limits=Limits(seconds)).search for seconds in (1, 2))
    assert short.population < long.population
    assert choice(tour, neighbors=10**9)[1] == "focused" and choice(assignment, iterations=10**9)[1] == "tabu"


@pytest.mark.parametrize("family", FAMILIES)
def test_the_largest_instances_get_a_search_that_runs_and_no_population_above_5000(family):
    largest = generate(family, FAMILIES[family].largest, 1)
    config = choose(largest).checked(largest)
    assert config.search.key != "memetic" or largest.n <= 5000


def test_a_named_operator_is_kept_in_a_search_that_takes_it():
    assert choice(load_instance("uniform30"), "or-opt")[:2] == ("or-opt", "memetic")
    assert choice(load_instance("uniform30"), "cb1")[:2] == ("cb1", "ils")
    assert choice(load_instance("uniform1000"), "cb:3:both:1:all")[:2] == ("cb:3:both:1:all", "sa")


def test_the_default_time_holds_only_where_nothing_else_would_end_the_run():
    instance = load_instance("dense12")
    assert choose(instance, limits=Limits(target=10**6)).limits == Limits(DEFAULT_SECONDS, target=10**6)
    assert choose(instance, limits=Limits(1)).limits.seconds == 1
    assert choose(instance, limits=Limits(iterations=5)).limits == Limits(iterations=5)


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


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop"])
def test_no_solution_beats_a_bound_and_a_small_instance_stops_at_its_optimum(kind):
    for n in (1, 2, 3, 5, 6):
        instance = random_instance(kind, n, n, top=50)
        optimum = min(map(instance.cost_of, permutations(range(1, n + 1))))
        bound = problem_of(instance).lower_bound(instance.data)
        assert lowest_of_all(instance, carry_on) == optimum and (bound is None or bound <= optimum)
        assert bound == optimum or instance.problem != "tsp" or n < 3
        result = solve(instance, search="auto")
        assert (result.cost, result.stop_reason) == (optimum, "target reached")
    for seed in range(4):
        instance = random_instance(kind, 20, seed)
        found = solve(instance, search="auto", limits=Limits(iterations=300))
        assert problem_of(instance).lower_bound(instance.data) <= found.cost


def test_it_stops_at_a_cost_that_cannot_be_beaten():
    rng = np.random.default_rng(1)
    grid = from_plane("grid", rng.permutation([(x, y) for x in range(8) for y in range(8)]).astype(float))
    proven = replace(load_instance("dense12"), proven_optimal=True)
    for instance in (grid, proven, from_plane("stops", rng.random((15, 2))), custom_problem("path", 6, path_length)):
        assert solve(instance, search="auto").stop_reason == "target reached"
    assert choose(grid).limits.target == 64


def test_repeated_places_are_searched_as_one():
    rng = np.random.default_rng(0)
    places = rng.integers(0, 1000, (40, 2)).astype(float)
    alone = Instance("alone", TourData(points=places, metric="EUC_2D"))
    points = np.concatenate([places, places[rng.integers(0, 40, 360)]])
    repeated = Instance("repeated", TourData(points=points, metric="EUC_2D"))
    limits = Limits(iterations=200)
    for instance in (repeated, from_distances("matrix", repeated.data.distances.astype(float))):
        search = choose(instance).search
        found = solve(instance, "cb3", search, limits=limits)
        assert search.repeats == "merge" and instance.cost_of(found.permutation) == found.cost
        assert instance is not repeated or found.cost == solve(alone, "cb3", search, limits=limits).cost
        run = Run(instance, Config(search=Memetic(4, repeats="merge"), start=found.permutation))
        assert tuple(run.current_order() + 1) == found.permutation
        run.advance(moves=5)
        assert sorted(run.previous_order()) == list(range(400))


def test_a_place_that_is_worth_a_second_visit_is_not_merged():
    hub = np.full((5, 5), 100.0)
    hub[:2], hub[:, :2], hub[:2, :2] = 1, 1, 0
    result = solve(from_distances("hub", hub), search="auto")
    assert "repeats" not in result.settings and result.cost == 104


def test_workers_give_the_best_of_their_runs_and_the_flags_repeat_it(capsys):
    limits = Limits(neighbors=3000)
    seeds = [0, *(config.seed for config in further_configs(Config(), 4))]
    alone = [solve("dense25", search="auto", seed=seed, limits=limits) for seed in seeds]
    together = solve("dense25", search="auto", limits=limits, workers=4)
    assert len({result.cost for result in alone}) > 1
    assert replace(together, seconds=0) == replace(min(alone, key=lambda result: result.cost), seconds=0)
    for name in ("uniform1000", "dense25", "ta021"):
        assert main(["solve", name, "--search", "auto", "--max-seconds", "0.05", "--workers", "2", "--json"]) == 0
        said = capsys.readouterr()
        if flags := said.err.partition("To repeat this run:")[2]:
            assert main(["solve", name, *shlex.split(flags), "--json"]) == 0
            assert json.loads(capsys.readouterr().out)["permutation"] == json.loads(said.out)["permutation"]
        assert flags or json.loads(said.out)["neighbors"] == 0
    with pytest.raises(InputError, match="only with the search auto"):
        solve("dense25", workers=2)


def test_a_worker_that_fails_ends_the_others():
    stopped = threading.Event()
    with pytest.raises(ZeroDivisionError):
        side_by_side([stopped.wait, lambda: 1 / 0], stopped.set)


def test_under_a_time_limit_adaptive_takes_part_and_wins_a_tie():
    instance = custom_problem("path", 5, path_length)
    assert choose(instance, limits=Limits(0.3)).operator.key == "adaptive"
