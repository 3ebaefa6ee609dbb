import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import solver_core
from solver_core import Annealing, CantorOperator, InputError, Limits, evaluate, load_instance, solve
from solver_core.formats.reading import parse_text
from solver_core.operators.registry import OPERATORS
from solver_core.search.run import Run
from solver_core.search.settings import Config

BRIEF = Annealing(alpha=0.8, delta=2)


def timeless(result):
    return replace(result, seconds=0)


def test_the_public_api():
    names = "Annealing CantorOperator InputError Instance Limits LocalSearch Result __version__ evaluate"
    assert solver_core.__all__ == [*names.split(), "load_instance", "solve"]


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
    assert solve("uniform100", "cb2", search, limits=Limits(seconds=1e-6)).stop_reason == "time limit"
    assert solve("uniform100", "cb2", search, limits=Limits(target=1e12)).neighbors == 0


def test_a_long_pass_can_be_interrupted():
    run = Run(load_instance("uniform1000"), Config(OPERATORS["block-insertion"]))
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
    ],
)
def test_bad_settings_are_named(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
