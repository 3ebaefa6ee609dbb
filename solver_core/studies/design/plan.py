"""What a study will run: its instances, contenders and replications. A run keeps its number for ever."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver_core.errors import InputError, require_choice, require_type, require_whole
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.rng import derive_seed
from solver_core.search import fairness
from solver_core.search.algorithms.base import Search
from solver_core.search.config import MAX_SEED, Config, Limits
from solver_core.search.evaluation import FASTEST, LEVELS, shared_level
from solver_core.search.starts import START_SEEDS
from solver_core.studies.design.contender import (
    RANDOM,
    Contender,
    SearchTable,
    contender_key,
    grid,
    require_distinct,
    search_on,
    search_text,
    stream_of,
    variant_of,
)
from solver_core.studies.design.races import DISCOVERY, TUNING, Races

MAX_RUNS = 500_000
STREAM_SEEDS = 2**17  # Keeps a seed within the 15 digits that a spreadsheet holds.

# What a study compares: the operators within each search, all its contenders, or the settings of a factorial design.
OPERATORS_BY_SEARCH, ALL_CONTENDERS, FACTORIAL = "operators", "contenders", "settings"


class PlannedRun(NamedTuple):
    """One run's identity. `place` is its contender's in the plan, and `replication` counts from 1."""

    number: int
    instance: str
    contender: Contender
    place: int
    replication: int

    @property
    def operator(self) -> Operator:
        return self.contender.operator

    @property
    def search(self) -> str:
        """The key of its search."""
        return self.contender.search.key


class Extent(NamedTuple):
    """How many instances, contenders and replications a plan has at some time, and what it `compares` then."""

    instances: int
    contenders: int
    replications: int
    compares: str

    @property
    def size(self) -> int:
        """The number of runs."""
        return self.instances * self.contenders * self.replications


@dataclass(frozen=True)
class Plan:
    """A study's design: every contender runs on every instance, in every replication.

    An extension only appends instances, contenders and replications. With `races`, those come first, on other
    instances, and their winners become the contenders. `settled` turns a plan into what a file keeps.
    """

    instances: tuple[str, ...]
    contenders: tuple[Contender, ...]
    replications: int = 30
    seed: int = 0
    budget: Limits = Limits()
    fit_cooling: bool = True  # Under a budget, a search's `fitted` setting is scaled so that it ends with the budget.
    one_start: bool = False
    evaluation: str = ""  # The level of evaluation of every run. Until it is settled, "" stands for the default.
    control: str = ""  # The key of the operator or contender that the study asks about, if it was chosen beforehand.
    compares: str = ALL_CONTENDERS
    races: Races | None = None
    earlier: tuple[Extent, ...] = ()  # What it was before each of its extensions.
    withdrawn: int = 0  # How many extensions were taken back.
    # By instance and `search_text`, the settings written out, so that later defaults cannot change a study under way.
    written_out: SearchTable = field(default_factory=dict)
    imported_only: bool = False  # Such a study has no instances or contenders of its own.

    def __post_init__(self) -> None:
        if self.imported_only:
            return
        require_distinct("instance", self.instances)
        require_distinct("contender", [contender_key(contender) for contender in self.contenders])
        require_choice("What a study compares", self.compares, (OPERATORS_BY_SEARCH, ALL_CONTENDERS, FACTORIAL))
        if self.evaluation != "":
            require_choice("The level of evaluation", self.evaluation, LEVELS)
        require_type("The limits", self.budget, Limits, "a Limits, such as Limits(seconds=0.2)")
        require_whole("Replications", self.replications, 1, MAX_RUNS)
        require_whole("The seed", self.seed, 0, MAX_SEED)
        if self.compares == FACTORIAL and self.budget != Limits():
            raise InputError("A factorial design runs annealing to its end, without a budget.")
        if self.budget.iterations and not any(contender.search.endless for contender in self.contenders):
            raise InputError("None of these searches counts iterations, so an iteration limit would do nothing.")
        if self.size > MAX_RUNS:
            raise InputError(f"The study has {self.size:,} runs, and the limit is {MAX_RUNS:,}.")

    @staticmethod
    def of_grid(
        instances: Sequence[str],
        operators: Sequence[Operator],
        searches: Sequence[Search | str] = ("ls", "sa"),
        choices: SearchTable | None = None,
        **rest: Any,
    ) -> "Plan":
        """The plan that runs every operator in every search. `choices` has each problem's settings.

        Operators are compared within each search. If a search is listed with several settings, all meet each other.
        """
        require_distinct("instance", instances)
        contenders = grid(operators, searches, choices)
        one_setting_each = len({contender.search.key for contender in contenders}) == len(searches)
        compares = OPERATORS_BY_SEARCH if one_setting_each else ALL_CONTENDERS
        return Plan(tuple(instances), contenders, compares=compares, **rest)

    @property
    def extent(self) -> Extent:
        return Extent(len(self.instances), len(self.contenders), self.replications, self.compares)

    @property
    def size(self) -> int:
        """The number of runs, without those of any races."""
        return self.extent.size

    @cached_property
    def operators(self) -> tuple[Operator, ...]:
        """The different operators of the contenders that the verdict is about."""
        return tuple(dict.fromkeys(c.operator for c in self.contenders if not variant_of(c)))

    @cached_property
    def searches(self) -> tuple[str, ...]:
        """The keys of the contenders' different searches."""
        return tuple(dict.fromkeys(contender.search.key for contender in self.contenders))

    @property
    def is_racing(self) -> bool:
        """Whether races have yet to choose its contenders."""
        return self.races is not None and not self.races.outcomes

    @property
    def goal(self) -> str:
        """TUNING or DISCOVERY if it has races, and else ""."""
        return self.races.goal if self.races else ""

    @property
    def race_runs(self) -> int:
        """The runs that its races have made, or while they last the most that they may make."""
        if not self.races:
            return 0
        if self.races.outcomes:
            return sum(outcome.runs for outcome in self.races.outcomes)
        return self.races.runs * len(self.contenders if self.goal == TUNING else self.searches)

    @property
    def winners(self) -> list[Contender]:
        """The contenders that won its races. Empty until those are over."""
        by_key = {contender_key(contender): contender for contender in self.contenders}
        return [by_key[outcome.winner] for outcome in (self.races.outcomes if self.races else ())]

    @property
    def all_instances(self) -> tuple[str, ...]:
        """The names of its own instances, and then of those that only its races see."""
        return tuple(dict.fromkeys([*self.instances, *(self.races.training if self.races else ())]))

    @property
    def default_level(self) -> str:
        """The level of evaluation that contenders with one time budget share. Without one, speed decides nothing."""
        return shared_level(self.operators) if self.budget.seconds else FASTEST

    @property
    def level(self) -> str:
        return self.evaluation or self.default_level

    @cached_property
    def _identities(self) -> np.ndarray:
        """The replication, instance and contender of each run, counted from 0, in the order of the runs' numbers.

        Replications come outermost, so an unfinished study has covered everything evenly. The runs that an extension
        adds come after all earlier ones.
        """
        parts, before = [], (0, 0, 0)
        for extent in (*self.earlier, self.extent):
            shape = extent.replications, extent.instances, extent.contenders
            every = np.indices(shape, np.int32).reshape(3, -1).T
            parts.append(every[(every >= before).any(axis=1)])
            before = shape
        return np.concatenate(parts)

    def task(self, number: int) -> PlannedRun:
        """The run that has this `number`."""
        replication, instance, place = self._identities[number].tolist()
        return PlannedRun(number, self.instances[instance], self.contenders[place], place, replication + 1)

    @cached_property
    def table_order(self) -> list[int]:
        """The contenders' places as tables list them. In a grid that is by search or setting, and then by operator."""
        if self.compares == ALL_CONTENDERS:
            return list(range(len(self.contenders)))
        rows = [(bool(variant_of(c)), c.search.key, stream_of(c)) for c in self.contenders]
        first = {row: place for place, row in reversed(list(enumerate(rows)))}
        return sorted(range(len(rows)), key=lambda place: first[rows[place]])

    def listing_order(self) -> np.ndarray:
        """Each run's place in a list of runs, by its number. The list does not depend on how the study has grown."""
        replication, instance, place = self._identities.T.astype(np.int64)
        rank = np.argsort(self.table_order)[place] if self.contenders else place
        return np.asarray((replication * len(self.instances) + instance) * len(self.contenders) + rank)

    def all_searches(self) -> list[Search]:
        """Each different search that has been written out."""
        return list(dict.fromkeys(search for searches in self.written_out.values() for search in searches.values()))

    def search_of(self, contender: Contender, instance: Instance) -> Search:
        """A contender's search on an instance, with its settings written out."""
        search = search_on(contender, instance.problem)
        return self.written_out[instance.name].get(search_text(search), search)

    def limits_of(self, search: Search) -> Limits:
        """The budget, without a limit on iterations if this `search` counts none."""
        return self.budget if search.endless else replace(self.budget, iterations=None)

    def config(self, task: PlannedRun, instance: Instance) -> Config:
        """Everything that decides a run."""
        contender, identity = task.contender, (self.seed, instance.data.fingerprint)
        start = derive_seed(*identity, 1 if self.one_start else task.replication) % START_SEEDS
        stream = derive_seed(*identity, task.operator.key, task.search, stream_of(contender)) + task.replication
        seed, search = stream % STREAM_SEEDS * START_SEEDS + start, self.search_of(contender, instance)
        return Config(task.operator, search, contender.start, seed, self.limits_of(search), self.level)

    def repeats(self, contender: Contender) -> bool:
        """Whether every replication of a `contender` is the same run."""
        return (self.one_start or contender.start != RANDOM) and not contender.search.draws(contender.operator)

    def unfairness(self, contenders: Sequence[Contender], instances: Sequence[Instance] = ()) -> list[str]:
        """Why a comparison of these `contenders` under this plan is not fair. The `instances` tell of fast scans."""
        configs = [Config(c.operator, c.search, c.start, 0, self.budget, self.level) for c in contenders]
        return fairness.caveats(configs, instances)

    def warnings(self, instances: Sequence[Instance] = ()) -> list[str]:
        """What to know before the runs are made. A study without a time budget does not claim to give equal time."""
        unfair = self.unfairness(self.contenders, instances) if self.budget.seconds else []
        return [*unfair, *self.repetitions()]

    def repetitions(self) -> list[str]:
        """A sentence for each search in which all replications of an operator are the same run."""
        found = []
        for key in self.searches if self.replications > 1 else ():
            if same := [c for c in self.contenders if c.search.key == key and self.repeats(c)]:
                found.append(
                    f"From one start, {same[0].search.label.lower()} with {', '.join(c.operator.label for c in same)} "
                    f"draws nothing, so its {self.replications:,} replications must come out equal."
                )
        return found

    def settled(self, instances: Sequence[Instance]) -> "Plan":
        """Check every combination, and return the plan with the searches' defaults written out."""
        written_out: SearchTable = {}
        for instance in instances:
            own = written_out[instance.name] = dict(self.written_out.get(instance.name, {}))
            for contender in self.contenders:
                chosen = search_on(contender, instance.problem)
                search = own.get(search_text(chosen), chosen)
                config = Config(contender.operator, search, contender.start, evaluation=self.level).checked(instance)
                if search.fields:
                    own[search_text(chosen)] = config.search
        return replace(self, written_out=written_out, evaluation=self.level)

    def design(self) -> "Plan":
        """A plan to start another study from: not settled, never extended, and with the races' winners but no races."""
        contenders = (self.contenders[place] for place in self.table_order)
        is_grid = self.is_racing or not self.races or (self.goal == DISCOVERY and len(self.searches) == 1)
        return replace(
            self,
            contenders=tuple(contender for contender in contenders if not variant_of(contender)),
            evaluation="" if self.level == self.default_level else self.evaluation,
            compares=self.compares if is_grid else ALL_CONTENDERS,
            races=None,
            earlier=(),
            withdrawn=0,
            written_out={},
        )

    def with_longer_budget(self) -> "Plan":
        """The design of a new study with ten times the time, neighbours and iterations."""
        seconds, neighbors, iterations = self.budget.seconds, self.budget.neighbors, self.budget.iterations
        seconds = seconds and float(f"{10 * seconds:.12g}")
        longer = Limits(seconds, neighbors and 10 * neighbors, self.budget.target, iterations and 10 * iterations)
        return replace(self.design(), budget=longer, evaluation=self.evaluation, written_out=self.written_out)
