"""Notices a user's function that never returns, and frees whoever waits for it.

Machine code cannot be interrupted. So work that may reach users' code runs on a thread of its own, which its caller can
abandon. Each function has a counter that goes up before a call and again after it: a counter that stays at one odd
value is a call that has not returned.
"""

import contextvars
import ctypes
import functools
import os
import sys
import threading
import traceback
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, ParamSpec, Protocol, TypeVar

import numpy as np

from solver_core.errors import InputError

PATIENCE_VARIABLE, _PATIENCE_SECONDS = "CANTOR_LAB_PATIENCE", 8.0
_TICK_SECONDS = 0.1
P = ParamSpec("P")
T = TypeVar("T")


class Suspect(Protocol):
    """Users' code that may get stuck."""

    def stuck(self, stack: traceback.StackSummary, what: str) -> InputError | None:
        """The error that says where it is stuck, and `what` that means. None if the stack shows an excuse."""


class _Abandoned(BaseException):
    """Raised in a thread that nobody waits for, as soon as it runs Python again."""


_here = threading.local()  # A supervised thread has `counters`.
_abandoned: list[threading.Event] = []  # Each is set when its thread ends.
_stuck: weakref.WeakKeyDictionary[Suspect, str] = weakref.WeakKeyDictionary()
_needed = threading.Event()


def expect_users_code() -> None:
    """Turn supervision on. Until then, supervised work simply runs on its caller's thread."""
    _needed.set()


def any_abandoned() -> bool:
    """Whether a thread is still inside a call that was given up."""
    return not all(ended.is_set() for ended in _abandoned)


def refuse_if_stuck(suspect: Suspect) -> None:
    """Raise an InputError if this code has got stuck before, since each call could take another core for good."""
    if suspect in _stuck:
        raise InputError(_stuck[suspect])


def counter_of(suspect: Any) -> np.ndarray:
    """A suspect's counter on this thread, as an array of one number."""
    counters: dict[Suspect, np.ndarray] = getattr(_here, "counters", {})
    return counters.setdefault(suspect, np.zeros(1, np.int64))


@contextmanager
def calling(suspect: Suspect) -> Iterator[None]:
    """Count a call that is made from Python."""
    counter = counter_of(suspect)
    counter += 1
    try:
        yield
    finally:
        counter += 1


def supervised(work: Callable[P, T]) -> Callable[P, T]:
    """Make `work` raise an InputError if users' code gets stuck in it, and let Ctrl+C end it at any moment."""

    @functools.wraps(work)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> T:
        if hasattr(_here, "counters") or not _needed.is_set():
            return work(*arguments, **keywords)
        outcome, counters = Future[T](), dict[Suspect, np.ndarray]()
        # Not Thread.join: on Python 3.11, Ctrl+C in it marks a running thread as stopped.
        ended = threading.Event()

        def perform() -> None:
            _here.counters = counters
            with suppress(_Abandoned):
                try:
                    outcome.set_result(work(*arguments, **keywords))
                except BaseException as error:
                    outcome.set_exception(error)
                finally:
                    ended.set()

        thread = threading.Thread(target=contextvars.copy_context().run, args=(perform,), daemon=True)
        with _unfinished_imports_shared():
            thread.start()
            try:
                _wait_for(thread, ended, counters)
            except BaseException:
                _abandon(thread, ended)
                raise
        return outcome.result()

    return wrapper


@contextmanager
def _unfinished_imports_shared() -> Iterator[None]:
    """Let other threads use the modules that this thread is in the middle of importing, as it could itself.

    Compiling and pickling a function import its module. Python would make the supervised thread wait until that module
    is complete, while the importing thread waits for the supervised one.
    """
    specs: list[Any] = [frame.f_globals.get("__spec__") for frame, _ in traceback.walk_stack(sys._getframe())]
    unfinished = [spec for spec in specs if getattr(spec, "_initializing", False)]
    for spec in unfinished:
        spec._initializing = False
    try:
        yield
    finally:
        for spec in unfinished:
            spec._initializing = True


def _patience() -> float:
    try:
        return float(os.environ.get(PATIENCE_VARIABLE) or _PATIENCE_SECONDS)
    except ValueError:
        raise InputError(f"{PATIENCE_VARIABLE} must be a number of seconds.") from None


def _wait_for(thread: threading.Thread, ended: threading.Event, counters: dict[Suspect, np.ndarray]) -> None:
    """Wait until the thread has `ended`, or raise an InputError once users' code seems to be stuck in it.

    Patience is counted in ticks and not by a clock, so that a machine which has slept blames nobody.
    """
    before, ticks = dict[Suspect, int](), 0
    while not ended.wait(_TICK_SECONDS):
        counts = {suspect: int(counter[0]) for suspect, counter in list(counters.items())}
        inside, frame = (
            [suspect for suspect in counts if counts[suspect] % 2],
            sys._current_frames().get(thread.ident or 0),
        )
        fault = None
        if inside and frame and counts == before:
            what = (
                f"has not returned for {_patience():g} s, so it seems to be stuck. "
                f"If it is only slow, set the environment variable {PATIENCE_VARIABLE} to more seconds."
            )
            fault = inside[-1].stuck(traceback.extract_stack(frame), what)
        before, ticks = counts, ticks + 1 if fault else 0
        if fault and ticks * _TICK_SECONDS >= _patience():
            _stuck[inside[-1]] = str(fault)
            raise fault


def _abandon(thread: threading.Thread, ended: threading.Event) -> None:
    """Make the thread end as soon as it runs Python again. Until then it gets the lowest priority."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(_Abandoned))
    _abandoned.append(ended)
    if not ended.wait(5 * _TICK_SECONDS) and sys.platform == "linux":  # Elsewhere this would slow the whole process.
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, thread.native_id or 0, 19)
