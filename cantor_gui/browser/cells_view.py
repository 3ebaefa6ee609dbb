"""A table's cells, with each column's role above them and each line's use beside them. A click changes either."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QPoint, Qt, Signal
from PySide6.QtGui import QCursor, QFont, QKeyEvent
from PySide6.QtWidgets import QApplication, QMenu, QTableView

from cantor_gui.common.theme import faded
from cantor_gui.common.widgets import action
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.options import UNUSED

ROW, HEADER, SKIPPED = "row", "header", "skipped"
_USES = {ROW: "Read this line as a row", HEADER: "Make this line the header", SKIPPED: "Skip this line"}
_LABEL_ROLES = ("name", "instance", "algorithm")  # Their columns are shaded more lightly than those of numbers.
_Role = Qt.ItemDataRole


@dataclass(frozen=True)
class ShownCells:
    """A table's rows, and how they are read.

    Attributes:
        roles: The roles, by column from 0.
        offered: The roles that a column can be given, with their labels. Without any, nothing can be changed.
        header: The line of the titles, or 0.
        skipped: The lines that are not read.
        filtered_out: The lines that a condition leaves out.
    """

    rows: Sequence[Row] = ()
    roles: Mapping[int, str] = field(default_factory=dict)
    offered: Mapping[str, str] = field(default_factory=dict)
    header: int = 0
    skipped: Collection[int] = ()
    filtered_out: Collection[int] = ()

    def with_use(self, line: int, use: str) -> dict[str, Any]:
        """Return the `header` and `skip` of TableOptions that give this line another use, and keep the rest."""
        header, skip = self.header, set(self.skipped) - {line}
        if use == HEADER:
            header = line
            skip |= {row.line for row in self.rows if row.line < line}
        elif line == header:
            header = 0
        if use == SKIPPED:
            skip.add(line)
        return {"header": header, "skip": tuple(sorted(skip))}


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.show(ShownCells())

    def show(self, shown: ShownCells) -> None:
        self.beginResetModel()
        self.shown, self.roles = shown, shown.roles
        self._width = max([0, *(len(row.cells) for row in shown.rows[:200]), *(column + 1 for column in self.roles)])
        self.endResetModel()

    def use(self, row: int) -> str:
        line = self.shown.rows[row].line
        if line == self.shown.header:
            return HEADER
        return SKIPPED if line in self.shown.skipped else ROW

    def rowCount(self, parent: Any = None) -> int:
        return len(self.shown.rows)

    def columnCount(self, parent: Any = None) -> int:
        return self._width

    def data(self, index: Any, role: int = _Role.DisplayRole) -> Any:
        row = self.shown.rows[index.row()]
        if role == _Role.DisplayRole:
            return row.at(index.column())[:200]
        use, palette = self.use(index.row()), QApplication.palette()
        is_used_column = not self.roles or self.roles.get(index.column(), UNUSED) != UNUSED
        is_read = use == ROW and is_used_column and row.line not in self.shown.filtered_out
        if role == _Role.BackgroundRole and is_read and self.roles:
            return faded(palette.highlight().color(), 0.07 if self.roles[index.column()] in _LABEL_ROLES else 0.2)
        if role == _Role.ForegroundRole and not is_read and use != HEADER:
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
            given = self.roles.get(section, UNUSED)
            return f"{self.shown.offered.get(given, given)} ▾" if self.roles else str(section + 1)
        if section >= self.rowCount():
            return ""
        line, use = self.shown.rows[section].line, self.use(section)
        return str(line) if use == ROW else f"{line} {use}"


class CellsView(QTableView):
    """Shows a table's cells and reports the user's choices. The dialog that owns it then reads the table again."""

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

    def show_cells(self, shown: ShownCells) -> None:
        scrolled = [(bar, bar.value()) for bar in (self.horizontalScrollBar(), self.verticalScrollBar())]
        self.cells.show(shown)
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
        """Offer the roles of this column, and the uses of this row."""
        shown = self.cells.shown
        if not shown.offered:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def offer(text: str, is_current: bool, chosen: Callable[[], object]) -> None:
            menu.addAction(option := action(menu, text, chosen))
            option.setCheckable(True)
            option.setChecked(is_current)

        if column is not None:
            for role, label in shown.offered.items():
                offer(label, role == shown.roles.get(column, UNUSED), partial(self.role_chosen.emit, column, role))
        if row is not None:
            for use, text in _USES.items():
                offer(text, use == self.cells.use(row), partial(self.use_chosen.emit, shown.rows[row].line, use))
        menu.popup(at)
