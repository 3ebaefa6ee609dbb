"""The TSP as the rest of the program sees it."""

from typing import Any

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import bind
from solver_core.operators.neighbourhood import NO_DELTA
from solver_core.problems.data import Data
from solver_core.problems.problem_type import ProblemType, Recipe, Start
from solver_core.problems.tour.bounds import tour_bound
from solver_core.problems.tour.data import MAX_MATRIX_CITIES, TourData
from solver_core.problems.tour.evaluator import TourEvaluator, new_tour
from solver_core.problems.tour.generators import FAMILIES
from solver_core.problems.tour.moves import DoubleBridge, Edges
from solver_core.problems.tour.proposals import tour_proposer
from solver_core.problems.tour.repeats import merged_places
from solver_core.problems.tour.rows import tour_columns
from solver_core.problems.tour.scans import tour_scan

_BATCH = 100  # Cities between two looks at the checkpoint.
# What EAX is allowed for each member at 1,000 cities. It needs about half, which leaves room for a slow machine.
_MEMBER_SECONDS = 0.012
_FEWEST_MEMBERS, _MOST_MEMBERS = 10, 300


def _extend_by_nearest(tour: TourEvaluator, start: int, stop: int) -> None:
    """Fill the positions from `start` to `stop`, each with the nearest unvisited city. Those lie further on."""
    order = tour.order
    for k in range(start, stop):
        last, nearest, shortest = order[k - 1], k, NO_DELTA
        for other in range(k, tour.n):
            length = tour.distance(last, order[other])
            if length < shortest or (length == shortest and order[other] < order[nearest]):
                nearest, shortest = other, length
        order[k], order[nearest] = order[nearest], order[k]


def _nearest_neighbour(data: TourData, checkpoint: Checkpoint) -> np.ndarray:
    """The tour from city 1 that always goes to the nearest unvisited city. A tie goes to the lowest label."""
    tour = new_tour(data, np.arange(data.n))
    extending = bind(_extend_by_nearest, tour)
    for start in range(1, data.n, _BATCH):
        checkpoint()
        extending.call(start, min(data.n, start + _BATCH))
    return tour.order.astype(np.int64)


def _samples() -> list[Data]:
    points, one_way = np.arange(2.0 * MAX_MATRIX_CITIES + 2).reshape(-1, 2), np.tri(8, k=-1, dtype=np.int64)
    return [
        *(TourData(points=points[:8] * scale, metric="EUC_2D") for scale in (1, 1e9)),
        *(TourData((one_way * scale,)) for scale in (1, 10**9)),
        TourData(points=points, metric="EUC_2D"),
    ]


def _defaults(data: TourData) -> dict[str, dict[str, Any]]:
    """The settings that docs/method.md lists, with how they were chosen."""
    return {
        "sa": {"t0": 100, "tf": 0.001, "unit": "n"},
        "vns": {"strength": 2},
        "tabu": {"strength": 1},
        "focused": {} if data.symmetric else {"near": 12},
        "memetic": {"population": 30, "crossover": "eax"},
    }


def _operator(data: TourData) -> str:
    return "cb3" if data.symmetric else "cb:3:straight:1"


def _recipes(data: TourData) -> list[Recipe]:
    return [Recipe(_operator(data), search, "nearest") for search in ("focused", "ils", "sa")]


def _timed_recipes(data: TourData, seconds: float) -> list[Recipe]:
    """EAX, with as many members as can converge well within the time. If those are too few, focused search."""
    merged = merged_places(data)
    n, settings = merged.data.n if merged else data.n, {"repeats": "merge"} if merged else {}
    population = min(int(seconds / (_MEMBER_SECONDS * (n / 1000) ** 1.8)), max(30, n // 4), _MOST_MEMBERS)
    focused = Recipe(_operator(data), "focused", "nearest", settings)
    if not data.symmetric or population < _FEWEST_MEMBERS:
        return [focused]
    return [Recipe("cb3", "memetic", "nearest", {"population": population, "improve": "focused", **settings}), focused]


TSP = ProblemType(
    TourData,
    title="TSP",
    element="city",
    rival="reversal",
    usual_size=50,
    evaluator=new_tour,
    cost_work=lambda data: data.n * data.distance_work,
    kick=DoubleBridge,
    kick_label="double bridge",
    inlines=lambda evaluator, moves: type(evaluator) is TourEvaluator,
    scan=tour_scan,
    proposer=tour_proposer,
    features=lambda data: Edges(data.n, not data.symmetric),
    defaults=_defaults,
    columns=tour_columns,
    view="tour",
    is_cyclic=True,
    move_work=lambda data, span, displaced: (20, 25 + span / 4 + (0 if data.symmetric else data.n)),
    has_anchored_moves=True,
    recipes=_recipes,
    timed_recipes=_timed_recipes,
    lower_bound=tour_bound,
    merged=merged_places,
    samples=_samples,
    variants={"atsp": "ATSP"},
    starts={"nearest": Start("Nearest neighbour", _nearest_neighbour)},
    families=FAMILIES,
    paper_order=0,
    solution_suffix=".tour",
)
