"""What the rest of the program may ask of a search. Flags, forms and files follow from its fields."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

from solver_core.jit import Routine
from solver_core.operators.operator import Operator
from solver_core.problems.instance import Instance
from solver_core.search.engine.context import SearchContext


class Setting(NamedTuple):
    """One setting. Its flag is --name. None always means the default for the instance."""

    name: str
    label: str
    kind: type  # int, float, or str with `choices`, the key of an operator, or either.
    help: str
    choices: dict[str, str]  # Each value, with its label.
    column: str  # In runs.csv.
    names_operator: bool


def setting(
    label: str, kind: type, help: str, choices: dict[str, str] | None = None, column: str = "", operator: bool = False
) -> Any:
    """Declare a dataclass field as a `Setting`. With `operator`, it takes an operator's key besides its `choices`."""
    return dataclasses.field(default=None, metadata={"setting": (label, kind, help, choices or {}, column, operator)})


class SearchLoop(NamedTuple):
    """A search that is ready to run."""

    routine: Routine  # Searches for so much work, or until `RunState.must_return`.
    planned_steps: int | None = None
    temperature: Callable[[], float] | None = None
    calibrated: tuple[tuple[str, float], ...] = ()  # Fields whose values were found by trial.


@dataclass(frozen=True)
class Search:
    """Its dataclass fields are the user's choices, and it checks them itself."""

    endless: ClassVar[bool] = False  # It iterates until a limit.
    makes_passes: ClassVar[bool] = True  # Or else it draws single proposals.
    descends: ClassVar[bool] = True  # It counts its local optima.
    fitted: ClassVar[str] = ""  # The setting that a study scales, so that the search just fills a budget.

    @property
    def key(self) -> str:
        """What users type and files store."""
        raise NotImplementedError

    @property
    def label(self) -> str:
        """What people read."""
        raise NotImplementedError

    @property
    def scans(self) -> bool:
        """Whether its passes may go in any order, and so use a problem's fast scans."""
        return self.makes_passes

    @property
    def fields(self) -> list[Setting]:
        """Those declared with `setting`."""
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

    def settled(self, instance: Instance) -> Self:
        """With this instance's defaults written out, so that it gives the same run in every later version."""
        return self

    def worked_out(self, instance: Instance) -> dict[str, str]:
        """What each field comes to on this instance, such as "100n = 20,000". Unused fields are left out."""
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
        """After how many an endless search stops, if it has no limit on time, neighbours or iterations."""
        return 1000

    def pilot(self, instance: Instance) -> Self:
        """For a search with a `fitted` setting: a short schedule, to measure its speed by."""
        raise NotImplementedError

    def fitted_to(self, instance: Instance, wanted: float, planned: int, finely: bool) -> Self:
        """With about the `wanted` steps, where it has `planned` now. `finely` lets it change further settings."""
        raise NotImplementedError

    def calibrated_within(self, context: SearchContext, seconds: float) -> Self:
        """A copy whose set-up is quick: what it would sample for longer than `seconds` is found from fewer samples."""
        return self

    def check(self, instance: Instance, operator: Operator) -> None:
        """Raise an InputError if it cannot run this `operator` on this `instance`."""

    def start(self, context: SearchContext) -> SearchLoop:
        """Bind its loop to the parts that the `context` offers. It is called on the settled search."""
        raise NotImplementedError
