"""Chooses a study's instances and searches."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QGridLayout,
    QWidget,
)

from cantor_gui.common.operator_picker import flowing_list
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, action, button, column, configured, row
from solver_core.search.registry import RARE_SEARCHES, search_labels

Browse = Callable[[Callable[[list[str]], object]], object]


class InstancePicker(QWidget):
    """A list of names. `browse` opens the library, and calls back with those chosen there."""

    changed = Signal()

    def __init__(self, browse: Browse) -> None:
        super().__init__()
        self.listed = flowing_list("Instances", 4)
        self.listed.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        remove = action(self.listed, "Remove", self._remove, "Delete")
        remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.listed.addAction(remove)
        self.add_button = button("Add…", lambda: browse(self.add), "Choose from the library and the opened files.")
        self.remove_button = configured(button("Remove", self._remove, "Remove the selected ones."), enabled=False)
        self.clear_button = button("Clear", lambda: self.set_names([]))
        buttons = column(self.add_button, self.remove_button, self.clear_button, STRETCH)
        buttons.setSpacing(2)
        self.setLayout(row((self.listed, 1), buttons))
        self.listed.itemSelectionChanged.connect(
            lambda: self.remove_button.setEnabled(bool(self.listed.selectedItems()))
        )

    def names(self) -> list[str]:
        return [self.listed.item(k).text() for k in range(self.listed.count())]

    def set_names(self, names: Iterable[str]) -> None:
        names = list(dict.fromkeys(names))
        self.listed.clear()
        self.listed.addItems(names)
        self.changed.emit()

    def add(self, names: list[str]) -> None:
        self.set_names([*self.names(), *names])

    def _remove(self) -> None:
        gone = {item.text() for item in self.listed.selectedItems()}
        self.set_names(name for name in self.names() if name not in gone)


class SearchPicker(QWidget):
    """Every search, with a tick box. The rare ones come last, and show only if ticked or asked for."""

    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._advanced, labels = services.advanced, search_labels()
        self.boxes = {key: QCheckBox(labels[key]) for key in sorted(labels, key=lambda key: key in RARE_SEARCHES)}
        self._order: tuple[str, ...] = ()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        for k, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(k, 3))
            box.toggled.connect(self.changed)
        self._advanced.toggled.connect(self._show_rare)
        self._show_rare()

    def _show_rare(self) -> None:
        for key in RARE_SEARCHES:
            self.boxes[key].setVisible(self._advanced.isChecked() or self.boxes[key].isChecked())

    def ticked(self) -> tuple[str, ...]:
        return tuple(key for key in dict.fromkeys([*self._order, *self.boxes]) if self.boxes[key].isChecked())

    def tick(self, keys: tuple[str, ...]) -> None:
        self._order = keys
        for key, box in self.boxes.items():
            box.setChecked(key in keys)
        self._show_rare()
