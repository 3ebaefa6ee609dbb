"""The TSP as the rest of the program sees it."""

import numpy as np

from solver_core.problems.problem import Problem, Start
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.generators import FAMILIES
from solver_core.stopping import Checkpoint


def _nearest_neighbour(data: TourData, checkpoint: Checkpoint) -> np.ndarray:
    """From city 1, always to the nearest unvisited city; of equally near ones, the lowest label."""
    tour, unvisited = [0], np.arange(1, data.n)
    while len(unvisited):
        checkpoint()
        nearest = int(np.argmin(data.between(tour[-1], unvisited)))
        tour.append(unvisited[nearest])
        unvisited = np.delete(unvisited, nearest)
    return np.array(tour)


TSP = Problem(
    TourData,
    title="TSP",
    element="city",
    rival="reversal",
    annealing=(100, 0.001, 0.99, 15, "n"),
    variants={"atsp": "ATSP"},
    starts={"nearest": Start("Nearest neighbour", _nearest_neighbour)},
    families=FAMILIES,
    paper_order=0,
    solution_suffix=".tour",
)
