"""A compiled function, bound to its arguments. Python and other kernels call it alike, through its address.

So a kernel that calls a routine is compiled once, whatever lies behind it. The bound arguments are laid out as
64-bit *words*: a number is one, a record is its address, and an array is its address and then its shape.
"""

import ctypes
import operator
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solver_core.jit import loader
from solver_core.jit.decorators import kernel
from solver_core.jit.indirect_call import invoke
from solver_core.jit.records import Record
from solver_core.jit.rules import KernelError


class Words(int):
    """The address of a routine's words, which keeps alive all that they point to."""

    owners: object


def words_at(address: int, *owners: object) -> Words:
    """Wrap an `address` so that it keeps its `owners` alive."""
    words = Words(address)
    words.owners = owners
    return words


@kernel
class Routine(NamedTuple):
    """A compiled function with its arguments: the addresses of its machine code and of their words."""

    address: int
    words: int

    def call(self, a: int, b: int) -> int:
        return invoke(self.address, self.words, a, b)


NO_ROUTINE = Routine(0, 0)  # For a place that is never called.


def bind(function: Callable[..., object], *arguments: object) -> Routine:
    """Compile `function` for these first `arguments`, or find it in a cache.

    They may be numbers, arrays, records, and tuples of these. After them the function may take up to two whole
    numbers, which are given with each call, and it may return one.
    """
    words: list[int] = []
    kinds = _lay_out(arguments, words)
    table = np.array(words, np.int64)
    return Routine(loader.address_of(function, kinds), words_at(table.ctypes.data, table, arguments))


def _lay_out(value: Any, words: list[int]) -> loader.Kind:
    """Append the words that stand for a value, and return its kind."""
    if isinstance(value, tuple):
        return type(value), tuple([_lay_out(part, words) for part in value])
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise KernelError("A kernel takes only contiguous arrays: pass np.ascontiguousarray(a).")
        words += (value.ctypes.data, *value.shape)
        return np.ndarray, (value.dtype, value.ndim)
    if isinstance(value, ctypes.Array):  # Of records.
        words += (ctypes.addressof(value), len(value))
        return np.ndarray, (value._type_.layout, 1)
    if isinstance(value, Record):
        words.append(ctypes.addressof(value))  # type: ignore[arg-type]
        return np.void, value.layout
    if isinstance(value, float):
        words += struct.unpack("q", struct.pack("d", value))
        return float, None
    words.append(operator.index(value))
    return int, None
