"""The searches that improve a child.

Each goes on from the current solution for some work, and returns the work left. When it is done, the child's row and
its cost are those of the best solution that it held, and the child's phase is OVER.
"""

import numpy as np

from solver_core.jit import Record, kernel
from solver_core.operators.move import copy_into
from solver_core.problems.best_moves import BARRED, FREE
from solver_core.search.engine.candidates import OVER, UNBEGUN, UNDER_WAY
from solver_core.search.engine.focused_step import FocusedStep
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.engine.tabu_list import TabuList
from solver_core.search.evolution.population import NOBODY, Population


@kernel
def _keep(population: Population, order: np.ndarray, cost: int, phase: int) -> None:
    copy_into(population.child_order(), order)
    population.child.cost, population.child.phase = cost, phase


def leave_as_it_is(population: Population, evaluator: SharedEvaluator, work: int) -> int:
    """No improvement."""
    _keep(population, evaluator.order, evaluator.tally.cost, OVER)
    return work


def improve_by_descent(population: Population, local_step: LocalStep, work: int) -> int:
    """Best-improvement local search."""
    work, at_optimum = local_step.descend(work)
    if at_optimum:
        _keep(population, local_step.evaluator.order, local_step.run_state.tally.cost, OVER)
    return work


class TabuDepth(Record):
    """The iterations of tabu search that each child gets, and those that this one has left."""

    iterations: int
    left: int


def improve_by_tabu(
    population: Population, local_step: LocalStep, tabu_list: TabuList, depth: TabuDepth, work: int
) -> int:
    """A short tabu search without kicks. A neighbour that beats the child's own best is never barred."""
    order, run_state, child = local_step.evaluator.order, local_step.run_state, population.child
    if child.phase == UNBEGUN:
        _keep(population, order, run_state.tally.cost, UNDER_WAY)
        tabu_list.forget(order)
        depth.left, tabu_list.state.climbing = depth.iterations, False
    while depth.left:
        if run_state.must_return():
            return work
        tabu_list.state.aspiration = child.cost
        work, over = local_step.look(work, True)
        if not over:
            return work
        if not local_step.found(FREE) and not local_step.found(BARRED):
            local_step.candidates.begin()
            break
        work -= tabu_list.move(local_step)
        depth.left -= 1
        if run_state.tally.cost < child.cost:
            _keep(population, order, run_state.tally.cost, UNDER_WAY)
    child.phase = OVER
    return work


def improve_by_focus(population: Population, step: FocusedStep, work: int) -> int:
    """A focused descent from the cities at the edges that neither parent has."""
    tour, child = step.tour, population.child
    if child.phase == UNBEGUN:
        child.phase, last = UNDER_WAY, tour.order[tour.n - 1]
        for position in range(tour.n):
            city = tour.order[position]
            tour.place[city] = position
            if not _has_edge(population, child.first, last, city) and not _has_edge(
                population, child.second, last, city
            ):
                step.enqueue(last)
                step.enqueue(city)
            last = city
        work -= 2 * tour.n
    while not step.at_optimum():
        if step.run_state.must_return():
            return work
        work, looked = step.look(work)
        if not looked:
            return work
    step.run_state.tally.local_optima += 1
    _keep(population, tour.order, step.run_state.tally.cost, OVER)
    return work


@kernel
def _has_edge(population: Population, member: int, city: int, end: int) -> bool:
    if member == NOBODY:
        return False
    return bool((population.following[member, city] == end) | (population.mirrored[member, city] == end))
