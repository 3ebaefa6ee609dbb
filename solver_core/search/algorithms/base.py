"""What the rest of the program may ask of a search. Flags, forms and files follow from its fields."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Self

from solver_core.errors import require_whole
from solver_core.jit import Routine
from solver_core.operators.operator import Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.engine.context import SearchContext
from solver_core.search.evolution.population import Census

UNUSED = "not used"  # What a setting comes to if the other settings, or the instance, leave it nothing to do.


class Range(NamedTuple):
    """The values of a numeric setting that are worth trying, from `low` to `high` inclusive.

    On the "log" `scale`, equal factors matter equally. With the `unit` "n", the values are multiples of the instance's
    size, so that one of them suits instances of any size.
    """

    low: float
    high: float
    scale: Literal["linear", "log"] = "linear"
    unit: Literal["", "n"] = ""


class Setting(NamedTuple):
    """One setting of a search. Its flag is --name. The value None always means the default for the instance."""

    name: str
    label: str
    kind: type  # int, float, or str with `choices`, the key of an operator, or either.
    help: str
    choices: dict[str, str]  # Each value, with its label.
    column: str  # In runs.csv.
    names_operator: bool
    range: Range | None = None  # None for a number that is not to be tuned.

    @property
    def takes_multiples_of_n(self) -> bool:
        """Whether it is a count that may also be given as text such as "0.5n"."""
        return self.range is not None and self.range.unit == "n"

    def tuned(self, drawn: float) -> float | str:
        """The setting's value for one that was drawn from its range, rounded as people would write it."""
        if self.takes_multiples_of_n:
            return f"{float(f'{drawn:.3g}'):g}n"
        return round(drawn) if self.kind is int else float(f"{drawn:.3g}")


def setting(
    label: str,
    kind: type,
    help: str,
    choices: dict[str, str] | None = None,
    column: str = "",
    operator: bool = False,
    *,
    range: Range | None = None,
) -> Any:
    """Declare a dataclass field as a `Setting`. With `operator`, it takes an operator's key besides its `choices`."""
    declared = (label, kind, help, choices or {}, column, operator, range)
    return dataclasses.field(default=None, metadata={"setting": declared})


def require_count(what: str, value: int | str | None, lowest: int, highest: int) -> None:
    """Refuse a `value` that is neither None, a whole number in this range, nor a multiple of n such as "0.5n"."""
    if value is not None and not (isinstance(value, str) and re.fullmatch(r"\d{1,9}(\.\d+)?n", value)):
        require_whole(what, value, lowest, highest)


def count_for(n: int, value: int | str, lowest: int, highest: int) -> int:
    """What a count that `require_count` has accepted comes to on an instance of size `n`."""
    return min(highest, max(lowest, round(float(value[:-1]) * n))) if isinstance(value, str) else value


class SearchLoop(NamedTuple):
    """A search that is ready to run."""

    routine: Routine  # Searches for so much work, or until `RunState.must_return`.
    planned_steps: int | None = None
    temperature: Callable[[], float] | None = None
    calibrated: tuple[tuple[str, float], ...] = ()  # Fields whose values were found by trial.
    census: Callable[[], Census] | None = None  # Of a search that keeps a population.


