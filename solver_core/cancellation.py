"""How slow work is told to give up: it calls a checkpoint now and then, which may raise Cancelled."""

import threading
from collections.abc import Callable

Checkpoint = Callable[[], None]


class Cancelled(Exception):
    """Raised by a checkpoint, to end work that nobody wants any more."""


def carry_on() -> None:
    """Do nothing. This is the checkpoint of work that nobody cancels."""


class Control:
    """Pauses or cancels, from any thread, the work that uses its checkpoint."""

    def __init__(self) -> None:
        self.cancelled = False
        self._going = threading.Event()
        self._going.set()

    @property
    def paused(self) -> bool:
        return not self._going.is_set()

    def pause(self) -> None:
        if not self.cancelled:
            self._going.clear()

    def resume(self) -> None:
        self._going.set()

    def cancel(self) -> None:
        self.cancelled = True
        self._going.set()

    def checkpoint(self) -> None:
        """Wait while the work is paused, and raise Cancelled if it was cancelled."""
        self._going.wait()
        if self.cancelled:
            raise Cancelled
