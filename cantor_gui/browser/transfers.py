"""Imports and downloads, with progress and a way to cancel. They run one after another."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import button, configured, row
from cantor_gui.workers import Task
from solver_core.library.catalogue import Entry
from solver_core.library.downloading import download
from solver_core.library.importing import Outcome, import_paths

_SHOWN_FAULTS = 3


class _Job(NamedTuple):
    verb: str
    outcomes: Callable[[Task], Iterable[Outcome]]
    then: Callable[[], object] | None


class Transfers(QWidget):
    ended = Signal(list)  # The names that arrived.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services, self._waiting = services, deque[_Job]()
        self._task: Task | None = None
        self.bar = configured(QProgressBar(), accessibleName="Transfer")
        self.cancel_button = button("Cancel", self.cancel)
        self.setLayout(row((self.bar, 1), self.cancel_button))
        self.hide()

    @property
    def busy(self) -> bool:
        return self._task is not None

    def import_paths(self, paths: Sequence[Path]) -> None:
        library = self._services.library
        self._queue(_Job("Imported", lambda task: import_paths(library, paths, task.control.checkpoint), None))

    def download(self, entries: list[Entry], then: Callable[[], object] | None = None) -> None:
        """`then` is called if every one arrives."""

        def outcomes(task: Task) -> Iterable[Outcome]:
            def report(done: int, total: int) -> None:
                task.control.checkpoint()
                task.report(100 * done // total)

            return download(self._services.library, entries, report)

        self._queue(_Job("Downloaded", outcomes, then))

    def cancel(self) -> None:
        """The network may take seconds to let go, so this does not wait for it."""
        self._waiting.clear()
        if self._task:
            self._task.abandon()
            self._services.said.emit("Cancelled. What had arrived is kept.")
            self._next([])

    def _queue(self, job: _Job) -> None:
        self._waiting.append(job)
        if not self.busy:
            self._start()

    def _start(self) -> None:
        job, outcomes = self._waiting.popleft(), list[Outcome]()
        self.bar.setRange(0, 0)
        self.show()
        self._task = self._services.tasks.start(
            lambda task: outcomes.extend(job.outcomes(task)),
            lambda _: self._sum_up(job, outcomes),
            progress=self._show_progress,
            ended=lambda: self._next([outcome.name for outcome in outcomes if outcome.name]),
        )

    def _show_progress(self, percent: int) -> None:
        self.bar.setRange(0, 100)
        self.bar.setValue(percent)

    def _next(self, arrived: list[str]) -> None:
        self._task = None
        self.hide()
        self.ended.emit(arrived)
        if self._waiting:
            self._start()

    def _sum_up(self, job: _Job, outcomes: list[Outcome]) -> None:
        faults = [str(outcome) for outcome in outcomes if not outcome.name]
        summary = f"{job.verb} {len(outcomes) - len(faults):,} of {len(outcomes):,} files."
        self._services.said.emit(str(outcomes[0]) if len(outcomes) == 1 else summary)
        if not outcomes:
            dialogs.tell(self, "No file was found there.")
        elif faults:
            more = [f"{len(faults) - _SHOWN_FAULTS:,} more are under Show Details."] * (len(faults) > _SHOWN_FAULTS)
            details = "\n".join([*faults, *(str(outcome) for outcome in outcomes if outcome.name)])
            dialogs.tell(self, "\n\n".join([summary, *faults[:_SHOWN_FAULTS], *more]), details * (len(outcomes) > 1))
        elif job.then:
            job.then()
