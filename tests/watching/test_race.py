from dataclasses import replace

import numpy as np
import pytest

from solver_core import Limits, Pattern, load_instance, preferences
from solver_core.operators.registry import OPERATORS
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.watching import race
from solver_core.watching.descriptions import config_facts
from solver_core.watching.playback import Playback


def trace(*samples):
    return np.array([[seconds, 0, cost, cost, 0, 0, 0] for seconds, cost in samples], float)


def test_places_are_given_on_one_clock():
    ahead, behind, done = trace((0, 90), (1, 70), (5, 10)), trace((0, 90), (2, 50)), trace((0, 90), (0.5, 60))
    assert race.standings([ahead, behind, done], [True, True, False]) == (2, [70, 50, 60])
    assert race.standings([ahead, behind, done], [False] * 3) == (None, [10, 50, 60])


@pytest.mark.parametrize(
    ("keys", "seconds", "chosen", "level", "caveat"),
    [
        (("cb2", "swap"), 1, None, "fastest", ""),
        (("cb2", "or-opt"), 1, None, "delta", ""),
        (("cb2", "or-opt"), 1, "fastest", "fastest", "shortcuts"),
        (("cb2", "or-opt"), None, None, "fastest", "no equal budget"),
    ],
)
def test_lanes_that_share_a_time_limit_share_a_level(keys, seconds, chosen, level, caveat):
    lanes = [Config(OPERATORS[key], limits=Limits(seconds)) for key in keys]
    lanes = race.lined_up(load_instance("uniform30"), lanes, chosen)
    assert {lane.evaluation for lane in lanes} == {level}
    assert [caveat in said for said in race.caveats(lanes)] == [True] * bool(caveat)


def test_a_lane_that_never_left_its_first_descent_is_named():
    lanes = [Config(OPERATORS[key], limits=Limits(60, 5000)) for key in ("adjacent-swap", "cb2")]
    runs = Playback(load_instance("uniform30"), lanes, "Flat out").play(lambda: None, lambda: None)
    (said,) = race.caveats(lanes, [run.local_optima for run in runs])
    assert said.startswith("CB-2 reached no local optimum")


def test_the_limits_of_a_mixed_race_are_named():
    lanes = [Config(), Config(search=SEARCHES["tabu"], limits=Limits(iterations=50))]
    assert (
        dict(config_facts(load_instance("uniform30"), lanes))["Limits"]
        == "Local search: none; Tabu search: 50 iterations"
    )


def test_watching_a_race_changes_none_of_its_runs():
    instance, lane = load_instance("uniform30"), Config(search=SEARCHES["ils"], limits=Limits(iterations=20))
    lanes = [lane, replace(lane, operator=OPERATORS["swap"])]
    paced, hurried = (
        Playback(instance, lanes, speed).play(lambda: None, lambda: None) for speed in ("Fast", "Flat out")
    )
    assert [run.result.permutation for run in paced] == [run.result.permutation for run in hurried]


def test_a_pattern_is_saved_under_its_name():
    preferences.save_operator(mine := Pattern("pattern:1-2,1-:Ba", "Mine"))
    assert preferences.named_operator("mine") == mine and preferences.named_operator("mine+swap").members[0] == mine
    preferences.forget_operator("Mine")
    assert preferences.saved_operators() == []


def test_rates_say_when_they_count_neighbours_that_were_never_evaluated():
    def remark(level):
        lanes = [Config(OPERATORS[key], limits=Limits(1), evaluation=level) for key in ("cb2", "swap")]
        return race.caveats(lanes, rates=[9e9, 7e8])[-1]

    assert "with those that scans rule out unseen: CB-2 9 billion" in remark("fastest")
    assert "Neighbours a second: CB-2 9 billion" in remark("delta")
