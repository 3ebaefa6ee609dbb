"""Memetic search: a population whose children are improved by the run's operator."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from solver_core.errors import InputError, require_choice, require_finite, require_whole
from solver_core.jit import NO_ROUTINE, Routine, bind, kernel
from solver_core.operators.move import copy_into
from solver_core.operators.operator import Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.tour.anchored.near import near_lists
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.evaluator import TourEvaluator
from solver_core.rng import shuffle_in_place, uniform
from solver_core.search.algorithms.base import UNUSED, Range, SearchLoop, Setting, count_for, require_count, setting
from solver_core.search.algorithms.focused import NearSearch, near_setting, repeats_setting
from solver_core.search.engine.candidates import OVER, UNBEGUN
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.focused_step import focused_step, require_anchored
from solver_core.search.engine.run_state import ITERATION_LIMIT, KICKS, RUNNING, RunState
from solver_core.search.engine.shared_evaluator import SharedEvaluator
from solver_core.search.engine.tabu_list import require_room_for_bars, tabu_step
from solver_core.search.evolution import improvement
from solver_core.search.evolution.crossovers import plain_breeding
from solver_core.search.evolution.edge_assembly import edge_breeding
from solver_core.search.evolution.population import NOBODY, Breeding, Population, census_of, new_population

CROSSOVERS = {
    "ox": "OX, order",
    "pmx": "PMX, mapped",
    "cx": "CX, cycle",
    "ux": "UX, uniform",
    "eax": "EAX, edges",
}
IMPROVEMENTS = {"ls": "Descent", "tabu": "Tabu", "focused": "Focused", "none": "None"}
MAX_POPULATION, MAX_DEPTH = 1000, 10**9
_GENERAL = {"population": 16, "crossover": "ux", "improve": "ls", "depth": "3n", "near": 10}
_MUTATION = 0.5  # By default, where nothing else would bring in the operator.
_GENERATIONS = {"ls": 30, "tabu": 5, "focused": 100, "none": 1000}  # By default.
_IDLE_GENERATIONS = 5  # After so many in which no child was admitted, the population is founded anew.


@dataclass(frozen=True)
class Memetic(NearSearch):
    """Keeps a population. It crosses two members, improves the child, and admits it if it is good and different enough.

    What is not given suits the problem.

    Args:
        population: The number of members, from 2 to 1,000.
        crossover: "ox" (order), "pmx" (partially mapped), "cx" (cycle), "ux" (uniform), or for tours "eax" (edge
            assembly).
        improve: What the run's operator does to a child: "ls" (a descent), "tabu" (a short tabu search), for tours
            "focused" (a focused descent), or "none", which makes this a genetic algorithm.
        depth: The iterations of each tabu search. It may be a multiple of the instance's size, such as "3n".
        mutation: The chance that a child first gets one random move of the operator. By default it is 0.5 where
            nothing improves the child, and else 0.
        near: To how many near cities each city may get a new edge, in EAX and in a focused descent.
        repeats: With "merge", a tour's cities at one place are searched as one. The default is "keep".

    Raises:
        InputError: A setting is out of range.
    """

    population: int | None = setting("Population", int, "the number of members", range=Range(4, 200, "log"))
    crossover: str | None = setting("Crossover", str, "how two parents make a child; eax is for tours", CROSSOVERS)
    improve: str | None = setting(
        "Improve by", str, "how the operator improves a child; focused is for tours", IMPROVEMENTS
    )
    depth: int | str | None = setting(
        "Tabu depth", int, "iterations of tabu search for each child", range=Range(0.2, 20, "log", "n")
    )
    mutation: float | None = setting(
        "Mutation", float, "the chance, from 0 to 1, that a child first gets a random move", range=Range(0, 1)
    )
    near: int | None = near_setting()
    repeats: str | None = repeats_setting()

    key, label, leaps = "memetic", "Memetic search", "Children"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population is not None:
            require_whole("The population", self.population, 2, MAX_POPULATION)
        if self.crossover is not None:
            require_choice("The crossover", self.crossover, CROSSOVERS)
        if self.improve is not None:
            require_choice("The improvement", self.improve, IMPROVEMENTS)
        require_count("The tabu depth", self.depth, 1, MAX_DEPTH)
        if self.mutation is not None:
            require_finite("The chance of a mutation", self.mutation)
            if not 0 <= self.mutation <= 1:
                raise InputError(f"The chance of a mutation must be from 0 to 1, not {self.mutation:g}.")

    def unused(self) -> set[str]:
        """The settings that do nothing beside the crossover and the improvement that are chosen."""
        unused = set() if self.improve in (None, "tabu") else {"depth"}
        if self.crossover not in (None, "eax") and self.improve not in (None, "focused"):
            unused.add("near")
        return unused

    def tunable(self, fitted: bool = False) -> list[Setting]:
        # Near cities mean nothing to most problems, so they are tuned only where they are sure to be used.
        idle = self.unused() | (set() if self.crossover == "eax" or self.improve == "focused" else {"near"})
        return [field for field in super().tunable(fitted) if field.name not in idle]

    def settled(self, instance: Instance) -> Self:
        given = {name: value for name, value in self.values().items() if value is not None}
        values: dict[str, Any] = _GENERAL | self.problem_defaults(instance) | given
        values.setdefault("mutation", _MUTATION if values["improve"] == "none" else 0.0)
        values["depth"] = count_for(instance.n, values["depth"], 1, MAX_DEPTH)
        settled = self.with_values(**values)
        return settled.with_values(**dict.fromkeys(settled.unused()))

    def worked_out(self, instance: Instance) -> dict[str, str]:
        settled = self.settled(instance)
        values = super().worked_out(instance) | dict.fromkeys(settled.unused(), UNUSED)
        assert settled.crossover and settled.improve
        labels = {"crossover": settled.crossover.upper(), "improve": IMPROVEMENTS[settled.improve].lower()}
        return values | labels | {"mutation": f"{settled.mutation:g}"}

    def default_iterations(self, instance: Instance) -> int:
        settled = self.settled(instance)
        assert settled.population and settled.improve
        return settled.population * _GENERATIONS[settled.improve]

    def check(self, instance: Instance, operator: Operator) -> None:
        settled = self.settled(instance)
        if settled.crossover == "eax" and not problem_of(instance).has_anchored_moves:
            raise InputError(
                f"Edge assembly is for tours, and {instance.name} is a {instance.data.label}. "
                "Choose the crossover ox, pmx, cx or ux."
            )
        if settled.improve == "focused":
            require_anchored(instance, operator, "improve by a plain descent (ls)")
        if settled.improve == "tabu":
            require_room_for_bars(instance)

    def start(self, context: SearchContext) -> SearchLoop:
        assert self.population and self.mutation is not None
        data, run_state, cyclic = context.instance.data, context.run_state, context.problem_type.is_cyclic
        population = new_population(self.population, data.n, cyclic, cyclic and data.symmetric)
        mutates = self.mutation > 0 and context.operator.pass_size(data.n)[1] > 0
        mutation = (context.kick(context.operator), float(self.mutation)) if mutates else (NO_ROUTINE, 0.0)
        breeding, improve = self._breeding(context, population), self._improvement(context, population)
        loop = bind(evolve, context.shared, run_state, population, breeding, *mutation, improve)
        return SearchLoop(loop, census=partial(census_of, population, run_state))

    def _breeding(self, context: SearchContext, population: Population) -> Breeding:
        assert self.crossover
        data, evaluator, rng = context.instance.data, context.own_evaluator, context.run_state.rng
        if self.crossover != "eax":
            return plain_breeding(self.crossover, population, rng)
        assert self.near and isinstance(data, TourData) and isinstance(evaluator, TourEvaluator)
        near = near_lists(data, self.near, context.checkpoint)
        return edge_breeding(population, evaluator, near, data.symmetric, rng)

    def _improvement(self, context: SearchContext, population: Population) -> Routine:
        if self.improve == "ls":
            return bind(improvement.improve_by_descent, population, context.local_step())
        if self.improve == "tabu":
            assert isinstance(self.depth, int)
            n, depth = context.instance.n, improvement.TabuDepth(iterations=self.depth)
            step = tabu_step(context, *child_tenures(n))
            return bind(improvement.improve_by_tabu, population, *step, depth)
        if self.improve == "focused":
            assert self.near
            return bind(improvement.improve_by_focus, population, focused_step(context, self.near))
        return bind(improvement.leave_as_it_is, population, context.shared)


def child_tenures(n: int) -> tuple[int, int]:
    """The range of tenures in a child's tabu search. They are short, since it is to look closely and not far."""
    return 1 + n // 20, 2 + n // 3


