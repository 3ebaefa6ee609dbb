"""What the searches that go on until a limit share: their settings for kicks, and the loop of kick and descent."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from solver_core.errors import InputError, require_whole
from solver_core.jit import Record, Routine, bind
from solver_core.operators.move import copy_into
from solver_core.operators.operator import Operator
from solver_core.operators.registry import find_operator, held_key
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.rng import accepts
from solver_core.search.algorithms.base import Range, Search, SearchLoop, setting
from solver_core.search.engine.context import SearchContext
from solver_core.search.engine.kicks import MAX_STRENGTH, kick_from
from solver_core.search.engine.local_step import LocalStep
from solver_core.search.engine.run_state import ITERATION_LIMIT, RUNNING


def strength_setting() -> Any:
    """The field `strength`."""
    return setting("Strength", int, "random moves in a kick; for VNS, the most", range=Range(1, 100, "log"))


def kick_setting(others: dict[str, str] | None = None) -> Any:
    """The field `kick`. It names an operator, or one of the `others`, which come with their labels."""
    meaning = "the operator whose random moves make a kick (default: the problem's own)"
    return setting(
        "Kick", str, meaning + "".join(f"; for ils also {key}" for key in others or ()), others, operator=True
    )


@dataclass(frozen=True)
class Endless(Search):
    """A search that iterates until a limit."""

    endless = True

    def effort(self, instance: Instance) -> str:
        return f"With no limit, it stops after {self.default_iterations(instance):,} iterations."


class Kicking(Endless):
    """A search that has the settings `strength` and `kick`. A kick's operator is kept as its key."""

    general_strength: ClassVar[int]
    strength: int | None
    kick: str | Operator | None

    def __post_init__(self) -> None:
        if self.strength is not None:
            require_whole("The strength", self.strength, 1, MAX_STRENGTH)
        if isinstance(self.kick, Operator):
            object.__setattr__(self, "kick", held_key(self.kick))
        elif self.kick is not None and not isinstance(self.kick, str):
            raise InputError(f"The kick must name an operator, not {self.kick!r}.")

    def default_strength(self, instance: Instance) -> int:
        """The problem's own default, or else the search's general one."""
        return int(self.problem_defaults(instance).get("strength", self.general_strength))

    def kick_operator(self) -> Operator | None:
        """The operator whose moves make a kick, or None where the kick is the problem's own."""
        return find_operator(key) if (key := self.operator_keys().get("kick")) is not None else None

    def settled(self, instance: Instance) -> Self:
        kick = self.kick_operator()
        if kick and not kick.pass_size(instance.n)[1]:
            raise InputError(f"{instance.name}, of size {instance.n}, is too small for a kick by {kick.label}.")
        strength = self.strength or min(MAX_STRENGTH, self.default_strength(instance))
        return self.with_values(strength=strength, kick=kick or self.kick)

    def worked_out(self, instance: Instance) -> dict[str, str]:
        kick = self.kick_operator()
        return super().worked_out(instance) | {"kick": kick.label if kick else problem_of(instance).kick_label}


class IterationState(Record):
    """The current local optimum's cost, and the strength of the next kick."""

    cost: int
    strength: int
    weakest: int
    strongest: int
    temperature: float


def iterating(
    context: SearchContext, kick: Routine, weakest: int, strongest: int, temperature: float = 0
) -> SearchLoop:
    """Descents, with a `kick` between them that grows from the `weakest` to the `strongest` while none improves.

    Above a `temperature` of 0, a worse result may become current.
    """
    state = IterationState(weakest=weakest, strongest=strongest, temperature=temperature)
    return SearchLoop(bind(iterate, context.local_step(), kick, context.shared.order.copy(), state))


def iterate(local_step: LocalStep, kick: Routine, current: np.ndarray, state: IterationState, work: int) -> None:
    """The loop of restarts, iterated search and VNS."""
    evaluator, run_state, tally = local_step.evaluator, local_step.run_state, local_step.run_state.tally
    while True:
        work, at_optimum = local_step.descend(work)
        if not at_optimum:
            return
        tally.iterations += 1
        improved = tally.iterations == 1 or tally.cost < state.cost
        kept = improved or tally.cost == state.cost
        if not kept and state.temperature > 0:
            kept = accepts(-run_state.size(state.cost - tally.cost) / state.temperature, run_state.rng)
        if kept:
            copy_into(current, evaluator.order)
            state.cost = tally.cost
        state.strength = state.weakest if improved or state.strength == state.strongest else state.strength + 1
        if tally.iterations >= tally.max_iterations:
            tally.status = ITERATION_LIMIT
        if tally.status == RUNNING:
            work -= 50 + kick_from(evaluator, run_state, current, state.cost, kick, state.strength)
        if work <= 0 or run_state.must_return():
            return
