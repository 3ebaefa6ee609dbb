"""Iterated local search, and with the kick `rebuild`, iterated greedy (Ruiz and Stützle, 2007)."""

from dataclasses import dataclass
from typing import Self

from solver_core.errors import InputError, require_finite
from solver_core.jit import bind
from solver_core.operators.operator import Operator
from solver_core.operators.registry import USER_OPERATORS, HeldKey
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.algorithms.base import SearchLoop, setting
from solver_core.search.algorithms.iterated_descent import Kicking, iterating, kick_setting, strength_setting
from solver_core.search.engine import kicks
from solver_core.search.engine.context import SearchContext

REBUILD = "rebuild"
_REBUILT_JOBS = 4


@dataclass(frozen=True)
class IteratedSearch(Kicking):
    """Kicks the current solution, descends, and keeps the result if it is no worse.

    Args:
        strength: The random moves in a kick. By default it suits the instance.
        kick: The operator whose moves they are, by default the problem's own. On a flow shop, "rebuild" takes out
            `strength` random jobs and puts each back at its best place, which makes this iterated greedy.
        acceptance: A temperature T, in the unit of the costs. A result that is worse by Δ is kept with probability
            exp(−Δ/T). By default there is none, and with "rebuild" it is 0.04 times the mean processing time for
            the makespan, and otherwise 0.01 times that time and the jobs' total weight.

    Raises:
        InputError: A setting is out of range.
    """

    strength: int | None = strength_setting()
    kick: str | Operator | None = kick_setting({REBUILD: "Iterated greedy"})
    acceptance: float | None = setting(
        "Acceptance", float, "the temperature T at which a result worse by Δ is kept with probability exp(−Δ/T)"
    )

    key, label, general_strength = "ils", "Iterated search", 3

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.acceptance is not None:
            require_finite("The acceptance temperature", self.acceptance)
            if self.acceptance < 0:
                raise InputError(f"The acceptance temperature must be 0 or more, not {self.acceptance:g}.")

    @property
    def rebuilds(self) -> bool:
        """Whether this is iterated greedy. A user's operator of that name comes first."""
        return self.kick == REBUILD and not isinstance(self.kick, HeldKey) and REBUILD not in USER_OPERATORS

    def operator_keys(self) -> dict[str, str]:
        return {} if self.rebuilds else super().operator_keys()

    def default_strength(self, instance: Instance) -> int:
        return _REBUILT_JOBS if self.rebuilds else super().default_strength(instance)

    def settled(self, instance: Instance) -> Self:
        settled, data = super().settled(instance), instance.data
        if not self.rebuilds:
            return settled
        if not (rebuild := problem_of(instance).rebuild):
            raise InputError(f"The kick {REBUILD} is for flow shops, and {instance.name} is a {data.label}.")
        return settled.with_values(acceptance=rebuild.temperature(data) if self.acceptance is None else self.acceptance)

    def worked_out(self, instance: Instance) -> dict[str, str]:
        acceptance = {"acceptance": f"{self.settled(instance).acceptance or 0:,.6g}"}
        return super().worked_out(instance) | acceptance | ({"kick": REBUILD} if self.rebuilds else {})

    def start(self, context: SearchContext) -> SearchLoop:
        assert self.strength
        data, shared = context.instance.data, context.shared
        if self.rebuilds and (rebuild := context.problem_type.rebuild):
            kick = bind(kicks.rebuild, shared, rebuild.best_insertion(data, shared.order), context.run_state.rng)
        else:
            kick = context.kick(self.kick_operator())
        return iterating(context, kick, self.strength, self.strength, (self.acceptance or 0) * 10.0**data.decimals)
