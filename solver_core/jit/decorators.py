"""The decorators of kernel code."""

from typing import Any, TypeVar

T = TypeVar("T")

marked: list[Any] = []  # What numba has yet to be told of.


def kernel(target: T) -> T:
    """Let compiled code call this function, or the methods of this named tuple."""
    marked.append(target)
    return target


def outlined(function: T) -> T:
    """Keep a long or rarely run function out of its callers, which saves compile time and registers."""
    function.outlined = True  # type: ignore[attr-defined]
    return function
