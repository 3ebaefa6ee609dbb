"""Focused search against plain lists. That every level gives the same run checks each delta against the full cost."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solver_core import FocusedSearch, InputError, Limits, custom_operator, load_instance, solve
from solver_core.cancellation import carry_on
from solver_core.jit import bind
from solver_core.operators.move import Move, load_move, moved, shape_of
from solver_core.operators.pattern import as_pattern
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.problems.instance import Instance
from solver_core.problems.tour import data as tour_data
from solver_core.problems.tour.anchored import near
from solver_core.problems.tour.anchored.tour import new_anchored_tour
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import new_tour
from solver_core.search.config import Config
from solver_core.search.evaluation import LEVELS
from solver_core.search.replay import replay_config
from solver_core.search.run import Run
from tests import reference
from tests.operators.test_patterns import TWINS, random_pattern
from tests.support import random_instance

ANCHORED = [key for key, operator in OPERATORS.items() if as_pattern(operator)]
ANCHORED += ["cb2", "cb3", "cb:3:straight:1", "cb:2:both:1", "reversal+swap+or-opt"]
every_kind = pytest.mark.parametrize("kind", ["tsp", "atsp"])


def edges(instance, order):
    return frozenset(reference.features(instance, list(order)))


def neighbours_on_a_ring(instance, operator, x):
    """A closed tour has no first city, and a symmetric one no direction."""
    turned = [y[k:] + y[:k] for y in (x, x[::-1])[: 1 + (instance.kind == "tsp")] for k in range(len(x))]
    return [y for start in turned for member in operator.members for y in reference.neighbours(member, start, len)]


def make(tour, moves, row):
    delta = tour.delta(0, load_move(moves, row))
    tour.make(load_move(moves, row))
    return delta


def prepare(tour, undo):
    if undo < 2:
        tour.settle(undo == 1)
    tour.sum_turns(0)


@every_kind
def test_moves_have_their_deltas_and_undoing_restores_the_tour(kind):
    rng, moves = np.random.default_rng(0), np.zeros((1, 5), np.int64)
    for n in (4, 5, 9, 400):
        instance = random_instance(kind, n, n, top=99)
        evaluator, cost = new_tour(instance.data, rng.permutation(n)), instance.data.cost
        lists = near.near_lists(instance.data, 3, carry_on)
        tour = new_anchored_tour(evaluator.order, evaluator.order.copy(), evaluator, lists, kind == "atsp", False)
        making, preparing = bind(make, tour, moves), bind(prepare, tour)
        for count in (1, 2, 5, 100) * 8:
            before, undo = tour.order.copy(), int(rng.integers(2))
            for _ in range(count):
                origin, step = int(rng.integers(n)), 1 if kind == "atsp" else int(rng.choice([1, -1]))
                cuts = sorted([0, *rng.integers(0, n, 2), rng.integers(1, n)])
                shape = shape_of("".join(part + "'" * rng.integers(2) for part in rng.permutation(list("ABC"))))
                seen = tour.order[(origin + step * np.arange(n)) % n]
                expected, back = moved(seen, Move(*cuts, shape)), int(rng.integers(cuts[3] + 1))
                tour.bearing.origin, tour.bearing.step = (origin + step * back) % n, step
                moves[0] = *(cut - back for cut in cuts), shape
                preparing.call(2, 0)
                assert making.call(0, 0) == cost(expected) - cost(seen)
                now = tour.order[(tour.bearing.origin + tour.bearing.step * (np.arange(n) - back)) % n]
                assert now.tolist() == expected.tolist() and cost(tour.order) == cost(expected)
            after = tour.order.copy()
            preparing.call(undo, 0)
            assert tour.order.tolist() == tour.kept.tolist() == (before if undo else after).tolist()
            assert tour.place[tour.order].tolist() == list(range(n))


def check_every_move(instance, operator, seed, own_moves):
    run = Run(instance, Config(operator, FocusedSearch(4), seed=seed, limits=Limits(iterations=6)))
    cost, made = reference.cost_function(instance), 0
    while not run.finished:
        x, moves, kicks = run.current_order().tolist(), run.tally.moves, run.tally.kicks
        run.advance(moves=moves + 1, kicks=kicks + 1)
        y = run.current_order().tolist()
        assert sorted(y) == list(range(instance.n)) and run.tally.cost == cost(y) >= run.tally.best_cost
        if run.tally.moves > moves:
            made += 1
            assert cost(y) < cost(x)
            assert not own_moves or edges(instance, y) in {edges(instance, z) for z in own_moves(x)}
    assert run.result().cost == cost(run.best_order().tolist())
    return made


@every_kind
@pytest.mark.parametrize("key", [*ANCHORED, "cb:1:reverse:1", "cb:1:straight:1"])
def test_every_move_improves_and_is_one_of_the_operators_own(kind, key):
    operator, made = find_operator(key), 0
    for n in (1, 2, 3, 4, 5, 7, 8):
        instance = random_instance(kind, n, n, top=(4, 60)[n % 4 != 2])
        one_stage = getattr(operator, "stages", 1) == 1
        made += check_every_move(
            instance, operator, n, one_stage and (lambda x, i=instance: neighbours_on_a_ring(i, operator, x))
        )
    assert made > 3


@every_kind
@pytest.mark.thorough
def test_random_patterns(kind):
    made = 0
    for seed in range(40):
        instance, operator = random_instance(kind, 5 + seed % 3, seed, top=60), random_pattern(seed)
        made += check_every_move(
            instance, operator, seed, lambda x, i=instance, o=operator: neighbours_on_a_ring(i, o, x)
        )
    assert made > 100


@every_kind
@pytest.mark.parametrize(
    "key", ["swap", "insertion", "adjacent-swap", "or-opt", "block-insertion", "pattern:2,1-,1-:CBA"]
)
def test_with_all_cities_near_no_improving_move_is_missed(kind, key):
    """An improving move has a new edge that is shorter than a dropped one beside it, so some city anchors it."""
    operator, checked = find_operator(key), 0
    for seed in range(6):
        instance = random_instance(kind, 9, seed, top=500)
        cost, x = reference.cost_function(instance), np.random.default_rng(seed).permutation(9).tolist()
        for _ in range(30):
            result = solve(instance, operator, FocusedSearch(8), start=[c + 1 for c in x], limits=Limits(iterations=1))
            if not result.moves:
                break
            x, checked = [label - 1 for label in result.permutation], checked + 1
        turned = [x[k:] + x[:k] for k in range(9)]  # A move leaves at least one city outside it.
        same_way = [[*y, last] for *rest, last in turned for y in reference.neighbours(operator, rest, cost)]
        assert min(map(cost, same_way)) >= cost(x)
    assert checked >= 5


@every_kind
@pytest.mark.parametrize("key", ["cb3", "cb:3:straight:1", "cb:3:both:1", "or-opt+swap"])
def test_levels_slices_and_replays_give_the_same_run(kind, key):
    instance = random_instance(kind, 40, 1, top=200)
    config = Config(find_operator(key), FocusedSearch(), seed=4, limits=Limits(iterations=60))
    results = [Run(instance, replace(config, evaluation=level)).finish() for level in LEVELS]
    sliced = Run(instance, config)
    for count in itertools.count():
        sliced.advance(1 + count % 700)
        if count % 97 == 50 and not sliced.finished:
            replayed = Run(instance, replay_config(config, "time limit", sliced.tally.neighbors)).finish()
            assert (replayed.permutation, replayed.moves) == (sliced.result().permutation, sliced.tally.moves)
        if sliced.finished:
            break
    assert len({replace(result, seconds=0) for result in (*results, sliced.result())}) == 1


@pytest.mark.parametrize("key", TWINS)
def test_a_twin_makes_its_namesakes_run(key):
    runs = [solve("uniform100", o, "focused", limits=Limits(iterations=200)) for o in (key, TWINS[key])]
    assert (runs[0].permutation, runs[0].neighbors) == (runs[1].permutation, runs[1].neighbors)


def test_it_finds_optima_and_ends_where_no_move_is_anchored():
    for name in ("uniform100", "clustered200", "dust256"):
        assert solve(name, "cb3", "focused").deviation <= 0.05
    equal = tour_data.from_distances("equal", np.ones((9, 9)))
    assert solve(equal, "cb3", "focused", limits=Limits(neighbors=500)).stop_reason == "neighbor limit"


@pytest.mark.thorough
def test_distances_measured_on_demand_give_the_same_run(monkeypatch):
    def run():
        instance = Instance("t", TourData(points=load_instance("clustered200").data.points, metric="EUC_2D"))
        return solve(instance, "cb3+or-opt", "focused", start="nearest", limits=Limits(iterations=300)).permutation

    with_matrix = run()
    monkeypatch.setattr(tour_data, "MAX_MATRIX_CITIES", 0)
    assert run() == with_matrix


def test_what_has_no_anchored_form_is_refused():
    def trade(x, i, j):
        x[i], x[j] = x[j], x[i]

    for operator in ("cb1", "cb2+cb1", "cb:2:both:1:each", "cb:2:both:1:all", custom_operator(positions=2)(trade)):
        with pytest.raises(InputError, match="no anchored form"):
            solve("uniform30", operator, "focused")
    with pytest.raises(InputError, match="is for tours"):
        solve("dense12", "swap", "focused")


def test_alpha_is_what_forcing_an_edge_adds_to_the_tree():
    def tree(pairs):
        groups, total = [{city} for city in range(9)], 0
        for a, b in pairs:
            if b not in groups[a]:
                total, joined = total + lengths[a, b], groups[a] | groups[b]
                groups = [joined if city in joined else group for city, group in enumerate(groups)]
        return total

    lengths, ends = (
        random_instance("tsp", 9, 0, top=12).data.distances,
        np.array(list(itertools.combinations(range(9), 2))),
    )
    weights, alphas = lengths[*ends.T].astype(float), np.zeros(len(ends))
    rising = np.argsort(weights)
    bind(near._span, ends, weights, rising, np.zeros((4, 9), np.int64), alphas).call(0, 0)
    assert alphas.tolist() == [tree([edge, *ends[rising]]) - tree(ends[rising]) for edge in ends]


@pytest.mark.parametrize("count", [1, 2, 6, 30, 50])
def test_near_lists_hold_distinct_other_cities_also_for_points_that_coincide(count):
    rng = np.random.default_rng(count)
    layouts = rng.integers(0, 4, (40, 2)), np.zeros((40, 2)), np.arange(80).reshape(40, 2), rng.integers(0, 99, (40, 3))
    points = [TourData(points=layout.astype(float), metric="EUC_2D") for layout in layouts]
    for data in (*points, *(random_instance(kind, 40, 0).data for kind in ("tsp", "atsp"))):
        cities, lengths = near.near_lists(data, count, carry_on)
        assert all(len(set(row) - {city}) == min(count, 39) for city, row in enumerate(cities.tolist()))
        assert (lengths == data.between(cities, np.arange(40)[:, None])).all() and (np.diff(lengths) >= 0).all()


def test_the_nearest_in_each_quadrant():
    points = np.random.default_rng(0).random((60, 2))
    for city, found in enumerate(near._by_quadrant(points, 2, carry_on).tolist()):
        apart = points - points[city]
        others = sorted(set(range(60)) - {city}, key=lambda other: np.hypot(*apart[other]))
        expected = [
            [o for o in others if 2 * (apart[o, 0] > 0) + (apart[o, 1] > 0) == q] + [city] * 2 for q in range(4)
        ]
        assert found == [row[:2] for row in expected]
