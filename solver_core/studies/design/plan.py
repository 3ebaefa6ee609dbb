"""What a study will run. Its runs are numbered, and each is decided by the plan alone."""

import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from solver_core.errors import InputError, require_choice, require_type, require_whole
from solver_core.operators.registry import Operator, export_name, operator_from_json, operator_to_json
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.rng import derive_seed
from solver_core.search.algorithms.annealing import Annealing, CoolingSchedule
from solver_core.search.algorithms.base import Search
from solver_core.search.config import MAX_SEED, Config, Limits
from solver_core.search.evaluation import FASTEST, LEVELS, shared_level, unequal_shortcuts
from solver_core.search.registry import SEARCHES
from solver_core.search.starts import START_SEEDS

MAX_RUNS = 500_000
_STREAM_SEEDS = 2**17  # Keeps a seed within the 15 digits that a spreadsheet holds.

# For each problem or instance, searches by their keys.
SearchTable = dict[str, dict[str, Search]]


def for_every_problem(searches: Iterable[Search]) -> SearchTable:
    """These searches' settings, as the choices of a plan."""
    chosen = {search.key: search for search in searches if search != SEARCHES[search.key]}
    return dict.fromkeys(PROBLEMS, chosen) if chosen else {}


def require_distinct(what: str, values: Sequence[object]) -> None:
    """Refuses an empty list, and one that has a value twice. `what` names one of the values."""
    if not values:
        raise InputError(f"Choose at least one {what}.")
    for k, value in enumerate(values):
        if value in values[:k]:
            raise InputError(f"The {what} {getattr(value, 'name', value)} is listed twice.")


@dataclass(frozen=True)
class TuningGrid:
    """The levels of a factorial design for annealing, by default the paper's. All but alpha are multiples of n."""

    t0: tuple[float, ...] = (1, 5, 50, 100)
    tf: tuple[float, ...] = (0.1, 0.01, 0.001)
    alpha: tuple[float, ...] = (0.9, 0.95, 0.99)
    delta: tuple[float, ...] = (1, 5, 10, 15)

    def __post_init__(self) -> None:
        for name, levels in asdict(self).items():
            require_whole(f"The number of {name} levels", len(levels), 1, 10)
            require_distinct(f"{name} level", levels)
        for setting in self.settings():
            setting.annealing()

    def settings(self) -> list[CoolingSchedule]:
        return [CoolingSchedule(*levels) for levels in itertools.product(self.t0, self.tf, self.alpha, self.delta)]


class PlannedRun(NamedTuple):
    """One run's identity. `setting` is its place in a tuning grid, and `replication` counts from 1."""

    number: int
    instance: str
    operator: Operator
    search: str
    setting: int
    replication: int


