"""Each scan of a pattern chooses what the reference chooses, and what evaluating every move chooses."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core import IteratedSearch, Limits, Pattern, TabuSearch, solve
from solver_core.problems.tour import nearby, short_blocks
from solver_core.search.engine.work_estimates import has_fast_scan
from tests.search.support import check_endless, check_local_search
from tests.search.test_pruning import MAPS
from tests.support import random_instance


def scanned_pattern(seed, n):
    """Alternatives of the kinds that have scans, with random bounds, and now and then one that has none."""
    rng = np.random.default_rng(seed)

    def length(least=1):
        least += rng.choice([0, 0, 1, n // 3])
        return rng.choice([f"{least}", f"{least}-", f"{least}-{least + 2}", f"{least}-{least + rng.integers(n)}"])

    def alternative():
        turned = ",".join(rng.choice(["BA", "Ba", "bA", "ab"], rng.integers(1, 4)))
        kinds = [f"{length()}:a", f"1,{length(0)},1:CBA", f"1,{length()}:BA", f"{length()},1:BA"]
        kinds += [f"{length()},{length()}:BA", f"{length()},{length()}:{turned}", f"1-2,0,{length()}:CBa,BCA"]
        return rng.choice([*kinds, f"2,{length(0)},1:CbA,CBA"])

    return Pattern("/".join(alternative() for _ in range(rng.choice([1, 1, 2, 4]))))


@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap", "flowshop"])
def test_against_the_reference(kind, monkeypatch):
    scanned = 0
    for seed in range(60):
        monkeypatch.setattr(nearby, "LISTED", (2, 48)[seed // 2 % 2])
        operator, instance = scanned_pattern(seed, n := 2 + seed % 9), random_instance(kind, n, seed, (3, 30)[seed % 2])
        monkeypatch.setattr(short_blocks, "LONGEST_BLOCK", (16, 0)[seed % 3 == 0])
        scanned += has_fast_scan(instance, operator)
        check_local_search(instance, operator, seed)
        check_endless(instance, operator, TabuSearch(tenure=(None, 0, 30)[seed % 3], patience=5, strength=2), seed, 6)
    assert scanned >= 10


def check_levels(instance, operator, seed):
    for search, iterations in ((IteratedSearch(), 3), (TabuSearch(patience=20), 60)):
        runs = [
            solve(instance, operator, search, seed=seed, limits=Limits(iterations=iterations), evaluation=level)
            for level in ("fastest", "delta")
        ]
        assert len({replace(run, seconds=0, evaluation="") for run in runs}) == 1, (operator.text, seed)


@pytest.mark.parametrize("kind", MAPS)
@pytest.mark.parametrize("listed", [3, nearby.LISTED])
@pytest.mark.parametrize(
    "seeds", [range(3), pytest.param(range(3, 40), marks=pytest.mark.thorough)], ids=["some", "many"]
)
def test_tours_that_strain_the_bounds(kind, listed, seeds, monkeypatch):
    monkeypatch.setattr(nearby, "LISTED", listed)
    instance = MAPS[kind](n := 55 if listed > 3 else 24)
    for seed in seeds:
        check_levels(instance, scanned_pattern(100 * len(kind) + seed, n), seed)


@pytest.mark.parametrize("kind", ["qap", "flowshop"])
@pytest.mark.parametrize("text", ["1,0-9,1:CBA", "1,3-36,1:CBA/2-3:a", "1,1-4:BA/2-35,1:BA", "1-2,30-:BA,bA/1,2-:BA"])
def test_rows_longer_than_a_vector(kind, text):
    for seed in range(2):
        check_levels(random_instance(kind, 41, seed, top=30), Pattern(text), seed)
