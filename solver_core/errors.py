"""The one error that bad input raises, and the checks that raise it."""

import math
import reprlib
from collections.abc import Collection
from numbers import Integral, Real
from types import UnionType


class InputError(ValueError):
    """Raised where a file, name or setting cannot be used. The message is written for the user."""


class WrongType(InputError, TypeError):
    """An argument of the public API is of a type that it cannot take."""


def require_type(what: str, value: object, types: type | UnionType | tuple[type, ...], expected: str) -> None:
    """Refuse a `value` that is none of `types`, in the form "`what` must be `expected`, not …"."""
    if not isinstance(value, types):
        raise WrongType(f"{what} must be {expected}, not {reprlib.repr(value)} ({type(value).__name__}).")


def require_choice(what: str, value: object, choices: Collection[object]) -> None:
    """Refuse a `value` that is not among `choices`. `what` starts the message."""
    if value not in list(choices) or isinstance(value, bool | float):
        raise InputError(f"{what} must be one of {', '.join(map(str, choices))}, not {value!r}.")


def require_whole(what: str, value: object, lowest: int, highest: int) -> None:
    """Refuse anything but a whole number from `lowest` to `highest`, inclusive. `what` starts the message."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{what} must be a whole number from {lowest:,} to {highest:,}, not {value!r}.")


def require_finite(what: str, value: object) -> None:
    """Refuse anything but a finite number. `what` starts the message."""
    if isinstance(value, bool) or not isinstance(value, Real) or not -math.inf < float(value) < math.inf:
        raise InputError(f"{what} must be a finite number, not {value!r}.")


def require_positive(what: str, value: float) -> None:
    """Refuse anything but a finite number above 0. `what` starts the message."""
    require_finite(what, value)
    if value <= 0:
        raise InputError(f"{what} must be above 0, not {value:g}.")


def describe(error: BaseException) -> str:
    """Word an error in one line for the user. Its type is named only where the fault may be ours."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"{type(error).__name__}: {error}"
