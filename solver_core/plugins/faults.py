"""Messages that lead to a line in the user's file."""

import traceback
from typing import Any

from solver_core.errors import InputError


class PluginError(InputError):
    """Its message already starts with the file and line."""


def fault_at(function: Any, what: str) -> PluginError:
    code = function.__code__
    return PluginError(f"{code.co_filename}, line {code.co_firstlineno}: {function.__name__} {what}")


def fault_in(file: str, error: BaseException, first_line: int = 1, occasion: str = "") -> PluginError:
    """At the innermost line of this file that the error passed through."""
    if isinstance(error, PluginError):
        return error
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename == file:
        lines, what = [error.lineno], f"{type(error).__name__}: {error.msg}"
    return PluginError(f"{file}, line {(lines[-1] if lines else None) or first_line}: {what.rstrip('. :')}{occasion}.")
