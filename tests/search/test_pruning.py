"""Scans that prune choose what pricing every move chooses, on tours that strain their bounds."""

import dataclasses

import numpy as np
import pytest

from solver_core import IteratedSearch, Limits, TabuSearch, solve
from solver_core.library.generators import generate
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.problems.tour import nearby
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.reversals import BAND
from tests.support import random_instance

pytestmark = pytest.mark.thorough


def on_a_lattice(n, side, seed):
    return Instance("t", TourData(points=np.random.default_rng(seed).integers(0, side, (n, 2)) * 10.0, metric="EUC_2D"))


MAPS = {
    "duplicates": lambda n: on_a_lattice(n, 4, 1),
    "one point": lambda n: on_a_lattice(n, 1, 1),
    "ties": lambda n: generate("grid", n, 1),
    "clusters": lambda n: generate("clustered", n, 1),
    "even": lambda n: generate("uniform", n, 1),
    "coarse": lambda n: Instance("t", TourData(points=np.random.default_rng(1).uniform(0, 9, (n, 2)), metric="EUC_2D")),
    "no triangles": lambda n: random_instance("tsp", n, 1, top=1000),
    "one-way": lambda n: random_instance("atsp", n, 1, top=40),
    "hills": lambda n: generate("hills", n, 1),
}


def both_ways(monkeypatch, *arguments, **options):
    scanned = solve(*arguments, **options)
    with monkeypatch.context() as patch:
        patch.setitem(PROBLEMS, "tsp", dataclasses.replace(PROBLEMS["tsp"], scan=lambda data, moves: None))
        walked = solve(*arguments, **options)
    assert dataclasses.replace(scanned, seconds=0) == dataclasses.replace(walked, seconds=0)


@pytest.mark.parametrize("kind", MAPS)
@pytest.mark.parametrize("key", ["reversal", "cb3", "cb:3:both:1", "cb:2:straight:1", "block-insertion", "block-mixed"])
@pytest.mark.parametrize("listed", [3, nearby.LISTED])
def test_long_searches(key, kind, listed, monkeypatch):
    monkeypatch.setattr(nearby, "LISTED", listed)
    instance = MAPS[kind](24 if "block" in key else 60)
    both_ways(monkeypatch, instance, key, IteratedSearch(), seed=listed, limits=Limits(iterations=12))
    both_ways(monkeypatch, instance, key, TabuSearch(patience=30), seed=listed, limits=Limits(iterations=80))


@pytest.mark.parametrize("key", ["reversal", "cb:3:both:1"])
def test_more_cities_than_one_band(key, monkeypatch):
    instance = generate("clustered", BAND + 90, 1)
    start = solve(instance, "reversal", start="nearest", limits=Limits(neighbors=10**8)).permutation
    both_ways(monkeypatch, instance, key, TabuSearch(), start=start[70:] + start[:70], limits=Limits(iterations=4))
