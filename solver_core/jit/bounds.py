"""The bounds-checked mode, for tests and debugging. CANTOR_LAB_CHECK_BOUNDS=1 turns it on.

A kernel cannot raise. So one that would leave an array reports here and returns, and its caller in Python raises.
"""

import ctypes
import os

CHECKED = os.environ.get("CANTOR_LAB_CHECK_BOUNDS", "0") != "0"
REPORTER = "cantor_lab_out_of_bounds"  # The name under which kernels find `report`.

faults: list[str] = []


@ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_int64, ctypes.c_int64)
def report(where: bytes, index: int, length: int) -> None:
    """Note an access outside an array. A kernel calls this with the file and line of the access."""
    faults.append(f"{where.decode()}: index {index} is outside an array of length {length}.")


def raise_first_fault() -> None:
    """Raise an IndexError for the first fault noted, and forget the rest, which may only follow from it."""
    first = faults[0]
    faults.clear()
    raise IndexError(first)
