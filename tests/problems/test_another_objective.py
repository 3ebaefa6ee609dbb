"""A flow shop's total flow time, defined here in a few lines, keeps all that does not rely on the makespan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from cantor_gui.drawing.gantt import GanttScene
from cantor_gui.drawing.views import scene_of
from solver_core import InputError, Instance, IteratedSearch, Limits, load_instance, solve
from solver_core.jit import kernel
from solver_core.problems.flow_shop.data import FlowShopData, completions
from solver_core.problems.flow_shop.definition import FLOW_SHOP
from solver_core.problems.flow_shop.evaluator import add_job
from solver_core.problems.full_evaluator import new_full_evaluator
from solver_core.problems.registry import PROBLEMS
from solver_core.search.registry import SEARCHES


class FlowTimeData(FlowShopData):
    problem, label = "flowtime", "flow shop by flow time"

    def cost(self, order):
        return int(completions(self.times[order])[:, -1].sum())


@kernel
class FlowTime(NamedTuple):
    times: np.ndarray
    front: np.ndarray

    def cost_of(self, order):
        total = 0
        for machine in range(len(self.front)):
            self.front[machine] = 0
        for k in range(len(order)):
            add_job(self.front, self.front, self.times[order[k]])
            total += self.front[len(self.front) - 1]
        return total


def evaluator(data, order):
    return new_full_evaluator(FlowTime(data.times, np.zeros(data.machines, np.int64)), order, data.cost(order))


@pytest.fixture
def shop(monkeypatch):
    monkeypatch.setitem(PROBLEMS, "flowtime", FLOW_SHOP.with_objective(FlowTimeData, "Flow time", evaluator))
    return Instance("shop", FlowTimeData(load_instance("ta001").data.matrices))


@pytest.mark.parametrize("search", ["vns", "auto"])
def test_it_is_solved_by_its_own_cost_and_has_a_schedule(shop, search):
    result = solve(shop, "insertion", search, limits=Limits(neighbors=100_000))
    assert result.cost == sum(row["M5 end"] for row in result.rows) < 1.02 * 14033  # The published optimum.


def test_it_keeps_the_gantt_chart_and_the_defaults(shop, qapp):
    makespan = load_instance("ta001")
    assert isinstance(scene_of(shop), GanttScene) and scene_of(shop)._horizon == scene_of(makespan)._horizon
    assert SEARCHES["vns"].settled(shop).strength == 2
    assert all(SEARCHES[key].settled(shop) == SEARCHES[key].settled(makespan) for key in ("sa", "ils", "tabu"))


def test_it_is_never_built_or_rebuilt_by_makespan(shop):
    with pytest.raises(InputError, match="rebuild is for flow shops by their makespan"):
        solve(shop, "insertion", IteratedSearch(kick="rebuild"))
    with pytest.raises(InputError, match="has no neh start"):
        solve(shop, start="neh")
    with pytest.raises(TypeError, match="rebuilt by another problem's cost"):
        replace(FLOW_SHOP, data=FlowTimeData, evaluator=evaluator)
