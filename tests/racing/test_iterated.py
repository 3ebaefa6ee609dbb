"""The racing itself, on made-up costs."""

import math

import numpy as np
import pytest
from scipy import stats

from solver_core import Annealing, IteratedSearch, TabuSearch
from solver_core.racing.iterated import FIRST_TEST, IteratedRacing
from solver_core.racing.operators import OperatorSpace
from solver_core.racing.settings import SettingsSpace
from solver_core.statistics.rank_tests import worse_than_the_best


def raced(space, runs, cost, seed=0):
    """The racing, its winner and its steps. `cost` takes a candidate and a block."""
    racing, taken = IteratedRacing(space, runs, seed), []
    steps = racing.steps()
    try:
        while True:
            taken.append(step := next(steps))
            for candidate, block in step.wanted:
                assert block not in racing.costs[candidate]
                racing.costs[candidate][block] = cost(candidate, block)
    except StopIteration as end:
        return racing, end.value, taken


def bowl(rng):
    """Costs that are lowest at T0 = 0.2 and Tf = 0.01, on blocks of very different difficulty."""

    def cost(search, block):
        away = 2 if search.t0 is None else math.hypot(math.log(search.t0 / 0.2), math.log(search.tf / 0.01))
        return 100 * (block % 7) + away + rng.normal(0, 0.5)

    return cost


def test_it_finds_the_bottom_of_a_noisy_bowl():
    for seed in range(5):
        _, winner, _ = raced(SettingsSpace(Annealing(), True), 1000, bowl(np.random.default_rng(seed)), seed)
        assert 0.14 < winner.t0 < 0.28 and 0.007 < winner.tf < 0.014 and winner.unit == "move"


@pytest.mark.parametrize("runs", [20, 21, 47, 100, 333, 2000])
@pytest.mark.parametrize("search", [Annealing(), IteratedSearch(kick="swap"), TabuSearch(tenure=5)])
def test_it_makes_exactly_its_runs_and_begins_with_the_defaults(runs, search):
    rng = np.random.default_rng(runs)
    racing, winner, steps = raced(SettingsSpace(search, True), runs, lambda *_: rng.random())
    assert sum(len(step.wanted) for step in steps) == racing.spent == runs and winner in racing.costs
    defaults = search.with_values(tenure=None) if search.key == "tabu" else search
    assert {search, defaults} <= {candidate for candidate, _ in steps[0].wanted}
    assert search.key != "ils" or {candidate.kick for candidate in racing.costs} == {"swap"}


def test_nobody_drops_out_early_and_elites_keep_their_results():
    racing, _, steps = raced(SettingsSpace(Annealing(), True), 1500, bowl(np.random.default_rng(1)))
    assert min(map(len, racing.costs.values())) == FIRST_TEST and len(racing.fields) >= 4
    blocks = {}
    for step in steps:
        blocks.setdefault(step.race, []).extend(dict.fromkeys(block for _, block in step.wanted))
        for dropped in step.dropped if step.race < len(racing.fields) else ():
            assert {b for b in racing.costs[dropped] if b <= max(blocks[step.race])} <= set(blocks[step.race])
    assert blocks[2][0] > max(blocks[1]) and blocks[2][1] == 0  # One new block, and then the elites' old ones.


def test_among_equal_operators_a_known_one_mostly_wins():
    rng, space = np.random.default_rng(3), OperatorSpace(50, False, lambda _: True)
    winners = [raced(space, 300, lambda *_: rng.random(), seed)[1] for seed in range(20)]
    assert sum(winner in space.first for winner in winners) >= 14


def test_the_defaults_stay_where_no_setting_makes_a_difference():
    assert raced(SettingsSpace(Annealing(), True), 300, lambda *_: 7)[1] == Annealing()


def test_a_candidate_whose_runs_fail_cannot_win():
    _, winner, _ = raced(SettingsSpace(Annealing(), True), 300, lambda search, _: search.t0 or math.inf)
    assert winner.t0


def test_conovers_comparison_is_the_least_significant_difference_of_the_ranks():
    rng, dropped = np.random.default_rng(4), 0
    for _ in range(100):
        table = (rng.normal(size=(8, 5)) + np.linspace(0, 1.5, 5)).round(1)
        ranks = stats.rankdata(table, axis=1)
        residuals = ranks - ranks.mean(axis=0)  # Every block's ranks have the same mean.
        least = stats.t.ppf(0.975, 28) * math.sqrt(2 * (residuals**2).sum() / 28 / 8)
        differs = stats.friedmanchisquare(*table.T).pvalue < 0.05
        expected = {
            k for k, mean in enumerate(ranks.mean(axis=0)) if differs and mean - ranks.mean(axis=0).min() > least
        }
        assert set(worse_than_the_best(table)) == expected
        dropped += len(expected)
    assert dropped > 50
