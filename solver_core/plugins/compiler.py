"""A user's function as machine code, with bounds checks. It is never cached on disk, so it cannot be stale."""

import re
import warnings
from typing import Any

import numba
from numba.np.unsafe.ndarray import to_fixed_tuple

from solver_core.plugins.snapshot import Snapshot
from solver_core.problems.data import MAX_COST
from solver_core.problems.ordinals import LARGEST, ordinal_of
from solver_core.user_code import FAULT, HEAD

_PERMUTATION = numba.int64[::1]
_ENTRY = numba.int64(numba.int64, numba.types.CPointer(numba.int64), numba.int64)


def _jitted(function: Any) -> Any:
    """The user's other functions that it calls are compiled with it."""
    return Snapshot(function, numba.njit(boundscheck=True)).function


def _entry(function: Any) -> Any:
    with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
        return numba.cfunc(_ENTRY)(function)


def compiled_operator(function: Any, positions: int) -> Any:
    """A C function that applies the operator to a call's buffer."""
    move = _jitted(function)
    move.get_call_template((_PERMUTATION, *[numba.int64] * positions), {})  # So that an error is about its own lines.
    unpacking = numba.njit(lambda buffer: move(buffer[HEAD:], *to_fixed_tuple(buffer[1:], positions)))

    def entry(words: int, pointer: Any, unused: int) -> int:
        try:  # numba takes no starred arguments in here.
            unpacking(numba.carray(pointer, HEAD + pointer[0]))
        except Exception:
            return FAULT
        return 0

    return _entry(entry)


def compiled_cost(function: Any, data: tuple[Any, ...]) -> tuple[Any, bool]:
    """A C function that gives the cost of a call's buffer, and whether the costs are floats."""
    cost, ordinal = _jitted(function), numba.njit(ordinal_of)
    kinds = [numba.typeof(value) for value in data]
    kinds = [kind.copy(readonly=True) if isinstance(kind, numba.types.Array) else kind for kind in kinds]
    cost.get_call_template((_PERMUTATION, *kinds), {})
    floating = not isinstance(cost.nopython_signatures[0].return_type, numba.types.Integer)
    largest = LARGEST if floating else MAX_COST
    whole = ordinal if floating else numba.njit(lambda value: numba.int64(value))
    unpacking = numba.njit(lambda buffer: cost(buffer[HEAD:], *data))

    def entry(words: int, pointer: Any, unused: int) -> int:
        try:
            value = unpacking(numba.carray(pointer, HEAD + pointer[0]))
        except Exception:
            return FAULT
        return whole(value) if -largest <= value <= largest else FAULT

    return _entry(entry), floating


def why_not(error: Exception, file: str) -> str:
    """The gist of numba's long message."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    gist = " ".join(lines[:2] if lines and lines[0].endswith(":") else lines[:1]) or type(error).__name__
    place = re.search(rf'{re.escape(file.replace(chr(92), "/").rsplit("/")[-1])}(?:", line | \()(\d+)', text)
    return (f"line {place[1]}: " if place else "") + gist[:200].rstrip(".")
