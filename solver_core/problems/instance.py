"""An instance: its numbers, and what is known about them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from solver_core.errors import InputError, require_type
from solver_core.problems.data import Data
from solver_core.problems.doubts import Doubt


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem's numbers, and what is known about them. Get one from `load_instance`.

    Attributes:
        name: Its name in results.
        best_known: The lowest cost known, or None.
        proven_optimal: Whether no solution costs less than that.
        best_solution: Labels from 1 that have that cost, or None.
        names: The names of its places or jobs, or of the rows of a QAP's first matrix. Empty if the file has none.
        comment: What its file or generator says about it.
        notes: What was read, assumed or rounded, and each doubt with the options that settle it.
        second_names: The names of a flow shop's machines, or of the rows of a QAP's second matrix.
        unit: The unit of the file's numbers, if it gives one.
        no_road: The cost that stands in for a missing road, or None if none is missing.
        due: The due dates of a flow shop's jobs, whatever its objective. Empty if it has none.
        weights: What a unit of each job's tardiness costs. Empty if each costs 1.
    """

    name: str
    data: Data = field(repr=False)
    best_known: float | None = None
    proven_optimal: bool = False
    best_solution: tuple[int, ...] | None = field(default=None, repr=False)
    names: tuple[str, ...] = field(default=(), repr=False)
    comment: str = field(default="", repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    reading: dict[str, Any] = field(default_factory=dict, repr=False)  # How its table was read, as plain JSON.
    second_names: tuple[str, ...] = field(default=(), repr=False)
    unit: str = field(default="", repr=False)
    no_road: float | None = field(default=None, repr=False)
    distances_in: int | None = field(default=None, repr=False)  # Which of a QAP's matrices, if its file tells.
    due: tuple[float, ...] = field(default=(), repr=False)
    weights: tuple[float, ...] = field(default=(), repr=False)
    depot: int | None = field(default=None, repr=False)  # The stop, from 0, at which a closed tour is listed first.

    @property
    def n(self) -> int:
        """The number of cities, facilities or jobs."""
        return self.data.n

    @property
    def problem(self) -> str:
        """The problem's key, such as "tsp", "open-tsp", "qap", "flowshop", "flowtime" or "tardiness"."""
        return self.data.problem

    @property
    def kind(self) -> str:
        """The problem's key, or "atsp" or "open-atsp" where the direction of travel matters."""
        return self.data.kind

    @property
    def doubts(self) -> list[Doubt]:
        """The notes that say where another reading would fit too."""
        return [note for note in self.notes if isinstance(note, Doubt)]

    def measured(self, cost: Any) -> tuple[Any, str]:
        """Convert one cost or many to what people would give, and name the unit.

        On the globe that is km, though costs are metres.
        """
        if self.data.metric in ("GREAT_CIRCLE", "GEOM"):
            return np.round(cost / 1000, 6), "km"
        return cost, "km" if self.data.metric == "GEO" else self.unit

    def order_of(self, labels: Iterable[int]) -> np.ndarray:
        """Labels from 1, checked and turned into indices from 0."""
        require_type("A solution", labels, Iterable, "a list of labels from 1")
        labels, seen = list(labels), set[int]()
        if len(labels) != self.n:
            raise InputError(f"The solution has {len(labels):,} entries, but {self.name} has size {self.n:,}.")
        for label in labels:
            if not isinstance(label, Integral) or not 1 <= label <= self.n:
                raise InputError(f"The solution holds {label!r}, but labels are whole numbers from 1 to {self.n}.")
            if label in seen:
                raise InputError(f"The solution holds {label} twice.")
            seen.add(label)
        return np.array(labels, dtype=np.int64) - 1

    def cost_of(self, labels: Iterable[int]) -> float:
        """The cost of a permutation of the labels 1 to n. An open route must have its fixed stops at its ends."""
        order = self.order_of(labels)
        if misplaced := self.data.misplaced(order):
            stop, verb = misplaced
            called = f"{self.names[stop]} (stop {stop + 1})" if self.names else f"stop {stop + 1}"
            raise InputError(f"The route must {verb} at {called}, and this one does not.")
        return self.data.in_user_units(self.data.cost(order))
