"""The races that choose a study's contenders, before it tests them on other instances."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from solver_core.errors import require_choice, require_whole
from solver_core.operators.registry import Operator, operator_from_json, operator_to_json

TUNING, DISCOVERY = "tuning", "discovery"
FEWEST_RUNS, MOST_RUNS = 20, 200_000


class Outcome(NamedTuple):
    """What came of the races for one winner."""

    winner: str  # Its key among the plan's contenders.
    runs: int
    candidates: int  # All that were tried.
    fields: tuple[tuple[int, int], ...]  # For each race, the candidates that entered it, and those that were left.
    ranges: str = ""  # In a tuning, what was varied, in words.


@dataclass(frozen=True)
class Races:
    """A tuning has races for each operator in each search, and a discovery for each search.

    Each of those gets `runs` runs, on the `training` instances. `generated` names the instances, for training or for
    the test, that were made because the user's were too few. A discovery's `parent` is an operator to improve.
    """

    goal: str
    training: tuple[str, ...]
    runs: int
    generated: tuple[str, ...] = ()
    parent: Operator | None = None
    outcomes: tuple[Outcome, ...] = ()  # Empty until the races are over.

    def __post_init__(self) -> None:
        require_choice("The goal of the races", self.goal, (TUNING, DISCOVERY))
        require_whole("The number of runs", self.runs, FEWEST_RUNS, MOST_RUNS)

    def to_json(self) -> dict[str, Any]:
        """The races as files store them."""
        return vars(self) | {"parent": self.parent and operator_to_json(self.parent)}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Races":
        """The races that `to_json` made the record `stored` from."""
        outcomes = (Outcome(*outcome) for outcome in stored["outcomes"])
        return Races(
            stored["goal"],
            tuple(stored["training"]),
            stored["runs"],
            tuple(stored["generated"]),
            stored["parent"] and operator_from_json(stored["parent"]),
            tuple(outcome._replace(fields=tuple((a, b) for a, b in outcome.fields)) for outcome in outcomes),
        )
