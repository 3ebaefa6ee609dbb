"""Slow work on QThreads. Its outcome, progress and errors arrive on the window's thread."""

import gc
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QDeadlineTimer, QObject, QThread, QTimer, Signal

from solver_core.cancellation import Cancelled, Control
from solver_core.supervision import supervised

_STACK_BYTES = 16 * 2**20  # The compiler needs more than macOS gives a thread.


class Worker(QThread):
    """A thread that runs one function."""

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self._work = work

    def run(self) -> None:
        self._work()


def spawn(work: Callable[[], None]) -> Callable[[], object]:
    """Start a worker, and return what waits for it."""
    worker = Worker(work)
    worker.start()
    return worker.wait


class Task(QObject):
    """Work in progress on its own thread. The work gets the task, to `report` with and to take its checkpoint from."""

    _reported = Signal(object)

    def __init__(
        self, owner: "Tasks", work: Callable[["Task"], Any], handlers: dict[str, Any], after: "Task | None"
    ) -> None:
        super().__init__()
        self._after = after
        self.control = Control()
        self._owner, self._handlers = owner, handlers
        self._outcome: tuple[str, Any] = ("cancelled", None)
        self._reported.connect(self._deliver_progress)
        self._worker = Worker(lambda: self._perform(work))
        self._worker.finished.connect(self._deliver_outcome)

    def report(self, progress: object) -> None:
        self._reported.emit(progress)

    def abandon(self) -> None:
        """Cancel the work, and deliver nothing more of it."""
        self._handlers = {}
        self.control.cancel()

    def _perform(self, work: Callable[["Task"], Any]) -> None:
        if self._after:
            self._after._worker.wait()
        try:
            self._outcome = ("done", work(self))
        except Cancelled:
            pass
        except Exception as error:
            self._outcome = ("failed", error)

    def _deliver_progress(self, progress: object) -> None:
        if handler := self._handlers.get("progress"):
            handler(progress)

    def _deliver_outcome(self) -> None:
        self._worker.wait()
        self._owner.running.remove(self)
        handlers, (kind, value) = self._handlers, self._outcome
        self._handlers, self._outcome, self._after = {}, ("cancelled", None), None
        if handlers.get("ended"):
            handlers["ended"]()
        if handlers.get(kind):
            handlers[kind](value)


class Tasks(QObject):
    """Starts tasks. An error that a task's starter does not handle is sent as `failed`."""

    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[Task] = []
        self.stuck = False  # Some work was still going when its time to end was up.
        self._latest: dict[object, Task] = {}
        self._last_in_queue: dict[object, Task] = {}
        # Left alone, Python collects cycles on whichever thread allocates, and Qt objects crash if freed there.
        gc.disable()
        self._collector = QTimer(self, interval=500)
        self._collector.timeout.connect(self._collect)
        self._collector.start()
        self._untidy = False

    def start(
        self,
        work: Callable[[Task], Any],
        done: Callable[[Any], object] | None = None,
        *,
        progress: Callable[[Any], object] | None = None,
        ended: Callable[[], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
        replacing: object = None,
        queue: object = None,
        supervise: bool = True,
    ) -> Task:
        """Run `work` on a new thread, and call `done` with its result or `failed` with its error on the window's.

        `ended` comes before either. A task abandons the last one with the same `replacing`.
        Tasks in the same `queue` work and report one after the other, so an older answer never follows a newer one.
        A task fails if a user's function gets stuck in it, unless it sees to that itself and turns `supervise` off.
        """
        handlers = {"done": done, "progress": progress, "ended": ended, "failed": failed or self.failed.emit}
        task = Task(self, supervised(work) if supervise else work, handlers, self._last_in_queue.get(queue))
        if queue is not None:
            self._last_in_queue[queue] = task
        if replacing is not None:
            self.abandon(replacing)
            self._latest[replacing] = task
        self.running.append(task)
        self._untidy = True
        task._worker.start()
        return task

    def abandon(self, replacing: object) -> None:
        if task := self._latest.pop(replacing, None):
            task.abandon()

    def shut_down(self, seconds: float) -> None:
        """Abandon every task, and wait so long for them to end."""
        self._collector.stop()
        for task in self.running:
            task.abandon()
        deadline = QDeadlineTimer(round(1000 * seconds))
        self.stuck = not all([task._worker.wait(deadline) for task in self.running])  # noqa: C419

    def _collect(self) -> None:
        """Collect garbage on the window's thread. A full collection can take 0.1 s, so it waits until nothing runs."""
        full = self._untidy and not self.running
        self._untidy = self._untidy and not full
        gc.collect(2 if full else 1)
