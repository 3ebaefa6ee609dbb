"""Runs a study's file, and shows how far it is."""

import time
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.common.widgets import STRETCH, Label, button, column, configured, row
from cantor_gui.studies.options import Options
from cantor_gui.workers import Task, spawn
from solver_core.analysis.results import operator_term
from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.result import deviation
from solver_core.studies.record import Record
from solver_core.studies.runner import all_cores, make_runs
from solver_core.studies.store import Study

_COLUMNS = [
    Column("instance", "Instance"),
    Column("operator", "Operator"),
    Column("search", "Search"),
    Column("replication", "Rep."),
    Column("cost", "Cost", ",.10g"),
    Column("deviation", "DBKS"),
    Column("seconds", "Seconds", ".2g"),
]


def _row(study: Study, record: Record) -> list[Cell]:
    task = study.plan.task(record.number)
    measured: list[Cell] = [
        record.cost,
        deviation(record.cost, study.instances[task.instance].best_known),
        record.seconds,
    ]
    identity: list[Cell] = [task.instance, operator_term(task.operator), task.search.upper(), task.replication]
    return identity + ([f"failed: {record.error}", None, None] if record.error else measured)


def _in_words(seconds: float) -> str:
    return (
        f"{max(1, seconds):.0f} s"
        if seconds < 90
        else f"{seconds / 60:.0f} min"
        if seconds < 5400
        else f"{seconds / 3600:.1f} h"
    )


class Monitor(QWidget):
    state_changed = Signal()
    stopped = Signal(object, bool)  # The file, and whether every run was made.
    replay_wanted = Signal(object, object)  # A Study, and one of its records.

    def __init__(self, services: Services, options: Options) -> None:
        super().__init__()
        self._services, self._options = services, options
        self.path: Path | None = None
        self._task: Task | None = None
        self._study: Study | None = None
        self._records: list[Record] = []
        self._clock: tuple[float, int] | None = None  # When the pace began to be measured, and the runs made by then.
        self.status, self.file = Label("No study is running."), Label(quiet=True)
        self.file.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.bar = configured(QProgressBar(), accessibleName="Progress")
        self.pause_button, self.resume_button = button("Pause", self._pause), button("Resume", self._resume)
        self.cancel_button = button(
            "Cancel", self._cancel, "Finished runs stay in the file, and the study can be resumed."
        )
        self.results_button = button("Results so far", lambda: self.stopped.emit(self.path, True))
        self.table = TableView(
            "Finished runs", "Click Start study. Runs appear here as they end; double-click one to replay it."
        )
        self.table.show_table(Table("runs", "Runs", _COLUMNS, []))
        self.table.opened.connect(lambda k: self.replay_wanted.emit(self._study, self._records[k]))
        buttons = row(self.pause_button, self.resume_button, self.cancel_button, STRETCH, self.results_button)
        self.setLayout(column(self.status, self.bar, buttons, (self.table, 1), self.file, margin=6))
        self._enable()

    @property
    def busy(self) -> bool:
        return self._task is not None

    def run(self, path: Path) -> None:
        workers, scheduler = self._options.workers.value() or all_cores(), self._options.scheduler.text().strip()
        self.path, self._study, self._clock = path, None, None
        self.status.setText("Starting. An operator is compiled the first time that it is used.")
        self.file.setText(f"Saved as it goes, in {path}")

        def work(task: Task) -> None:
            def report(study: Study, records: list[Record]) -> None:
                records = records or [record for record in study.records if not record.error]
                task.report((study, records, [_row(study, record) for record in records]))

            make_runs(path, report, task.control, workers, scheduler, spawn)

        self._task = self._services.tasks.start(
            work, lambda _: self.stopped.emit(path, self._complete), progress=self._on_records, ended=self._on_ended
        )
        self._enable()

    @property
    def _complete(self) -> bool:
        return self._study is not None and len(self._records) == self._study.plan.size

    def _on_records(self, progress: tuple[Study, list[Record], list[list[Cell]]]) -> None:
        study, records, rows = progress
        if study is not self._study:
            self._study, self._records = study, []
            self.table.show_table(Table("runs", "Runs", _COLUMNS, []))
        elif self._clock is None:
            self._clock = time.monotonic(), len(self._records) + len(records)
        following = self.table.verticalScrollBar().value() == self.table.verticalScrollBar().maximum()
        few = len(self._records) < 200
        self._records += records
        self.table.contents.extend(rows)
        if few:
            self.table.fit_columns()
        if following:
            self.table.scrollToBottom()
        self.bar.setRange(0, study.plan.size)
        self.bar.setValue(len(self._records))
        self._say(self._time_left(study.plan.size))

    def _time_left(self, size: int) -> str:
        done = len(self._records)
        if self._task and self._task.control.paused:
            return "Paused."
        if not self._clock or done == self._clock[1]:
            return "An operator is compiled the first time that it is used."
        return f"About {_in_words((time.monotonic() - self._clock[0]) / (done - self._clock[1]) * (size - done))} left."

    def _say(self, text: str) -> None:
        self.status.setText(
            f"{len(self._records):,} of {self._study.plan.size:,} runs. {text}" if self._study else text
        )

    def _pause(self) -> None:
        if self._task:
            self._task.control.pause()
            self._say("Paused.")
            self._enable()

    def _resume(self) -> None:
        self._clock = None
        if self._task:
            self._task.control.resume()
            self._say("")
            self._enable()
        elif self.path:
            self.run(self.path)

    def _cancel(self) -> None:
        if self._task:
            self._task.control.cancel()
            self._say("Stopping…")
            self._enable()

    def _on_ended(self) -> None:
        self._task = None
        failed = sum(bool(record.error) for record in self._records)
        self._say(
            (f"{failed:,} failed." if failed else "Finished.")
            if self._complete
            else "Stopped. Resume goes on from here."
        )
        self._enable()

    def _enable(self) -> None:
        control = self._task.control if self._task else None
        self.pause_button.setEnabled(control is not None and not control.paused and not control.cancelled)
        self.resume_button.setEnabled(control.paused if control else self.path is not None and not self._complete)
        self.cancel_button.setEnabled(control is not None and not control.cancelled)
        self.results_button.setEnabled(self.path is not None)
        self.state_changed.emit()
