"""Local search."""

from dataclasses import dataclass

from solver_core.errors import require_choice
from solver_core.jit import bind
from solver_core.operators.operator import Operator
from solver_core.search.algorithms.base import Search, SearchLoop
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.run_state import LOCAL_OPTIMUM

STRATEGIES = ("best", "first", "random")  # In the order of BEST, FIRST and RANDOM.


@dataclass(frozen=True)
class LocalSearch(Search):
    """Moves to the `best`, the `first` or a `random` improving neighbour, until there is none.

    Args:
        strategy: "best", "first" or "random".

    Raises:
        InputError: The strategy is unknown.
    """

    strategy: str = "best"

    def __post_init__(self) -> None:
        require_choice("The strategy", self.strategy, STRATEGIES)

    @property
    def key(self) -> str:
        return "ls" if self.strategy == "best" else f"ls-{self.strategy}"

    @property
    def label(self) -> str:
        return "Local search" if self.strategy == "best" else f"{self.strategy.capitalize()} improvement"

    def draws(self, operator: Operator) -> bool:
        return self.strategy == "random" or operator.draws

    @property
    def scans(self) -> bool:
        return self.strategy == "best"

    def start(self, context: SearchContext) -> SearchLoop:
        return SearchLoop(bind(descend, context.local_step(STRATEGIES.index(self.strategy))))


def descend(local_step: LocalStep, work: int) -> None:
    """The search's loop."""
    if local_step.descend(work)[1]:
        local_step.run_state.tally.status = LOCAL_OPTIMUM
