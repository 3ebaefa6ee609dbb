"""Tabu search: always move to the cheapest neighbour that does not only bring back what was just dropped."""

from dataclasses import dataclass
from typing import Self

from solver_core.jit import Routine, bind
from solver_core.operators.operator import Operator
from solver_core.problems.best_moves import BARRED, FREE
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Range, SearchLoop, count_for, require_count, setting
from solver_core.search.algorithms.iterated_descent import Kicking, kick_setting, strength_setting
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.kicks import kick_from
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.run_state import ITERATION_LIMIT, NO_MOVE, RUNNING
from solver_core.search.engine.tabu_list import TabuList, require_room_for_bars, tabu_step

MAX_TENURE = MAX_PATIENCE = 10**9
PATIENCE, ITERATIONS = 20, 100  # The defaults, as multiples of n.


@dataclass(frozen=True)
class TabuSearch(Kicking):
    """Moves to the cheapest neighbour that is not tabu, even if it is worse.

    The tenure and the patience may be given as multiples of the instance's size, such as "0.5n".

    Args:
        tenure: The iterations for which a dropped feature is barred. By default each move draws it from 0.9n to 1.1n.
        patience: After so many iterations with no new best, 20n by default, it forgets the bars and goes on from a
            kick of the best solution.
        strength: The random moves in that kick. By default it suits the instance.
        kick: The operator whose moves they are, by default the problem's own.

    Raises:
        InputError: A setting is out of range.
    """

    tenure: int | str | None = setting(
        "Tenure",
        int,
        "iterations for which a dropped feature is barred (default: about n)",
        range=Range(0.05, 4, "log", "n"),
    )
    patience: int | str | None = setting(
        "Patience", int, "iterations with no new best before a kick", range=Range(0.5, 100, "log", "n")
    )
    strength: int | None = strength_setting()
    kick: str | Operator | None = kick_setting()

    key, label, general_strength = "tabu", "Tabu search", 5

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("The tenure", self.tenure, 0, MAX_TENURE)
        require_count("The patience", self.patience, 1, MAX_PATIENCE)

    def default_iterations(self, instance: Instance) -> int:
        return ITERATIONS * instance.n

    def settled(self, instance: Instance) -> Self:
        require_room_for_bars(instance)
        tenure = None if self.tenure is None else self.tenures(instance.n)[0]
        patience = count_for(instance.n, self.patience or PATIENCE * instance.n, 1, MAX_PATIENCE)
        return super().settled(instance).with_values(tenure=tenure, patience=patience)

    def tenures(self, n: int) -> tuple[int, int]:
        """The shortest and the longest tenure that a move may get on an instance of size `n`."""
        if self.tenure is None:
            return n - n // 10, n + n // 10
        fixed = count_for(n, self.tenure, 0, MAX_TENURE)
        return fixed, fixed

    def worked_out(self, instance: Instance) -> dict[str, str]:
        tenures = (f"{tenure:,}" for tenure in dict.fromkeys(self.tenures(instance.n)))
        return super().worked_out(instance) | {"tenure": " to ".join(tenures)}

    def start(self, context: SearchContext) -> SearchLoop:
        assert isinstance(self.patience, int) and self.strength
        local_step, tabu_list = tabu_step(context, *self.tenures(context.instance.n))
        kick = context.kick(self.kick_operator())
        return SearchLoop(bind(search_with_bars, local_step, tabu_list, kick, self.patience, self.strength))


def search_with_bars(
    local_step: LocalStep, tabu_list: TabuList, kick: Routine, patience: int, strength: int, work: int
) -> None:
    """The search's loop: each iteration is one pass and one move."""
    evaluator, run_state = local_step.evaluator, local_step.run_state
    tally, state = run_state.tally, tabu_list.state
    if state.now == 0:
        tabu_list.forget(evaluator.order)
    while True:
        state.aspiration = tally.best_cost
        work, over = local_step.look(work, True)
        if not over:
            return
        tally.iterations += 1
        if not local_step.found(FREE) and not local_step.found(BARRED):
            tally.status = NO_MOVE
            return
        work -= tabu_list.move(local_step)
        state.idle = 0 if tally.best_cost < state.aspiration else state.idle + 1
        if tally.status == RUNNING and tally.iterations >= tally.max_iterations:
            tally.status = ITERATION_LIMIT
        if tally.status == RUNNING and state.idle >= patience:
            work -= kick_from(evaluator, run_state, run_state.best, tally.best_cost, kick, strength)
            tabu_list.forget(evaluator.order)
        if run_state.must_return():
            return
