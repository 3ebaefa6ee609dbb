"""An instance: its numbers, and what is known about them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from solver_core.errors import InputError
from solver_core.instances.data import Data


@dataclass(frozen=True, eq=False)
class Instance:
    """A TSP or QAP. Get one from `load_instance`. `notes` says what the reader had to assume or round."""

    name: str
    _data: Data = field(repr=False)
    best_known: float | None = None
    proven_optimal: bool = False
    best_solution: tuple[int, ...] | None = field(default=None, repr=False)
    names: tuple[str, ...] = field(default=(), repr=False)
    comment: str = field(default="", repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def n(self) -> int:
        return self._data.n

    @property
    def problem(self) -> str:
        """Either "tsp" or "qap"."""
        return self._data.problem

    @property
    def kind(self) -> str:
        """As `problem`, but "atsp" for a tour whose direction matters."""
        return "atsp" if self.problem == "tsp" and not self._data.symmetric else self.problem

    def _order_of(self, labels: Iterable[int]) -> np.ndarray:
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

    def _cost_of(self, labels: Iterable[int]) -> float:
        return self._data.in_user_units(self._data.cost(self._order_of(labels)))
