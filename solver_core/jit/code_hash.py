"""Hashes that tell one version of the code from another."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from solver_core.jit import bounds

_JIT = Path(__file__).parent


def compiler_on_disk() -> str:
    """Hash this package's files as they are on disk now."""
    # Git may check the same commit out with other line ends.
    texts = (file.read_bytes().replace(b"\r\n", b"\n") for file in sorted(_JIT.glob("*.py")))
    return hashlib.sha256(b"".join(texts)).hexdigest()[:16]


# Read at import, since the files may be replaced while the program runs.
COMPILER = compiler_on_disk()


def kernel_stamp(*roots: object) -> str:
    """Hash these functions and classes as they are in memory, with all the code and constants that they reach."""
    seen: set[object] = set()
    return hashlib.sha256("\0".join(_parts(roots, seen)).encode()).hexdigest()[:24]


def _parts(value: Any, seen: set[object]) -> Iterator[str]:
    """Yield the texts that stand for a value in a hash. Functions and classes in `seen` are not entered again."""
    if isinstance(value, tuple | list):
        yield f"{type(value).__name__} of {len(value)}"
        for part in value:
            yield from _parts(part, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif inspect.isfunction(value) or inspect.isclass(value):
        yield f"{value.__qualname__} {getattr(value, '_fields', '')} {hasattr(value, 'outlined')}"
        if value not in seen:
            seen.add(value)
            yield from _parts(_methods(value) if inspect.isclass(value) else _uses(value), seen)
    elif value is None or isinstance(value, int | float | str | bytes | np.generic | np.dtype):
        yield repr(value)
    elif isinstance(value, frozenset):
        yield repr(sorted(value))
    else:  # Such as one of NumPy's functions.
        yield getattr(value, "__name__", "")


def _methods(owner: type) -> list[Any]:
    """List the public methods of a kernel class, with their names."""
    members = inspect.getmembers(owner, inspect.isfunction) if issubclass(owner, tuple) else []
    return [member for member in members if not member[0].startswith("_")]


def _uses(function: Any) -> list[Any]:
    """List what decides a function's behaviour: its code, constants, defaults, and the globals that it names."""
    if _is_foreign(function.__module__) or function.__name__ == "invoke":  # The compiler has its own code for these.
        return []
    uses = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        constants = [None if constant is function.__doc__ else constant for constant in code.co_consts]
        uses += [code.co_code, code.co_names, code.co_argcount, constants]
        if bounds.CHECKED:  # Its messages hold the files' names and lines.
            uses += [code.co_filename, code.co_firstlineno, code.co_linetable]
        named = [function.__globals__.get(name) for name in code.co_names]
        for value in named:
            if isinstance(value, ModuleType) and not _is_foreign(value.__name__):
                named += [
                    found
                    for name in code.co_names
                    if (found := vars(value).get(name)) is not None and not any(found is x for x in named)
                ]
        uses += named
    return uses


def _is_foreign(module: str) -> bool:
    """Whether a module belongs to NumPy or to Python itself."""
    package = module.partition(".")[0]
    return package == "numpy" or package in sys.stdlib_module_names
