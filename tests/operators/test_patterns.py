import collections
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from solver_core import Annealing, InputError, IteratedSearch, Limits, Pattern, TabuSearch, load_instance, solve
from solver_core.jit import bind
from solver_core.operators.move import apply_move, copy_into
from solver_core.operators.pattern import PatternError
from solver_core.operators.registry import OPERATORS, TEMPLATES, find_operator, operator_from_json, operator_to_json
from solver_core.rng import generator_state
from tests import reference
from tests.search.support import check_endless, check_local_search
from tests.support import random_instance

TWINS = {"swap": "pattern:1,0-,1:CBA", "reversal": "pattern:2-:a", "block-insertion": "pattern:1-,1-:BA"}


def random_pattern(seed):
    rng = np.random.default_rng(seed)

    def length(may_be_empty):
        least = rng.integers(0 if may_be_empty else 1, 3)
        return rng.choice([f"{least}", f"{least}-", f"{least}-{least + rng.integers(1, 4)}"])

    def alternative(count):
        orders = [rng.permutation(list("ABC"[:count])) for _ in range(rng.integers(1, 4))]
        words = ["".join(letter.lower() if rng.random() < 0.4 else letter for letter in order) for order in orders]
        return f"{','.join(length((count, k) == (3, 1)) for k in range(count))}:{','.join(words)}"

    return Pattern("/".join(alternative(rng.integers(1, 4)) for _ in range(rng.integers(1, 4))))


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop"])
def test_random_patterns_against_the_reference(kind):
    for seed in range(45):
        operator, n = random_pattern(seed), 1 + seed % 9
        instance = random_instance(kind, n, seed, top=(3, 12)[seed % 2])
        assert operator.pass_size(n) == (len(reference.pattern(operator.text, list(range(n)))),) * 2
        check_local_search(instance, operator, seed, ("best", "best", "first", "random")[seed % 4])
        check_endless(instance, operator, TabuSearch(tenure=(None, 0, 30)[seed % 3], patience=5, strength=2), seed, 8)


def draw_neighbours(moves, rng, start, drawn, spare):
    for k in range(len(drawn)):
        copy_into(drawn[k], start)
        apply_move(drawn[k], moves.draw_move(rng), spare)


def test_annealing_draws_uniformly_from_the_moves_of_a_pass():
    operators, start, chances = [*map(random_pattern, range(40)), Pattern("1-,0-,1-:cAB")], np.arange(8), []
    for seed, operator in enumerate(operators):
        expected = collections.Counter(map(tuple, reference.pattern(operator.text, start.tolist())))
        drawn = np.zeros((30 * expected.total(), 8), np.int64)
        bind(draw_neighbours, operator.moves(8), generator_state(seed), start, drawn, start.copy()).call(0, 0)
        found = collections.Counter(map(tuple, drawn.tolist()))
        assert found.keys() == expected.keys()
        if len(expected) > 1:
            chances.append(stats.chisquare([found[y] for y in expected], [30 * k for k in expected.values()]).pvalue)
    assert min(chances) > 0.001 / len(chances) and stats.kstest(chances, "uniform").pvalue > 0.001


@pytest.mark.parametrize("kind", ["atsp", "qap", "flowshop"])
@pytest.mark.parametrize("key", TWINS)
def test_a_twin_matches_its_namesake_move_for_move(kind, key):
    assert reference.pattern(Pattern(TWINS[key]).text, list(range(7))) == reference.classical(key, list(range(7)))
    for search in ("ls", "tabu", "ils", Annealing(unit="auto")):
        instance, limits = random_instance(kind, 14, 1, top=50), Limits(neighbors=30_000)
        twin, namesake = (solve(instance, operator, search, limits=limits) for operator in (TWINS[key], key))
        assert (twin.permutation, twin.moves, twin.neighbors) == (
            namesake.permutation,
            namesake.moves,
            namesake.neighbors,
        )


def test_templates_have_the_neighbours_of_their_namesakes():
    for label, text in TEMPLATES.items():
        x = list(range(7))
        assert sorted(reference.pattern(text, x)) == sorted(reference.neighbours(find_operator(label), x, None))


def test_a_pattern_serves_as_a_kick_and_in_a_chain():
    instance, kick = load_instance("uniform30"), IteratedSearch(kick="pattern:1-3,1-3:Ba")
    result = solve(instance, "pattern:2-:a+or-opt", kick, limits=Limits(iterations=30))
    assert result.operator == "pattern:2-:a+or-opt" and result.cost == instance.cost_of(result.permutation)
    assert result.cost <= solve(instance, "pattern:2-:a+or-opt").cost


def test_keys_keep_their_case_and_survive_storing():
    assert find_operator(" Pattern: 1-1 , 2- : BA , bA ").key == "pattern:1,2-:BA,bA"
    assert find_operator("pattern:1,1-:BA") != find_operator("pattern:1,1-:Ba")
    for operator in (Pattern("2-:a", "Mine"), OPERATORS["or-opt"], find_operator("swap+pattern:1,0,2:Cba")):
        assert operator_from_json(operator_to_json(operator)) == pickle.loads(pickle.dumps(operator)) == operator
    assert [find_operator(key).is_users_own for key in ("or-opt", "pattern:2-:a", "cb2+pattern:2:a")] == [0, 1, 1]


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("▸", "colon"),
        ("2-▸", "colon"),
        ("2-:a/▸", "colon"),
        ("▸:a", "length is written"),
        ("1,▸x:BA", "length is written"),
        ("1,▸-3:BA", "length is written"),
        ("▸²:a", "length is written"),
        ("▸3-2:a", "above the longest"),
        ("1,▸0-:BA", "may be empty"),
        ("1,1,1,▸1:ABCD", "at most three"),
        ("2-:a/1,1:BA,▸BB", "each of A, B once"),
        ("1,1:▸CBA", "each of A, B once"),
        ("2:▸", "names A once"),
        ("2:▸a:a", "names A once"),
        ("▸1234567:a", "at most 99,999"),
        ("2:a/" * 16 + "▸2:a", "16 alternatives"),
    ],
)
def test_a_fault_is_pointed_at(marked, cause):
    with pytest.raises(PatternError, match=cause) as refusal:
        find_operator("pattern:" + marked.replace("▸", ""))
    assert refusal.value.position == marked.index("▸") and marked[-20:] in str(refusal.value)


def test_a_pass_that_is_too_large_is_refused_with_its_size():
    with pytest.raises(InputError, match="41,583,291,750"):  # 1,001 choose 4.
        solve("uniform1000", "pattern:1-,1-,1-:CBA")
    assert solve("uniform1000", "pattern:1-,1-,1-:CBA", "sa", limits=Limits(neighbors=500)).neighbors == 500


@pytest.mark.thorough
def test_a_new_pattern_needs_no_compiling():
    solve("uniform30", "or-opt")
    code = "import sys, solver_core as s; s.solve('uniform30', 'pattern:1-2,0-4,2-:cAB'); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False"]
