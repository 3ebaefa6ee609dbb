"""What the solver knows of code that a user wrote."""

import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from solver_core.errors import InputError
from solver_core.jit import Routine, kernel
from solver_core.supervision import counter_of

MAX_POSITIONS = 4
HEAD = 1 + MAX_POSITIONS  # A call's buffer has n, the positions, and then the permutation.
FAULT = -(2**63)  # What a user's routine returns if the function failed.


class Source(NamedTuple):
    """The file that a user's function came from. The text is a record, and is never run; `sha256` is its hash."""

    path: str
    text: str
    sha256: str
    identity: str = ""  # Of the one function and what it reaches: see plugins/identity.py.

    @staticmethod
    def of(path: str, text: str) -> "Source":
        return Source(path, text, hashlib.sha256(text.encode(errors="replace")).hexdigest())


class UserCode(Protocol):
    """A user's function that has been tried, and that kernels can call."""

    function: Callable[..., Any]
    waits: bool  # Much of a call's time is spent waiting, which a thread's own clock does not count.

    @property
    def routine(self) -> Routine:
        """The function as a routine that takes the address of a call's buffer.

        Asking for it raises an InputError once a call has got stuck.
        """

    @property
    def work(self) -> int:
        """Roughly the nanoseconds that a call takes."""

    def fault_on(self, order: np.ndarray, positions: list[int]) -> InputError:
        """What went wrong on this input, with the file and line."""


@kernel
class Call(NamedTuple):
    """A user's function, connected to one run. Kernels cannot raise, so a fault waits here until the slice ends."""

    routine: Routine
    address: int
    buffer: np.ndarray
    culprit: np.ndarray  # A copy of the buffer as the first call that failed got it.
    counter: np.ndarray  # Odd during a call, so that one which never returns is noticed.

    def argument(self) -> np.ndarray:
        return self.buffer[HEAD:]

    def made(self) -> int:
        """Call the function on the buffer, and return its result. After a fault, every call returns FAULT."""
        if self.culprit[0]:
            return FAULT
        self.counter[0] += 1
        result = self.routine.call(self.address, 0)
        self.counter[0] += 1
        return result

    def blame(self, order: np.ndarray) -> None:
        """Keep the positions and the `order` of the first call that failed, for the message."""
        if not self.culprit[0]:
            for k in range(len(self.buffer)):
                self.culprit[k] = self.buffer[k] if k < HEAD else order[k - HEAD]


def new_call(code: UserCode, n: int) -> Call:
    """A buffer for calls on permutations of size n."""
    buffer = np.zeros(HEAD + n, np.int64)
    buffer[0] = n
    return Call(code.routine, buffer.ctypes.data, buffer, np.zeros_like(buffer), counter_of(code))


def raise_any_fault(call: Call, code: UserCode) -> None:
    """Raise what a kernel could not."""
    if call.culprit[0]:
        raise code.fault_on(call.culprit[HEAD:].copy(), call.culprit[1:HEAD].tolist())
