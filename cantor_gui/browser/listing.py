"""The instances as a sortable tree, with a branch for each source."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from cantor_gui.common.widgets import tooltip
from solver_core.analysis.table import shown
from solver_core.library.catalogue import Entry
from solver_core.problems.registry import KINDS


class _Column(NamedTuple):
    title: str
    meaning: str
    widest_text: str
    sort_key: Callable[[Entry], Any]


def _natural_order(entry: Entry) -> str:
    """A key that sorts ta9 before ta10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(8), entry.name.casefold())


def _unknown_last(entry: Entry) -> tuple[bool, float]:
    return entry.best_known is None, entry.best_known or 0


_COLUMNS = (
    _Column("Name", "", "", _natural_order),
    _Column("Kind", "ATSP is a tour whose direction matters.", "Own problem", lambda entry: entry.kind),
    _Column("n", "The number of cities, facilities or jobs.", "18,512", lambda entry: entry.n),
    _Column("Best known", "The lowest cost known.", "1,185,996,137", _unknown_last),
    _Column("Opt.", "Whether the best-known cost is proven optimal.", "Opt.", lambda entry: not entry.proven_optimal),
    _Column("Here", "Whether the file is on this computer.", "Here", lambda entry: not entry.available),
)
_ALIGNMENTS = {(2, 3): Qt.AlignmentFlag.AlignRight, (4, 5): Qt.AlignmentFlag.AlignHCenter}  # Numbers, and ticks.


def kind_title(kind: str) -> str:
    """Return what a list calls this kind of problem."""
    return KINDS[kind].kinds[kind] if kind in KINDS else kind


class Listing(QTreeWidget):
    """Lists the instances that pass the browser's filters, with a branch for each source."""

    chosen = Signal(str)

    def __init__(self, first_sources: Sequence[str]) -> None:
        super().__init__()
        self.setAccessibleName("Instances")
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setIndentation(10)
        self.setUniformRowHeights(True)
        self.setHeaderLabels([title for title, *_ in _COLUMNS])
        header = self.header()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(20)
        for k, (_, meaning, widest, _) in enumerate(_COLUMNS):
            self.headerItem().setToolTip(k, tooltip(meaning))
            self.setColumnWidth(k, self.fontMetrics().horizontalAdvance(widest) + 16)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setSectionsClickable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._fill)
        self._entries: Sequence[Entry] = ()
        self._items: dict[str, QTreeWidgetItem] = {}
        self._current = ""
        self._branches: dict[str, QTreeWidgetItem] = {}
        for source in first_sources:
            self._branch(source)
        self.currentItemChanged.connect(self._on_current)

    def _branch(self, source: str) -> QTreeWidgetItem:
        if source not in self._branches:
            branch, font = QTreeWidgetItem(self), self.font()
            font.setBold(True)
            branch.setFlags(Qt.ItemFlag.ItemIsEnabled)
            branch.setFirstColumnSpanned(True)
            branch.setFont(0, font)
            branch.setExpanded(True)
            self._branches[source] = branch
        return self._branches[source]

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        self._fill()

    def names(self) -> list[str]:
        """Return the listed instances' names, from the top down."""
        items = (branch.child(k) for branch in self._branches.values() for k in range(branch.childCount()))
        return [item.text(0) for item in items if item]

    def selected_names(self) -> list[str]:
        return [name for name, item in self._items.items() if item.isSelected()]

    def mark(self, name: str) -> None:
        """Make the named instance the current one, without signalling that it was chosen."""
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
        """Build the rows anew in the chosen order, and keep the selection and the scrolling."""
        entries, column = list(self._entries), self.header().sortIndicatorSection()
        if 0 <= column < len(_COLUMNS):
            falling = self.header().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            entries.sort(key=_COLUMNS[column].sort_key, reverse=falling)
        selected, scroll, blocked = self.selected_names(), self.verticalScrollBar().value(), self.blockSignals(True)
        self.setCurrentIndex(self.rootIndex())
        for branch in self._branches.values():
            branch.takeChildren()
        self._items = {entry.name: self._item(entry) for entry in entries}
        for source, branch in self._branches.items():
            branch.setText(0, f"{source} ({branch.childCount()})")
            branch.setHidden(not branch.childCount())
        self.mark(self._current)
        for name in self._items.keys() & selected:
            self._items[name].setSelected(True)
        self.verticalScrollBar().setValue(scroll)
        self.blockSignals(blocked)

    def _item(self, entry: Entry) -> QTreeWidgetItem:
        texts = [entry.name, kind_title(entry.kind), shown(entry.n), shown(entry.best_known)]
        ticks = ["✓" if holds else "" for holds in (entry.proven_optimal, entry.available)]
        item = QTreeWidgetItem(self._branch(entry.source), [*texts, *ticks])
        item.setToolTip(0, tooltip(entry.name))
        for columns, alignment in _ALIGNMENTS.items():
            for k in columns:
                item.setTextAlignment(k, Qt.AlignmentFlag.AlignVCenter | alignment)
        return item
