"""The Results tab: a study's answer in a sentence, and then its findings, tables and figures."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from cantor_gui.common import dialogs
from cantor_gui.common.commands import Tab
from cantor_gui.common.figure_view import FigureView
from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.common.theme import is_dark
from cantor_gui.common.widgets import (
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
    stacked,
    toggle,
    tooltip,
)
from cantor_gui.drawing.printing import Printable, plotted
from cantor_gui.workers import Task
from solver_core.analysis.export.formats import FORMATS, export
from solver_core.analysis.table import Table
from solver_core.problems.registry import PROBLEMS
from solver_core.studies.store import read_study

if TYPE_CHECKING:
    from solver_core.analysis.report.report import Report

_NO_STUDY = "Run a study in the Studies tab, or open one."
_SETTINGS = "settings_"


def _report_on(path: Path) -> "Report":
    from solver_core.analysis.report.report import build_report  # Late, because it loads SciPy and matplotlib.

    return build_report(read_study(path))


class ResultsTab(Tab):
    replay_wanted = Signal(object, object)  # A Study, and one of its records.
    resume_wanted = Signal(object)
    extend_wanted = Signal(object)
    setting_chosen = Signal(str, object)  # A problem, and the Search to use on it.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.report: Report | None = None
        self._export: Task | None = None
        self._items: dict[str, tuple[QTreeWidgetItem, Any]] = {}
        self._key = ""  # Of the table or figure in view.
        self.title, self.lead, self.caveats = Label("No study is open", bold=True), Label(), Label(quiet=True)
        self.contents = configured(QTreeWidget(), accessibleName="Contents", headerHidden=True, indentation=12)
        self.heading, self.notes = Label(bold=True), Label(quiet=True)
        self.notes_handle = toggle("Notes", "Show how this was worked out, or fold it away.", checked=True)
        self.table, self.figure = TableView(services, "Table", _NO_STUDY), FigureView(scrolls=True)
        self._make_actions()
        self._lay_out()
        self.contents.currentItemChanged.connect(self._on_line)
        self.table.opened.connect(self._on_activated)
        self.remembered = services.recall("results/open", {}, lambda: {"path": str(self.path or ""), "item": self._key})
        self._enable()

    def _make_actions(self) -> None:
        choices = {"Export &everything…": list(FORMATS), **{f"{label}…": [key] for key, label in FORMATS.items()}}
        self.export_actions = [
            action(self, text, partial(self._ask_export, formats)) for text, formats in choices.items()
        ]
        picture = action(self, "Export this &figure…", self._print)
        self.open_button = button("Open…", self._ask_open)
        self.export_button = menu_button("Export", [*self.export_actions, picture])
        self.copy_button = button("Copy", self._copy, "Copy this table or figure to the clipboard.")
        resume = action(self, "&Resume", lambda: self.resume_wanted.emit(self.path))
        self.resume_button = button("Resume", resume.trigger, "Make the runs that are missing.")
        self.extend_button = button("Extend…", lambda: self.extend_wanted.emit(self.path), "Add to this study.")
        self.apply_button = button(
            "Apply this setting", self._apply, "Use the selected setting, or else the best, in runs and studies."
        )
        self.commands = {"export": self.export_actions[0], "picture": picture, "run": resume}

    def _lay_out(self) -> None:
        font = self.lead.font()
        font.setPointSizeF(1.12 * font.pointSizeF())
        self.lead.setFont(font)
        self.lead.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._notes_area, self._figure_area = scrolling(column(self.notes)), scrolling(column(self.figure))
        self._views = stacked(self.table, self._figure_area)
        tools = row((self.heading, 1), self.apply_button, self.notes_handle, self.copy_button)
        halves = splitter({self.contents: 270, boxed(column(tools, (self._views, 1), self._notes_area)): 990}, 1)
        halves.setCollapsible(0, True)
        top = row((self.title, 1), self.resume_button, self.extend_button, self.export_button, self.open_button)
        self.setLayout(column(top, self.lead, self.caveats, (halves, 1), margin=6))
        self.notes_handle.toggled.connect(self._show_notes)
        self._services.remember("results-panels", halves=halves, notes=self.notes_handle)

    @property
    def path(self) -> Path | None:
        return self.report.results.study.path if self.report else None

    @property
    def item(self) -> Any:
        return self._items[self._key][1] if self._key in self._items else None

    @property
    def exporting(self) -> bool:
        return self._export in self._services.tasks.running

    def open(self, path: Path, then: Callable[[], object] = lambda: None, key: str = "") -> None:
        path = path.resolve()

        def done(report: "Report") -> None:
            self._present(report, key or self._key * (path == self.path))
            self._services.file_used.emit(path)
            then()

        def ended() -> None:
            self.title.setText(self.report.title if self.report else "No study is open")
            self._services.said.emit("")

        self.title.setText(waiting := f"Working out the results of {path.name}…")
        self._services.said.emit(waiting * (not key and not self.isVisible()))
        self._services.tasks.start(lambda _: _report_on(path), done, ended=ended, replacing=self)

    def reopen(self, path: Path) -> None:
        """Its file has changed."""
        if path == self.path:
            self.open(path, key=self._key)

    def close_study(self, path: Path) -> None:
        if path == self.path:
            self._present(None, "")

    def select(self, key: str) -> None:
        self.contents.setCurrentItem(self._items[key][0])

    def export_to(self, formats: Sequence[str], folder: Path) -> None:
        report, remarks = self.report, list[str]()
        assert report

        def work(task: Task) -> list[Path]:
            return export(report, formats, folder, task.control.checkpoint, for_excel=True, tell=remarks.append)

        def done(files: list[Path]) -> None:
            self._services.said.emit(written := f"Wrote {len(files)} files to {folder}")
            if remarks:
                dialogs.tell(self, "\n\n".join([written, *remarks]), warning=False)

        self._services.said.emit("Exporting…")
        self._export = self._services.tasks.start(work, done)

    def _ask_open(self) -> None:
        for path in dialogs.files_to_open(self, "Open a study", "Studies (*.cantor)"):
            self.open(path)

    def _ask_export(self, formats: list[str]) -> None:
        if self.path and (parent := dialogs.folder(self, "Export into a new folder inside")):
            self.export_to(formats, parent / f"{self.path.stem}-export")

    def _present(self, report: "Report | None", key: str) -> None:
        self.report, self._items, self._key = report, {}, ""
        self.contents.clear()
        self.title.setText(report.title if report else "No study is open")
        self.lead.show_text("\n".join(report.lead) if report else "")
        self.caveats.show_text(" ".join(report.caveats) if report else "")
        bold = self.font()
        bold.setBold(True)
        for k, (heading, items) in enumerate(report.parts.items() if report else ()):
            part = QTreeWidgetItem(self.contents, [heading])
            part.setFont(0, bold)
            part.setExpanded(k < 2)
            for item in items:
                line = QTreeWidgetItem(part, [item.title])
                line.setToolTip(0, tooltip(item.title))
                line.setData(0, Qt.ItemDataRole.UserRole, item.key)
                self._items[item.key] = line, item
        if self._items:
            self.select(key if key in self._items else next(iter(self._items)))
        else:
            self._show_item()

    def _on_line(self, line: QTreeWidgetItem | None) -> None:
        if line:
            line.setExpanded(True)
            self._key = (line.child(0) or line).data(0, Qt.ItemDataRole.UserRole)
            self._show_item()

    def _show_item(self) -> None:
        item = self.item
        self._services.tasks.abandon(self.figure)
        self.heading.setText(item.title if item else "")
        self._show_notes()
        self._views.setCurrentWidget(self._figure_area if item and not isinstance(item, Table) else self.table)
        if not item or isinstance(item, Table):
            self.table.hint = "No finished runs fill this table yet. Resume the study." if item else _NO_STUDY
            self.table.show_table(item or Table("", "", [], []))
        else:
            self.figure.show_image(QImage())
            dark, inches = is_dark(self.palette()), max(7, self._views.width() / 95)
            self._services.tasks.start(
                lambda _: QImage.fromData(item.render("png", dark, inches)),
                self.figure.show_image,
                replacing=self.figure,
            )
        self._enable()

    def _show_notes(self) -> None:
        item = self.item
        notes = (
            [*item.notes, *["Double-click a run to replay it in the Solve tab."] * (item.key == "runs")] if item else []
        )
        self.notes.setText("\n".join(notes))
        self._notes_area.setFixedHeight(min(110, self.notes.heightForWidth(max(600, self._views.width() - 20)) + 2))
        self._notes_area.setVisible(bool(notes) and self.notes_handle.isChecked())
        self.notes_handle.setEnabled(bool(notes))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.report:
            self._show_item()

    def _enable(self) -> None:
        results, item = self.report.results if self.report else None, self.item
        for control in (self.copy_button, self.export_button, self.extend_button):
            control.setEnabled(results is not None)
        self.commands["export"].setEnabled(results is not None)
        unfinished = results is not None and len(results.finished) < results.plan.size
        self.resume_button.setVisible(unfinished)
        self.commands["run"].setEnabled(unfinished)
        self.commands["picture"].setEnabled(item is not None and not isinstance(item, Table))
        self.apply_button.setVisible(bool(item and item.key.startswith(_SETTINGS) and item.rows))

    def _copy(self) -> None:
        if isinstance(plot := self.item, Table):
            self.table.copy()
            return

        def done(image: QImage) -> None:
            QGuiApplication.clipboard().setImage(image)
            self._services.said.emit("Copied.")

        self._services.tasks.start(lambda _: QImage.fromData(plot.render("png")), done)  # On white, whatever the theme.

    def _print(self) -> None:
        plot, image = self.item, self.figure.image
        aspect = 1.8 if image.isNull() else 0.8 * image.width() / image.height()
        self._services.printing.emit([Printable(plot.title, plot.key, plot.title, aspect, plotted(plot.draw))])

    def _apply(self) -> None:
        from solver_core.analysis.paper.tuning import ranked

        assert self.report
        problem = self.item.key.removeprefix(_SETTINGS)
        setting = ranked(self.report.results, problem)[max(0, self.table.currentIndex().row())].setting
        self.setting_chosen.emit(problem, search := setting.annealing())
        self._services.said.emit(
            f"{search.label} on {PROBLEMS[problem].title} now uses {setting}, in runs and in the design."
        )

    def _on_activated(self, row: int) -> None:
        if self.report and self.item.key == "runs":
            study = self.report.results.study
            self.replay_wanted.emit(study, study.records[row])
