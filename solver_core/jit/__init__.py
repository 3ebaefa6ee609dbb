"""Marks plain Python for compiling. numba itself loads only when a kernel is first needed.

Kernel code is functions, and methods of named tuples. numba specialises on the tuple's class, so one
search loop serves every operator and problem, and still caches. Kernels never allocate.
"""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

marked: list[Any] = []


def kernel(target: T) -> T:
    """Let compiled code call this function, or the methods of this named tuple."""
    marked.append(target)
    return target


def outlined(function: T) -> T:
    """Keep a long or rarely run function out of its callers, which saves compile time."""
    function.outlined = True  # type: ignore[attr-defined]
    return function


def compiled(function: Callable[..., Any], *arguments: object) -> Callable[..., Any]:
    """Machine code for `function` on arguments like these, from the cache if it is there.

    It releases the GIL and checks no types, so call it only with the kinds of argument given here.
    """
    from solver_core.jit.backend import compile_for

    return compile_for(function, arguments)
