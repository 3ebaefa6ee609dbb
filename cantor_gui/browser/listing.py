"""The instances as a sortable tree, with a branch for each source."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem

from cantor_gui.common.widgets import tooltip
from solver_core.analysis.table import shown
from solver_core.library.catalogue import BUILT_IN, OWN, QAPLIB, TSPLIB, Entry

_LONG_NAME, _SNUG_WIDTH = "clustered200", 80  # A large font is shrunk a little, towards this many pixels for it.
# Each column's title, its meaning, a text as wide as it must be, and what it sorts by.
_COLUMNS: tuple[tuple[str, str, str, Callable[[Entry], Any]], ...] = (
    ("Name", "", "", lambda entry: re.sub(r"\d+", lambda digits: digits[0].zfill(8), entry.name.casefold())),
    ("Kind", "ATSP is a tour whose direction matters.", "ATSP", lambda entry: entry.kind),
    ("n", "The number of cities or facilities.", "18,512", lambda entry: entry.n),
    ("Best known", "The lowest cost known.", "1,185,996,137", lambda e: (e.best_known is None, e.best_known or 0)),
    ("Opt.", "Whether the best-known cost is proven optimal.", "Opt", lambda entry: not entry.proven_optimal),
    ("Here", "Whether the file is on this computer.", "Here", lambda entry: not entry.available),
)


class Listing(QTreeWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Instances")
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setIndentation(10)
        font = self.font()
        font.setPointSizeF(
            font.pointSizeF() * min(1, max(0.8, _SNUG_WIDTH / self.fontMetrics().horizontalAdvance(_LONG_NAME)))
        )
        self.setFont(font)
        self.setUniformRowHeights(True)
        self.setHeaderLabels([title for title, *_ in _COLUMNS])
        header = self.header()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(20)
        for k, (_, meaning, widest, _) in enumerate(_COLUMNS):
            self.headerItem().setToolTip(k, tooltip(meaning))
            self.setColumnWidth(k, self.fontMetrics().horizontalAdvance(widest) + 9)
        header.setSectionsClickable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._fill)
        self._entries: Sequence[Entry] = ()
        self._items: dict[str, QTreeWidgetItem] = {}
        self._current = ""
        self._branches = {source: QTreeWidgetItem(self) for source in (BUILT_IN, OWN, TSPLIB, QAPLIB, "Taillard")}
        font.setBold(True)
        for branch in self._branches.values():
            branch.setFlags(Qt.ItemFlag.ItemIsEnabled)
            branch.setFirstColumnSpanned(True)
            branch.setFont(0, font)
            branch.setExpanded(True)
        self.currentItemChanged.connect(self._on_current)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Names take the spare room. If there is too little, the other columns scroll out of view instead."""
        super().resizeEvent(event)
        spare = self.viewport().width() - self.header().length() + self.columnWidth(0)
        self.setColumnWidth(
            0, max(spare, self.fontMetrics().horizontalAdvance(_LONG_NAME) + 2 * self.indentation() + 6)
        )

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        self._fill()

    def names(self) -> list[str]:
        return list(self._items)

    def selected_names(self) -> list[str]:
        return [name for name, item in self._items.items() if item.isSelected()]

    def mark(self, name: str) -> None:
        """Make it the current one, without saying that it was chosen."""
        self._current, blocked = name, self.blockSignals(True)
        if name not in self._items:
            self.setCurrentIndex(self.rootIndex())
        elif self.currentItem() is not self._items[name]:
            self.setCurrentItem(self._items[name])
        self.blockSignals(blocked)

    def _on_current(self, item: QTreeWidgetItem | None) -> None:
        if item and item.parent():
            self._current = item.text(0)
            self.chosen.emit(self._current)

    def _fill(self) -> None:
        entries, column = list(self._entries), self.header().sortIndicatorSection()
        if 0 <= column < len(_COLUMNS):
            entries.sort(
                key=_COLUMNS[column][3], reverse=self.header().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            )
        selected, scroll, blocked = self.selected_names(), self.verticalScrollBar().value(), self.blockSignals(True)
        self.setCurrentIndex(self.rootIndex())
        for branch in self._branches.values():
            branch.takeChildren()
        self._items = {entry.name: self._item(entry) for entry in entries}
        for source, branch in self._branches.items():
            branch.setText(0, f"{source} ({branch.childCount()})")
        self.mark(self._current)
        for name in self._items.keys() & selected:
            self._items[name].setSelected(True)
        self.verticalScrollBar().setValue(scroll)
        self.blockSignals(blocked)

    def _item(self, entry: Entry) -> QTreeWidgetItem:
        texts = [entry.name, entry.kind.upper(), shown(entry.n), shown(entry.best_known)]
        item = QTreeWidgetItem(
            self._branches[entry.source], [*texts, "✓" * entry.proven_optimal, "✓" * entry.available]
        )
        item.setToolTip(0, tooltip(entry.name))
        for k in range(2, 6):
            item.setTextAlignment(
                k,
                Qt.AlignmentFlag.AlignVCenter
                | (Qt.AlignmentFlag.AlignRight if k < 4 else Qt.AlignmentFlag.AlignHCenter),
            )
        return item
