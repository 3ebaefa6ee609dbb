"""A user's problem: its size and its function. Float costs are held as ordinals."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.problems.data import Data
from solver_core.problems.instance import Instance
from solver_core.problems.ordinals import LARGEST, float_of, ordinal_of
from solver_core.supervision import supervised
from solver_core.user_code import FAULT, Source, UserCode, new_call

USER_INSTANCES: dict[str, Instance] = {}  # Those of the plug-ins that are loaded.


@dataclass(frozen=True, eq=False)
class CustomData(Data):
    """A user's problem. Without `code` it is only a study's record of one, and cannot be evaluated."""

    size: int = 0
    floating: bool = False
    stamp: str = ""
    source: Source = Source("", "", "")
    code: UserCode | None = None

    problem, label, max_size = "custom", "plug-in's problem", 20_000

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "source", Source(*self.source))

    @property
    def n(self) -> int:
        return self.size

    @property
    def ordinal(self) -> bool:
        return self.floating

    @property
    def waits(self) -> bool:
        return self.code is not None and self.code.waits

    @property
    def cost_bound(self) -> float:
        """Zero, since no bound is known. Each cost is checked instead."""
        return 0

    @cached_property
    def fingerprint(self) -> str:
        return self.stamp

    def further_fields(self) -> dict[str, Any]:
        return {"size": self.size, "floating": self.floating, "stamp": self.stamp, "source": self.source}

    def needed_code(self) -> UserCode:
        if self.code is None:
            raise InputError(f"This problem needs its plug-in, {self.source.path}.")
        return self.code

    @supervised
    def cost(self, order: np.ndarray) -> int:
        call = new_call(self.needed_code(), self.n)
        call.argument()[:] = order
        if (cost := call.made()) == FAULT:
            raise self.needed_code().fault_on(order.astype(np.int64), [])
        return cost

    def delta_work(self, reach: int) -> int:
        return 20 + self.n + (self.code.work if self.code else 0)

    def whole_target(self, cost: float) -> int:
        return ordinal_of(max(-2 * LARGEST, min(2 * LARGEST, cost))) if self.floating else super().whole_target(cost)

    def in_user_units(self, cost: int) -> float:
        return float_of(int(cost)) if self.floating else int(cost)

    def exact(self, cost: float) -> Fraction:
        return Fraction(cost)