@dataclass(frozen=True)
class Plan:
    """A design. `settled` turns it into what a file keeps."""

    instances: tuple[str, ...]
    operators: tuple[Operator, ...]
    searches: tuple[str, ...] = ("ls", "sa")
    replications: int = 30
    seed: int = 0
    budget: Limits = Limits()
    fit_cooling: bool = True  # Under a budget, a search's `fitted` setting is scaled so that it ends with the budget.
    one_start: bool = False
    grid: TuningGrid | None = None
    choices: SearchTable = field(default_factory=dict)  # The user's settings, by problem. The rest are defaults.
    # Each instance's settings, written out so that later defaults cannot change a study under way.
    written_out: SearchTable = field(default_factory=dict)
    evaluation: str = ""  # The level of evaluation of every run. Until it is settled, "" stands for the default.
    control: str = ""  # The key of the operator that the study asks about, if that was decided beforehand.
    imported_only: bool = False  # Such a study has no instances, operators or searches of its own.

    def __post_init__(self) -> None:
        if self.imported_only:
            return
        require_distinct("instance", self.instances)
        require_distinct("operator", [operator.key for operator in self.operators])
        require_distinct("operator", [export_name(operator) for operator in self.operators])
        require_distinct("search", self.searches)
        for search in self.searches:
            require_choice("A search", search, SEARCHES)
        if self.evaluation != "":
            require_choice("The level of evaluation", self.evaluation, LEVELS)
        require_type("The limits", self.budget, Limits, "a Limits, such as Limits(seconds=0.2)")
        require_whole("Replications", self.replications, 1, MAX_RUNS)
        require_whole("The seed", self.seed, 0, MAX_SEED)
        if self.grid and (self.searches != (Annealing.key,) or self.budget != Limits()):
            raise InputError("Tuning runs annealing only, and without a budget.")
        if self.budget.iterations and not any(SEARCHES[key].endless for key in self.searches):
            raise InputError("None of these searches counts iterations, so an iteration limit would do nothing.")
        if self.size > MAX_RUNS:
            raise InputError(f"The study has {self.size:,} runs, and the limit is {MAX_RUNS:,}.")

    @cached_property
    def settings(self) -> list[CoolingSchedule]:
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

    @property
    def default_level(self) -> str:
        """Operators that share a time budget share one level of evaluation. Without one, speed decides nothing."""
        return shared_level(self.operators) if self.budget.seconds else FASTEST

    @property
    def level(self) -> str:
        return self.evaluation or self.default_level

    def task(self, number: int) -> PlannedRun:
        """Replications come outermost, so an unfinished study has covered everything evenly."""
        rest, operator = divmod(number, len(self.operators))
        rest, setting = divmod(rest, max(1, len(self.settings)))
        rest, search = divmod(rest, len(self.searches))
        replication, instance = divmod(rest, len(self.instances))
        return PlannedRun(
            number, self.instances[instance], self.operators[operator], self.searches[search], setting, replication + 1
        )

    def number(self, task: PlannedRun) -> int:
        """The place in this plan of a run of a smaller one."""
        number = (task.replication - 1) * len(self.instances) + self.instances.index(task.instance)
        number = number * len(self.searches) + self.searches.index(task.search)
        number = number * max(1, len(self.settings)) + task.setting
        return number * len(self.operators) + self.operators.index(task.operator)

    def chosen(self, problem: str, search: str) -> Search:
        """A search with the user's settings for this problem."""
        return self.choices.get(problem, {}).get(search, SEARCHES[search])

    def all_searches(self) -> list[Search]:
        """Each different one that has been written out."""
        return list(dict.fromkeys(search for searches in self.written_out.values() for search in searches.values()))

    def search_of(self, task: PlannedRun) -> Search:
        """The search of a run, with its settings written out."""
        if self.grid:
            return self.settings[task.setting].annealing()
        return self.written_out[task.instance].get(task.search, SEARCHES[task.search])

    def config(self, task: PlannedRun, instance: Instance) -> Config:
        """Everything that decides a run."""
        search = self.search_of(task)
        setting = str([float(level) for level in self.settings[task.setting][:4]]) if self.grid else ""
        identity = (self.seed, instance.data.fingerprint)
        start = derive_seed(*identity, 1 if self.one_start else task.replication) % START_SEEDS
        stream = (derive_seed(*identity, task.operator.key, task.search, setting) + task.replication) % _STREAM_SEEDS
        limits = self.budget if search.endless else replace(self.budget, iterations=None)
        return Config(task.operator, search, "random", stream * START_SEEDS + start, limits, self.level)

    def repeats(self, operator: Operator, search: str) -> bool:
        """Whether every replication is the same run."""
        return self.one_start and not SEARCHES[search].draws(operator)

    def warnings(self) -> list[str]:
        """What to know before starting."""
        return [*self.unequal_shortcuts(), *self.repetitions()]

    def unequal_shortcuts(self) -> list[str]:
        """A sentence, if the level of evaluation favours some operators under a time budget."""
        if not self.budget.seconds or len(self.operators) < 2 or not unequal_shortcuts(self.operators, self.level):
            return []
        slower = ", ".join(operator.label for operator in self.operators if shared_level([operator]) != FASTEST)
        return [
            f"The operators are evaluated with unequal shortcuts: {slower} cannot use all that the others have, so "
            f"equal time compares the kernels too. For a level field, run a study with {LEVELS[self.default_level]}."
        ]

    def repetitions(self) -> list[str]:
        """A sentence for each search in which all replications of an operator are the same run."""
        found = []
        for search in self.searches if self.replications > 1 else ():
            if same := [operator.label for operator in self.operators if self.repeats(operator, search)]:
                found.append(
                    f"From one start, {SEARCHES[search].label.lower()} with {', '.join(same)} draws nothing, "
                    f"so its {self.replications:,} replications must come out equal."
                )
        return found

    def settled(self, instances: Sequence[Instance]) -> "Plan":
        """With every combination checked, and the settings written out where they are not yet."""
        written_out: SearchTable = {}
        for instance in instances:
            kept = self.written_out.get(instance.name, {})
            searches = [kept.get(key) or self.chosen(instance.problem, key) for key in self.searches]
            for operator, search in itertools.product(self.operators, searches):
                Config(operator, search, evaluation=self.level).checked(instance)
            written_out[instance.name] = {search.key: search.settled(instance) for search in searches if search.fields}
        used = {
            problem: {
                key: search
                for key, search in searches.items()
                if key in self.searches and search != SEARCHES[key] and not self.grid
            }
            for problem, searches in self.choices.items()
        }
        return replace(
            self,
            choices={key: value for key, value in used.items() if value},
            written_out=written_out,
            evaluation=self.level,
        )

    def design(self) -> "Plan":
        """As it was before it was settled, to start another study from."""
        return replace(self, written_out={}, evaluation=self.evaluation * (self.level != self.default_level))

    def with_longer_budget(self) -> "Plan":
        """With ten times the time, neighbours and iterations."""
        seconds, neighbors, iterations = self.budget.seconds, self.budget.neighbors, self.budget.iterations
        seconds = seconds and float(f"{10 * seconds:.12g}")
        longer = Limits(seconds, neighbors and 10 * neighbors, self.budget.target, iterations and 10 * iterations)
        return replace(self, budget=longer)

    def to_json(self) -> str:
        return json.dumps(
            {part.name: getattr(self, part.name) for part in fields(self)}
            | {
                "operators": [operator_to_json(operator) for operator in self.operators],
                "budget": asdict(self.budget),
                "grid": self.grid and asdict(self.grid),
                "choices": _table_to_json(self.choices),
                "written_out": _table_to_json(self.written_out),
            },
            default=lambda number: number.item(),  # NumPy's numbers pass every check, but JSON does not know them.
        )

    @staticmethod
    def from_json(text: str) -> "Plan":
        stored = json.loads(text)
        grid = stored.get("grid")
        parts = {
            "instances": tuple(stored["instances"]),
            "operators": tuple(map(operator_from_json, stored["operators"])),
            "searches": tuple(stored["searches"]),
            "budget": Limits(**stored.get("budget", {})),
            "grid": None if grid is None else TuningGrid(**{name: tuple(levels) for name, levels in grid.items()}),
            "choices": _table_from_json(stored.get("choices", {})),
            "written_out": _table_from_json(stored.get("written_out", {})),
        }
        return Plan(**stored | parts)


def _table_to_json(table: SearchTable) -> dict[str, Any]:
    return {name: {key: search.values() for key, search in searches.items()} for name, searches in table.items()}


def _table_from_json(stored: dict[str, Any]) -> SearchTable:
    return {
        name: {key: SEARCHES[key].with_values(**values) for key, values in searches.items()}
        for name, searches in stored.items()
    }
