"""Lets the user say which instance each name in a table of results means."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCompleter,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.widgets import Label, column, configured, fit_screen
from solver_core.errors import InputError
from solver_core.formats.results.names import KnownInstance

_THEIRS, _OURS = 0, 1


class _Completing(QStyledItemDelegate):
    """Edits a cell in a field that suggests the known names."""

    def __init__(self, parent: QWidget, known: list[str]) -> None:
        super().__init__(parent)
        self._known = known

    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QWidget:
        field = QLineEdit(parent)
        completer = QCompleter(self._known, field)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        field.setCompleter(completer)
        return field


class NamesDialog(FormDialog):
    """Lists the table's names, those without an instance first. `known` are the instances that they can mean."""

    def __init__(self, parent: QWidget, matches: Mapping[str, KnownInstance | None], known: list[str]) -> None:
        names = {theirs: instance.name if instance else "" for theirs, instance in matches.items()}
        rows = sorted(names.items(), key=lambda pair: bool(pair[1]))
        table = configured(QTableWidget(len(rows), 2), accessibleName="Names")
        hint = Label("Type the instance that a name means. A name without one is left out.", quiet=True)
        super().__init__(parent, "Match names", column(hint, table), self._check)
        self.table, self._rows, self._known = table, rows, {name.casefold() for name in known}
        table.setHorizontalHeaderLabels(["In the table", "Instance"])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().hide()
        table.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        table.setItemDelegateForColumn(_OURS, _Completing(table, known))
        for k, (theirs, ours) in enumerate(rows):
            table.setItem(k, _THEIRS, configured(QTableWidgetItem(theirs), flags=Qt.ItemFlag.ItemIsEnabled))  # type: ignore[type-var]
            table.setItem(k, _OURS, QTableWidgetItem(ours))
        fit_screen(self, 460, 440)

    def changes(self) -> dict[str, str]:
        """Return the names whose instance the user has changed. "" leaves a name out."""
        typed = [item.text().strip() if (item := self.table.item(k, _OURS)) else "" for k in range(len(self._rows))]
        return {theirs: now for (theirs, before), now in zip(self._rows, typed, strict=True) if now != before}

    def _check(self) -> None:
        self.table.setCurrentCell(-1, -1)  # This ends the edit that is under way.
        for name in filter(None, self.changes().values()):
            if name.casefold() not in self._known:
                raise InputError(f"There is no instance called {name}.")
