import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import solver_core
from solver_core import (
    Annealing,
    CantorOperator,
    InputError,
    IteratedSearch,
    Limits,
    LocalSearch,
    TabuSearch,
    evaluate,
    load_instance,
    solve,
)
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from tests.support import parse_text, random_instance

BRIEF = Annealing(alpha=0.8, delta=2)


def timeless(result):
    return replace(result, seconds=0)


def test_the_public_api():
    names = "Annealing CantorOperator InputError Instance Limits LocalSearch Memetic Result __version__ evaluate"
    names += " load_instance solve Restarts IteratedSearch NeighbourhoodSearch TabuSearch Study open_study run_study"
    names += " custom_operator custom_problem Pattern FocusedSearch landscape Contender discover tune"
    assert set(solver_core.__all__) == set(names.split())


def test_solving_loads_no_qt():
    code = "import sys, solver_core; solver_core.solve('dust64'); print([m for m in sys.modules if 'PySide' in m])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("name", ["dust64", "sparse16"])
def test_the_seed_decides_the_run(name):
    first, again, other = (solve(name, "cb2", BRIEF, seed=seed) for seed in (5, 5, 6))
    assert timeless(first) == timeless(again)
    assert first.permutation != other.permutation
    assert evaluate(name, first.permutation) == first.cost < first.start_cost


@pytest.mark.parametrize("search", ["ls", "sa"])
def test_limits(search):
    whole = solve("uniform100", "cb2", search)
    cut = solve("uniform100", "cb2", search, limits=Limits(neighbors=100_000))
    assert cut.stop_reason == "neighbor limit" and 100_000 - 15 < cut.neighbors <= 100_000
    reached = solve("uniform100", "cb2", search, limits=Limits(target=2 * whole.cost))
    assert reached.stop_reason == "target reached" and whole.cost < reached.cost <= 2 * whole.cost
    unfitted = Annealing(delta=15) if search == "sa" else search
    assert solve("uniform100", "cb2", unfitted, limits=Limits(seconds=1e-6)).stop_reason == "time limit"
    assert solve("uniform100", "cb2", search, limits=Limits(target=1e12)).neighbors == 0


@pytest.mark.parametrize("search", [key for key in SEARCHES if key != "focused"])  # That has a test of its own.
@pytest.mark.parametrize(("name", "key"), [("clustered60", "cb2+cb1"), ("sparse16", "swap"), ("ta001", "insertion")])
def test_a_run_stopped_anywhere_is_repeated_by_its_count_of_neighbours(name, key, search):
    instance, config = load_instance(name), Config(find_operator(key), SEARCHES[search], limits=Limits(seconds=99))
    for slices in (1, 7, 50, 333):
        run = Run(instance, config)
        for _ in range(slices):
            run.advance(700)
        run.stop()
        stopped = run.result()
        again = Run(instance, replace(config, limits=Limits(neighbors=max(1, stopped.neighbors)))).finish()
        assert (again.permutation, again.moves) == (stopped.permutation, stopped.moves)


@pytest.mark.parametrize("search", [key for key, search in SEARCHES.items() if search.endless])
def test_a_search_that_iterates_always_ends(search):
    instance = load_instance("uniform30" if search == "focused" else "dense12")
    run = Run(instance, Config(OPERATORS["swap"], SEARCHES[search]))
    assert run.finish().stop_reason == "iteration limit"
    assert run.tally.iterations == SEARCHES[search].default_iterations(run.instance)
    counted = {"focused": 1, "memetic": 5}.get(search, 0)  # A kick, and children.
    assert solve(random_instance("tsp", 2, 0), "cb2", search, limits=Limits(neighbors=5)).neighbors == counted


def test_a_short_run_has_few_slices_even_if_its_work_is_overrated(monkeypatch):
    """Each return to Python counts as run time, which would fall on that operator alone."""
    monkeypatch.setattr("solver_core.search.engine.context.delta_work", lambda *_: 5000)
    slices = []
    result = Run(load_instance("uniform30"), Config(OPERATORS["swap"], LocalSearch("random"))).finish(
        lambda: slices.append(1)
    )
    assert result.neighbors * 5000 > 4e7 and len(slices) < 35


