"""Shows a results table. Cells are formatted only when they come into view."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QMimeData, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from cantor_gui.common.glossary import explained
from cantor_gui.common.services import Services
from cantor_gui.common.theme import faded
from cantor_gui.common.widgets import tooltip
from solver_core.analysis.control import BETTER, UNDECIDED, WORSE
from solver_core.analysis.export.latex import as_latex
from solver_core.analysis.export.spreadsheets import as_clipboard_text
from solver_core.analysis.export.webpage import as_clipboard_html
from solver_core.analysis.paper.verdicts import FAILS, HOLDS, UNCLEAR
from solver_core.analysis.table import Cell, MeanCell, Table, shown

_Role = Qt.ItemDataRole
_TINTS = {
    verdict: tint
    for tint, verdicts in {
        "#009E73": (HOLDS, BETTER),
        "#D55E00": (FAILS, WORSE),
        "#E6C800": (UNCLEAR, UNDECIDED),
    }.items()
    for verdict in verdicts
}
_WIDEST, _PROSE = 300, 220  # Pixels: the most that a column gets, and the width from which its text wraps.
_LONGEST_TEXT = 2000


class TableModel(QAbstractTableModel):
    """Presents a Table to Qt. `rows` are the table's, and then its footer."""

    def __init__(self) -> None:
        super().__init__()
        self.table = Table("", "", [], [])
        self.rows: Sequence[Sequence[Cell]] = []

    def show(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.rows = table, [*table.rows, *table.footer] if table.footer else table.rows
        self.endResetModel()

    def extend(self, rows: Sequence[Sequence[Cell]]) -> None:
        if rows:
            self.beginInsertRows(QModelIndex(), len(self.rows), len(self.rows) + len(rows) - 1)
            assert isinstance(self.rows, list)
            self.rows.extend(rows)
            self.endInsertRows()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.table.columns)

    def data(self, index: Any, role: int = _Role.DisplayRole) -> Any:
        cell, column = self.rows[index.row()][index.column()], self.table.columns[index.column()]
        if role == _Role.DisplayRole:
            # Flush against the number on its left, job "183" in position 1 would read as 1183.
            before = self.rows[index.row()][index.column() - 1] if index.column() else ""
            text = shown(cell, column.style)[:_LONGEST_TEXT]
            return f"  {text}" if isinstance(cell, str) and isinstance(before, int | float) else text
        if role == _Role.ToolTipRole and isinstance(cell, str):
            return tooltip(cell[:_LONGEST_TEXT])
        if role == _Role.FontRole and isinstance(cell, MeanCell) and cell.best:
            font = QFont()
            font.setBold(True)
            return font
        summed_up = index.row() >= len(self.table.rows) and index.column()
        if role == _Role.TextAlignmentRole and (cell is None or isinstance(cell, int | float | MeanCell) or summed_up):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.BackgroundRole and column.key.startswith("verdict") and cell in _TINTS:
            return faded(QColor(_TINTS[str(cell)]), 0.3)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.table.columns):
            return None
        label = self.table.columns[section].label
        if role == _Role.ToolTipRole:
            return tooltip(explained(label))
        return label if role == _Role.DisplayRole else None


def copy_table(services: Services, table: Table, as_code: bool = False) -> None:
    """Copy a table to the clipboard: for a spreadsheet, or `as_code` in LaTeX. One for print goes as LaTeX and HTML."""

    def work() -> tuple[str, str]:
        text = as_latex(table) if as_code or table.footer else as_clipboard_text(table)
        return text, as_clipboard_html(table) if table.footer and not as_code else ""

    def done(made: tuple[str, str]) -> None:
        text, html = made
        content = QMimeData()
        content.setText(text)
        if html:
            content.setHtml(html)
        QGuiApplication.clipboard().setMimeData(content)
        services.said.emit("Copied: LaTeX for a text editor, and a table for a word processor." if html else "Copied.")

    # A list may grow meanwhile. A study's runs are no list, and are read from its file.
    table = replace(table, rows=list(table.rows)) if isinstance(table.rows, list) else table
    services.tasks.start(lambda _: work(), done)


class TableView(QTableView):
    """Shows a Table. `hint` is shown while it is empty."""

    opened = Signal(int)  # A row was double-clicked, or Enter was pressed on it.

    def __init__(self, services: Services, name: str, hint: str, model: TableModel | None = None) -> None:
        super().__init__()
        self._services = services
        self.hint, self.contents = hint, model or TableModel()
        self._prose: list[int] = []
        self.setModel(self.contents)
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.doubleClicked.connect(lambda index: self.opened.emit(index.row()))
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().setResizeContentsPrecision(60)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().sectionResized.connect(self._fit_rows)

    def selected_row(self) -> int | None:
        """Return the selected row, or None. Getting the focus makes a row current, but selects none."""
        rows = [index.row() for index in self.selectionModel().selectedRows()]
        return self.currentIndex().row() if self.currentIndex().row() in rows else next(iter(rows), None)

    def show_table(self, table: Table) -> None:
        self._prose = []
        self.contents.show(replace(table, rows=[], footer=()))  # Qt keeps the heights of rows that both tables have.
        self.contents.show(table)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.fit_columns()
        wide = [k for k in range(len(table.columns)) if self.columnWidth(k) >= _PROSE]
        self._prose = wide if len(table.columns) <= 8 and len(table.rows) <= 200 else []
        self.setWordWrap(bool(self._prose))
        for k in self._prose:
            self.horizontalHeader().setSectionResizeMode(k, QHeaderView.ResizeMode.Stretch)
        self._fit_rows()

    def fit_columns(self) -> None:
        self.setWordWrap(False)
        self.resizeColumnsToContents()
        for k in range(self.contents.columnCount()):
            self.setColumnWidth(k, min(_WIDEST, self.columnWidth(k) + 10))

    def _fit_rows(self) -> None:
        if self._prose:
            self.resizeRowsToContents()

    def copy(self) -> None:
        copy_table(self._services, self.contents.table)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.opened.emit(self.currentIndex().row())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self.contents.rows):
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                area = self.viewport().rect().adjusted(12, 0, -12, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.hint)
