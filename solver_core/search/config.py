"""What a user chooses for a run. Each setting checks itself."""

from dataclasses import dataclass, replace

from solver_core.errors import InputError, require_choice, require_finite, require_positive, require_whole
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS, problem_of
from solver_core.search.algorithms.base import Search
from solver_core.search.registry import SEARCHES

GENERAL_STARTS = {"random": "Random", "identity": "Identity (1, 2, 3…)"}
STARTS = GENERAL_STARTS | {key: start.label for p in PROBLEMS.values() for key, start in p.starts.items()}
MAX_SEED = 2**63 - 1
MAX_NEIGHBOURS = 10**18
MAX_UNREDUCED_PASS = 10**9


@dataclass(frozen=True)
class Limits:
    """A run ends at the first of so many `seconds`, `neighbors` or `iterations`, or a cost of `target` or less.

    Only restarts, iterated search, VNS and tabu search count iterations.
    """

    seconds: float | None = None
    neighbors: int | None = None
    target: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None:
            require_positive("The time limit", self.seconds)
        if self.neighbors is not None:
            require_whole("The neighbour limit", self.neighbors, 1, MAX_NEIGHBOURS)
        if self.target is not None:
            require_finite("The target cost", self.target)
        if self.iterations is not None:
            require_whole("The iteration limit", self.iterations, 1, MAX_NEIGHBOURS)


def caps_work(limits: Limits) -> bool:
    """Whether there is a limit that every search feels: on time or on neighbours."""
    return bool(limits.seconds or limits.neighbors)


@dataclass(frozen=True)
class Config:
    """Everything that decides a run, but for the instance. `start` is a kind of start, or labels from 1."""

    operator: Operator = OPERATORS["cb2"]
    search: Search = SEARCHES["ls"]
    start: str | tuple[int, ...] = "random"
    seed: int = 0
    limits: Limits = Limits()

    def __post_init__(self) -> None:
        require_whole("The seed", self.seed, 0, MAX_SEED)
        if isinstance(self.start, str):
            require_choice("The start", self.start, STARTS)

    @property
    def label(self) -> str:
        return (
            f"{self.operator.label}, {self.search.label if self.search.label.isupper() else self.search.label.lower()}"
        )

    def limits_on(self, instance: Instance) -> Limits:
        """With the search's default iterations, where nothing else would end it."""
        limits, stuck = self.limits, not self.operator.pass_size(instance.n)[1]
        # Without neighbours, a limit on them would never be reached.
        if self.search.endless and not limits.iterations and (stuck or not caps_work(limits)):
            return replace(limits, iterations=self.search.default_iterations(instance))
        return limits

    def checked(self, instance: Instance) -> "Config":
        """Refuse what cannot run on this instance, and fill in its defaults."""
        if isinstance(self.start, str) and self.start not in (starts := GENERAL_STARTS | problem_of(instance).starts):
            raise InputError(
                f"{instance.name} is a {instance.data.label}, which has no {self.start} start. "
                f"Choose from {', '.join(starts)}."
            )
        if not isinstance(self.start, str):
            instance.order_of(self.start)
        if self.limits.iterations and not self.search.endless:
            endless = ", ".join(key for key, search in SEARCHES.items() if search.endless)
            raise InputError(f"{self.search.label} counts no iterations. A limit on them goes with {endless}.")
        size = max(member.pass_size(instance.n)[1] * (member.advance == "all") for member in self.operator.members)
        if self.search.makes_passes and size > MAX_UNREDUCED_PASS:
            raise InputError(
                f"With advance = all, one pass on {instance.name} has {size:.2e} neighbours, and the limit is "
                f"{MAX_UNREDUCED_PASS:,}. Use fewer stages, a smaller instance, or advance = best."
            )
        return replace(self, search=self.search.settled(instance))
