"""The Results tab: a study's findings, tables and figures."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.common.theme import is_dark
from cantor_gui.common.widgets import (
    STRETCH,
    Label,
    action,
    boxed,
    button,
    column,
    configured,
    menu_button,
    row,
    scrolling,
    splitter,
)
from cantor_gui.studies.figure_view import FigureView
from cantor_gui.workers import Task
from solver_core.analysis.export import FORMATS, export
from solver_core.analysis.table import Table
from solver_core.search.annealing import Schedule
from solver_core.studies.store import read_study

if TYPE_CHECKING:
    from solver_core.analysis.report import Report

_NO_STUDY = "Run a study in the Study tab, or open a .cantor file."


def _report_on(path: Path) -> "Report":
    from solver_core.analysis.report import build_report  # Late, because it loads SciPy and matplotlib.

    return build_report(read_study(path))


class ResultsTab(QWidget):
    replay_wanted = Signal(object, object)  # A Study, and one of its records.
    resume_wanted = Signal(object)
    setting_chosen = Signal(str, object)  # A problem, and the Annealing to use on it.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.report: Report | None = None
        self._export: Task | None = None
        self._items: list[Any] = []  # What each line of the contents shows; None for a heading.
        self.contents = configured(QListWidget(), accessibleName="Contents", wordWrap=True, spacing=1)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.heading, self.notes = Label("No study is open", bold=True), Label()
        self.table, self.figure, self._views = TableView("Table", _NO_STUDY), FigureView(), QStackedWidget()
        self._views.addWidget(self.table)
        self._views.addWidget(self.figure)
        self.export_actions = [
            action(self, label, partial(self._ask_export, formats))
            for label, formats in {
                "Everything…": list(FORMATS),
                **{f"{label}…": [key] for key, label in FORMATS.items()},
            }.items()
        ]
        self.open_button, self.export_button = (
            button("Open…", self._ask_open),
            menu_button("Export", self.export_actions),
        )
        self.copy_button = button("Copy", self._copy, "Copy this table or figure to the clipboard.")
        self.resume_button = button(
            "Resume", lambda: self.resume_wanted.emit(self.report and self.report.results.study.path)
        )
        self.apply_button = button(
            "Apply this setting", self._apply, "Use the selected setting, or else the best, in runs and studies."
        )
        self._lay_out()
        self.contents.currentRowChanged.connect(self._show_item)
        self.table.opened.connect(self._on_activated)
        self._enable()

    def _lay_out(self) -> None:
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._notes_area = scrolling(column(self.notes))
        buttons = row(
            self.open_button, self.resume_button, STRETCH, self.apply_button, self.copy_button, self.export_button
        )
        page = boxed(column(self.heading, (self._views, 1), self._notes_area))
        halves = splitter({self.contents: 215, page: 690}, 1)
        self.setLayout(column((halves, 1), buttons, margin=6))
        self._services.remember("results", halves=halves)

    @property
    def item(self) -> Any:
        return self._items[self.contents.currentRow()] if self.contents.currentRow() >= 0 else None

    @property
    def exporting(self) -> bool:
        return self._export in self._services.tasks.running

    def open(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        def done(report: "Report") -> None:
            self._present(report)
            self._services.file_used.emit(path)
            then()

        self._services.said.emit(f"Working out the results of {path.name}…")
        self._services.tasks.start(
            lambda _: _report_on(path), done, ended=lambda: self._services.said.emit(""), replacing=self
        )

    def select(self, key: str) -> None:
        self.contents.setCurrentRow(next(k for k, item in enumerate(self._items) if item and item.key == key))

    def export_to(self, formats: Sequence[str], folder: Path) -> None:
        report = self.report
        assert report

        def work(task: Task) -> list[Path]:
            return export(report, formats, folder, task.control.checkpoint)

        self._services.said.emit("Exporting…")
        said = self._services.said
        self._export = self._services.tasks.start(
            work, lambda files: said.emit(f"Wrote {len(files)} files to {folder}")
        )

    def _ask_open(self) -> None:
        for path in dialogs.files_to_open(self, "Open a study", "Studies (*.cantor)"):
            self.open(path)

    def _ask_export(self, formats: list[str]) -> None:
        if self.report and (parent := dialogs.folder(self, "Export into a new folder inside")):
            self.export_to(formats, parent / f"{self.report.title}-export")

    def _present(self, report: "Report") -> None:
        self.contents.clear()
        self.report, self._items = report, []
        bold = self.font()
        bold.setBold(True)
        for heading, items in report.parts.items():
            line = QListWidgetItem(heading, self.contents)
            line.setFlags(Qt.ItemFlag.NoItemFlags)
            line.setFont(bold)
            self.contents.addItems([item.title for item in items])
            self._items += [None, *items]
        self.contents.setCurrentRow(1)

    def _show_item(self) -> None:
        item = self.item
        self._services.tasks.abandon(self.figure)
        if self.report and item:
            self.heading.setText(f"{self.report.title}: {item.title}")
            hint = ["Double-click a run to replay it in the Solve tab."] * (item.key == "runs")
            self.notes.setText("\n".join([*self.report.caveats, *item.notes, *hint]))
            self._notes_area.setFixedHeight(min(150, self.notes.heightForWidth(max(300, self._views.width() - 20)) + 2))
            self._views.setCurrentWidget(self.table if isinstance(item, Table) else self.figure)
            if isinstance(item, Table):
                self.table.hint = "No finished runs fill this table yet. Resume the study."
                self.table.show_table(item)
            else:
                self.figure.show_image(QImage())
                dark, inches = is_dark(self.palette()), max(7, self._views.width() / 95)
                self._services.tasks.start(
                    lambda _: QImage.fromData(item.render("png", dark, inches)),
                    self.figure.show_image,
                    replacing=self.figure,
                )
        self._enable()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.report:
            self._show_item()

    def _enable(self) -> None:
        results = self.report.results if self.report else None
        for control in (self.copy_button, self.export_button):
            control.setEnabled(results is not None)
        self.resume_button.setVisible(results is not None and len(results.finished) < results.plan.size)
        self.apply_button.setVisible(bool(self.item and self.item.key.startswith("settings_") and self.item.rows))

    def _copy(self) -> None:
        if isinstance(self.item, Table):
            self.table.copy()
        else:
            QGuiApplication.clipboard().setImage(self.figure.image)
        self._services.said.emit("Copied.")

    def _apply(self) -> None:
        problem, (_, *levels) = (
            self.item.key.removeprefix("settings_"),
            self.item.rows[max(0, self.table.currentIndex().row())][:5],
        )
        setting = Schedule(*levels)
        self.setting_chosen.emit(problem, setting.annealing())
        self._services.said.emit(f"Annealing on {problem.upper()} now uses {setting}, in the Solve and Study tabs.")

    def _on_activated(self, row: int) -> None:
        if self.report and self.item.key == "runs":
            study = self.report.results.study
            self.replay_wanted.emit(study, study.records[row])
