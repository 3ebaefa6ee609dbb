"""What a user chooses for a run. Each setting checks itself."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from solver_core.errors import InputError, require_choice, require_finite, require_positive, require_whole
from solver_core.instances.instance import Instance
from solver_core.operators.registry import OPERATORS, Operator, pass_size
from solver_core.search.descent import STRATEGIES

UNITS = ("n", "absolute", "auto")
STARTS = ("random", "identity", "nearest")
MAX_SEED = 2**63 - 1
MAX_NEIGHBOURS = 10**18
MAX_UNREDUCED_PASS = 10**9


@dataclass(frozen=True)
class LocalSearch:
    """Moves to the `best`, the `first` or a `random` improving neighbour, until there is none."""

    strategy: str = "best"

    def __post_init__(self) -> None:
        require_choice("The strategy", self.strategy, STRATEGIES)


@dataclass(frozen=True)
class Annealing:
    """Cools from `t0` to `tf` by the factor `alpha`, with `delta` × n proposals at each temperature.

    `unit` says whether the temperatures are multiples of `n`, `absolute`, or calibrated (`auto`).
    Whatever is left at None takes the default for the instance.
    """

    t0: float | None = None
    tf: float | None = None
    alpha: float | None = None
    delta: float | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        for what, value in (("T0", self.t0), ("Tf", self.tf), ("α", self.alpha), ("δ", self.delta)):
            if value is not None:
                require_positive(what, value)
                if not 1e-30 <= value <= (1e9 if what == "δ" else 1e30):
                    raise InputError(f"{what} must lie between 1e-30 and {'1e9' if what == 'δ' else '1e30'}.")
        if self.alpha is not None and self.alpha >= 1:
            raise InputError(f"α must be below 1, or the search never cools; it is {self.alpha:g}.")
        if self.t0 is not None and self.tf is not None and self.tf >= self.t0:
            raise InputError(f"Tf ({self.tf:g}) must be below T0 ({self.t0:g}).")
        if self.unit is not None:
            require_choice("The temperature unit", self.unit, UNITS)
        if self.unit == "absolute" and None in (self.t0, self.tf):
            raise InputError("Absolute temperatures need both T0 and Tf.")
        if self.unit == "auto" and (self.t0, self.tf) != (None, None):
            raise InputError("Automatic temperatures take neither T0 nor Tf.")


Search = LocalSearch | Annealing
SEARCHES: dict[str, Search] = {
    "ls": LocalSearch(),
    "sa": Annealing(),
    "ls-first": LocalSearch("first"),
    "ls-random": LocalSearch("random"),
}
SEARCH_LABELS = {
    "ls": "Local search",
    "sa": "Annealing",
    "ls-first": "First improvement",
    "ls-random": "Random improvement",
}


def find_search(search: str | Search) -> Search:
    if isinstance(search, Search):
        return search
    require_choice("The search", search, SEARCHES)
    return SEARCHES[search]


def search_key(search: Search) -> str:
    return "sa" if isinstance(search, Annealing) else "ls" if search.strategy == "best" else f"ls-{search.strategy}"


class Schedule(NamedTuple):
    """Annealing with nothing left open. Under `auto`, the temperatures are not used."""

    t0: float
    tf: float
    alpha: float
    delta: float
    unit: str = "n"

    def __str__(self) -> str:
        unit = "n" if self.unit == "n" else ""
        temperatures = f"T0 = {self.t0:g}{unit}, Tf = {self.tf:g}{unit}"
        return (
            f"{'automatic temperatures' if self.unit == 'auto' else temperatures}, α = {self.alpha:g}, δ = "
            f"{self.delta:g}n"
        )

    def proposals_per_level(self, n: int) -> int:
        return max(1, round(self.delta * n))

    def levels(self) -> int:
        return math.ceil(math.log(self.tf / self.t0) / math.log(self.alpha))

    def annealing(self) -> Annealing:
        return Annealing(None, None, *self[2:]) if self.unit == "auto" else Annealing(*self)


# Chosen by the factorial design in docs/results.md.
TUNED = {"tsp": Schedule(100, 0.001, 0.99, 15), "qap": Schedule(100, 0.01, 0.99, 15)}


def schedule_for(search: Annealing, instance: Instance) -> Schedule:
    given = {name: value for name, value in vars(search).items() if value is not None}
    # The tuned temperatures suit the scale of the libraries' costs, which users' own units need not share.
    if instance._data.decimals and not given.keys() & {"unit", "t0", "tf"}:
        given["unit"] = "auto"
    schedule = TUNED[instance.problem]._replace(**given)
    schedule.annealing()  # Checks what was given against what was filled in.
    return schedule


@dataclass(frozen=True)
class Limits:
    """A run ends at whichever comes first: so many `seconds`, so many `neighbors`, or a cost of `target` or less."""

    seconds: float | None = None
    neighbors: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None:
            require_positive("The time limit", self.seconds)
        if self.neighbors is not None:
            require_whole("The neighbour limit", self.neighbors, 1, MAX_NEIGHBOURS)
        if self.target is not None:
            require_finite("The target cost", self.target)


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
        return f"{self.operator.label}, {SEARCH_LABELS[search_key(self.search)].lower()}"

    def checked(self, instance: Instance) -> "Config":
        """Refuse what cannot run on this instance, and fill in its defaults."""
        if self.start == "nearest" and instance.problem == "qap":
            raise InputError(f"The nearest-neighbour start needs a tour, and {instance.name} is a QAP.")
        if not isinstance(self.start, str):
            instance._order_of(self.start)
        if isinstance(self.search, Annealing):
            return replace(self, search=schedule_for(self.search, instance).annealing())
        if self.operator.advance == "all" and (size := pass_size(self.operator, instance.n)[1]) > MAX_UNREDUCED_PASS:
            raise InputError(
                f"With advance = all, one pass on {instance.name} has {size:.2e} neighbours, and the limit is "
                f"{MAX_UNREDUCED_PASS:,}. Use fewer stages, a smaller instance, or advance = best."
            )
        return self
