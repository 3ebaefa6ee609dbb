"""A study while it is being designed: what has been chosen, and which of the choices apply."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from solver_core.errors import InputError
from solver_core.library.catalogue import Entry
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS, PROBLEMS
from solver_core.search.config import Limits, caps_work
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.instance_choice import nearest_in_size
from solver_core.studies.design.plan import Plan, SearchTable, TuningGrid
from solver_core.studies.design.presets import presets

_USUAL_RIVALS = ("swap", "insertion", "cb2")
_TRIAL_INSTANCES = 10
# Small enough for an answer within a minute or two.
_USUAL_SIZES = {"tsp": 50, "qap": 20, "flowshop": 20}


@dataclass
class Design:
    """Unlike a Plan, it may be incomplete, and may hold choices that the others have made pointless.

    `entries` are the instances that can be named. The fields are otherwise those of a Plan.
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
    grid: TuningGrid | None = None
    choices: SearchTable = field(default_factory=dict)
    evaluation: str = ""
    control: str = ""

    @property
    def problems(self) -> list[str]:
        present = {KINDS[self.entries[name].kind].key for name in self.instances if name in self.entries}
        return [key for key in PROBLEMS if key in present]

    @property
    def counts_iterations(self) -> bool:
        return not self.grid and any(SEARCHES[key].endless for key in self.searches)

    @property
    def has_settings(self) -> bool:
        return not self.grid and bool(self.problems) and any(SEARCHES[key].fields for key in self.searches)

    @property
    def can_fit_cooling(self) -> bool:
        return not self.grid and caps_work(self.budget) and any(SEARCHES[key].fitted for key in self.searches)

    @property
    def fits_cooling(self) -> bool:
        return self.can_fit_cooling and self.fit_cooling

    @property
    def made_up_title(self) -> str:
        labels = [operator.label for operator in self.operators]
        who = " and ".join(labels) if len(labels) < 3 else f"{len(labels)} operators"
        if control := next((o.label for o in self.operators if o.key == self.control and len(labels) > 2), ""):
            who = f"{control} against {len(labels) - 1} rivals"
        return f"{who} on {self.instances[0] if len(self.instances) == 1 else f'{len(self.instances)} instances'}"[:100]

    def plan(self) -> Plan:
        """Of the choices that apply. Raises an InputError that says what is wrong, if they make no study."""
        budget = replace(self.budget, iterations=self.budget.iterations if self.counts_iterations else None)
        return Plan(
            *(self.instances, self.operators, self.searches, self.replications, self.seed),
            budget=Limits() if self.grid else budget,
            fit_cooling=self.fit_cooling or not self.can_fit_cooling,
            one_start=self.one_start,
            grid=self.grid,
            choices={} if self.grid else self.choices,
            evaluation=self.evaluation,
            control=self.control if any(operator.key == self.control for operator in self.operators) else "",
        )

    def require_instances(self) -> None:
        """Refuses names that have left the library."""
        if unknown := [name for name in self.instances if name not in self.entries]:
            raise InputError(f"There is no instance {unknown[0]} any more. Remove it, or bring it back.")

    def preset_key(self) -> str:
        """The preset that it equals, or "". A preset may have settings for problems that it has no instance of."""
        plan = self.plan()
        for key, preset in presets().items():
            if replace(plan, choices={}) == replace(preset.plan, choices={}) and all(
                plan.chosen(problem, search) == preset.plan.chosen(problem, search)
                for problem in self.problems
                for search in plan.searches
            ):
                return key
        return ""


def against_rivals(operator: Operator, instance: Instance | None, entries: Mapping[str, Entry]) -> Plan:
    """A brief study of an operator against the usual ones, at equal time, on the problem of this instance or on TSP."""
    problem = instance.problem if instance else "tsp"
    rivals = [OPERATORS[key] for key in dict.fromkeys([PROBLEMS[problem].rival, *_USUAL_RIVALS]) if key != operator.key]
    size = _USUAL_SIZES.get(problem, 1)
    near = [entry for entry in nearest_in_size(entries.values(), problem, size) if entry.n >= 12]
    names = [entry.name for entry in near if entry.n <= 3.2 * size][:_TRIAL_INSTANCES]
    if instance and problem not in _USUAL_SIZES:  # Users' problems may have nothing in common with each other.
        names = [instance.name]
    replications = 3 if names[1:] else 20
    return Plan(tuple(names), (operator, *rivals), ("ils",), replications, budget=Limits(0.2), control=operator.key)