def test_the_trace_and_the_members_gains_account_for_the_run():
    run = Run(load_instance("clustered60"), Config(find_operator("cb2+cb1"), SEARCHES["ils"]))
    result, trace, gains = run.finish(), run.trace(), run.gains()
    assert trace[0].tolist() == [0, 0, result.start_cost] and trace[-1, 2] == result.cost
    assert (
        (np.diff(trace[:, :2], axis=0) >= 0).all() and (np.diff(trace[:, 2]) < 0).all() and trace[-1, 1] <= run.seconds
    )
    costs = [solve(run.instance, "cb2+cb1", "ils", limits=Limits(neighbors=int(trace[-1, 0]) - k)).cost for k in (0, 1)]
    assert costs[0] == result.cost < costs[1]
    assert [label for label, *_ in gains[:2]] == ["CB-2", "CB-1"] and gains[0][1] + gains[1][1] == result.moves
    assert sum(gain for *_, gain in gains) == result.start_cost - result.cost


def test_a_long_pass_can_be_interrupted():
    run = Run(load_instance("uniform1000"), Config(OPERATORS["block-insertion"], LocalSearch("random")))
    run.advance()
    assert run.tally.steps == 0 < run.tally.neighbors


def test_the_planned_steps_are_made():
    run = Run(load_instance("dense12"), Config(OPERATORS["swap"], Annealing(50, 0.001, 0.95, 10)))
    assert run.temperature == 600
    assert run.finish().neighbors == run.planned_steps == 211 * 120


def test_automatic_temperatures_follow_the_scale_of_the_costs():
    def first_temperature(scale):
        points = np.random.default_rng(0).random((20, 2)) * scale
        instance = parse_text("t", "\n".join(f"{x},{y}" for x, y in points))
        return Run(instance, Config(OPERATORS["swap"], Annealing(unit="auto"))).temperature

    assert first_temperature(1000) == pytest.approx(1000 * first_temperature(1))


def test_the_previous_order_undoes_the_last_move():
    run = Run(load_instance("dust64"), Config(OPERATORS["cb3"]))
    for moves in range(1, 10):
        before = run.current_order()
        run.advance(moves=moves)
        assert run.previous_order().tolist() == before.tolist() != run.current_order().tolist()


def test_the_nearest_neighbour_start():
    instance = parse_text("t", "0,0\n10,0\n1,0\n4,0\n-2,0")
    assert Run(instance, Config(start="nearest")).current_order().tolist() == [0, 2, 3, 1, 4]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: solve("dense12", start="nearest"), "is a QAP, which has no nearest start"),
        (lambda: solve("dense12", start=[1, 2]), "2 entries"),
        (lambda: solve("dense12", start=[1] * 12), "1 twice"),
        (lambda: solve("dense12", "cb9"), "no operator 'cb9'"),
        (lambda: solve("dense12", seed=-1), "seed"),
        (lambda: solve("dust65"), "Did you mean dust64"),
        (lambda: solve("dust256", CantorOperator(3, advance="all")), "limit is 1,000,000,000"),
        (lambda: CantorOperator(1, scheme=2), "Scheme 2 needs"),
        (lambda: Annealing(alpha=1), "below 1"),
        (lambda: Annealing(1, 2), "below T0"),
        (lambda: Annealing(t0=float("nan")), "finite"),
        (lambda: Annealing(unit="absolute"), "both T0 and Tf"),
        (lambda: Limits(seconds=0), "above 0"),
        (lambda: Limits(iterations=0), "iteration limit"),
        (lambda: solve("dense12", limits=Limits(iterations=5)), "counts no iterations"),
        (lambda: solve("dense12", start="neh"), "has no neh start"),
        (lambda: solve("dense12", "swap+cb1+cb2+cb3+insertion"), "from 2 to 4 operators, not 5"),
        (lambda: solve("dense12", "swap+"), "no operator 'swap\\+'"),
        (lambda: solve("dense12", "cb:2:both:2:each"), "scheme 1 only"),
        (lambda: TabuSearch(tenure=-1), "tenure must be"),
        (lambda: TabuSearch(patience=0), "patience must be"),
        (lambda: IteratedSearch(strength=0), "strength must be"),
        (lambda: solve("dense12", search=IteratedSearch(kick="hop")), "no operator 'hop'"),
        (lambda: solve(random_instance("qap", 2, 0), "swap", IteratedSearch(kick="cb2")), "too small for a kick"),
    ],
)
def test_bad_settings_are_named(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
