"""A call through an address, from Python. In kernels, `primitives` defines it."""

import ctypes
import functools

from solver_core.jit import bounds

# It takes the address of the words and two numbers. Calling it releases the GIL.
ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_entry_at = functools.cache(ENTRY)


def invoke(address: int, words: int, a: int, b: int) -> int:
    """Run the machine code at `address` on its `words` and two whole numbers."""
    result: int = _entry_at(address)(words, a, b)
    if bounds.faults:
        bounds.raise_first_fault()
    return result
