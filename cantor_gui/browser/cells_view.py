"""A table's cells, with each column's role above them and each line's use beside them. A click changes either."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QPoint, Qt, Signal
from PySide6.QtGui import QCursor, QFont, QKeyEvent
from PySide6.QtWidgets import QApplication, QMenu, QTableView

from cantor_gui.common.theme import faded
from cantor_gui.common.widgets import action
from solver_core.formats.preview import Preview
from solver_core.formats.tables.options import KINDS, PROPOSED, ROLES, UNUSED

ROW, HEADER, SKIPPED = "row", "header", "skipped"
_USES = {ROW: "Read this line as a row", HEADER: "Make this line the header", SKIPPED: "Skip this line"}
_Role = Qt.ItemDataRole


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.show(Preview(PROPOSED))

    def show(self, seen: Preview) -> None:
        self.beginResetModel()
        self.seen, self._skipped = seen, set(seen.reading.skip or ())
        self.roles = {column - 1: role for role, column in seen.reading.columns if isinstance(column, int)}
        self._width = max([0, *(len(row.cells) for row in seen.rows[:200]), *(column + 1 for column in self.roles)])
        self.endResetModel()

    def use(self, row: int) -> str:
        line = self.seen.rows[row].line
        return HEADER if line == self.seen.reading.header else SKIPPED if line in self._skipped else ROW

    def rowCount(self, parent: Any = None) -> int:
        return len(self.seen.rows)

    def columnCount(self, parent: Any = None) -> int:
        return self._width

    def data(self, index: Any, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.seen.rows[index.row()].at(index.column())[:200]
        use, palette = self.use(index.row()), QApplication.palette()
        read = use == ROW and (self.roles.get(index.column(), UNUSED) != UNUSED or not self.roles)
        if role == _Role.BackgroundRole and read and self.roles:
            return faded(palette.highlight().color(), 0.07 if self.roles[index.column()] == "name" else 0.2)
        if role == _Role.ForegroundRole and not read and use != HEADER:
            return palette.placeholderText().color()
        if role == _Role.FontRole and use != ROW:
            font = QFont()
            font.setBold(use == HEADER)
            font.setStrikeOut(use == SKIPPED)
            return font
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return f"{ROLES[self.roles.get(section, UNUSED)]} ▾" if self.roles else str(section + 1)
        return (
            f"{self.seen.rows[section].line} {self.use(section).replace(ROW, '')}" if section < self.rowCount() else ""
        )


class CellsView(QTableView):
    """It only reports the user's choices; the dialog reads the table again."""

    role_chosen = Signal(int, str)  # A column from 0.
    use_chosen = Signal(int, str)  # A line.

    def __init__(self) -> None:
        super().__init__()
        self.cells = _Cells()
        self.setModel(self.cells)
        self.setAccessibleName("Cells")
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.verticalHeader().setResizeContentsPrecision(30)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.verticalHeader().setFixedWidth(self.fontMetrics().horizontalAdvance("00000 skipped") + 8)
        self.horizontalHeader().sectionClicked.connect(lambda column: self._pop_up(None, column, QCursor.pos()))
        self.verticalHeader().sectionClicked.connect(lambda row: self._pop_up(row, None, QCursor.pos()))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._pop_up_at_cell)

    def show_cells(self, seen: Preview) -> None:
        scrolled = [(bar, bar.value()) for bar in (self.horizontalScrollBar(), self.verticalScrollBar())]
        self.cells.show(seen)
        for column in range(min(20, self.cells.columnCount())):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(220, self.columnWidth(column) + 6))
        for bar, value in scrolled:
            bar.setValue(value)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._pop_up_at_cell()
        else:
            super().keyPressEvent(event)

    def _pop_up_at_cell(self) -> None:
        if (index := self.currentIndex()).isValid():
            self._pop_up(index.row(), index.column(), self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))

    def _pop_up(self, row: int | None, column: int | None, at: QPoint) -> None:
        seen, menu = self.cells.seen, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        options: list[tuple[str, bool, Any, int, str]] = []
        if column is not None:
            roles = [*KINDS[seen.reading.kind].roles, UNUSED] if seen.reading.kind else list(ROLES)
            now = self.cells.roles.get(column, UNUSED)
            options += [(ROLES[role], role == now, self.role_chosen, column, role) for role in roles]
        if row is not None:
            line, now = seen.rows[row].line, self.cells.use(row)
            options += [(text, use == now, self.use_chosen, line, use) for use, text in _USES.items()]
        for text, current, signal, *choice in options if seen.is_table else ():
            menu.addAction(option := action(menu, text, lambda s=signal, c=choice: s.emit(*c)))  # type: ignore[misc]
            option.setCheckable(True)
            option.setChecked(current)
        menu.popup(at) if menu.actions() else menu.deleteLater()
