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
import traceback
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from solver_core.clock import WaitDetector
from solver_core.errors import InputError
from solver_core.jit.indirect_call import ENTRY
from solver_core.jit.routine import Routine, words_at
from solver_core.plugins.faults import fault_at, fault_in, is_preparing
from solver_core.plugins.identity import digest
from solver_core.plugins.snapshot import Snapshot
from solver_core.problems.data import MAX_COST
from solver_core.problems.ordinals import LARGEST, float_of, ordinal_of
from solver_core.rng import shuffled
from solver_core.supervision import calling, expect_users_code, refuse_if_stuck, supervised
from solver_core.user_code import FAULT, HEAD, new_call

Sample = tuple[np.ndarray, tuple[int, ...]]
_TRIAL_SIZES = (7, 12)
_TRIAL_SOLUTIONS, _TRIAL_SECONDS = 20, 0.5


def _shown(order: np.ndarray) -> str:
    return f"[{', '.join(map(str, order[:14].tolist()))}{', …' if len(order) > 14 else ''}]"


@functools.lru_cache(maxsize=64)
def _buffer_at(address: int, n: int) -> np.ndarray:
    return np.ctypeslib.as_array((ctypes.c_int64 * (HEAD + n)).from_address(address))


def _address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class _Overflows:
    """A log for NumPy's overflows. It raises for a sum or product of two numbers, which is sure to spoil a result."""

    def write(self, message: str) -> None:
        if "scalar" in message:
            raise OverflowError("a number is too large for its NumPy type. Convert it with int() or float() first")


