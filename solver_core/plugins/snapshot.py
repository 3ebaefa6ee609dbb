"""A user's function with its surroundings as they were when it was defined.

The copy has its own globals, closure and defaults, and so have the user's other functions that it reaches. Narrow
numbers in them are widened, since NumPy would let a sum of uint8 overflow where compiled code does not. Compiled code,
plain Python and a cluster's workers all run this one copy.
"""

import copy
import functools
import inspect
from collections.abc import Callable
from types import CellType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from solver_core.operators.user_operator import UserOperator
from solver_core.plugins.identity import code_digest, digest, global_names, is_users, nested_codes

Wrap = Callable[[FunctionType], Any]


def _wide(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.names:
        return np.dtype([(name, _wide(dtype[name].base), dtype[name].shape) for name in dtype.names])
    return (
        np.dtype({"i": np.int64, "u": np.int64, "f": np.float64}.get(dtype.kind, dtype))
        if dtype.itemsize <= 8
        else dtype
    )


class _Variable(NamedTuple):
    """A global, a captured variable or a default, and the ways to read and replace the copy's."""

    label: str
    original: Any
    digest: str
    read: Callable[[], Any]
    write: Callable[[Any], None]


class Snapshot:
    """A copy of a user's `function` and of all that it reaches.

    `wrap` is applied to each function that is copied, such as to compile it.
    """

    def __init__(self, function: FunctionType, wrap: Wrap | None = None) -> None:
        self._root, self._wrap = function, wrap
        # By identity. Each original is kept, so that its id stays its own.
        self._copies: dict[int, tuple[Any, Any]] = {}
        self._codes: list[tuple[str, str]] = []
        self._variables: list[_Variable] = []
        self.function = self.frozen(function)

    def frozen(self, value: Any, attributes: tuple[str, ...] = ()) -> Any:
        """A copy of any value. Of a user's own module it takes the `attributes`. Libraries are not copied."""
        if value is None or type(value) in (int, float, str, bool):
            return value
        if isinstance(value, ModuleType):
            return self._module(value, attributes) if is_users(value) else value
        if id(value) not in self._copies:
            self._copies[id(value)] = value, self._copied(value)
        return self._copies[id(value)][1]

    def _copied(self, value: Any) -> Any:
        """Make the copy of a value that has none yet."""
        if isinstance(value, UserOperator) and value.code:
            return self.frozen(value.code.function)
        function = getattr(value, "py_func", value)  # It may have been given to numba already.
        if inspect.isfunction(function):
            own = function.__code__.co_filename == self._root.__code__.co_filename or is_users(function)
            return self._function(value, function) if own else value
        if isinstance(value, np.ndarray | np.number):
            # A lone uint64 is a constant for bit mixing rather than data, and so is what an int64 cannot hold.
            bits = value.dtype == np.uint64 and (not value.ndim or np.max(value, initial=0) >= 2**63)
            return value.copy() if bits else value.astype(_wide(value.dtype))
        if isinstance(value, functools.partial):
            return functools.partial(self.frozen(value.func), *self.frozen(value.args), **self.frozen(value.keywords))
        if type(value) is tuple or (isinstance(value, tuple) and hasattr(value, "_make")):
            return getattr(value, "_make", tuple)(map(self.frozen, value))
        try:
            return self._container(value)
        except (TypeError, copy.Error, RecursionError):  # Such as an open file, a lock, or a long linked list.
            return value

    def _container(self, value: Any) -> Any:
        """Copy a list, a dict or an object of the user's part by part, and anything else deeply."""
        has_fields = isinstance(value, SimpleNamespace) or (is_users(type(value)) and hasattr(value, "__dict__"))
        if not (isinstance(value, list | dict) or has_fields) or isinstance(value, type):
            return copy.deepcopy(value)
        duplicate = copy.copy(value)
        self._copies[id(value)] = value, duplicate  # It may contain itself.
        if isinstance(value, list):
            duplicate[:] = map(self.frozen, value)
        elif duplicate is not value:
            parts = duplicate if isinstance(value, dict) else vars(duplicate)
            for key in list(parts):
                parts[key] = self.frozen(parts[key])
        return duplicate

    def _module(self, module: ModuleType, attributes: tuple[str, ...]) -> ModuleType:
        # Under a name that cannot be imported, so that it travels to a cluster by value.
        duplicate = self._copies.setdefault(id(module), (module, ModuleType(f"{module.__name__} (snapshot)")))[1]
        for name in attributes:
            if name in vars(module) and name not in vars(duplicate):
                setattr(duplicate, name, None)  # Modules may import each other.
                self._take(f"{module.__name__}.{name}", vars(module)[name], vars(duplicate), name, attributes)
        return duplicate  # type: ignore[no-any-return]

    def _function(self, given: Any, function: FunctionType) -> Any:
        """Copy a `function` with its own globals, closure and defaults. `given` is it, or numba's wrapper of it."""
        code, names = function.__code__, dict(function.__globals__)
        cells = tuple(CellType() for _ in code.co_freevars)
        duplicate = FunctionType(code, names, function.__name__, None, cells)
        duplicate.__doc__, wrapped = function.__doc__, duplicate
        attributes = tuple(name for inner in nested_codes(code) for name in inner.co_names)
        duplicate.__defaults__, duplicate.__kwdefaults__ = (
            self.frozen(function.__defaults__),
            self.frozen(function.__kwdefaults__),
        )
        if self._wrap:
            wrapped = self._wrap(duplicate)
        elif given is not function:  # Without the GIL, so that one which gets stuck can be noticed.
            wrapped = type(given)(duplicate, targetoptions=given.targetoptions | {"nogil": True})
        self._copies[id(given)] = given, wrapped  # It may call itself.
        self._codes.append((f"the code of {function.__name__}", code_digest(code)))
        if defaults := [*(duplicate.__defaults__ or ()), *(duplicate.__kwdefaults__ or {}).values()]:
            self._codes.append((f"a default of {function.__name__}", digest(defaults)))
        for name in global_names(code):
            if name in names:
                self._take(name, names[name], names, name, attributes)
        for name, old, new in zip(code.co_freevars, function.__closure__ or (), cells, strict=True):
            if old != CellType():  # An empty cell is a name that is defined later.
                self._take(name, old.cell_contents, new, "cell_contents", attributes)
        return wrapped

    def _take(self, label: str, value: Any, holder: Any, key: str, attributes: tuple[str, ...]) -> None:
        get, put = (dict.get, dict.__setitem__) if isinstance(holder, dict) else (getattr, setattr)
        put(holder, key, duplicate := self.frozen(value, attributes))
        described = inspect.isfunction(getattr(duplicate, "py_func", duplicate)) or isinstance(duplicate, ModuleType)
        if not self._wrap and not (described and duplicate is not value):
            read, write = functools.partial(get, holder, key), functools.partial(put, holder, key)
            self._variables.append(_Variable(label, value, digest(duplicate), read, write))

    def release_changed(self) -> list[str]:
        """Give back the originals of what the function's own calls have changed, such as a log, and name them."""
        changed = [variable for variable in self._variables if digest(variable.read()) != variable.digest]
        for variable in changed:
            variable.write(variable.original)
        self._variables = [variable for variable in self._variables if not any(variable is c for c in changed)]
        return list(dict.fromkeys(variable.label for variable in changed))

    def parts(self) -> dict[str, str]:
        """What decides the function's results: a digest for each piece of code and each value, by its name in words."""
        found: dict[str, dict[str, None]] = {}
        for label, part in [*self._codes, *((f"the value of {v.label}", v.digest) for v in self._variables)]:
            found.setdefault(label, {})[part] = None
        return {label: " ".join(digests) for label, digests in found.items()}
