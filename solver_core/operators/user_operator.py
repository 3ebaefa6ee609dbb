"""An operator that a user wrote. Its function builds each neighbour, which the problem then evaluates as a whole."""

from dataclasses import dataclass, field
from math import comb
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.operators.operator import Operator
from solver_core.operators.positions import Positions, new_positions
from solver_core.user_code import Source, UserCode, new_call


@dataclass(frozen=True)
class UserOperator(Operator):
    """An operator written in code. Without `code` it is only a study's record of one, and cannot run."""

    _key: str
    positions: int
    _summary: str
    source: Source
    code: UserCode | None = field(default=None, compare=False, repr=False)

    @property
    def key(self) -> str:
        return self._key

    @property
    def label(self) -> str:
        return self._key

    @property
    def summary(self) -> str:
        return self._summary

    @property
    def is_users_own(self) -> bool:
        return True

    def __call__(self, *arguments: Any) -> Any:
        """Call the user's function, so that decorating it takes nothing away."""
        return self.needed_code().function(*arguments)

    def needed_code(self) -> UserCode:
        if self.code is None:
            raise InputError(f"The operator {self.key} needs its plug-in, {self.source.path}.")
        return self.code

    def connected(self, order: np.ndarray, neighbour: np.ndarray) -> Positions:
        """The operator's table of moves for one run, which reads `order` and builds each `neighbour`."""
        return new_positions(self.positions, new_call(self.needed_code(), len(order)), order, neighbour)

    def pass_size(self, n: int) -> tuple[int, int]:
        return (comb(n, self.positions),) * 2
