"""Runs a study's file, and knows how far it is."""

import time
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.studies.options import PlaceDialog
from cantor_gui.workers import Task, spawn
from solver_core.analysis.results import operator_term, search_term
from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.result import deviation
from solver_core.studies.runner import make_runs
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.store import StoredStudy
from solver_core.watching.descriptions import roughly

_COLUMNS = [
    Column("instance", "Instance"),
    Column("operator", "Operator"),
    Column("search", "Search"),
    Column("replication", "Rep."),
    Column("cost", "Cost", ",.10g"),
    Column("deviation", "DBKS"),
    Column("seconds", "Seconds", ".2g"),
]


def _row(study: StoredStudy, record: RunRecord) -> list[Cell]:
    task = study.plan.task(record.number)
    measured: list[Cell] = [
        record.cost,
        deviation(record.cost, study.instances[task.instance].best_known),
        record.seconds,
    ]
    identity: list[Cell] = [task.instance, operator_term(task.operator), search_term(task.search), task.replication]
    return identity + ([f"failed: {record.error}", None, None] if record.error else measured)


class Monitor(QObject):
    """At most one study runs at a time. `table` shows its runs as they end."""

    changed = Signal()
    stopped = Signal(object, bool)  # The file, and whether every run was made.
    replay_wanted = Signal(object, object)  # A StoredStudy, and one of its records.

    def __init__(self, services: Services, place: PlaceDialog) -> None:
        super().__init__(services)
        self._services, self._place = services, place
        self.path: Path | None = None
        self.study: StoredStudy | None = None
        self.records: list[RunRecord] = []
        self._task: Task | None = None
        self._waiting_for = ""
        self._clock: tuple[float, int] | None = None  # When the pace began to be measured, and the runs made by then.
        self.table = TableView(
            services, "Finished runs", "Runs appear here as they end. Double-click one to replay it."
        )
        self.table.opened.connect(lambda k: self.replay_wanted.emit(self.study, self.records[k]))

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def paused(self) -> bool:
        return self._task is not None and self._task.control.paused

    @property
    def stopping(self) -> bool:
        return self._task is not None and self._task.control.cancelled

    def is_running(self, path: Path | None) -> bool:
        return self.busy and path == self.path

    def run(self, path: Path) -> None:
        workers, scheduler = self._place.worker_count, self._place.address
        self.forget()
        self.path = path

        def work(task: Task) -> None:
            def report(study: StoredStudy, records: list[RunRecord]) -> None:
                records = records or [record for record in study.records if not record.error]
                task.report(
                    (study, [r._replace(solution="", trace=b"") for r in records], [_row(study, r) for r in records])
                )

            make_runs(path, report, task.control, workers, scheduler, spawn, task.report)

        def done(_: None) -> None:
            self.stopped.emit(path, self.study is not None and len(self.records) == self.study.plan.size)

        self._task = self._services.tasks.start(work, done, progress=self._on_progress, ended=self._on_ended)
        self.changed.emit()

    def forget(self) -> None:
        self.path, self.study, self.records, self._clock, self._waiting_for = None, None, [], None, ""
        self.table.show_table(Table("runs", "Runs", _COLUMNS, []))

    def _on_progress(self, progress: str | tuple[StoredStudy, list[RunRecord], list[list[Cell]]]) -> None:
        if isinstance(progress, str):
            self._waiting_for = progress
        else:
            study, records, rows = progress
            if self.study and self._clock is None:
                self._clock = time.monotonic(), len(self.records) + len(records)
            bar, few = self.table.verticalScrollBar(), len(self.records) < 200
            following = bar.value() == bar.maximum()
            self.study = study
            self.records += records
            self.table.contents.extend(rows)
            if few:
                self.table.fit_columns()
            if following:
                self.table.scrollToBottom()
        self.changed.emit()

    def status(self) -> str:
        """Of the study that is running."""
        if self.stopping or self.paused or self._waiting_for:
            return "Stopping…" if self.stopping else "Paused." if self.paused else self._waiting_for
        done = len(self.records)
        if not self.study or not self._clock or done == self._clock[1]:
            return "An operator is compiled the first time that it is used."
        pace = (time.monotonic() - self._clock[0]) / (done - self._clock[1])
        return f"About {roughly(pace * (self.study.plan.size - done))} left."

    def set_paused(self, paused: bool) -> None:
        if self._task:
            self._task.control.pause() if paused else self._task.control.resume()
            self._clock = None
            self.changed.emit()

    def stop(self) -> None:
        if self._task:
            self._task.control.cancel()
            self.changed.emit()

    def _on_ended(self) -> None:
        self._task = None
        self.changed.emit()
