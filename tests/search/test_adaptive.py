"""Adaptive CB follows its plain definition, learns what suits each problem, and is refused where it cannot run."""

import itertools
import json
import math

import numpy as np
import pytest

from solver_core import (
    Annealing,
    InputError,
    IteratedSearch,
    Limits,
    Pattern,
    custom_operator,
    preferences,
    run_study,
    solve,
)
from solver_core.cli import main
from solver_core.library.generators import generate
from solver_core.operators.adaptive import KINDS, family_of
from solver_core.operators.learned import learned_in_words, learned_pattern
from solver_core.operators.registry import OPERATORS
from solver_core.problems.registry import problem_of
from solver_core.rng import derive_seed
from solver_core.search.config import Config
from solver_core.search.evaluation import shared_level
from solver_core.search.run import Run
from tests import reference
from tests.search.support import check
from tests.support import random_instance


class Plain:
    """The operator as docs/method.md defines it, on lists."""

    def __init__(self, instance, stream):
        self.n, self.stream, self.bursts, self.renewal = instance.n, stream, 0, 0
        self.kinds = [kind for kind in KINDS if sum(least for least, _ in kind.lengths) <= self.n]
        works = [problem_of(instance).move_work(instance.data, *self.typical(kind)) for kind in self.kinds]
        self.counts = [max(1, round(1200 / work)) for work, _ in works]
        self.weights, self.made = [family_of(kind).weight for kind in self.kinds], [0] * len(works)
        self.works, self.earned, self.spent = np.array(works), *np.zeros((2, len(works)))
        self.sizes = np.array([len(list(reference.pattern(str(kind), list(range(self.n))))) for kind in self.kinds])
        self.families = np.array([family_of(kind).name for kind in self.kinds])

    def shares(self):
        rates = np.divide(self.weights * self.earned, self.spent, out=np.zeros(len(self.kinds)), where=self.spent > 0)
        if rates.any():
            swaps = self.families == "exchanges of two single elements"
            alike = self.sizes[swaps] * self.works[swaps, 0]
            rates[swaps] = 0.3 * rates[swaps] + 0.7 * rates[swaps].sum() * alike / alike.sum()
        else:
            for k, family in enumerate(self.families):
                rates[k] = self.weights[k] * self.sizes[k] / self.sizes[self.families == family].mean()
        return 0.01 / len(rates) + 0.99 * rates / rates.sum()

    def typical(self, kind):
        slack = self.n - sum(least for least, _ in kind.lengths)
        share = slack / (2 + [most for _, most in kind.lengths].count(None))
        lengths = [least + (min(most - least, slack) / 2 if most else share) for least, most in kind.lengths]
        return sum(lengths), 2 * lengths[0] if len(lengths) == 3 else sum(lengths)

    def two(self, k, first, second):
        self.made[k] += 1
        return self.made[k] * 3242174889 % 2**32 * first >> 32, self.made[k] * 2447445414 % 2**32 * second >> 32

    def placings(self, k, bands):
        """A burst's starts and lengths."""
        n, is_open = self.n, [most is None for _, most in bands]
        if sum(is_open) == 2:
            cut = 16 + self.stream.below(n - 31)
            while True:
                start, beyond = self.two(k, cut - 15, n - cut - 15)
                yield start, [cut - start, 16 + beyond]
        lengths = [n + 1]
        while sum(lengths) > n:
            lengths = [lo + (self.stream.below(hi - lo + 1) if hi and hi > lo else 0) for lo, hi in bands]
        while True:
            p, q = self.two(k, *[n - sum(lengths) + 1] * 2)
            yield min(p, q) if any(is_open) else p, [m + abs(p - q) * o for m, o in zip(lengths, is_open, strict=True)]

    def moves(self):
        """Each proposal's kind, start and lengths."""
        while True:
            if self.bursts == self.renewal:
                self.renewal += 16 + self.bursts // 256
                until = np.cumsum(self.shares() / (self.counts * self.works[:, 0]))
                self.earned, self.spent = 0.99 * self.earned, 0.99 * self.spent
            self.bursts += 1
            k = int((self.stream.uniform() * until[-1] >= until[:-1]).sum())
            self.spent[k] += self.counts[k] * self.works[k, 0]
            for start, lengths in itertools.islice(self.placings(k, self.kinds[k].lengths), self.counts[k]):
                yield k, start, lengths


def annealed(instance, x, stream, temperatures, per_level):
    plain, cost, best, moves = Plain(instance, stream), reference.cost_function(instance), x, 0
    proposals, current = plain.moves(), cost(x)
    for temperature in temperatures:
        for k, start, lengths in itertools.islice(proposals, per_level):
            cuts = list(itertools.accumulate(lengths, initial=start))
            assert cuts[-1] <= len(x)
            parts = dict(zip("ABC", (x[lo:hi] for lo, hi in itertools.pairwise(cuts)), strict=False))
            parts |= {letter.lower(): part[::-1] for letter, part in parts.items()}
            y = x[:start] + [e for letter in plain.kinds[k].arrangements[0] for e in parts[letter]] + x[cuts[-1] :]
            delta = cost(y) - current
            if delta <= 0 or stream.uniform() < math.exp(-delta / temperature):
                plain.earned[k] += abs(delta) * sum(lengths)
                plain.spent[k] += plain.works[k, 1]
                x, current, moves = y, current + delta, moves + 1
                best = min(best, x, key=cost)
    return best, moves, len(temperatures) * per_level


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop"])
@pytest.mark.parametrize(("n", "per_level"), [(2, 20), (3, 50), (7, 400), (19, 400), (37, 3000)])
def test_against_the_plain_definition(kind, n, per_level):
    instance = random_instance(kind, n, n, top=30)
    search = Annealing(40, 3, 0.5, per_level / n, "absolute")
    run = Run(instance, Config(OPERATORS["adaptive"], search, seed=n))
    stream = reference.Stream(derive_seed("search", n))
    check(run, annealed(instance, run.current_order().tolist(), stream, [40, 20, 10, 5], per_level), n)


