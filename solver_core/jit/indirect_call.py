"""A call through an address, from Python. In kernels, `primitives` defines it."""

import ctypes
import functools

# It takes the address of the words and two numbers. Calling it releases the GIL.
ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_entry_at = functools.cache(ENTRY)


def invoke(address: int, words: int, a: int, b: int) -> int:
    result: int = _entry_at(address)(words, a, b)
    return result
