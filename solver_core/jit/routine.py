"""A compiled function, bound to its arguments. Python and other kernels call it alike, through its address.

So a kernel that calls a routine is compiled once, whatever lies behind it. The bound arguments are laid out as
64-bit *words*: a number is one, a record is its address, and an array is its address and then its shape.
"""

import functools
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import loader
from solver_core.jit.decorators import kernel
from solver_core.jit.indirect_call import invoke


class Words(int):
    """The address of a routine's words. It keeps alive all that they point to."""

    owners: object


def words_at(address: int, *owners: object) -> Words:
    words = Words(address)
    words.owners = owners
    return words


@kernel
class Routine(NamedTuple):
    address: int
    words: int

    def call(self, a: int, b: int) -> int:
        return invoke(self.address, self.words, a, b)


NO_ROUTINE = Routine(0, 0)  # For a place that is never called.


def bind(function: Callable[..., object], *arguments: object) -> Routine:
    """The function may take up to two whole numbers after these arguments, and may return one."""
    words: list[int] = []
    kinds = _lay_out(arguments, words)
    table = np.array(words, np.int64)
    return Routine(loader.address_of(function, kinds), words_at(table.ctypes.data, table, arguments))


def _lay_out(value: Any, words: list[int]) -> loader.Kind:
    if isinstance(value, tuple):
        return type(value), tuple([_lay_out(part, words) for part in value])
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        words += (value.ctypes.data, *value.shape)
        return np.ndarray, (value.dtype, value.ndim)
    if isinstance(value, np.void):
        assert isinstance(value.base, np.ndarray) and value.base.size == 1
        words.append(value.base.ctypes.data)
        return np.void, value.dtype
    if isinstance(value, float):
        words += struct.unpack("q", struct.pack("d", value))
        return float, None
    words.append(int(value))
    return int, None


def records(count: int, whole: str, real: str = "") -> Any:
    """Zeroed records whose fields are attributes, in kernels and in Python alike."""
    return np.zeros(count, _record_type(whole, real))


def record(whole: str, real: str = "") -> Any:
    return records(1, whole, real)[0]


@functools.cache
def _record_type(whole: str, real: str) -> np.dtype[Any]:
    fields = [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    assert not any(hasattr(np.record, name) for name, _ in fields), "Python would read NumPy's attribute instead."
    return np.dtype((np.record, fields))
