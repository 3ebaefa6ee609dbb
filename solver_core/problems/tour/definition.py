"""The TSP as the rest of the program sees it."""

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.problems.data import Data
from solver_core.problems.problem_type import ProblemType, Start
from solver_core.problems.tour.data import MAX_MATRIX_CITIES, TourData
from solver_core.problems.tour.evaluator import TourEvaluator, new_tour
from solver_core.problems.tour.generators import FAMILIES
from solver_core.problems.tour.moves import DoubleBridge, Edges
from solver_core.problems.tour.proposals import tour_proposer
from solver_core.problems.tour.scans import tour_scan


def _nearest_neighbour(data: TourData, checkpoint: Checkpoint) -> np.ndarray:
    """From city 1, always to the nearest unvisited city; of equally near ones, the lowest label."""
    tour, unvisited = [0], np.arange(1, data.n)
    while len(unvisited):
        checkpoint()
        nearest = int(np.argmin(data.between(tour[-1], unvisited)))
        tour.append(unvisited[nearest])
        unvisited = np.delete(unvisited, nearest)
    return np.array(tour)


def _samples() -> list[Data]:
    points, one_way = np.arange(2.0 * MAX_MATRIX_CITIES + 2).reshape(-1, 2), np.tri(8, k=-1, dtype=np.int64)
    return [
        *(TourData(points=points[:8] * scale, metric="EUC_2D") for scale in (1, 1e9)),
        *(TourData((one_way * scale,)) for scale in (1, 10**9)),
        TourData(points=points, metric="EUC_2D"),
    ]


TSP = ProblemType(
    TourData,
    title="TSP",
    element="city",
    rival="reversal",
    evaluator=new_tour,
    cost_work=lambda data: data.n * data.distance_work,
    kick=DoubleBridge,
    kick_label="double bridge",
    inlines=lambda evaluator, moves: type(evaluator) is TourEvaluator,
    scan=tour_scan,
    proposer=tour_proposer,
    features=lambda data: Edges(data.n, not data.symmetric),
    samples=_samples,
    variants={"atsp": "ATSP"},
    starts={"nearest": Start("Nearest neighbour", _nearest_neighbour)},
    families=FAMILIES,
    paper_order=0,
    solution_suffix=".tour",
)
