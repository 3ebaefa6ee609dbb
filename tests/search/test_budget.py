"""Every operator gets the same share of a time budget. The clock here counts proposals, so speed plays no part."""

import pytest

from solver_core import Annealing, Limits, load_instance, solve
from solver_core.cancellation import carry_on
from solver_core.library.generators import generate
from solver_core.operators.registry import OPERATORS
from solver_core.search.budget import finish_within_budget
from solver_core.search.config import Config
from solver_core.search.engine.run_state import TIME_LIMIT
from solver_core.search.registry import SEARCHES
from solver_core.search.replay import replay_config
from solver_core.search.run import Run
from solver_core.watching import race
from solver_core.watching.playback import Playback


@pytest.mark.parametrize("proposals", [40, 300, 700, 1500, 20_000])
@pytest.mark.parametrize("cooling_pays", [False, True])
def test_annealing_cools_within_a_time_budget_and_fills_it(monkeypatch, proposals, cooling_pays):
    def advance(run, work):
        """One proposal. Where cooling pays, an accepted one takes three times as long."""
        moves = run.tally.moves
        real_advance(run, 10**6, steps=run.tally.steps + 1)
        run.spent = getattr(run, "spent", 0) + (1 + 2 * cooling_pays * (run.tally.moves - moves)) / proposals
        run.seconds = run.spent
        if run.seconds >= 1:
            run.stop(TIME_LIMIT)

    real_advance, instance = Run.advance, load_instance("ta001")
    monkeypatch.setattr(Run, "advance", advance)
    run = finish_within_budget(instance, Config(OPERATORS["insertion"], Annealing(), limits=Limits(1)))
    assert 0.8 <= run.seconds <= 1.15 and run.tally.steps >= 0.97 * run.planned_steps and not run.warnings
    monkeypatch.undo()
    result = run.result()
    assert Run(instance, replay_config(run.config, result.stop_reason, result.neighbors)).finish().cost == result.cost


def test_calibration_is_charged_to_no_operator():
    assert Run(load_instance("ta001"), Config(OPERATORS["cb3"], Annealing(unit="auto"))).seconds == 0


def test_annealing_that_is_cut_off_while_hot_says_so():
    def warnings(limits):
        run = Run(load_instance("uniform30"), Config(OPERATORS["swap"], Annealing(), limits=limits))
        run.finish()
        return run.warnings

    assert "still hot, after 1,000 of its" in warnings(Limits(neighbors=1000))[0]
    assert warnings(Limits()) == warnings(Limits(target=1e9)) == ()


@pytest.mark.parametrize("key", ["block-insertion", "block-mixed"])
def test_a_block_scan_can_halt_within_one_gap_and_loses_nothing(key):
    """From a random tour, one gap alone is a million steps."""
    instance = generate("uniform", 2500, 1)
    whole, sliced = (Run(instance, Config(OPERATORS[key])) for _ in range(2))
    halts = 0
    whole.advance(10**15, moves=1)
    while not sliced.tally.moves:
        sliced.advance(1, moves=1)
        halts += 1
    assert sliced.current_order().tolist() == whole.current_order().tolist()
    assert halts > 2500 + 9 * (key == "block-mixed")  # The parts that the scan has without that.


def test_local_optima_are_counted():
    def count(key, limits):
        run = Run(load_instance("dense12"), Config(OPERATORS["swap"], SEARCHES[key], limits=limits))
        run.finish()
        return run.local_optima

    assert [count(key, Limits(neighbors=70)) for key in ("ls", "ils", "tabu", "sa")] == [0, 0, 0, None]
    assert count("ls", Limits()) == 1 and count("ils", Limits(iterations=7)) == 7
    assert 1 < count("tabu", Limits(iterations=100)) < 50


@pytest.fixture
def counted_clock(monkeypatch):
    """A neighbour takes a microsecond."""
    real_advance = Run.advance

    def advance(run, work=10**5, **until):
        seconds, neighbors, limit = run.seconds, run.tally.neighbors, run.config.limits.seconds
        real_advance(run, min(work, 10**4), **until)
        run.seconds = seconds + (run.tally.neighbors - neighbors) / 1e6
        if limit and run.seconds >= limit:
            run.stop(TIME_LIMIT)

    monkeypatch.setattr("solver_core.clock.thread_clock", lambda: lambda: 0.0)
    monkeypatch.setattr(Run, "advance", advance)


@pytest.mark.parametrize("seconds", [0.05, 0.5])
def test_a_single_run_cools_within_its_time_limit_and_replays(counted_clock, seconds):
    result = solve("clustered200", "reversal", "sa", limits=Limits(seconds))
    assert result.stop_reason == "cooled" and 0.85 * seconds < result.seconds < seconds and result.deviation < 50
    again = solve("clustered200", "reversal", Annealing(**result.settings), limits=Limits(neighbors=result.neighbors))
    assert again.permutation == result.permutation


def test_a_race_cools_within_its_time_limit_and_replays(counted_clock):
    instance = load_instance("clustered200")
    lanes = [Config(OPERATORS[key], Annealing(), limits=Limits(0.1)) for key in ("reversal", "cb2")]
    for run in Playback(instance, race.lined_up(instance, lanes), "Flat out").play(carry_on, carry_on):
        assert run.result.stop_reason == "cooled" and run.result.seconds > 0.08
        assert Run(instance, run.repeated()).finish().permutation == run.result.permutation


@pytest.mark.parametrize(("search", "limits"), [(Annealing(delta=15), Limits(0.01)), ("sa", Limits(1, 10_000))])
def test_a_given_delta_or_a_limit_on_neighbours_keeps_the_schedule(counted_clock, search, limits):
    with pytest.warns(UserWarning, match="still hot"):
        assert solve("clustered200", "reversal", search, limits=limits).settings["delta"] == 15
