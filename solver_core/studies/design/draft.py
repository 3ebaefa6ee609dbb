"""A study while it is being designed: what has been chosen, and which of the choices apply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from solver_core.errors import InputError
from solver_core.library.catalogue import Entry
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS, PROBLEMS
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits, caps_work
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.contender import Contender, SearchTable, contender_key, search_on
from solver_core.studies.design.factorial import Levels
from solver_core.studies.design.instance_choice import nearest_in_size
from solver_core.studies.design.plan import FACTORIAL, Plan
from solver_core.studies.design.presets import presets

_USUAL_RIVALS = ("swap", "insertion", "cb2")
_TRIAL_INSTANCES = 10


@dataclass
class Design:
    """A study as its form holds it. Unlike a Plan, it may be incomplete, and hold choices that others make pointless.

    Its contenders are a grid of `operators` and `searches`; or, with `levels`, the operators in a factorial design; or
    those that are `listed`. `entries` are the instances that can be named. The other fields are those of a Plan.
    """

    entries: Mapping[str, Entry]
    instances: tuple[str, ...] = ()
    operators: tuple[Operator, ...] = ()
    searches: tuple[str, ...] = ()
    replications: int = 30
    seed: int = 0
    budget: Limits = Limits()
    fit_cooling: bool = True
    one_start: bool = False
    levels: Levels | None = None
    listed: tuple[Contender, ...] | None = None
    choices: SearchTable = field(default_factory=dict)
    evaluation: str = ""
    control: str = ""

    @property
    def problems(self) -> list[str]:
        """The keys of its instances' problems."""
        present = {KINDS[self.entries[name].kind].key for name in self.instances if name in self.entries}
        return [key for key in PROBLEMS if key in present]

    @property
    def is_grid(self) -> bool:
        return self.levels is None and self.listed is None

    @property
    def _budgeted_searches(self) -> list[Search]:
        if self.listed is not None:
            return [contender.search for contender in self.listed]
        return [SEARCHES[key] for key in self.searches] if self.is_grid else []

    @property
    def counts_iterations(self) -> bool:
        return any(search.endless for search in self._budgeted_searches)

    @property
    def has_settings(self) -> bool:
        return self.is_grid and bool(self.problems) and any(search.fields for search in self._budgeted_searches)

    @property
    def can_be_tuned(self) -> bool:
        return self.is_grid and any(search.tunable(False) for search in self._budgeted_searches)

    @property
    def can_fit_cooling(self) -> bool:
        return caps_work(self.budget) and any(search.fitted for search in self._budgeted_searches)

    @property
    def fits_cooling(self) -> bool:
        return self.can_fit_cooling and self.fit_cooling

    def plan(self) -> Plan:
        """The plan of the choices that apply. If they make no study, an InputError says what is wrong."""
        budget = replace(self.budget, iterations=self.budget.iterations if self.counts_iterations else None)
        keys = [o.key for o in self.operators] if self.listed is None else list(map(contender_key, self.listed))
        shared: dict[str, Any] = {
            "replications": self.replications,
            "seed": self.seed,
            "fit_cooling": self.fit_cooling or not self.can_fit_cooling,
            "one_start": self.one_start,
            "evaluation": self.evaluation,
            "control": self.control if self.control in keys else "",
        }
        if self.levels:
            return Plan(self.instances, self.levels.contenders(self.operators), compares=FACTORIAL, **shared)
        if self.listed is not None:
            return Plan(self.instances, self.listed, budget=budget, **shared)
        return Plan.of_grid(self.instances, self.operators, self.searches, self.choices, budget=budget, **shared)

    def require_instances(self) -> None:
        """Refuse names that have left the library."""
        if unknown := [name for name in self.instances if name not in self.entries]:
            raise InputError(f"There is no instance {unknown[0]} any more. Remove it, or bring it back.")

    def preset_key(self) -> str:
        """The key of the preset that it equals, or ""."""
        plan = self.plan()
        return next((key for key, preset in presets().items() if same_design(plan, preset.plan, self.problems)), "")


def same_design(one: Plan, other: Plan, problems: Sequence[str]) -> bool:
    """Whether two plans ask for the same runs. Settings count only for these `problems`, and users' code by name."""

    def contenders(plan: Plan) -> list[object]:
        return [
            (c.operator.key, c.operator.name, [search_on(c, problem) for problem in problems], c.start, c.name)
            for c in plan.contenders
        ]

    rest = (part.name for part in fields(Plan) if part.name != "contenders")
    return all(getattr(one, name) == getattr(other, name) for name in rest) and contenders(one) == contenders(other)


def against_rivals(operator: Operator, instance: Instance | None, entries: Mapping[str, Entry]) -> Plan:
    """A brief study of an operator against the usual ones, at equal time, on instances like this one or on tours."""
    kind = instance.kind if instance else "tsp"
    problem = KINDS[kind]
    rivals = [OPERATORS[key] for key in dict.fromkeys([problem.rival, *_USUAL_RIVALS]) if key != operator.key]
    near = nearest_in_size(entries.values(), kind, problem.usual_size)
    names = [entry.name for entry in near if 12 <= entry.n <= 4 * problem.usual_size][:_TRIAL_INSTANCES]
    if instance and not (problem.families and names):  # Users' problems may have nothing in common with each other.
        names = [instance.name]
    replications = 3 if names[1:] else 20
    return Plan.of_grid(
        names, (operator, *rivals), ("ils",), replications=replications, budget=Limits(0.2), control=operator.key
    )
