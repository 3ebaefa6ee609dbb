"""Explicit 64-byte vectors of whole numbers, for loops that the compiler would not vectorise well.

They exist only in kernels, where `primitives` defines these functions and + - *. LLVM maps them to whatever the
processor has. A vector is read and written whole, so arrays need one of spare entries at their ends.
"""

from typing import Any

import numpy as np

BITS = 512
MAX_WIDTH = BITS // 16


def aligned_zeros(length: int, dtype: Any) -> np.ndarray:
    """Make an array of zeros that starts at a multiple of a vector's size, where loads are fastest."""
    room: np.ndarray = np.zeros(length + MAX_WIDTH, dtype)
    start = -room.ctypes.data % (BITS // 8) // room.itemsize
    return room[start : start + length]


def width(array: np.ndarray) -> Any:
    """Return how many of the array's entries make a vector."""


def short_width(array: np.ndarray) -> Any:
    """Return how many of the array's entries make a short vector: at most 16, which wastes less on short rows."""


def load_short(array: np.ndarray, offset: int) -> Any:
    """Load the short vector, of `short_width` entries, that starts at this entry."""


def splat(array: np.ndarray, value: int) -> Any:
    """Make a vector with `value` in every lane. The lanes are as wide as the array's entries."""


def load(array: np.ndarray, offset: int) -> Any:
    """Load the vector that starts at this entry."""


def store(array: np.ndarray, offset: int, lanes: Any) -> None:
    """Store a vector into the array, starting at this entry."""


def mirrored(lanes: Any) -> Any:
    """Reverse the order of a vector's lanes."""


def leading(lanes: Any, count: int) -> Any:
    """Keep a vector's first `count` lanes, and set the others to zero."""


def maximum(a: Any, b: Any) -> Any:
    """Take the larger of two vectors' values, lane by lane."""


def minimum(a: Any, b: Any) -> Any:
    """Take the smaller of two vectors' values, lane by lane."""


def least(lanes: Any) -> Any:
    """Return the lowest value among a vector's lanes."""


def products(a: Any, b: Any) -> Any:
    """Multiply two vectors lane by lane.

    The products of 16-bit lanes are summed in pairs into 32-bit lanes, which is one instruction.
    """


def total(lanes: Any) -> Any:
    """Return the sum of a vector's lanes."""


def at_most(lanes: Any, bound: int) -> Any:
    """Compare each lane with `bound`, and return a number whose bit k is set if lane k is at most that.

    A bound too large for a lane counts as the largest value that a lane can hold.
    """


def first_of(bits: int) -> Any:
    """Return the place of the lowest bit that is set."""
