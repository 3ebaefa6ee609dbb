"""The members of a memetic search, the child that is on its way, and who gives way to it."""

from typing import NamedTuple

import numpy as np

from solver_core.jit import Record, Routine, kernel
from solver_core.operators.move import copy_into
from solver_core.search.engine.run_state import RunState

NOBODY = -1
_CLOSE = 10  # Two solutions are close if they differ in at most one feature in so many.
_COMPARED = 32  # The members from which a census finds the diversity.


class Child(Record):
    """The solution that is being made. A founder's parents are NOBODY."""

    first: int
    second: int
    brood: int  # How many children the crossover has evaluated to choose this one.
    exists: bool  # A crossover that chooses among children may find none worth having.
    evaluated: bool  # The crossover knows its cost.
    cost: int
    phase: int  # Of its improvement: UNBEGUN, UNDER_WAY or OVER.


class Generation(Record):
    """How far the population has come."""

    founded: int  # The first so many members of the ring exist.
    turn: int  # The place in the ring of the next first parent.
    idle: int  # Children in a row that have not been admitted.


class Breeding(NamedTuple):
    """How solutions arise. Each routine returns the work done."""

    found: Routine  # Writes a founder into the child's row.
    cross: Routine  # Writes the child of its two parents there.
    admit: Routine  # Lets the child replace the member that is given or, given NOBODY, the one that it deserves to.


@kernel
class Population(NamedTuple):
    """A row for each member, and a last one for the child.

    Two solutions share the feature at an index if the `following` of one is the other's `following` or `mirrored`. On a
    tour those are the cities beside each city. Elsewhere both are `orders` itself, so features are placements.
    """

    size: int
    n: int
    cyclic: bool
    orders: np.ndarray
    costs: np.ndarray
    following: np.ndarray
    preceding: np.ndarray
    mirrored: np.ndarray  # `preceding` on a symmetric tour, and else `following`.
    ring: np.ndarray  # The members, in the order in which they mate.
    child: Child
    generation: Generation

    def child_order(self) -> np.ndarray:
        return self.orders[self.size]  # type: ignore[no-any-return]

    def link_child(self) -> None:
        """Note the cities beside each city of the child, if it is a tour."""
        if self.cyclic:
            order, following, preceding = self.child_order(), self.following[self.size], self.preceding[self.size]
            last = order[self.n - 1]
            for k in range(self.n):
                city = order[k]
                following[last], preceding[city], last = city, last, city

    def distance(self, a: int, b: int) -> int:
        """How many features of the row `a` the row `b` lacks."""
        own, ahead, behind, lacking = self.following[a], self.following[b], self.mirrored[b], 0
        for k in range(self.n):
            lacking += (own[k] != ahead[k]) & (own[k] != behind[k])
        return lacking

    def replace(self, member: int) -> None:
        """Put the linked child in this member's place."""
        copy_into(self.orders[member], self.child_order())
        if self.cyclic:
            copy_into(self.following[member], self.following[self.size])
            copy_into(self.preceding[member], self.preceding[self.size])
        self.costs[member], self.generation.idle = self.child.cost, 0

    def rival(self) -> int:
        """The member that the linked child has to beat: the nearest if that is close, and else the worst."""
        nearest, least, worst = 0, self.n + 1, 0
        for member in range(self.size):
            distance = self.distance(self.size, member)
            if distance < least:
                nearest, least = member, distance
            if self.costs[member] > self.costs[worst]:
                worst = member
        return nearest if least * _CLOSE <= self.n else worst

    def keep_only_the_best(self) -> None:
        """Give up all other members, so that founders take their places."""
        ring, best = self.ring, 0
        for k in range(1, self.size):
            if self.costs[ring[k]] < self.costs[ring[best]]:
                best = k
        ring[0], ring[best] = ring[best], ring[0]
        self.generation.founded, self.generation.turn, self.generation.idle = 1, 0, 0


def admit_if_good_and_different(population: Population, member: int) -> int:
    """The `admit` of the crossovers that make one child."""
    population.link_child()
    if member != NOBODY:
        population.replace(member)
    else:
        rival = population.rival()
        if population.child.cost < population.costs[rival]:
            population.replace(rival)
    return population.n * (3 + population.size // 8)


def new_population(size: int, n: int, cyclic: bool, symmetric: bool) -> Population:
    """Room for so many solutions of length `n`, which are tours if `cyclic`."""
    orders = following = preceding = np.zeros((size + 1, n), np.uint16)
    if cyclic:
        following, preceding = np.zeros_like(orders), np.zeros_like(orders)
    mirrored, costs = preceding if symmetric else following, np.zeros(size, np.int64)
    return Population(
        size, n, cyclic, orders, costs, following, preceding, mirrored, np.arange(size), Child(), Generation()
    )


class Census(NamedTuple):
    """A population at one moment: its members' lowest, median and highest cost, and its diversity.

    That is the mean share of a member's features that another member lacks, from 0 to 1.
    """

    lowest: int
    median: int
    highest: int
    diversity: float


def census_of(population: Population, run_state: RunState) -> Census:
    """The costs and the diversity of the members that exist. Before the first, the best solution stands for them."""
    members = np.sort(population.ring[: population.generation.founded])
    if len(members) < 2:
        cost = int(run_state.tally.best_cost)
        return Census(cost, cost, cost, 0.0)
    costs, compared = np.sort(population.costs[members]).tolist(), members[:_COMPARED]
    own, others = population.following[compared], np.roll(compared, 1)
    lacking = (own != population.following[others]) & (own != population.mirrored[others])
    return Census(costs[0], costs[len(costs) // 2], costs[-1], np.count_nonzero(lacking) / lacking.size)
