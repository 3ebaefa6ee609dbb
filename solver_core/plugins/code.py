"""A user's function, tried on samples, and made into a routine: compiled if it can be, and else called back."""

import copy
import ctypes
import functools
import itertools
import math
import pickle
import threading
import time
import timeit
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.jit.indirect_call import ENTRY
from solver_core.jit.routine import Routine, words_at
from solver_core.plugins.faults import fault_at, fault_in
from solver_core.problems.data import MAX_COST
from solver_core.problems.ordinals import LARGEST, float_of, ordinal_of
from solver_core.rng import shuffled
from solver_core.user_code import FAULT, HEAD, new_call

Sample = tuple[np.ndarray, tuple[int, ...]]
_TRIAL_SIZES = (7, 12)
_TRIAL_SOLUTIONS, _TRIAL_SECONDS = 20, 0.5


def _shown(order: np.ndarray) -> str:
    return f"[{', '.join(map(str, order[:14].tolist()))}{', …' * (len(order) > 14)}]"


@functools.lru_cache(maxsize=64)
def _buffer_at(address: int, n: int) -> np.ndarray:
    return np.ctypeslib.as_array((ctypes.c_int64 * (HEAD + n)).from_address(address))


def _address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class _Code:
    """`note` says why it runs as plain Python, if it does."""

    def __init__(self, function: Callable[..., Any], *details: Any) -> None:
        self.function, self._details, self.note = function, details, ""
        self._errors: dict[int, BaseException] = {}  # By thread.
        self._tried, began = [], time.perf_counter()
        for order, positions in self._samples():
            result = self._checked(order, positions)
            if not np.array_equal(result, self._checked(order, positions)):
                raise fault_at(
                    function, "gives different results for the same input. It must not use chance or memory."
                )
            self._tried.append((order, positions, result))
            if time.perf_counter() > began + _TRIAL_SECONDS:
                break
        self._judge_trial()
        reason = self._compile()
        if reason:
            callback = ENTRY(self._called_back)
            self._use(_address_of(callback), callback)
        self.work = self._timed()
        if reason:
            what = (
                f"could not be compiled ({reason}). It runs as plain Python, at {self.work / 1000:,.1f} µs a call; "
                "loops are some tens to hundreds of times slower than compiled."
            )
            self.note = str(fault_at(function, what))

    def _samples(self) -> list[Sample]:
        raise NotImplementedError

    def _result(self, order: np.ndarray, positions: tuple[int, ...], occasion: Callable[[], str]) -> Any:
        """Call it as plain Python, on an array that it may change."""
        raise NotImplementedError

    def _judge_trial(self) -> None:
        raise NotImplementedError

    def _compiled(self) -> Any:
        raise NotImplementedError

    def _agrees(self, answer: int, left: np.ndarray, expected: Any) -> bool:
        raise NotImplementedError

    def _answer(self, result: Any, argument: np.ndarray) -> int:
        raise NotImplementedError

    def _checked(self, order: np.ndarray, positions: tuple[int, ...]) -> Any:
        def occasion() -> str:
            return f", for {_shown(order)}" + f" and the positions {', '.join(map(str, positions))}" * bool(positions)

        try:
            return self._result(order, positions, occasion)
        except (Exception, SystemExit) as error:
            code = self.function.__code__
            raise fault_in(code.co_filename, error, code.co_firstlineno, occasion()) from None

    def _use(self, address: int, owner: object) -> None:
        self.routine = Routine(address, words_at(0, owner, self))

    def _compile(self) -> str:
        from solver_core.plugins.compiler import why_not

        try:
            compiled = self._compiled()
        except Exception as error:
            return why_not(error, self.function.__code__.co_filename)
        self._use(compiled.address, compiled)
        for order, positions, expected in self._tried:
            call = self._call_on(order, positions)
            if (answer := call.made()) == FAULT or not self._agrees(answer, call.argument(), expected):
                return "compiled, it gave another result than in Python"
        return ""

    def _call_on(self, order: np.ndarray, positions: tuple[int, ...]) -> Any:
        call = new_call(self, len(order))
        call.buffer[1 : 1 + len(positions)], call.argument()[:] = positions, order
        return call

    def _timed(self) -> int:
        """Less the cost of calling from here, which is many times that of a short function."""
        call = self._call_on(*self._tried[-1][:2])
        # Any C function that does next to nothing, and is in every build, serves to measure that cost.
        idle = call._replace(routine=Routine(_address_of(ctypes.pythonapi.Py_IsInitialized), 0))
        spent, overhead = (min(timeit.repeat(each.made, number=1, repeat=3)) for each in (call, idle))
        return max(10, round((spent - overhead) * 1e9))

    def _called_back(self, words: int, address: int, unused: int) -> int:
        try:
            buffer = _buffer_at(address, ctypes.c_int64.from_address(address).value)
            positions = tuple(buffer[1 : 1 + len(self._tried[0][1])].tolist())
            return self._answer(self._checked(buffer[HEAD:], positions), buffer[HEAD:])
        except BaseException as error:  # Nothing can be raised through a kernel, not even Ctrl+C.
            self._errors[threading.get_ident()] = error
            return FAULT

    def fault_on(self, order: np.ndarray, positions: list[int]) -> InputError:
        try:
            if error := self._errors.pop(threading.get_ident(), None):
                raise error
            self._checked(order, tuple(positions[: len(self._tried[0][1])]))
        except InputError as fault:
            return fault
        return fault_at(self.function, f"failed when compiled, but not in Python, for {_shown(order)}.")

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, so that a Dask worker needs no file."""
        import cloudpickle

        return _unpickled, (cloudpickle.dumps((type(self), self.function, self._details)),)


@functools.lru_cache(maxsize=64)
def _unpickled(content: bytes) -> _Code:
    kind, function, details = pickle.loads(content)
    code: _Code = kind(function, *details)
    return code


class OperatorCode(_Code):
    """Its one detail is the number of positions."""

    def _samples(self) -> list[Sample]:
        count = self._details[0]
        return [(shuffled(n, n), chosen) for n in _TRIAL_SIZES for chosen in itertools.combinations(range(n), count)]

    def _result(self, order: np.ndarray, positions: tuple[int, ...], occasion: Callable[[], str]) -> Any:
        self.function(x := order.copy(), *positions)
        if len(x) != len(order) or set(x.tolist()) != set(order.tolist()):
            raise fault_at(self.function, f"breaks the permutation: it leaves {_shown(x)}{occasion()}.")
        return x

    def _judge_trial(self) -> None:
        tried_all = len(self._tried) == len(self._samples())
        returns = self.function(self._tried[0][0].copy(), *self._tried[0][1]) is not None
        if tried_all and returns and all(np.array_equal(order, result) for order, _, result in self._tried):
            raise fault_at(self.function, "returns a value and leaves x as it was. It must change x in place.")

    def _compiled(self) -> Any:
        from solver_core.plugins.compiler import compiled_operator

        return compiled_operator(self.function, self._details[0])

    def _agrees(self, answer: int, left: np.ndarray, expected: Any) -> bool:
        return np.array_equal(left, expected)

    def _answer(self, result: Any, argument: np.ndarray) -> int:
        argument[:] = result
        return 0


class CostCode(_Code):
    """Its details are the size, and the data that follow the permutation."""

    floating: bool | None = None

    def _samples(self) -> list[Sample]:
        n, self._data = self._details[0], copy.deepcopy(self._details[1])
        return [(np.arange(n), ()), *((shuffled(n, seed), ()) for seed in range(_TRIAL_SOLUTIONS))]

    def _result(self, order: np.ndarray, positions: tuple[int, ...], occasion: Callable[[], str]) -> Any:
        cost = self.function(x := order.copy(), *self._data)
        if x.tobytes() != order.tobytes():
            raise fault_at(self.function, "changes its input, the permutation. Let it work on a copy.")
        if not isinstance(cost, Real):
            raise fault_at(self.function, f"returns {type(cost).__name__}, not an int or a float{occasion()}.")
        if cost != cost:
            raise fault_at(self.function, f"returns NaN{occasion()}.")
        if not abs(float(cost)) <= (
            largest := MAX_COST if isinstance(cost, Integral) and not self.floating else LARGEST
        ):
            raise fault_at(self.function, f"returns {cost!s:.30}{occasion()}. The limit is ±{largest:.1e}.")
        if self.floating is False and cost != math.floor(cost):
            raise fault_at(self.function, f"returned ints when it was tried, but {cost}{occasion()}. Return floats.")
        return cost

    def _judge_trial(self) -> None:
        for given, used in zip(self._details[1], self._data, strict=True):
            if isinstance(given, np.ndarray | list | dict | set) and not _same(given, used):
                raise fault_at(self.function, "changes its input, the data. Let it work on a copy.")
        self.floating = not all(isinstance(cost, Integral) for *_, cost in self._tried)

    def _compiled(self) -> Any:
        from solver_core.plugins.compiler import compiled_cost

        compiled, floating = compiled_cost(self.function, self._data)
        self.floating = floating or self.floating
        if self.floating != floating:
            raise TypeError("it returns floats in Python, but ints when compiled")
        return compiled

    def _agrees(self, answer: int, left: np.ndarray, expected: Any) -> bool:
        if not self.floating:
            return bool(answer == expected)
        scale = max(abs(float(cost)) for *_, cost in self._tried)
        return abs(float_of(answer) - float(expected)) <= 1e-5 * scale  # NumPy sums in another order.

    def _answer(self, result: Any, argument: np.ndarray) -> int:
        return ordinal_of(float(result)) if self.floating else int(result)


def _same(a: Any, b: Any) -> bool:
    try:
        np.testing.assert_equal(a, b)
    except AssertionError:
        return False
    return True
