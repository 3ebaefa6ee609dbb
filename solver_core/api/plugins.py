"""The two functions that a plug-in calls."""

import hashlib
import inspect
import linecache
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver_core.errors import InputError, require_finite, require_whole
from solver_core.operators.operator import MAX_NAME_LENGTH
from solver_core.operators.registry import USER_OPERATORS
from solver_core.operators.user_operator import UserOperator
from solver_core.plugins.code import CostCode, OperatorCode
from solver_core.plugins.faults import fault_at
from solver_core.plugins.identity import identity_of
from solver_core.plugins.registry import instance_holder, loading, operator_holder
from solver_core.problems.custom.data import USER_INSTANCES, CustomData
from solver_core.problems.instance import Instance
from solver_core.user_code import MAX_POSITIONS, Source


def _plain(function: Any) -> Any:
    function = getattr(function, "py_func", function)  # It may have been given to numba already.
    if not inspect.isfunction(function):
        raise InputError(f"A plug-in needs a function written with def, not {function!r:.60}.")
    return function


def _source_of(name: str, code: OperatorCode | CostCode) -> Source:
    file = code.function.__code__.co_filename
    linecache.checkcache(file)
    text = "".join(linecache.getlines(file)) or "# The text was not available.\n"  # A script, or a notebook's cell.
    source = plugin.source if (plugin := loading.get()) else Source.of(file, text)
    return source._replace(identity=identity_of(name, code.parts))


def _tell(note: str) -> None:
    if note and (plugin := loading.get()):
        plugin.notes.append(note)
    elif note:
        warnings.warn(note, stacklevel=3)


def custom_operator(positions: int = 2) -> Callable[[Callable[..., Any]], UserOperator]:
    """A decorator that makes an operator of `function(x, i, j, ...)`, which changes the permutation x in place.

    x is a NumPy array that counts from 0. A pass calls the function for all positions i < j < ..., by i and then j.
    The function, and every value that it uses, is taken as it is now. Its name is the operator's key.

    Args:
        positions: How many positions the function takes after x, from 1 to 4.

    Returns:
        The decorator. The operator that it gives goes wherever an operator can, and can still be called.

    Raises:
        InputError: If the name is taken, or the function fails its trial: it raises, breaks the permutation, uses
            chance, or does not return.
    """
    if callable(positions):
        raise InputError("Say how many positions the operator takes: @custom_operator(positions=2).")
    require_whole("The number of positions", positions, 1, MAX_POSITIONS)

    def define(given: Callable[..., Any]) -> UserOperator:
        function = _plain(given)
        key = function.__name__
        if not key.isidentifier() or len(key) > MAX_NAME_LENGTH:
            raise fault_at(function, f"needs a name of at most {MAX_NAME_LENGTH} characters, given with def.")
        if holder := operator_holder(key):
            raise fault_at(function, f"has a key that is taken by {holder}. Rename the function.")
        code = OperatorCode(function, int(positions))
        summary = (inspect.getdoc(function) or "").partition("\n")[0][:200] or "An operator from a plug-in."
        operator = UserOperator(key, int(positions), summary, _source_of(key, code), code)
        _tell(code.note)
        if plugin := loading.get():
            plugin.operators.append(operator)
        else:
            USER_OPERATORS[key] = operator
        return operator

    return define


def _feed(digest: Any, value: Any) -> None:
    """A problem's fingerprint decides a study's seeds, so what goes into it must never change."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        digest.update(f"{value.dtype} {value.shape}".encode() + value.tobytes())
    elif isinstance(value, tuple | list | dict):
        for part in value.items() if isinstance(value, dict) else value:
            _feed(digest, part)
    else:
        digest.update(repr(value if isinstance(value, int | float | str | np.generic) else type(value)).encode())


def custom_problem(
    name: str, n: int, cost: Callable[..., float], data: Sequence[Any] = (), best_known: float | None = None
) -> Instance:
    """Make an instance whose cost is `cost(order, *data)`, for a permutation of 0 to n - 1. Lower is better.

    The function, and every value that it uses, is taken as it is now. Narrow numbers become int64 or float64.

    Args:
        name: What tables and the command line call it.
        n: The length of a permutation, up to 20,000.
        cost: A function that returns an int or a float, and changes none of its arguments.
        data: Further arguments for `cost`.
        best_known: The lowest cost known, from which deviations are measured.

    Returns:
        The instance.

    Raises:
        InputError: If the name is taken, or the function fails its trial: it raises, returns no finite number, uses
            chance, does not return, or gives other results when compiled.
    """
    function = _plain(cost)
    if not isinstance(name, str) or not name or name != name.strip() or len(name) > 80 or not name.isprintable():
        raise InputError(f"A problem's name must be one line of 1 to 80 characters, not {name!r:.90}.")
    require_whole("The size", n, 1, CustomData.max_size)
    if not isinstance(data, tuple | list):
        raise InputError(f"The data must be a tuple, such as data=(weights,), not {type(data).__name__}.")
    if best_known is not None:
        require_finite("The best-known cost", best_known)
        best_known = best_known.item() if isinstance(best_known, np.generic) else best_known
    if holder := instance_holder(name):
        raise fault_at(function, f"is given the name {name!r}, which is taken by {holder}. Choose another.")
    code, digest = CostCode(function, int(n), tuple(data)), hashlib.sha256()
    numbers = CustomData(size=int(n), floating=bool(code.floating), source=_source_of(name, code), code=code)
    # What the problem is, and not how it is written: the costs of two solutions stand for the function.
    _feed(
        digest,
        (name, n, data, [f"{numbers.in_user_units(numbers.cost(np.arange(n)[::step])):.9g}" for step in (1, -1)]),
    )
    numbers = replace(numbers, stamp=digest.hexdigest()[:20])
    instance = Instance(name, numbers, best_known, comment=(inspect.getdoc(function) or "")[:500])
    _tell(code.note)
    if plugin := loading.get():
        plugin.instances.append(instance)
    else:
        USER_INSTANCES[name] = instance
    return instance
