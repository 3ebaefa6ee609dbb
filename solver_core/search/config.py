"""What a user chooses for a run. Each setting checks itself."""

from dataclasses import dataclass, replace

from solver_core.errors import InputError, require_choice, require_finite, require_positive, require_type, require_whole
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS, problem_of
from solver_core.search.algorithms.base import Search
from solver_core.search.evaluation import DELTA, FASTEST, FULL, LEVELS, shared_level
from solver_core.search.registry import SEARCHES

GENERAL_STARTS = {"random": "Random", "identity": "Identity (1, 2, 3…)"}
MAX_SEED = 2**63 - 1
MAX_NEIGHBOURS = 10**18
MAX_PASS = 10**9  # Of a pattern, or with advance = all.


def all_starts() -> dict[str, str]:
    """The label of every kind of start that some problem has, by its key."""
    return GENERAL_STARTS | {key: start.label for p in PROBLEMS.values() for key, start in p.starts.items()}


@dataclass(frozen=True)
class Limits:
    """A run ends at the first of these that it reaches.

    Args:
        seconds: Time spent searching, which leaves out loading, compiling and set-up.
        neighbors: Neighbours generated.
        target: A cost that is good enough.
        iterations: For the searches that go on until a limit; local search and annealing count none.

    Raises:
        InputError: A limit is no number, or is out of range.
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
    evaluation: str = FASTEST

    def __post_init__(self) -> None:
        require_whole("The seed", self.seed, 0, MAX_SEED)
        require_choice("The level of evaluation", self.evaluation, LEVELS)
        require_type("The limits", self.limits, Limits, "a Limits, such as Limits(seconds=0.2)")
        if isinstance(self.start, str):
            require_choice("The start", self.start, all_starts())

    @property
    def label(self) -> str:
        return (
            f"{self.operator.label}, {self.search.label if self.search.label.isupper() else self.search.label.lower()}"
        )

    @property
    def fits_to_time(self) -> bool:
        """Whether a single run fits its schedule to the time limit: only if its length was left open."""
        is_open = bool(self.search.fitted) and getattr(self.search, self.search.fitted) is None
        return is_open and bool(self.limits.seconds) and not self.limits.neighbors

    def checked_for_fitting(self, instance: Instance) -> "Config":
        """Check it as `checked` does, but leave open the setting that will be fitted to the time limit."""
        checked = self.checked(instance)
        if not self.fits_to_time:
            return checked
        return replace(checked, search=checked.search.with_values(**{self.search.fitted: None}))

    def limits_on(self, instance: Instance) -> Limits:
        """The limits on this instance, with the search's default iterations where nothing else would end the run."""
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
        if self.evaluation == DELTA and shared_level([self.operator]) == FULL:
            raise InputError(f"{self.operator.label} is written in code, so it has no delta evaluation. Choose full.")
        for member in self.operator.members:
            if member.learns and not self.search.proposes:
                raise InputError(
                    f"{member.label} learns from the moves that annealing accepts, and has no pass for "
                    f"{self.search.label if self.search.label.isupper() else self.search.label.lower()} to make. "
                    "Choose annealing (sa), or the pattern that it has learned in a run."
                )
        self.search.check(instance, self.operator)
        for member in self.operator.members if self.search.makes_passes else ():
            _check_pass_size(instance, member)
        return replace(self, search=self.search.settled(instance))


def _check_pass_size(instance: Instance, member: Operator) -> None:
    if isinstance(member, Pattern):
        what, remedy = f"With {member.label}", "Bound the segments' lengths, or use annealing or a smaller instance"
    elif member.advance == "all":
        what, remedy = "With advance = all", "Use fewer stages, a smaller instance, or advance = best"
    else:
        return
    if (size := member.pass_size(instance.n)[1]) > MAX_PASS:
        raise InputError(
            f"{what}, one pass on {instance.name} has {size:.2e} neighbours ({size:,}), and the limit is {MAX_PASS:,}. "
            f"{remedy}."
        )
