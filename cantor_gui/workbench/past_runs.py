"""The runs made since the window opened."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal

from cantor_gui.common.table_view import TableModel, TableView
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import tooltip
from solver_core.analysis.palette import colour
from solver_core.analysis.table import Column, Table
from solver_core.watching.playback import PastRun

_COLUMNS = [
    Column("run", "Run"),
    Column("cost", "Cost", ",.10g"),
    Column("deviation", "DBKS"),
    Column("seconds", "Seconds", ".3g"),
    Column("neighbors", "NNG"),
    Column("instance", "Instance"),
    Column("seed", "Seed", "d"),
    Column("stop_reason", "Ended by"),
]


class _Model(TableModel):
    def __init__(self) -> None:
        super().__init__()
        self.runs: list[PastRun] = []
        self.ticked: set[int] = set()

    def flags(self, index: Any) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if index.column() == 0:
            if role == Qt.ItemDataRole.CheckStateRole:
                return Qt.CheckState.Checked if index.row() in self.ticked else Qt.CheckState.Unchecked
            if role == Qt.ItemDataRole.DecorationRole:
                return swatch(colour(self.runs[index.row()].config.operator))
            if role == Qt.ItemDataRole.ToolTipRole:
                return tooltip("Tick a run to overlay its curve on others of the same instance.")
        return super().data(index, role)

    def setData(self, index: Any, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.ticked ^= {index.row()}
        self.dataChanged.emit(index, index)
        return True


class PastRuns(TableView):
    chosen = Signal(int)

    def __init__(self) -> None:
        self.store = _Model()
        super().__init__("Past runs", "Finished runs are listed here, to compare, repeat and export.", self.store)
        self.unexported = 0
        self._adding = False
        self.show_table(Table("runs", "Runs", _COLUMNS, []))
        self.selectionModel().currentRowChanged.connect(self._on_current)
        self.clicked.connect(self._on_current)

    @property
    def runs(self) -> list[PastRun]:
        return self.store.runs

    @property
    def current(self) -> PastRun | None:
        return self.runs[self.currentIndex().row()] if self.currentIndex().isValid() else None

    def label(self, number: int) -> str:
        run = self.runs[number]
        return f"{number + 1}. {run.config.operator.label}, {run.result.search.upper()}"

    def add(self, runs: Sequence[PastRun]) -> None:
        for run in runs:
            self.runs.append(run)
            self.store.extend([[self.label(len(self.runs) - 1), *(getattr(run.result, c.key) for c in _COLUMNS[1:])]])
        self.unexported += len(runs)
        self.fit_columns()
        self._adding = True
        self.setCurrentIndex(self.store.index(len(self.runs) - len(runs), 0))
        self._adding = False
        self.scrollToBottom()

    def _on_current(self, index: Any) -> None:
        if index.isValid() and not self._adding:
            self.chosen.emit(index.row())
