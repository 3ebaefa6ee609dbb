"""The open route as the rest of the program sees it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint
from solver_core.jit import kernel
from solver_core.problems.data import MAX_COST, Data
from solver_core.problems.full_evaluator import FullEvaluator, new_full_evaluator
from solver_core.problems.instance import Instance
from solver_core.problems.open_route.closing import closed
from solver_core.problems.open_route.data import RouteData, route_data
from solver_core.problems.problem_type import Family, Recipe, Start
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.definition import TSP
from solver_core.problems.tour.rows import route_columns

_ANY = -1


@kernel
class RouteLength(NamedTuple):
    """The length of any order of the stops themselves, for what looks at neighbours without making a run."""

    matrix: np.ndarray
    first: int
    last: int

    def cost_of(self, order: np.ndarray) -> int:
        here, length = self.first, 0
        for k in range(len(order)):
            stop = int(order[k])
            if stop != self.first and stop != self.last:
                if here != _ANY:
                    length += self.matrix[here, stop]
                here = stop
        if here != _ANY and self.last != _ANY:
            length += self.matrix[here, self.last]
        return length


def _evaluator(data: RouteData, order: np.ndarray) -> FullEvaluator:
    first, last = (_ANY if stop is None else stop for stop in (data.first, data.last))
    return new_full_evaluator(RouteLength(closed(data).data.matrices[0], first, last), order, data.cost(order))


def _nearest_neighbour(data: RouteData, checkpoint: Checkpoint) -> np.ndarray:
    """The route that always goes to the nearest unvisited stop: from the first one, or else from the lowest label."""
    matrix, ends = closed(data).data.matrices[0], [] if data.last is None else [data.last]
    unvisited = np.ones(data.n, bool)
    unvisited[ends] = False
    stops: list[int] = []
    while unvisited.any():
        checkpoint()
        if stops:
            stops.append(int(np.where(unvisited, matrix[stops[-1], : data.n], MAX_COST).argmin()))
        else:
            stops.append(int(unvisited.argmax()) if data.first is None else data.first)
        unvisited[stops[-1]] = False
    return np.array([*stops, *ends])


def _timed_recipes(data: RouteData, seconds: float) -> list[Recipe]:
    """The closed tour's recipes for a time limit. Repeated places are not merged, since one of them may be an end."""
    return [
        recipe._replace(settings={name: value for name, value in recipe.settings.items() if name != "repeats"})
        for recipe in TSP.timed_recipes(closed(data).data, seconds)
    ]


def _opened(family: str, first: int | None, n: int, seed: int) -> Instance:
    tour = TSP.families[family].make(n, seed)
    assert isinstance(tour.data, TourData)
    return replace(tour, data=route_data(tour.data, first, None)[0])


def _samples() -> list[Data]:
    return [RouteData((1 - np.eye(8, dtype=np.int64),))]


OPEN_ROUTE = TSP.with_objective(
    RouteData,
    "Open route",
    _evaluator,
    element="stop",
    is_cyclic=False,
    columns=route_columns,
    usual_size=TSP.usual_size,
    stand_in=closed,
    has_anchored_moves=True,
    starts={"nearest": Start("Nearest neighbour", _nearest_neighbour)},
    recipes=TSP.recipes,
    timed_recipes=_timed_recipes,
    lower_bound=lambda data: TSP.lower_bound(closed(data).data),
    samples=_samples,
    variants={"open-atsp": "Open route (asymmetric)"},
    families={
        f"{family}-open": Family(f"{TSP.families[family].summary} {ends}", partial(_opened, family, first), 2000)
        for family, first, ends in (
            ("uniform", None, "Both ends are free."),
            ("clustered", 0, "The first is the start."),
            ("hills", 0, "The first is the start."),
        )
    },
)
