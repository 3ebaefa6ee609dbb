"""What a study will run. Its runs are numbered, and each is decided by the plan alone."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from solver_core.errors import InputError, require_choice, require_whole
from solver_core.operators.registry import CantorOperator, Operator, export_name, find_operator
from solver_core.problems.instance import Instance
from solver_core.rng import derive_seed
from solver_core.search.annealing import Annealing, Schedule, schedule_for
from solver_core.search.registry import SEARCHES
from solver_core.search.settings import MAX_SEED, Config, Limits
from solver_core.search.starts import START_SEEDS

MAX_RUNS = 500_000
_STREAM_SEEDS = 2**17  # Keeps a seed within the 15 digits that a spreadsheet holds.


def _require_distinct(what: str, values: Sequence[object]) -> None:
    if not values:
        raise InputError(f"Choose at least one {what}.")
    for k, value in enumerate(values):
        if value in values[:k]:
            raise InputError(f"The {what} {value} is listed twice.")


@dataclass(frozen=True)
class Grid:
    """The levels of a factorial design for annealing, by default the paper's. All but alpha are multiples of n."""

    t0: tuple[float, ...] = (1, 5, 50, 100)
    tf: tuple[float, ...] = (0.1, 0.01, 0.001)
    alpha: tuple[float, ...] = (0.9, 0.95, 0.99)
    delta: tuple[float, ...] = (1, 5, 10, 15)

    def __post_init__(self) -> None:
        for name, levels in asdict(self).items():
            require_whole(f"The number of {name} levels", len(levels), 1, 10)
            _require_distinct(f"{name} level", levels)
        for setting in self.settings():
            setting.annealing()

    def settings(self) -> list[Schedule]:
        return [Schedule(*levels) for levels in itertools.product(self.t0, self.tf, self.alpha, self.delta)]


class Task(NamedTuple):
    """One run's identity. `setting` is its place in a tuning grid, and `replication` counts from 1."""

    number: int
    instance: str
    operator: Operator
    search: str
    setting: int
    replication: int


@dataclass(frozen=True)
class Plan:
    instances: tuple[str, ...]
    operators: tuple[Operator, ...]
    searches: tuple[str, ...] = ("ls", "sa")
    replications: int = 30
    seed: int = 0
    budget: Limits = Limits()
    fit_cooling: bool = True  # Under a budget, annealing's δ is scaled so that cooling ends with the budget.
    one_start: bool = False
    grid: Grid | None = None
    # Each instance's annealing, written out so that later defaults cannot change a study under way.
    schedules: dict[str, Schedule] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _require_distinct("instance", self.instances)
        _require_distinct("operator", [operator.key for operator in self.operators])
        _require_distinct("operator", [export_name(operator) for operator in self.operators])
        _require_distinct("search", self.searches)
        for search in self.searches:
            require_choice("A search", search, SEARCHES)
        require_whole("Replications", self.replications, 1, MAX_RUNS)
        require_whole("The seed", self.seed, 0, MAX_SEED)
        if self.grid and (self.searches != ("sa",) or self.budget != Limits()):
            raise InputError("Tuning runs annealing only, and without a budget.")
        if self.size > MAX_RUNS:
            raise InputError(f"The study has {self.size:,} runs, and the limit is {MAX_RUNS:,}.")

    @cached_property
    def settings(self) -> list[Schedule]:
        return self.grid.settings() if self.grid else []

    @property
    def size(self) -> int:
        return (
            len(self.instances)
            * len(self.operators)
            * len(self.searches)
            * max(1, len(self.settings))
            * self.replications
        )

    def task(self, number: int) -> Task:
        """Replications come outermost, so an unfinished study has covered everything evenly."""
        rest, operator = divmod(number, len(self.operators))
        rest, setting = divmod(rest, max(1, len(self.settings)))
        rest, search = divmod(rest, len(self.searches))
        replication, instance = divmod(rest, len(self.instances))
        return Task(
            number, self.instances[instance], self.operators[operator], self.searches[search], setting, replication + 1
        )

    def config(self, task: Task, instance: Instance) -> Config:
        search, setting = SEARCHES[task.search], ""
        if self.grid:
            search = self.settings[task.setting].annealing()
            setting = str([float(level) for level in self.settings[task.setting][:4]])
        elif task.search == "sa":
            search = self.schedules[task.instance].annealing()
        identity = (self.seed, instance.data.fingerprint)
        start = derive_seed(*identity, 1 if self.one_start else task.replication) % START_SEEDS
        stream = (derive_seed(*identity, task.operator.key, task.search, setting) + task.replication) % _STREAM_SEEDS
        return Config(task.operator, search, "random", stream * START_SEEDS + start, self.budget)

    def settled(self, instances: Sequence[Instance], annealing: dict[str, Annealing]) -> "Plan":
        """With annealing filled in from the choices for "tsp" and "qap", and every combination checked."""
        for instance, operator, search in itertools.product(instances, self.operators, self.searches):
            Config(operator, SEARCHES[search]).checked(instance)
        return replace(
            self, schedules={i.name: schedule_for(annealing.get(i.problem, Annealing()), i) for i in instances}
        )

    def to_json(self) -> str:
        operators = [
            asdict(operator) if isinstance(operator, CantorOperator) else operator.key for operator in self.operators
        ]
        schedules = {name: schedule._asdict() for name, schedule in self.schedules.items()}
        return json.dumps(asdict(self) | {"operators": operators, "schedules": schedules})

    @staticmethod
    def from_json(text: str) -> "Plan":
        stored = json.loads(text)
        grid = stored.get("grid")
        parts = {
            "instances": tuple(stored["instances"]),
            "operators": tuple(
                find_operator(o) if isinstance(o, str) else CantorOperator(**o) for o in stored["operators"]
            ),
            "searches": tuple(stored["searches"]),
            "budget": Limits(**stored.get("budget", {})),
            "grid": None if grid is None else Grid(**{name: tuple(levels) for name, levels in grid.items()}),
            "schedules": {name: Schedule(**schedule) for name, schedule in stored.get("schedules", {}).items()},
        }
        return Plan(**stored | parts)
