"""Local search from one random start after another."""

from dataclasses import dataclass

from solver_core.jit import bind
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import SearchLoop
from solver_core.search.algorithms.iterated_descent import Endless, iterating
from solver_core.search.engine import kicks
from solver_core.search.engine.context import SearchContext

DEFAULT_ITERATIONS = 100


@dataclass(frozen=True)
class Restarts(Endless):
    """An iteration is a descent: the first from the run's start, and the others from random ones."""

    key, label = "restart", "Restarts"

    def default_iterations(self, instance: Instance) -> int:
        return DEFAULT_ITERATIONS

    def start(self, context: SearchContext) -> SearchLoop:
        return iterating(context, bind(kicks.shuffle, context.shared, context.run_state.rng), 1, 1)
