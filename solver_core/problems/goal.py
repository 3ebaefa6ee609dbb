"""What is asked of an instance's numbers: a flow shop's objective, and whether a route returns to its start."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.errors import InputError, require_choice, require_type
from solver_core.problems.columns import names_or_numbers, stop_called
from solver_core.problems.data import Data
from solver_core.problems.doubts import Doubt, fill_in
from solver_core.problems.flow_shop.data import FlowShopData, from_times
from solver_core.problems.instance import Instance
from solver_core.problems.open_route.data import RouteData, route_data
from solver_core.problems.shop_objectives.data import FlowTimeData, TardinessData, flow_time_data, tardiness_data
from solver_core.problems.tour.data import TourData

MAKESPAN, FLOW_TIME, TARDINESS = "makespan", "flow-time", "tardiness"
CLOSED, OPEN = "closed", "open"
# Each in a planner's words.
OBJECTIVES = {MAKESPAN: "Finish all soonest", FLOW_TIME: "Shortest average wait", TARDINESS: "Least lateness"}
ROUTES = {CLOSED: "Yes", OPEN: "No"}  # The answers to "Return to the start?"


@dataclass(frozen=True)
class Goal:
    """The choices that make an instance's numbers one problem or another. What is None stays as it is.

    `first` and `last` are stops, by name or by number from 1. If `route` is given, an end that is not given is free.
    """

    objective: str | None = None
    route: str | None = None
    first: str | int | None = None
    last: str | int | None = None

    def __post_init__(self) -> None:
        if self.objective is not None:
            require_choice("The objective", self.objective, OBJECTIVES)
        if self.route is not None:
            require_choice("The route", self.route, ROUTES)
        for what, stop in (("The first stop", self.first), ("The last stop", self.last)):
            require_type(what, stop, (str, int, np.integer, type(None)), "a name, or a number from 1")
        if self.route == CLOSED and self.last is not None:
            raise InputError("A closed route ends where it began. Only an open one has a last stop.")


def goal_of(instance: Instance) -> Goal:
    """The goal that an instance has, with its stops by number."""
    data = instance.data
    if isinstance(data, FlowShopData):
        return Goal({FlowTimeData.problem: FLOW_TIME, TardinessData.problem: TARDINESS}.get(data.problem, MAKESPAN))
    if isinstance(data, RouteData):
        return Goal(None, OPEN, *(None if stop is None else stop + 1 for stop in (data.first, data.last)))
    if isinstance(data, TourData):
        return Goal(None, CLOSED, None if instance.depot is None else instance.depot + 1)
    return Goal()


def goal_in_words(instance: Instance) -> str:
    """What is sought, such as "Least lateness" or "Shortest route from Depot, without return". Empty for a QAP."""
    data, goal = instance.data, goal_of(instance)
    if isinstance(data, RouteData):
        ends = (("from", data.first), ("to", data.last))
        named = [f" {word} {names_or_numbers(instance.names, [stop])[0]}" for word, stop in ends if stop is not None]
        return f"Shortest route{''.join(named)}, without return"
    return OBJECTIVES[goal.objective] if goal.objective else "Shortest round trip" if goal.route else ""


def with_goal(instance: Instance, goal: Goal) -> Instance:
    """The instance as the problem that the `goal` asks for. If that is another, it has no best-known cost."""
    if goal.objective is not None:
        instance = _with_objective(instance, goal.objective)
    if (goal.route, goal.first, goal.last) != (None, None, None):
        instance = _with_route(instance, goal)
    return instance


def _as_problem(instance: Instance, data: Data, notes: tuple[str, ...]) -> Instance:
    if data.fingerprint == instance.data.fingerprint:
        return instance
    kept = [note for note in instance.notes if not (isinstance(note, Doubt) and note.concerns("objective"))]
    unknown = replace(instance, best_known=None, proven_optimal=False, best_solution=None)
    comment = instance.comment if instance.best_solution is None else ""  # It may speak of that solution.
    return replace(unknown, data=data, comment=comment, notes=tuple(dict.fromkeys([*kept, *notes])))


def _with_objective(instance: Instance, objective: str) -> Instance:
    shop = instance.data
    if not isinstance(shop, FlowShopData):
        raise InputError(f"Only a flow shop has a choice of objectives, and {instance.name} is a {shop.label}.")
    if objective == goal_of(instance).objective:
        return instance
    times = np.array(shop.in_time_units(shop.times), float)
    if objective == MAKESPAN:
        return _as_problem(instance, from_times(instance.name, times).data, ())
    if objective == FLOW_TIME:
        return _as_problem(instance, *flow_time_data(times))
    if not instance.due:
        remedy = fill_in("If its table has them, say in which column", columns="due=TITLE")
        raise InputError(Doubt(f"Lateness needs due dates, and {instance.name} has none.", remedy))
    weights = np.array(instance.weights or np.ones(instance.n), float)
    return _as_problem(instance, *tardiness_data(times, np.array(instance.due, float), weights))


def _with_route(instance: Instance, goal: Goal) -> Instance:
    tour = instance.data
    if not isinstance(tour, TourData):
        raise InputError(f"Only a tour has a first stop and a way back, and {instance.name} is a {tour.label}.")
    before = goal_of(instance) if goal.route is None else Goal()
    first, last = (
        None if stop is None else stop_called(instance, stop)
        for stop in (
            before.first if goal.first is None else goal.first,
            before.last if goal.last is None else goal.last,
        )
    )
    if (goal.route or before.route) == CLOSED and last is None:
        data = TourData(tour.matrices, tour.points, tour.metric, tour.decimals) if isinstance(tour, RouteData) else tour
        return replace(_as_problem(instance, data, ()), depot=first)
    if first is not None and first == last:
        raise InputError("The first stop is the last one too. For a route that returns to its start, choose closed.")
    return replace(_as_problem(instance, *route_data(tour, first, last)), depot=None)
