import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from solver_core import Annealing, LocalSearch, load_instance, solve
from solver_core.jit import bind
from solver_core.operators.neighbourhood import OpenRange
from solver_core.operators.registry import OPERATORS, find_operator
from solver_core.problems.assignment.data import from_flows
from solver_core.rng import generator_state, next_bits, shuffled
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.watching.explanation import explain
from tests import reference
from tests.support import random_instance


def fill_with_bits(state, bits):
    for k in range(len(bits)):
        bits[k] = next_bits(state)


def count_draws(moves, lo, hi, state, counts):
    for _ in range(60_000):
        row, column = moves.draw(OpenRange(lo, hi, 0), state)
        counts[row, column] += 1


def draws(key, n, scope):
    arguments = (OPERATORS[key].moves(n), *scope[:2], generator_state(1), np.zeros((n * n, 3 * n), np.int64))
    bind(count_draws, *arguments).call(0, 0)
    return arguments[0], arguments[-1]


def test_the_stream_is_numpys():
    arguments = (generator_state(7), np.zeros(100, np.uint64))
    bind(fill_with_bits, *arguments).call(0, 0)
    assert arguments[1].tolist() == np.random.SFC64(7).random_raw(100).tolist()


@pytest.mark.parametrize("key", ["cb2", "swap", "insertion", "reversal", "adjacent-swap", "block-insertion"])
def test_cuts_and_moves_are_drawn_uniformly(key):
    scope = OpenRange(2, 9, 0) if key == "cb2" else OpenRange(0, 9, 0)
    moves, counts = draws(key, 9, scope)
    cells = [counts[row, column] for row in range(moves.rows(scope)) for column in range(moves.columns(scope, row))]
    assert sum(cells) == counts.sum()
    assert stats.chisquare(cells).pvalue > 0.001


def test_scheme_2_draws_the_pair_and_then_the_length():
    _, counts = draws("cb1", 8, OpenRange(0, 8, 0))
    cells = [(a * 8 + b, min(b - a, 8 - b)) for a, b in itertools.combinations(range(8), 2)]
    seen = [counts[row, m] for row, lengths in cells for m in range(lengths)]
    expected = [counts.sum() / len(cells) / lengths for _, lengths in cells for _ in range(lengths)]
    assert stats.chisquare(seen, expected).pvalue > 0.001


@pytest.mark.parametrize("temperature", [2, 5, 10, 40])
def test_annealing_accepts_at_the_stated_probability(temperature):
    # Two solutions, 10 apart. The way down is always taken, so every other proposal is a try at going up.
    instance = from_flows("two", np.array([[0.0, 1], [0, 0]]), np.array([[0.0, 5], [15, 0]]))
    search = Annealing(temperature, 0.9 * temperature, 0.5, 200_000, "absolute")
    result = solve(instance, "swap", search, start="identity", seed=temperature)
    ups, downs = (result.moves + 1) // 2, result.moves // 2
    assert result.neighbors == 400_000
    assert stats.binomtest(ups, result.neighbors - downs, math.exp(-10 / temperature)).pvalue > 0.001


def test_random_improvement_is_uniform():
    instance, start, reached = random_instance("qap", 5, 1, top=50), list(range(5)), Counter()
    for seed in range(600):
        run = Run(instance, Config(OPERATORS["swap"], LocalSearch("random"), "identity", seed))
        run.advance(steps=1)
        reached[tuple(run.current_order().tolist())] += 1
    cost = reference.cost_function(instance)
    assert set(reached) == {tuple(y) for y in reference.classical("swap", start) if cost(y) < cost(start)}
    assert len(reached) > 2 and stats.chisquare(list(reached.values())).pvalue > 0.001


def test_the_deeper_cuts_of_each_are_uniform():
    instance, operator = random_instance("qap", 7, 1), find_operator("cb:2:reverse:1:each")
    lines = (explain(instance, operator, np.arange(7), line=0, seed=seed) for seed in range(120))
    counts = Counter(line.stages[1].neighbours[0].move[1:3] for line in lines)  # The first cut leaves C five long.
    assert len(counts) == 6 and stats.chisquare(list(counts.values())).pvalue > 0.001


def test_each_ends_lower_than_best_and_differs_by_seed(published):
    instance = load_instance(published["kroA100.tsp"])
    each, best = ([solve(instance, key, seed=seed).cost for seed in range(20)] for key in ("cb:2:both:1:each", "cb2"))
    assert sum(each) < sum(best)
    assert len({solve(instance, "cb:2:both:1:each", start="identity", seed=seed).cost for seed in range(4)}) > 1


def test_random_starts_are_uniform():
    counts = Counter(tuple(shuffled(4, seed)) for seed in range(2400))
    assert len(counts) == 24 and stats.chisquare(list(counts.values())).pvalue > 0.001