@dataclass(frozen=True)
class Search:
    """A search with its settings. Its dataclass fields are the user's choices, and it checks them itself."""

    endless: ClassVar[bool] = False  # It iterates until a limit.
    makes_passes: ClassVar[bool] = True  # Or else it draws single proposals.
    descends: ClassVar[bool] = True  # It counts its local optima.
    leaps: ClassVar[str] = "Kicks"  # What it calls the changes that are no moves of the operator.
    fitted: ClassVar[str] = ""  # The setting that a study scales, so that the search just fills a budget.
    set_by_fit: ClassVar[tuple[str, ...]] = ()  # Settings that such a fit overrides, or leaves nothing to decide.

    @property
    def key(self) -> str:
        """What users type and files store."""
        raise NotImplementedError

    @property
    def label(self) -> str:
        """What people read."""
        raise NotImplementedError

    @property
    def proposes(self) -> bool:
        """Whether it draws one random neighbour after another, as annealing does."""
        return not self.makes_passes and not self.descends

    @property
    def scans(self) -> bool:
        """Whether its passes may go in any order, and so use a problem's fast scans."""
        return self.makes_passes

    @property
    def merges_repeats(self) -> bool:
        """Whether it searches an instance in which equal elements have been merged into one."""
        return False

    @property
    def fields(self) -> list[Setting]:
        """The search's settings: its dataclass fields that are declared with `setting`."""
        declared = [Setting(f.name, *f.metadata["setting"]) for f in dataclasses.fields(self) if f.metadata]
        return [field._replace(column=field.column or field.name) for field in declared]

    def values(self) -> dict[str, Any]:
        """Each field's value, as plain JSON."""
        return {field.name: getattr(self, field.name) for field in self.fields}

    def operator_keys(self) -> dict[str, str]:
        """The fields that name an operator, where they are set."""
        return {f.name: key for f in self.fields if f.names_operator and (key := getattr(self, f.name)) is not None}

    def with_values(self, **values: Any) -> Self:
        """A copy with these fields changed."""
        return dataclasses.replace(self, **values)

    def tunable(self, fitted: bool = False) -> list[Setting]:
        """The settings that a tuner may vary. If the schedule is `fitted` to a budget, the fit's own are left out."""
        return [field for field in self.fields if field.range and not (fitted and field.name in self.set_by_fit)]

    def tuned(self, drawn: Mapping[str, float]) -> Self:
        """A copy with values that were `drawn` for its tunable settings. It suits instances of any size and scale."""
        fields = {field.name: field for field in self.fields}
        return self.with_values(**{name: fields[name].tuned(value) for name, value in drawn.items()})

    def problem_defaults(self, instance: Instance) -> dict[str, Any]:
        """The settings for which the instance's problem has a default of its own in this search."""
        return problem_of(instance).defaults(instance.data).get(self.key, {})

    def settled(self, instance: Instance) -> Self:
        """A copy with this instance's defaults written out, so that it gives the same run in every later version."""
        return self

    def worked_out(self, instance: Instance) -> dict[str, str]:
        """What each field comes to on this instance, such as "100n = 20,000". What needs a run is left out."""
        return {
            name: f"{value:,}" if isinstance(value, int) else str(value)
            for name, value in self.settled(instance).values().items()
        }

    def multiples_of_n(self, values: dict[str, Any]) -> tuple[str, ...]:
        """The fields that, beside these values, are themselves given as multiples of n."""
        return ()

    def draws(self, operator: Operator) -> bool:
        """Whether two runs from one start can differ."""
        return True

    def effort(self, instance: Instance) -> str:
        """How long it goes on, in a sentence. Empty if only its passes tell."""
        return ""

    def default_iterations(self, instance: Instance) -> int:
        """The iterations after which an endless search stops, if it has no limit on time, neighbours or iterations."""
        return 1000

    def pilot(self, instance: Instance) -> Self:
        """A copy with a short schedule, to measure the speed by. Only a search with a `fitted` setting has one."""
        raise NotImplementedError

    def fitted_to(self, instance: Instance, wanted: float, planned: int, finely: bool) -> Self:
        """A copy that makes about the `wanted` steps, where this one has `planned` so many.

        It scales the `fitted` setting, and if it may fit `finely`, further ones.
        """
        raise NotImplementedError

    def calibrated_within(self, context: SearchContext, seconds: float) -> Self:
        """A copy whose set-up is quick: what it would sample for longer than `seconds` is found from fewer samples."""
        return self

    def check(self, instance: Instance, operator: Operator) -> None:
        """Raise an InputError if it cannot run this `operator` on this `instance`."""

    def start(self, context: SearchContext) -> SearchLoop:
        """Bind its loop to the parts that the `context` offers. It is called on the settled search."""
        raise NotImplementedError
