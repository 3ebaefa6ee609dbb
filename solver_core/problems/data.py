"""An instance's numbers. Costs are whole multiples of 10 ** -decimals, so sums are exact."""

import hashlib
import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solver_core.errors import InputError

MAX_COST = 2**59  # Leaves 64 bits room for the few costs and deltas that a kernel adds up.
EXACT = 2**53  # Whole numbers up to here survive a float.
EXPLICIT = "EXPLICIT"


class TooLarge(InputError):
    """An instance has more elements than its problem allows. `limit` says so without the size."""

    limit = ""


@dataclass(frozen=True, eq=False)
class Data:
    """An instance's numbers, as files store them. Each problem's subclass says what they mean.

    Beside a matrix, points are only for drawing.
    """

    problem: ClassVar[str]
    label: ClassVar[str]
    max_size: ClassVar[int]

    matrices: tuple[np.ndarray, ...] = ()
    points: np.ndarray | None = None
    metric: str = EXPLICIT
    decimals: int = 0

    def __post_init__(self) -> None:
        self.check_size(self.n)
        if self.points is not None and not (np.abs(self.points) < 1e100).all():
            raise InputError("The coordinates are too large: costs could overflow.")
        if self.cost_bound > MAX_COST:
            raise InputError(f"A cost could reach {self.cost_bound:.1e} and overflow; the limit is {MAX_COST:.1e}.")

    @classmethod
    def check_size(cls, n: int) -> None:
        if n < 1:
            raise InputError(f"The size must be at least 1, not {n}.")
        if n > cls.max_size:
            error = TooLarge(f"The size is {n:,}, and {(limit := f'the limit for a {cls.label} is {cls.max_size:,}')}.")
            error.limit = limit
            raise error

    @property
    def n(self) -> int:
        return len(self.matrices[0] if self.points is None else self.points)

    @property
    def ordinal(self) -> bool:
        """Whether its whole-number costs are only ranks of floats, whose differences mean nothing."""
        return False

    @property
    def waits(self) -> bool:
        """Whether finding a cost mostly waits for something outside the program, such as a simulator."""
        return False

    @property
    def kind(self) -> str:
        """The problem's key, or that of a variant which users tell apart."""
        return self.problem

    @cached_property
    def symmetric(self) -> bool:
        return all(np.array_equal(matrix, matrix.T) for matrix in self.matrices)

    @cached_property
    def largest_entry(self) -> float:
        return max(max(int(matrix.max()), -int(matrix.min())) for matrix in self.matrices)

    @property
    def cost_bound(self) -> float:
        """A number that no cost exceeds in size."""
        raise NotImplementedError

    def further_fields(self) -> dict[str, Any]:
        """The fields of a subclass that files must store, as plain JSON."""
        return {}

    def cost(self, order: np.ndarray) -> int:
        """The whole-number cost that kernels and statistics compare."""
        raise NotImplementedError

    def misplaced(self, order: np.ndarray) -> tuple[int, str] | None:
        """An element with which a solution must "begin" or "end", and that word, if this `order` does not."""
        return None

    def delta_work(self, reach: int) -> int:
        """Roughly the nanoseconds that evaluating a move of so many elements takes."""
        raise NotImplementedError

    def whole_target(self, cost: float) -> int:
        """The highest whole-number cost that is at most this one."""
        return math.floor(Decimal(str(cost)).scaleb(self.decimals))

    def in_user_units(self, cost: int) -> float:
        return float(int(cost) / 10**self.decimals) if self.decimals else int(cost)

    def exact(self, cost: float) -> Fraction:
        """A cost in the user's units, without the float's rounding."""
        return Fraction(round(Fraction(cost) * 10**self.decimals), 10**self.decimals)

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is equal for equal numbers, however the file spelled them."""
        digest = hashlib.sha256(f"{self.metric} {self.decimals} {self.n}".encode())
        for matrix in self.matrices:
            digest.update(np.ascontiguousarray(matrix, "<i8").data)
        if not self.matrices and self.points is not None:
            digest.update((self.points + 0.0).astype("<f8").tobytes())  # Adding 0.0 turns -0.0 into 0.0.
        return digest.hexdigest()[:20]


def fixed_point(values: np.ndarray, largest: float) -> tuple[np.ndarray, int, tuple[str, ...]]:
    """Values as whole multiples of 10 ** -decimals, no larger than `largest` if that can be helped.

    Returns them, the decimals, and a note if digits had to go.
    """
    top = float(max(values.max(), -values.min()))
    if top >= EXACT:
        raise InputError(f"The value {top:.3g} is too large: costs could overflow.")
    whole, decimals = np.empty(values.shape, np.int64), 0
    bands = [slice(k, k + 64) for k in range(0, len(values), 64)]  # So that a large matrix needs no third copy.
    while not (
        exact := all(np.array_equal(np.rint(values[b] * 10.0**decimals) / 10.0**decimals, values[b]) for b in bands)
    ):
        if top * 10.0 ** (decimals + 1) > min(largest, 1e15) or decimals == 40:
            break
        decimals += 1
    for band in bands:
        whole[band] = np.rint(values[band] * 10.0**decimals)
    return whole, decimals, () if exact else (f"Values are rounded to {decimals} decimals, so that sums stay exact.",)
