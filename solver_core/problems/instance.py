"""An instance: its numbers, and what is known about them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.data import Data


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem's numbers. Get one from `load_instance`. `notes` says what the reader had to assume or round."""

    name: str
    data: Data = field(repr=False)
    best_known: float | None = None
    proven_optimal: bool = False
    best_solution: tuple[int, ...] | None = field(default=None, repr=False)
    names: tuple[str, ...] = field(default=(), repr=False)
    comment: str = field(default="", repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    reading: dict[str, Any] = field(default_factory=dict, repr=False)  # How its table was read, as plain JSON.

    @property
    def n(self) -> int:
        return self.data.n

    @property
    def problem(self) -> str:
        """The problem's key, such as "tsp", "qap" or "flowshop"."""
        return self.data.problem

    @property
    def kind(self) -> str:
        """As `problem`, but "atsp" for a tour whose direction matters."""
        return self.data.kind

    def order_of(self, labels: Iterable[int]) -> np.ndarray:
        """Labels from 1, checked and turned into indices from 0."""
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
        return self.data.in_user_units(self.data.cost(self.order_of(labels)))
