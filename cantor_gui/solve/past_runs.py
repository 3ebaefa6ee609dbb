"""The runs made so far, today and before."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView

from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableModel, TableView
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import tooltip
from solver_core.analysis.palette import colour
from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.evaluation import FASTEST
from solver_core.watching import past_runs
from solver_core.watching.descriptions import ending
from solver_core.watching.past_runs import PastRun

_COLUMNS = [
    Column("number", "Run", "d"),
    Column("method", "Method"),
    Column("instance", "Instance"),
    Column("stop_reason", "Ended by"),
    Column("cost", "Cost", ",.10g"),
    Column("deviation", "Gap % (DBKS)"),
    Column("seconds", "Seconds", ".3g"),
    Column("neighbors", "Neighbours (NNG)"),
    Column("seed", "Seed", "d"),
]
_METHOD = 1


def _row(run: PastRun) -> list[Cell]:
    measured = (getattr(run.result, column.key) for column in _COLUMNS[4:])
    level = "" if run.config.evaluation == FASTEST else f", {run.config.evaluation} evaluation"
    return [run.number, run.config.label + level, run.result.instance, ending(run), *measured]


class _Model(TableModel):
    """The table of past runs. `listed` has them in the order of the rows."""

    def __init__(self) -> None:
        super().__init__()
        self.listed: list[PastRun] = []
        self.ticked: set[PastRun] = set()
        self.colours: dict[PastRun, str] = {}  # Of the runs whose curves are shown.

    def flags(self, index: Any) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        run = self.listed[index.row()]
        if index.column() == 0 and role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if run in self.ticked else Qt.CheckState.Unchecked
        if index.column() == 0 and role == Qt.ItemDataRole.ToolTipRole:
            return tooltip("Tick a run to overlay its curve on others of the same instance.")
        if index.column() == _METHOD and role == Qt.ItemDataRole.DecorationRole:
            return swatch(self.colours.get(run) or colour(run.config.operator))
        return super().data(index, role)

    def setData(self, index: Any, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.ticked ^= {self.listed[index.row()]}
        self.dataChanged.emit(index, index)
        return True


class PastRuns(TableView):
    """The list of past runs. It keeps each on disk as it is added, and `recall` brings back the earlier ones."""

    chosen = Signal(object)
    changed = Signal()

    def __init__(self, services: Services) -> None:
        self.store = _Model()
        super().__init__(
            services, "Past runs", "Finished runs are kept here, to compare, repeat and export.", self.store
        )
        self.runs: list[PastRun] = []
        self._next_number = services.recall("solve/next-run", 1, lambda: self._next_number)
        self._listing = False
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setWordWrap(False)
        self.show_table(Table("runs", "Runs", _COLUMNS, []))
        header = self.horizontalHeader()
        header.setSortIndicator(0, Qt.SortOrder.DescendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(lambda: self._list(self.current))
        self.selectionModel().selectionChanged.connect(self._on_current)
        self.clicked.connect(self._on_current)

    @property
    def current(self) -> PastRun | None:
        return None if (row := self.selected_row()) is None else self.store.listed[row]

    def selected(self) -> list[PastRun]:
        return [self.store.listed[index.row()] for index in self.selectionModel().selectedRows()]

    def recall(self) -> None:
        def done(kept: list[PastRun]) -> None:
            new = {run.key for run in self.runs}
            self.runs[:0] = [run for run in kept if run.key not in new]
            self._next_number = max([self._next_number, *(run.number + 1 for run in kept)])
            self._list(self.current)

        self._services.tasks.start(lambda _: past_runs.kept(), done, queue=self)

    def add(self, runs: Sequence[PastRun]) -> None:
        for run in runs:
            run.number, self._next_number = self._next_number, self._next_number + 1
        self.runs += runs
        self._list(runs[0])
        self._services.tasks.start(lambda _: list(map(past_runs.keep, runs)), queue=self)

    def delete(self, runs: Sequence[PastRun]) -> None:
        self.runs = [run for run in self.runs if run not in runs]
        self.store.ticked -= set(runs)
        self._list(None)
        self._services.tasks.start(lambda _: past_runs.forget(runs), queue=self)

    def show_colours(self, colours: dict[PastRun, str]) -> None:
        if colours != self.store.colours:
            self.store.colours = colours
            self.viewport().update()

    def _sort_key(self) -> Callable[[tuple[list[Cell], PastRun]], Any]:
        column = self.horizontalHeader().sortIndicatorSection()
        return lambda pair: (pair[0][column] is None, pair[0][column] or 0)

    def _list(self, current: PastRun | None) -> None:
        """Sort and show the runs, and select the `current` one."""
        falling = self.horizontalHeader().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        pairs = sorted(((_row(run), run) for run in self.runs), key=self._sort_key(), reverse=falling)
        self._listing = True
        self.store.listed = [run for _, run in pairs]
        self.store.show(Table("runs", "Runs", _COLUMNS, [cells for cells, _ in pairs]))
        self.fit_columns()
        self.horizontalHeader().setSectionResizeMode(_METHOD, QHeaderView.ResizeMode.Stretch)
        if current:
            flags = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
            self.selectionModel().setCurrentIndex(self.store.index(self.store.listed.index(current), 0), flags)
        self._listing = False
        self.changed.emit()

    def _on_current(self) -> None:
        if not self._listing:
            self.chosen.emit(self.current) if self.current else self.changed.emit()
