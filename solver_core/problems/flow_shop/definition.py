"""The flow shop as the rest of the program sees it."""

import numpy as np

from solver_core.operators.classical import Insertion
from solver_core.problems.flow_shop.beam import beam_search
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.evaluator import new_flow_shop
from solver_core.problems.flow_shop.generators import FAMILIES, taillard
from solver_core.problems.flow_shop.neh import best_insertion, neh
from solver_core.problems.flow_shop.rows import schedule_columns
from solver_core.problems.flow_shop.scans import flow_shop_scan
from solver_core.problems.problem_type import ProblemType, Rebuild, Recipe, Start

_ACCEPTANCE = 0.04  # Iterated greedy's temperature, as a share of the mean processing time.


def _greedy_temperature(data: FlowShopData) -> float:
    return float(f"{_ACCEPTANCE * data.times.mean() / 10**data.decimals:.3g}")


def _taillards_bound(data: FlowShopData) -> int:
    """The longest job, or a machine's whole load with the least time that must pass before it and after it."""
    times = data.times.astype(np.int64)
    before = np.cumsum(times, axis=1) - times
    after = times.sum(axis=1, keepdims=True) - before - times
    return int(max(times.sum(axis=1).max(), (before.min(axis=0) + times.sum(axis=0) + after.min(axis=0)).max()))


FLOW_SHOP = ProblemType(
    FlowShopData,
    title="Flow shop",
    element="job",
    rival="insertion",
    usual_size=20,
    evaluator=new_flow_shop,
    cost_work=lambda data: data.n * data.machines,
    kick=Insertion,
    kick_label="insertion",
    defaults=lambda data: {"vns": {"strength": 2}, "memetic": {"crossover": "cx"}},
    columns=schedule_columns,
    view="gantt",
    rebuild=Rebuild(FlowShopData.cost, best_insertion, _greedy_temperature),
    recipes=lambda data: [Recipe("insertion", "ils", "beam", {"kick": "rebuild"}), Recipe("insertion", "sa", "beam")],
    move_work=lambda data, span, displaced: (40 + span * data.machines, 1.5 * (data.n + span) * data.machines),
    lower_bound=_taillards_bound,
    scan=flow_shop_scan,
    starts={"neh": Start("NEH", neh), "beam": Start("Beam search", beam_search)},
    samples=lambda: [FlowShopData((np.full((8, 2), time),)) for time in (1, 10**6, 10**12)],
    families=FAMILIES,
    benchmarks=taillard,
)
