"""The list of every study: those in the data folder, and those that were opened from elsewhere."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView

from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from solver_core.analysis.table import Cell, Column, Table
from solver_core.studies.storage import listing
from solver_core.studies.storage.listing import StudyEntry

PAUSED = "paused"
_COLUMNS = [Column("title", "Study"), Column("date", "Date"), Column("progress", "Runs"), Column("state", "State")]


def _row(summary: StudyEntry) -> list[Cell]:
    progress = f"{summary.done:,} / {summary.size:,}" if summary.done < summary.size else f"{summary.size:,}"
    return [summary.title, f"{summary.date:%Y-%m-%d %H:%M}", progress if summary.size else "", summary.state]


class StudyList(TableView):
    """Reads the files on a worker. `chosen` gives the file of the selected row."""

    chosen = Signal(object)  # A file.
    listed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__(services, "Studies", "Your studies will be listed here. Design one on the right.")
        self.summaries: list[StudyEntry] = []
        # Version 1 knew of other studies only as recent files.
        recent = [file for file in str(services.settings.value("recent", "")).splitlines() if file.endswith(".cantor")]
        self._elsewhere: list[str] = services.recall("study/files", recent, lambda: self._elsewhere)
        self._listing = False
        self.show_table(Table("studies", "Studies", _COLUMNS, []))
        self.setWordWrap(False)
        self.selectionModel().selectionChanged.connect(self._on_current)
        services.file_used.connect(self._on_used)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for column, needed in ((1, 330), (2, 220)):
            self.setColumnHidden(column, self.width() < needed)
        super().resizeEvent(event)

    def summary_of(self, path: Path | None) -> StudyEntry | None:
        return next((summary for summary in self.summaries if summary.path == path), None)

    def refresh(self, then: Callable[[], object] | None = None) -> None:
        def done(summaries: list[StudyEntry]) -> None:
            self.summaries = summaries
            self._listing = True
            self.contents.show(Table("studies", "Studies", _COLUMNS, list(map(_row, summaries))))
            self._listing = False
            self.fit_columns()
            self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
            self.listed.emit()
            if then:
                then()

        def work(files: list[str]) -> list[StudyEntry]:
            return [summary._replace(path=summary.path.resolve()) for summary in listing.summaries(map(Path, files))]

        files = list(self._elsewhere)
        self._services.tasks.start(lambda _: work(files), done, queue=self)

    def amend(self, summary: StudyEntry) -> None:
        """Show a running study's progress without reading its file."""
        for k, listed in enumerate(self.summaries):
            if listed.path == summary.path and _row(summary) != self.contents.rows[k]:
                assert isinstance(self.contents.rows, list)
                self.summaries[k], self.contents.rows[k] = summary, _row(summary)
                self.resizeColumnToContents(2)
                self.viewport().update()

    def mark(self, path: Path | None) -> None:
        self._listing = True
        paths = [summary.path for summary in self.summaries]
        self.selectRow(paths.index(path)) if path in paths else self.selectionModel().clear()
        self._listing = False

    def _on_used(self, path: Path) -> None:
        if path.suffix.lower() == ".cantor" and str(path.resolve()) not in self._elsewhere:
            self._elsewhere.append(str(path.resolve()))
            self.refresh()

    def _on_current(self) -> None:
        if (row := self.selected_row()) is not None and not self._listing:
            self.chosen.emit(self.summaries[row].path)
