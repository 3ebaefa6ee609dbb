"""Explicit 64-byte vectors of whole numbers, for loops that the compiler would not vectorise well.

They exist only in kernels, where `primitives` defines these functions and + - *. LLVM maps them to whatever the
processor has. A vector is read and written whole, so arrays need one of spare entries at their ends.
"""

from typing import Any

import numpy as np

BITS = 512
MAX_WIDTH = BITS // 16


def aligned_zeros(length: int, dtype: Any) -> np.ndarray:
    """An array that starts at a multiple of a vector's size, where loads are fastest."""
    room: np.ndarray = np.zeros(length + MAX_WIDTH, dtype)
    start = -room.ctypes.data % (BITS // 8) // room.itemsize
    return room[start : start + length]


def width(array: np.ndarray) -> Any:
    """How many of its entries make a vector."""


def short_width(array: np.ndarray) -> Any:
    """As `width`, but at most 16, which wastes less on a short run of entries."""


def load_short(array: np.ndarray, offset: int) -> Any:
    """As `load`, for so many."""


def splat(array: np.ndarray, value: int) -> Any:
    """The value in every lane, as wide as the array's entries."""


def load(array: np.ndarray, offset: int) -> Any:
    """The vector that starts at this entry."""


def store(array: np.ndarray, offset: int, lanes: Any) -> None:
    """The opposite of `load`."""


def mirrored(lanes: Any) -> Any:
    """The last lane first."""


def leading(lanes: Any, count: int) -> Any:
    """The first `count` lanes, and zero in the others."""


def maximum(a: Any, b: Any) -> Any:
    """Lane by lane."""


def minimum(a: Any, b: Any) -> Any:
    """Lane by lane."""


def least(lanes: Any) -> Any:
    """The lowest lane."""


def products(a: Any, b: Any) -> Any:
    """Those of 16-bit lanes are summed in pairs into 32-bit lanes, which is one instruction."""


def total(lanes: Any) -> Any:
    """The sum of all lanes."""


def at_most(lanes: Any, bound: int) -> Any:
    """A number whose bit k is set if lane k is at most the bound, or may be so if no lane can hold the bound."""


def first_of(bits: int) -> Any:
    """The place of the lowest bit that is set."""
