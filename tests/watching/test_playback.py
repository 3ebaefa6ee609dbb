import itertools
import threading
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from solver_core import Annealing, Limits, evaluate, load_instance
from solver_core.cancellation import carry_on
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from solver_core.search.workers import further_configs
from solver_core.watching import history, past_runs, playback
from solver_core.watching.descriptions import effort
from solver_core.watching.history import History
from solver_core.watching.playback import Playback
from solver_core.watching.stopwatch import Stopwatch


@pytest.mark.parametrize("speed", ["Fast", "Flat out"])
def test_pacing_and_racing_change_no_result(speed, monkeypatch):
    monkeypatch.setitem(playback.SPEEDS, "Fast", 0.2)
    instance = load_instance("uniform30")
    configs = [Config(OPERATORS["cb2"]), Config(OPERATORS["swap"], Annealing(alpha=0.9))]
    runs = Playback(instance, configs, speed).play(carry_on, carry_on)
    for config, run in zip(configs, runs, strict=True):
        alone = Run(instance, config).finish()
        assert (run.result.permutation, run.result.neighbors) == (alone.permutation, alone.neighbors)
        costs = [evaluate(instance, (frame.order + 1).tolist()) for frame in run.frames]
        assert costs == [frame.cost for frame in run.frames] == sorted(costs, reverse=True)
        assert (costs[0], costs[-1]) == (runs[0].result.start_cost, alone.cost)


def test_steps_make_one_move_each_and_waiting_is_not_counted():
    player, runs = Playback(load_instance("uniform30"), [Config()], "Flat out", paused=True), []
    thread = threading.Thread(target=lambda: runs.extend(player.play(carry_on, carry_on)))
    thread.start()
    for _ in range(3):
        player.step()
    while not (snapshots := player.take()) or snapshots[0].frame.moves < 3:
        assert thread.is_alive()
        time.sleep(0.01)
    time.sleep(0.1)
    player.stop()
    thread.join()
    assert (runs[0].result.moves, runs[0].result.stop_reason) == (3, "stopped")
    assert runs[0].result.seconds == snapshots[0].frame.seconds


@pytest.mark.parametrize("search", ["ls", "ils"])
def test_a_time_limit_is_spent_on_searching_and_not_on_watching(search, monkeypatch):
    """The clock ticks once for each call, so a run that halts at every move would be out of time at once."""
    monkeypatch.setattr("solver_core.clock.thread_clock", lambda: partial(next, itertools.count(0, 0.001)))
    monkeypatch.setitem(playback.SPEEDS, "Fast", 0.3)
    instance = load_instance("uniform1000" if search == "ls" else "rings150")
    config = Config(OPERATORS["reversal"], SEARCHES[search], limits=Limits(seconds=0.008))
    alone = Run(instance, config).finish()
    for speed in ("Flat out", "Fast"):
        (watched,) = Playback(instance, [config], speed).play(carry_on, carry_on)
        assert replace(watched.result, seconds=0) == replace(alone, seconds=0) and alone.stop_reason == "time limit"
        assert watched.result.seconds == pytest.approx(alone.seconds)
    assert Run(instance, watched.repeated()).finish().permutation == alone.permutation


def test_past_runs_are_kept_and_forgotten(home):
    config = Config(find_operator("swap+cb2"), SEARCHES["ils"], limits=Limits(iterations=20))
    (run,) = Playback(load_instance("uniform30"), [config], "Flat out").play(carry_on, carry_on)
    past_runs.keep(run)
    (home / "runs" / "junk-1.run").write_text("notes")
    (again,) = past_runs.kept()
    instance, frames = past_runs.in_full(again)
    assert (again.config, again.result, again.gains) == (run.config, run.result, run.gains)
    assert evaluate(instance, (frames[-1].order + 1).tolist()) == run.result.cost and again.trace[-1, -1] == 19
    past_runs.forget([again])
    assert [file.name for file in (home / "runs").iterdir()] == ["junk-1.run"]


def test_memory_is_bounded_in_a_long_run():
    config = Config(OPERATORS["swap"], Annealing(1, 0.001, 0.99, 1000), limits=Limits(neighbors=8_000_000))
    kept = History(Stopwatch(load_instance("uniform1000"), config, carry_on))
    while not kept.run.finished:
        kept.advance(steps=10**9)
    trace = kept.trace()
    assert kept.run.tally.improvements > 2 * history.MAX_IMPROVEMENTS >= 2 * len(kept.improvements)
    assert history.MAX_SAMPLES / 2 < len(trace) <= history.MAX_SAMPLES + 1
    assert (trace[0, 1], trace[-1, 1]) == (0, 8_000_000) and (np.diff(trace[:, 1]) > 0).all()
    assert ((trace[1:, 5] >= 0) & (trace[1:, 5] <= 1)).all()


def test_the_effort_is_announced():
    large = load_instance("uniform1000")
    assert effort(large, Config(OPERATORS["swap"])) == "A pass has 499,500 neighbours."
    assert effort(large, Config(search=Annealing(50, 0.001, 0.95, 10))) == "2,110,000 proposals, at 211 temperatures."
    assignment, slow = load_instance("planted256"), Config(OPERATORS["block-mixed"])
    assert "long run" in effort(assignment, slow) and "long run" not in effort(large, Config())
    assert "long run" not in effort(assignment, replace(slow, limits=Limits(seconds=1)))


def test_workers_report_only_the_best_of_their_runs():
    instance, config = load_instance("dense25"), Config(seed=1)
    alone = [Run(instance, own).finish() for own in (config, *further_configs(config, 4))]
    (run,) = Playback(instance, [config], "Flat out", workers=4).play(carry_on, carry_on)
    best = min(alone, key=lambda result: result.cost)
    assert best is not alone[0] and (run.config.seed, run.result.permutation) == (best.seed, best.permutation)
