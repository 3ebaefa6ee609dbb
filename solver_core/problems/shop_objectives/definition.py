"""The flow shop by flow time and by tardiness, as the rest of the program sees them."""

from typing import Any

import numpy as np

from solver_core.problems.data import Data
from solver_core.problems.flow_shop.definition import FLOW_SHOP
from solver_core.problems.problem_type import Rebuild, Recipe, Start
from solver_core.problems.shop_objectives.beam import beam_search
from solver_core.problems.shop_objectives.data import FlowTimeData, JobSumData, TardinessData
from solver_core.problems.shop_objectives.evaluator import new_job_sum
from solver_core.problems.shop_objectives.generators import (
    FLOW_TIME_FAMILIES,
    TARDINESS_FAMILIES,
    taillard_by_flow_time,
)
from solver_core.problems.shop_objectives.insertion import best_insertion, earliest_due_date, neh
from solver_core.problems.shop_objectives.scans import job_sum_scan

_ACCEPTANCE = 0.01  # Iterated greedy's temperature, as a share of what delaying all jobs by a mean time would cost.
_GREEDY_SECONDS = 4e-8  # Times n³m. With less time than that, annealing did better on generated shops.
_LARGEST_NEH = 3e10  # The n³m at which NEH takes about half a second.


def _greedy_temperature(data: JobSumData) -> float:
    return float(f"{_ACCEPTANCE * data.times.mean() * data.weights.sum() / 10**data.decimals:.3g}")


def _recipes(operator: str, start: str) -> list[Recipe]:
    return [Recipe(operator, "ils", start, {"kick": "rebuild"}), Recipe(operator, "sa", start)]


def _tardiness_start(data: JobSumData) -> str:
    return "neh" if data.n**3 * data.machines <= _LARGEST_NEH else "edd"


def _timed_tardiness_recipes(data: JobSumData, seconds: float) -> list[Recipe]:
    """Annealing, where the time allows iterated greedy too few passes."""
    is_short = seconds < _GREEDY_SECONDS * data.n**3 * data.machines
    return [Recipe("adaptive", "sa", _tardiness_start(data))] if is_short else []


def _samples() -> list[Data]:
    """Tardiness needs no samples of its own: it has the same kernels."""
    return [FlowTimeData((np.full((8, 2), time),)) for time in (1, 10**12)]


_SHARED: dict[str, Any] = {
    "evaluator": new_job_sum,
    "scan": job_sum_scan,
    "rebuild": Rebuild(JobSumData.cost, best_insertion, _greedy_temperature),
    "move_work": lambda data, span, displaced: (40 + (data.n + span) * data.machines / 2, data.n * data.machines),
}
FLOW_TIME = FLOW_SHOP.with_objective(
    FlowTimeData,
    "Flow shop (flow time)",
    starts={"neh": Start("NEH", neh), "beam": Start("Beam search", beam_search)},
    recipes=lambda data: _recipes("insertion", "beam"),
    samples=_samples,
    families=FLOW_TIME_FAMILIES,
    benchmarks=taillard_by_flow_time,
    **_SHARED,
)
TARDINESS = FLOW_SHOP.with_objective(
    TardinessData,
    "Flow shop (tardiness)",
    starts={"neh": Start("NEH", neh), "edd": Start("Earliest due date", earliest_due_date)},
    recipes=lambda data: _recipes("swap+insertion", _tardiness_start(data)),
    timed_recipes=_timed_tardiness_recipes,
    lower_bound=lambda data: 0,
    families=TARDINESS_FAMILIES,
    **_SHARED,
)
