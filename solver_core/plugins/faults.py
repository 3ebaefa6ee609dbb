"""Messages that lead to a line in the user's file."""

import traceback
from collections.abc import Sequence
from typing import Any

from solver_core.errors import InputError


class PluginError(InputError):
    """A fault in a plug-in, whose message already starts with the file and line."""


def fault_at(function: Any, what: str, stack: Sequence[traceback.FrameSummary] = ()) -> PluginError:
    """An error that points at the function's first line, or at the line that it has reached in the `stack`."""
    code = function.__code__
    lines = [frame.lineno for frame in stack if frame.filename == code.co_filename and frame.name == code.co_name]
    return PluginError(f"{code.co_filename}, line {(lines or [code.co_firstlineno])[-1]}: {function.__name__} {what}")


def is_preparing(stack: Sequence[traceback.FrameSummary]) -> bool:
    """Whether the stack is importing or compiling, which takes long without any fault of the code that asked."""
    return any(frame.filename.startswith("<frozen importlib") or frame.name == "_compile_for_args" for frame in stack)


def fault_in(file: str, error: BaseException, first_line: int = 1, occasion: str = "") -> PluginError:
    """An error that points at the innermost line of this file that `error` passed through."""
    if isinstance(error, PluginError):
        return error
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename == file:
        lines, what = [error.lineno], f"{type(error).__name__}: {error.msg}"
    return PluginError(f"{file}, line {(lines[-1] if lines else None) or first_line}: {what.rstrip('. :')}{occasion}.")