class _Code:
    """A user's function that has been tried and made into a routine.

    `function` is the snapshot that runs, and `parts` its identity. `note` says why it is plain Python, if it is.
    """

    _DETAILS = ""  # What a message calls them.
    waits: bool

    def __init__(self, function: Any, *details: Any) -> None:
        snapshot = Snapshot(function)
        self.function, self._details, self.note = snapshot.function, snapshot.frozen(details), ""
        self._errors: dict[int, BaseException] = {}  # By thread.
        self._plain = False
        expect_users_code()
        supervised(self._prepare)(snapshot)

    def _prepare(self, snapshot: Snapshot) -> None:
        """Try the function, record its identity, compile it if possible, and time it."""
        self._try()
        changed = snapshot.release_changed()
        self.parts = snapshot.parts() | {self._DETAILS: digest(self._details)}
        reason = self._compile()
        self.waits = self.waits and bool(reason)
        if reason:
            self._plain, callback = True, ENTRY(self._called_back)
            self._use(_address_of(callback), callback)
            with calling(self):
                self._checked(*self._tried[-1][:2])  # Now an overflow is a fault.
        self.work = self._timed()
        if reason:
            what = (
                f"could not be compiled ({reason}). It runs as plain Python, at {self.work / 1000:,.1f} µs a call; "
                "loops are some tens to hundreds of times slower than compiled."
            )
            if changed:
                what += f" It changes {', '.join(changed)}, which a study therefore cannot record."
            if self.waits:
                what += " It spends its time waiting, so its runs are timed by the wall clock."
            self.note = str(fault_at(self.function, what))

    def _try(self) -> None:
        """Call the function twice on each of some samples, as plain Python, and refuse it if it misbehaves."""
        self._tried, began, detector = [], time.perf_counter(), WaitDetector()
        for order, positions in self._samples():
            with calling(self), detector.watching():
                result = self._checked(order, positions)
            with calling(self):
                again = self._checked(order, positions)
            if not np.array_equal(result, again):
                raise fault_at(
                    self.function, "gives different results for the same input. It must not use chance or memory."
                )
            self._tried.append((order, positions, result))
            if time.perf_counter() > began + _TRIAL_SECONDS:
                break
        self.waits = detector.waits
        self._judge_trial()

    @property
    def routine(self) -> Routine:
        refuse_if_stuck(self)
        return self._routine

    def stuck(self, stack: traceback.StackSummary, what: str) -> InputError | None:
        compiled = all(frame.filename != self.function.__code__.co_filename for frame in stack)
        if compiled:
            what += " It keeps a core busy until the program ends."
        return None if is_preparing(stack) else fault_at(self.function, what, stack)

    def _samples(self) -> list[Sample]:
        raise NotImplementedError

    def _result(self, order: np.ndarray, positions: tuple[int, ...], occasion: Callable[[], str]) -> Any:
        """Call the function as plain Python on a copy of `order`, check what it gives, and return that."""
        raise NotImplementedError

    def _judge_trial(self) -> None:
        raise NotImplementedError

    def _compiled(self) -> Any:
        raise NotImplementedError

    def _disagreement(self, answer: int, left: np.ndarray, expected: Any, given: str) -> str:
        """How the compiled result differs from Python's, if it does."""
        raise NotImplementedError

    def _answer(self, result: Any, argument: np.ndarray) -> int:
        raise NotImplementedError

    def _checked(self, order: np.ndarray, positions: tuple[int, ...]) -> Any:
        """Call the function as plain Python, and turn whatever goes wrong into a fault with its file and line."""

        def occasion() -> str:
            given = f" and the positions {', '.join(map(str, positions))}" if positions else ""
            return f", for {_shown(order)}{given}"

        try:
            # Compiled code is checked against the result. Plain Python has nothing to be checked against.
            with np.errstate(over="log", call=_Overflows()) if self._plain else np.errstate(over="ignore"):
                return self._result(order, positions, occasion)
        except (Exception, SystemExit) as error:
            code = self.function.__code__
            raise fault_in(code.co_filename, error, code.co_firstlineno, occasion()) from None

    def _use(self, address: int, owner: object) -> None:
        self._routine = Routine(address, words_at(0, owner, self))

    def _compile(self) -> str:
        """Compile the function, and check it against the trial. Returns why that failed, or ""."""
        from solver_core.plugins.compiler import why_not

        try:
            compiled = self._compiled()
        except Exception as error:
            return why_not(error, self.function.__code__.co_filename)
        self._use(compiled.address, compiled)
        for order, positions, expected in self._tried:
            call = self._call_on(order, positions)
            if (answer := call.made()) == FAULT:
                return f"compiled, it failed for {_shown(order)}"
            if disagreement := self._disagreement(answer, call.argument(), expected, _shown(order)):
                return disagreement
        return ""

    def _call_on(self, order: np.ndarray, positions: tuple[int, ...]) -> Any:
        call = new_call(self, len(order))
        call.buffer[1 : 1 + len(positions)], call.argument()[:] = positions, order
        return call

    def _timed(self) -> int:
        """Measure the nanoseconds of one call, less those of calling from Python, which outweigh a short function."""
        call = self._call_on(*self._tried[-1][:2])
        # Any C function that does next to nothing, and is in every build, serves to measure that cost.
        idle = call._replace(routine=Routine(_address_of(ctypes.pythonapi.Py_IsInitialized), 0))
        spent, overhead = (min(timeit.repeat(each.made, number=1, repeat=3)) for each in (call, idle))
        return max(10, round((spent - overhead) * 1e9))

    def _called_back(self, words: int, address: int, unused: int) -> int:
        """Answer a kernel's call, whose buffer lies at `address`, by running the function as plain Python."""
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
            with calling(self):
                self._checked(order, tuple(positions[: len(self._tried[0][1])]))
        except InputError as fault:
            return fault
        return fault_at(self.function, f"failed when compiled, but not in Python, for {_shown(order)}.")

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the function by value, so that a Dask worker needs no file."""
        import cloudpickle

        return _unpickled, (cloudpickle.dumps((type(self), self.function, self._details)),)


@functools.lru_cache(maxsize=64)
def _unpickled(content: bytes) -> _Code:
    kind, function, details = pickle.loads(content)
    code: _Code = kind(function, *details)
    return code


class OperatorCode(_Code):
    """The function of a user's operator. Its one detail is the number of positions."""

    _DETAILS = "its number of positions"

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

    def _disagreement(self, answer: int, left: np.ndarray, expected: Any, given: str) -> str:
        """Describe how the compiled move differs from Python's, which is then used: its author wrote that one down."""
        same = np.array_equal(left, expected)
        return "" if same else f"it turns {given} into {_shown(expected)} in Python, but {_shown(left)} when compiled"

    def _answer(self, result: Any, argument: np.ndarray) -> int:
        argument[:] = result
        return 0


class CostCode(_Code):
    """The cost function of a user's problem. Its details are the size, and the data that follow the permutation."""

    _DETAILS = "its size or data"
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

    def _disagreement(self, answer: int, left: np.ndarray, expected: Any, given: str) -> str:
        """Refuse a cost that differs between Python and compiled code, since either may be the wrong one."""
        compiled, scale = float_of(answer) if self.floating else answer, max(abs(cost) for *_, cost in self._tried)
        if compiled == expected or (self.floating and abs(compiled - expected) <= 1e-5 * scale):
            return ""  # NumPy sums floats in another order.
        raise fault_at(
            self.function,
            f"gives {expected} in Python but {compiled} when compiled, for {given}. Narrow number types can do this, "
            "and so can ties in a sort. Use int64 or float64, and stable sorts.",
        )

    def _answer(self, result: Any, argument: np.ndarray) -> int:
        return ordinal_of(float(result)) if self.floating else int(result)


def _same(a: Any, b: Any) -> bool:
    try:
        np.testing.assert_equal(a, b)
    except AssertionError:
        return False
    return True
