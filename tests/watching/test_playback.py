import threading
import time

import numpy as np
import pytest

from solver_core import Annealing, Limits, evaluate, load_instance
from solver_core.operators.registry import OPERATORS
from solver_core.search.run import Run
from solver_core.search.settings import Config
from solver_core.stopping import carry_on
from solver_core.watching import history, playback
from solver_core.watching.history import History
from solver_core.watching.playback import Playback
from solver_core.watching.summary import effort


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


def test_memory_is_bounded_in_a_long_run():
    config = Config(OPERATORS["swap"], Annealing(1, 0.001, 0.99, 1000), limits=Limits(neighbors=8_000_000))
    kept = History(Run(load_instance("uniform1000"), config))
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
    slow = {key for key, operator in OPERATORS.items() if "long run" in effort(large, Config(operator))}
    assert slow == {"block-insertion", "block-mixed"}
