"""Tuned settings run, and carry over to instances of other sizes and scales."""

import itertools

import numpy as np
import pytest

from solver_core import Annealing, InputError, Limits, TabuSearch, load_instance, solve
from solver_core.cli import main
from solver_core.problems.assignment.data import from_flows
from solver_core.search.registry import SEARCHES, search_from_json, search_to_json

pytestmark = pytest.mark.filterwarnings("ignore:.*still hot")


@pytest.mark.parametrize("key", ["sa", "ils", "vns", "tabu", "focused", "memetic"])
def test_every_corner_of_the_ranges_runs_and_can_be_stored(key):
    fields = SEARCHES[key].tunable()
    assert fields
    for corner in itertools.product(*((field.range.low, field.range.high) for field in fields)):
        search = SEARCHES[key].tuned({field.name: value for field, value in zip(fields, corner, strict=True)})
        assert search_from_json(search_to_json(search)) == search != SEARCHES[key]
        result = solve("uniform30", "reversal", search, limits=Limits(neighbors=2000))
        assert result.cost < result.start_cost


def test_a_fitted_cooling_leaves_only_the_temperatures_to_tune():
    assert [field.name for field in Annealing().tunable(fitted=True)] == ["t0", "tf"]
    assert Annealing().tuned({"t0": 0.01, "tf": 0.05}) == Annealing(0.05, 0.01, unit="move")
    assert Annealing().tuned({"t0": 0.02, "tf": 0.02}).tf == 0.0198


def test_temperatures_in_typical_moves_are_free_of_the_scale_of_costs():
    a, b = np.array(load_instance("dense12").data.matrices, float)
    search = Annealing(0.3, 0.02, 0.8, unit="move")
    small, large = (solve(from_flows("q", a, b * scale), "swap", search) for scale in (1, 1024))
    assert (small.permutation, small.moves) == (large.permutation, large.moves) and 0 < small.moves < small.neighbors


def test_counts_may_be_multiples_of_n(capsys):
    search = TabuSearch().tuned({"tenure": 0.5, "patience": 2.0, "strength": 2.6})
    assert search == TabuSearch("0.5n", "2n", 3)
    assert search.settled(load_instance("uniform30")) == TabuSearch(15, 60, 3)
    assert main(["solve", "dense12", "--search", "tabu", "--tenure", "0.5n", "--max-iterations", "3", "--json"]) == 0
    assert '"tenure": 6' in capsys.readouterr().out
    with pytest.raises(InputError, match="tenure must be a whole number"):
        TabuSearch("-1n")
