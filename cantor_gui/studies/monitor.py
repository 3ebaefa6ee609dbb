"""Runs a study's file, and knows how far it is."""

import time
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.studies.options import PlaceDialog
from cantor_gui.studies.race_view import RaceView
from cantor_gui.workers import Task, spawn
from solver_core.analysis.layout import operator_term, search_term
from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.result import deviation
from solver_core.studies.runner import Progress, make_runs
from solver_core.studies.running.record import RunRecord
from solver_core.studies.running.workers import Workers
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
    identity: list[Cell] = [
        task.instance,
        task.contender.name or operator_term(task.operator),
        search_term(task.search),
        task.replication,
    ]
    return identity + ([f"failed: {record.error}", None, None] if record.error else measured)


class Monitor(QObject):
    """Runs one study at a time. `table` shows its runs as they end, and `race_view` the candidates of its races."""

    changed = Signal()
    stopped = Signal(object, bool)  # The file, and whether every run was made.
    replay_wanted = Signal(object, object)  # A StoredStudy, and one of its records.

    def __init__(self, services: Services, place: PlaceDialog) -> None:
        super().__init__(services)
        self._services, self._place = services, place
        self.path: Path | None = None
        self.progress: Progress | None = None
        self.race_view = RaceView()
        self.records: list[RunRecord] = []
        self._task: Task | None = None
        self._waiting_for = ""
        self._clock: tuple[float, int] | None = None  # When the pace began to be measured, and the runs made by then.
        self.table = TableView(
            services, "Finished runs", "Runs appear here as they end. Double-click one to replay it."
        )
        self.table.opened.connect(lambda k: self.replay_wanted.emit(self.study, self.records[k]))

    @property
    def study(self) -> StoredStudy | None:
        return self.progress.study if self.progress else None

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
        workers = Workers(self._place.worker_count, self._place.address, spawn)
        self.forget()
        self.path = path

        def work(task: Task) -> None:
            told = False

            def report(progress: Progress) -> None:
                nonlocal told
                if not told:  # The table begins with the runs of earlier sittings.
                    told, progress = True, progress._replace(records=[r for r in progress.study.records if not r.error])
                task.report((progress, [_row(progress.study, record) for record in progress.records]))

            make_runs(path, report, task.control, workers, task.report)

        def done(_: None) -> None:
            self.stopped.emit(path, self.progress is not None and self.progress.done == self.progress.size)

        self._task = self._services.tasks.start(work, done, progress=self._on_progress, ended=self._on_ended)
        self.changed.emit()

    def forget(self) -> None:
        self.path, self.progress, self.records, self._clock, self._waiting_for = None, None, [], None, ""
        self.table.show_table(Table("runs", "Runs", _COLUMNS, []))
        self.race_view.show_standings(None, ())

    def _on_progress(self, news: str | tuple[Progress, list[list[Cell]]]) -> None:
        if isinstance(news, str):
            self._waiting_for = news
        else:
            progress, rows = news
            if self.progress and self._clock is None:
                self._clock = time.monotonic(), progress.done
            bar, few = self.table.verticalScrollBar(), len(self.records) < 200
            following = bar.value() == bar.maximum()
            self.progress = progress
            self.records += progress.records
            self.race_view.show_standings(progress.study, progress.standings)
            self.table.contents.extend(rows)
            if few:
                self.table.fit_columns()
            if following:
                self.table.scrollToBottom()
        self.changed.emit()

    def status(self) -> str:
        """What the running study is doing, or how long it will still take."""
        if self.stopping or self.paused or self._waiting_for:
            return "Stopping…" if self.stopping else "Paused." if self.paused else self._waiting_for
        if not self.progress or not self._clock or self.progress.done <= self._clock[1]:
            return "An operator is compiled the first time that it is used."
        pace = (time.monotonic() - self._clock[0]) / (self.progress.done - self._clock[1])
        left, plan = (
            f"About {roughly(pace * (self.progress.size - self.progress.done))} left.",
            self.progress.study.plan,
        )
        return f"The races are over, and their winners are being tested. {left}" if plan.winners else left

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
