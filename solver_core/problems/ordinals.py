"""Floats as whole numbers in the same order, so that they are compared, and their changes summed, without drift."""

import numpy as np

from solver_core.jit import kernel

LARGEST = 2.0**250  # Sizes below 2 ** -255 count as 0, which leaves room for the difference of any two.
_ZERO = int(np.float64(2.0**-255).view(np.int64))


def ordinal_of(value: float) -> int:
    """A float's rank among all floats."""
    size = max(0, int(np.float64(abs(value)).view(np.int64)) - _ZERO)
    return -size if value < 0 else size


@kernel
def float_of(ordinal: int) -> float:
    """The float that has this rank, as `ordinal_of` gives it."""
    size = np.int64(abs(ordinal) + _ZERO).view(np.float64) if ordinal else 0.0
    return float(-size if ordinal < 0 else size)