def evolve(
    evaluator: SharedEvaluator,
    run_state: RunState,
    population: Population,
    breeding: Breeding,
    mutate: Routine,
    mutation: float,
    improve: Routine,
    work: int,
) -> None:
    """The search's loop. An iteration makes a founder or crosses two parents, and each child counts as a neighbour."""
    tally, child, generation = run_state.tally, population.child, population.generation
    while not run_state.must_return():
        if not child.exists:
            if work <= 0:
                return
            work -= 100 + _conceive(evaluator, run_state, population, breeding)
            if not run_state.count(max(1, child.brood)):
                return
            tally.steps += 1
            if child.exists:
                work -= _make_current(evaluator, run_state, population, mutate, mutation)
                continue
        else:
            work = improve.call(work, 0)
            if child.phase != OVER:
                return
            founder = child.first == NOBODY
            work -= breeding.admit.call(population.ring[generation.founded] if founder else NOBODY, 0)
            generation.founded += founder
            child.exists = False
        tally.iterations += 1
        if tally.status == RUNNING and tally.iterations >= tally.max_iterations:
            tally.status = ITERATION_LIMIT
        if generation.idle >= _IDLE_GENERATIONS * population.size:
            population.keep_only_the_best()


@kernel
def _conceive(evaluator: SharedEvaluator, run_state: RunState, population: Population, breeding: Breeding) -> int:
    """Write the next founder or child into the child's row. Returns the work done.

    The first founder is the run's start. In each generation the ring is shuffled, and each member mates with the next.
    """
    child, generation, ring = population.child, population.generation, population.ring
    child.first = child.second = NOBODY
    child.brood, child.exists, child.evaluated, child.phase = 1, True, False, UNBEGUN
    if generation.founded == 0:
        copy_into(population.child_order(), evaluator.order)
        return 0
    if generation.founded < population.size:
        return breeding.found.call(0, 0)
    if generation.turn == 0:
        shuffle_in_place(ring, run_state.rng)
    child.first, generation.turn = ring[generation.turn], (generation.turn + 1) % population.size
    child.second = ring[generation.turn]
    generation.idle += 1
    return breeding.cross.call(0, 0)


@kernel
def _make_current(
    evaluator: SharedEvaluator, run_state: RunState, population: Population, mutate: Routine, mutation: float
) -> int:
    """Move to the child, and perhaps mutate it. Returns the work done."""
    tally, child = run_state.tally, population.child
    run_state.leap(evaluator.order)
    work = 2 * evaluator.load(population.child_order()) + evaluator.n
    tally.cost = child.cost if child.evaluated else evaluator.cost_from_scratch()
    if child.first != NOBODY and mutation > 0 and uniform(run_state.rng) < mutation:
        work += mutate.call(1, 0)
    tally.moves += 1
    run_state.shares[KICKS].moves += 1
    return work + (run_state.improve(evaluator.order, KICKS) if tally.cost < tally.best_cost else 0)