def test_each_kind_is_a_different_move():
    x = list(range(20))
    made = [{tuple(y) for y in reference.pattern(str(kind), x)} for kind in KINDS]
    assert len(KINDS) == 45 and not any(one == other and one for one, other in itertools.combinations(made, 2))


@pytest.mark.parametrize(
    ("instance", "words", "rival"),
    [
        (generate("dense", 50, 1), "mostly exchanges of two single elements", "insertion"),
        (generate("uniform", 100, 1), "reversals of a block", "swap"),
        (generate("factory", 50, 1), "moves of a single element", "reversal"),
    ],
)
def test_it_learns_what_suits_the_problem(instance, words, rival):
    search = Annealing(unit="auto", alpha=0.97, delta=40)
    result = solve(instance, "adaptive", search)
    assert words in learned_in_words(result.kind_shares).partition(";")[0]
    assert sum(result.kind_shares) == pytest.approx(1)
    assert max(result.cost, solve(instance, result.learned, search).cost) < solve(instance, rival, search).cost


def test_on_a_one_way_tour_it_and_its_pattern_beat_reversal():
    instance, search = random_instance("atsp", 50, 1, top=1000), Annealing(unit="auto", alpha=0.97, delta=40)
    result = solve(instance, "adaptive", search)
    assert "reversals" not in learned_in_words(result.kind_shares)
    assert max(result.cost, solve(instance, result.learned, search).cost) < solve(instance, "reversal", search).cost


def shares(by_text):
    return [by_text.get(str(kind), 0) for kind in KINDS]


def test_the_pattern_adds_shorter_moves_and_leaves_out_what_would_swamp_it():
    swaps = shares({"1,16-,1:CBA": 0.4, "1,4-15,1:CBA": 0.35, "16-,16-:BA": 0.13, "2-3:a": 0.12})
    assert learned_pattern(swaps) == Pattern("2-3:a/1,0-,1:CBA")
    assert learned_pattern(shares({"16-,16-:BA": 0.5, "4-15,16-:BA": 0.5})) == Pattern("1-,1-:BA")
    assert learned_pattern(shares({"16-:a": 0.6, "4-15,16-:Ba": 0.4})) == Pattern("2-:a/2-15,1-:Ba")
    assert learned_pattern(shares({"2-3,4-15:Ba": 1})) == Pattern("2-3,1-15:Ba")
    assert learned_in_words(shares({"1,16-,1:CBA": 0.8, "2-3:a": 0.2})) == (
        "What paid was mostly exchanges of two single elements, far-reaching (80%); "
        "then reversals of a block, short-range (20%)."
    )


@pytest.mark.parametrize("search", ["ls", "ils", "tabu", "focused"])
def test_a_search_that_makes_passes_refuses_it(search):
    with pytest.raises(InputError, match=r"Adaptive CB learns .* Choose annealing \(sa\)"):
        solve("uniform30", "swap+adaptive", search)


def test_it_serves_in_a_chain_as_a_kick_and_on_a_single_element():
    chained = solve("dense25", "reversal+adaptive", "sa")
    assert "exchanges of two single" in learned_in_words(chained.kind_shares)
    assert not solve("dense12", "swap", IteratedSearch(kick="adaptive"), limits=Limits(iterations=5)).learned
    assert not solve(random_instance("tsp", 1, 1), "adaptive", "sa").neighbors
    assert shared_level([OPERATORS["adaptive"], OPERATORS["swap"]]) == "delta"


def test_in_a_study_and_on_the_command_line(tmp_path, capsys):
    limits = Limits(neighbors=20_000)
    study = run_study(
        ["dense12"], ["adaptive", "swap"], ["sa"], out=tmp_path / "s.cantor", limits=limits, replications=2
    )
    assert [run["operator"] for run in study.runs].count("adaptive") == 2
    assert main(["solve", "dense12", "--operator", "adaptive", "--search", "sa", "--json"]) == 0
    printed = capsys.readouterr()
    assert (
        json.loads(printed.out)["learned"] == solve("dense12", "adaptive", "sa").learned and "What paid" in printed.err
    )


def test_a_users_older_operator_of_that_name_comes_first():
    preferences._keep([mine := Pattern("2-:a", "Adaptive")], Pattern)
    assert preferences.named_operator("adaptive") == mine
    preferences.forget_operator("Adaptive")

    def adaptive(x, i):
        x[0], x[i] = x[i], x[0]

    assert custom_operator(positions=1)(adaptive) == preferences.named_operator("adaptive")
