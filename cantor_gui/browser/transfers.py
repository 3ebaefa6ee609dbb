"""Imports and downloads, with progress and a way to cancel. They run one after another."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from cantor_gui.browser.table_dialog import SKIP_ALL, TableDialog, is_a_table
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Label, button, configured, row
from cantor_gui.workers import Task
from solver_core.formats.instance_file import stem
from solver_core.formats.text import counted
from solver_core.library.catalogue import Entry
from solver_core.library.downloads import download
from solver_core.library.imports import Import, Outcome, is_doubtful
from solver_core.problems.instance import Instance

_SHOWN_FAULTS = 3
_UNKNOWN = -1  # In place of the per cent that is done.
_ARCHIVES = {".zip", ".tar", ".tgz"}


class _Job(NamedTuple):
    """An import or a download that waits its turn.

    `then` is called if every file succeeds. A job with a `sequel` hands its outcomes to that, instead of summing them
    up.
    """

    verb: str
    outcomes: Callable[[Task], Iterable[Outcome]]
    then: Callable[[], object] | None = None
    sequel: Callable[[list[Outcome]], object] | None = None


class Transfers(QObject):
    """The queue of imports and downloads."""

    ended = Signal(list, bool)  # The names that arrived, and whether from the user's files.
    progressed = Signal(object)  # Per cent, _UNKNOWN, a sentence, or None when nothing is under way.

    def __init__(self, services: Services, window: QWidget) -> None:
        super().__init__(window)
        self._services, self._window, self._waiting = services, window, deque[_Job]()
        self._task: Task | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None

    def import_paths(self, paths: Sequence[Path]) -> None:
        """Import files and folders. A single table is previewed first; of many, only the doubtful ones are."""
        single = len(paths) == 1 and paths[0].is_file() and not _ARCHIVES & set(map(str.lower, paths[0].suffixes))
        work = Import(self._services.library, asks=is_a_table if single else is_doubtful)

        def sequel(outcomes: list[Outcome]) -> None:
            self._ask(work, outcomes, [])

        def outcomes(task: Task) -> Iterable[Outcome]:
            for count, outcome in enumerate(work.instances(paths, task.control.checkpoint), 1):
                task.report(f"{counted(count, 'file')} read, the last {Path(outcome.where).name}")
                yield outcome

        self._queue(_Job("Imported", outcomes, sequel=sequel))

    def _ask(self, work: Import, outcomes: list[Outcome], answers: list[Instance | None]) -> None:
        """Preview the next doubtful table, or finish the import once each has its answer. None stands for Skip."""

        def finish(task: Task) -> Iterable[Outcome]:
            yield from outcomes
            for member, instance in zip(work.doubtful, answers, strict=True):
                yield work.add(member, instance) if instance else Outcome(member.where, "Skipped.")
            yield from work.solutions(task.control.checkpoint)

        def answered(result: int) -> None:
            if result == dialog.DialogCode.Accepted:
                self._ask(work, outcomes, [*answers, dialog.instance()])
            else:
                skipped = left if result == SKIP_ALL else 1
                self._ask(work, outcomes, answers + [None] * skipped)

        if left := len(work.doubtful) - len(answers):
            member = work.doubtful[len(answers)]
            title = f"Import {member.name}"
            if len(work.doubtful) > 1:
                title += f" ({len(answers) + 1} of {len(work.doubtful)})"
            dialog = TableDialog(self._window, self._services, title, stem(member.name), member.content, "Import")
            if outcomes or len(work.doubtful) > 1:
                dialog.allow_skipping(left > 1)
            dialog.finished.connect(answered)
            dialog.open()
        elif outcomes or answers != [None]:
            self._queue(_Job("Imported", finish))

    def download(self, entries: list[Entry], then: Callable[[], object] | None = None) -> None:
        """Download these entries, and call `then` if every one arrives."""

        def outcomes(task: Task) -> Iterable[Outcome]:
            def report(done: int, total: int) -> None:
                task.control.checkpoint()
                task.report(100 * done // total)

            return download(self._services.library, entries, report)

        self._queue(_Job("Downloaded", outcomes, then))

    def cancel(self) -> None:
        """Drop the queue and abandon what is under way.

        The network may take seconds to let go, so this does not wait.
        """
        self._waiting.clear()
        if self._task:
            self._task.abandon()
            self._services.said.emit("Cancelled. What had arrived is kept.")
            self._next([], False)

    def _queue(self, job: _Job) -> None:
        self._waiting.append(job)
        if not self.busy:
            self._start()

    def _start(self) -> None:
        job, outcomes = self._waiting.popleft(), list[Outcome]()
        self.progressed.emit(_UNKNOWN)
        self._task = self._services.tasks.start(
            lambda task: outcomes.extend(job.outcomes(task)),
            lambda _: job.sequel(outcomes) if job.sequel else self._sum_up(job, outcomes),
            progress=self.progressed.emit,
            ended=lambda: self._next([o.name for o in outcomes if o.name and not job.sequel], job.verb == "Imported"),
        )

    def _next(self, arrived: list[str], imported: bool) -> None:
        self._task = None
        self.progressed.emit(None)
        self.ended.emit(arrived, imported)
        if self._waiting:
            self._start()

    def _sum_up(self, job: _Job, outcomes: list[Outcome]) -> None:
        faults = [outcome.in_words() for outcome in outcomes if not outcome.name]
        summary = f"{job.verb} {len(outcomes) - len(faults):,} of {len(outcomes):,} files."
        self._services.said.emit(outcomes[0].in_words() if len(outcomes) == 1 else summary)
        if not outcomes:
            dialogs.tell(self._window, "No file was found there.")
        elif faults:
            paragraphs = [summary, *faults[:_SHOWN_FAULTS]]
            if len(faults) > _SHOWN_FAULTS:
                paragraphs.append(f"{len(faults) - _SHOWN_FAULTS:,} more are under Show Details.")
            details = "\n".join([*faults, *(outcome.in_words() for outcome in outcomes if outcome.name)])
            dialogs.tell(self._window, "\n\n".join(paragraphs), details if len(outcomes) > 1 else "")
        elif job.then:
            job.then()


class TransferBar(QWidget):
    """Shows a transfer's progress, with a button to cancel. It takes room only while one is under way."""

    def __init__(self, transfers: Transfers) -> None:
        super().__init__()
        self.bar = configured(QProgressBar(), accessibleName="Transfer")
        self.so_far = configured(Label(), wordWrap=False)
        self.setLayout(row((self.bar, 1), self.so_far, button("Cancel", transfers.cancel), margin=4))
        self.hide()
        transfers.progressed.connect(self._show)

    def _show(self, progress: int | str | None) -> None:
        percent = _UNKNOWN if isinstance(progress, str) else progress
        self.so_far.show_text(progress if isinstance(progress, str) else "")
        self.setVisible(percent is not None)
        self.bar.setRange(0, 0 if percent == _UNKNOWN else 100)
        self.bar.setValue(percent or 0)
