"""A time limit holds for a cost that is slow, or that waits. Calls are counted, so a busy machine only helps."""

import time

import numpy as np
import pytest

from solver_core import Annealing, Limits, custom_problem, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CALLS = []
WEIGHTS = np.arange(30) % 7


def waiting(order):
    CALLS.append(1)
    time.sleep(0.001)
    return int((order * WEIGHTS).sum())


def working(order):
    CALLS.append(1)
    until = time.thread_time() + 0.001
    while time.thread_time() < until:
        pass
    return int((order * WEIGHTS).sum())


@pytest.mark.parametrize("cost", [waiting, working])
@pytest.mark.parametrize("search", ["auto", "sa", "tabu"])
def test_a_time_limit_holds(cost, search):
    problem = custom_problem("slow", 30, cost)
    CALLS.clear()
    result = solve(problem, "swap" if search != "auto" else None, search, limits=Limits(seconds=0.4))
    assert result.neighbors and len(CALLS) < 1000  # The limit is 400 calls, and fitting a schedule takes some more.
    assert any("wall clock" in warning for warning in result.warnings) == (cost is waiting)
    if result.search == "sa":
        again = solve(problem, result.operator, Annealing(**result.settings), limits=Limits(neighbors=result.neighbors))
        assert again.permutation == result.permutation
