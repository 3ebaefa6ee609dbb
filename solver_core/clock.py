"""The time that a thread has spent working, so that a busy machine takes nothing from a run's budget.

Windows advances a thread's time only every 16 ms, but counts its cycles exactly. Where that count cannot be had,
elapsed time has to serve, and the coarse thread time shows whether much of it was lost.
"""

import ctypes
import functools
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Clock = Callable[[], float]
_COARSE_SECONDS = 0.032  # Two of Windows' ticks.
_HARMLESS_LOSS = 0.15
_MUCH_WAITING = 0.25  # As a share of a call's time.
WALL_CLOCK = (
    "A plug-in's function waits for something, so the time limit was kept by the wall clock. "
    "Other work on this machine then takes time from the run."
)
LOST_TIME = (
    "Other work took the processor for more than 15% of a run's time, and this system cannot leave that out. "
    "Close other programs or use fewer workers, and run it again."
)


def _cycle_counter() -> Clock | None:
    """Return a function that counts the calling thread's cycles, or None.

    Only Windows on x86-64 has one, since the rate of cycles is constant there.
    """
    if sys.platform != "win32" or platform.machine() != "AMD64":
        return None
    query, this_thread = ctypes.windll.kernel32.QueryThreadCycleTime, ctypes.c_void_p(-2)

    def cycles() -> float:
        query(this_thread, ctypes.byref(count := ctypes.c_uint64()))
        return count.value

    return cycles


def in_seconds(cycles: Clock, elapsed: Clock = time.perf_counter) -> Clock | None:
    """Make a clock of a thread's count of `cycles`, or return None if that does not rise at a steady rate."""
    rates = []
    for _ in range(12):
        began, first = elapsed(), cycles()
        while elapsed() < began + 0.002:
            pass
        rates.append((cycles() - first) / (elapsed() - began))
    third, _, rate = sorted(rates)[-3:]  # The thread was not interrupted in the fastest.
    return (lambda: cycles() / rate) if third > 0.97 * rate > 0 else None


@functools.cache
def thread_clock() -> Clock | None:
    """Return a clock of the calling thread's own time in seconds, or None if this system has no fine one."""
    if sys.platform != "win32":
        return time.thread_time
    return in_seconds(cycles) if (cycles := _cycle_counter()) else None


def _times_yielded() -> int | None:
    """How often this thread has given up the processor of its own accord, if the system tells."""
    if sys.platform != "linux":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_THREAD).ru_nvcsw


class WaitDetector:
    """Finds out from some calls whether a function spends its time waiting, as for a simulator, and not working."""

    def __init__(self) -> None:
        self._calls: list[tuple[float, float]] = []  # The seconds that each waited, and those that it lasted.

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Measure one call."""
        clock = thread_clock() or time.perf_counter
        yielded, worked, began = _times_yielded(), clock(), time.perf_counter()
        yield
        elapsed = time.perf_counter() - began
        only_displaced = yielded is not None and yielded == _times_yielded()
        self._calls.append((0.0 if only_displaced else elapsed - (clock() - worked), elapsed))

    @property
    def waits(self) -> bool:
        """Whether much of the calls' time was waiting. The longest wait is left out, as it may be an accident."""
        calls = sorted(self._calls)[:-1] or self._calls
        return sum(waited for waited, _ in calls) > _MUCH_WAITING * sum(elapsed for _, elapsed in calls)


class Timer:
    """Times the slices of one run, by the thread's own time or, if the run `waits`, by the wall clock.

    Lost time spoils a result only if the run is `limited` by time.
    """

    def __init__(self, limited: bool = True, waits: bool = False) -> None:
        self._clock, self._limited, self._waits = time.perf_counter if waits else thread_clock(), limited, waits
        self._elapsed = self._worked = 0.0

    def timed(self, work: Callable[..., object], *arguments: object) -> float:
        """Call `work`, and return the seconds that it took."""
        clock, worked = self._clock or time.perf_counter, 0.0 if self._clock else time.thread_time()
        began = clock()
        work(*arguments)
        seconds = clock() - began
        if self._limited and not self._clock:
            self._elapsed, self._worked = self._elapsed + seconds, self._worked + time.thread_time() - worked
        return seconds

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know about how the time limit was kept."""
        if self._waits and self._limited:
            return (WALL_CLOCK,)
        lost = self._elapsed - self._worked > _HARMLESS_LOSS * self._elapsed + _COARSE_SECONDS
        return (LOST_TIME,) if lost else ()
