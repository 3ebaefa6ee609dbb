"""Chooses a study's instances, operators and searches."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QGridLayout,
    QListView,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_editor import CHAIN, OperatorEditor, as_loaded, known_operators
from cantor_gui.common.services import Services
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import STRETCH, action, button, column, configured, row, tooltip
from solver_core.analysis.palette import colour
from solver_core.operators.registry import Operator
from solver_core.search.registry import search_labels

Browse = Callable[[Callable[[list[str]], object]], object]


def _flowing_list(name: str, lines: int) -> QListWidget:
    made = configured(QListWidget(), accessibleName=name)
    made.setFlow(QListView.Flow.LeftToRight)
    made.setWrapping(True)
    made.setResizeMode(QListView.ResizeMode.Adjust)
    made.setSpacing(2)
    made.setIconSize(QSize(12, 12))
    made.setFixedHeight(lines * (made.fontMetrics().height() + 7) + 4)
    return made


class InstancePicker(QWidget):
    """A list of names. `browse` opens the library, and calls back with those chosen there."""

    changed = Signal()

    def __init__(self, browse: Browse) -> None:
        super().__init__()
        self.listed = _flowing_list("Instances", 4)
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


class OperatorPicker(QWidget):
    """Every known operator, with a tick box."""

    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._offered: list[Operator] = []
        self._left_out: set[str] = set()
        self.listed = _flowing_list("Operators", 3)
        self.build_button = button("Chain…", self._build, "Add a chain of operators.")
        self.design_button = button(
            "Design…",
            lambda: services.design_wanted.emit(None, self.add),
            "Design an operator of your own, and add it.",
        )
        buttons = column(self.design_button, self.build_button, STRETCH)
        buttons.setSpacing(2)
        self.setLayout(row((self.listed, 1), buttons))
        self.listed.itemChanged.connect(self.changed)
        services.operators_changed.connect(self._on_reloaded)
        self.tick(())

    def ticked(self) -> tuple[Operator, ...]:
        return tuple(
            o for k, o in enumerate(self._offered) if self.listed.item(k).checkState() == Qt.CheckState.Checked
        )

    def tick(self, ticked: Iterable[Operator], without: Iterable[Operator] = ()) -> None:
        """The ticked ones come first, since this is the order of the tables."""
        ticked = list(dict.fromkeys(ticked))
        self._left_out |= {operator.key for operator in without}
        others = (o for o in known_operators(self._services) if o not in ticked and o.key not in self._left_out)
        self._offered = [*ticked, *others]
        self.listed.clear()
        for operator in self._offered:
            item = QListWidgetItem(swatch(colour(operator)), operator.label)
            item.setToolTip(tooltip(operator.summary))
            item.setCheckState(Qt.CheckState.Checked if operator in ticked else Qt.CheckState.Unchecked)
            self.listed.addItem(item)
        self.changed.emit()

    def add(self, operator: Operator) -> None:
        """It takes the place of one with the same definition."""
        self.tick([*(other for other in self.ticked() if other.key != operator.key), operator])

    def _on_reloaded(self) -> None:
        self.tick(map(as_loaded, self.ticked()))

    def _build(self) -> None:
        editor = OperatorEditor(self._services)
        editor.choice.choose(CHAIN)
        FormDialog(
            self, "A chain of operators", column(editor), lambda: self.add(editor.value()), "Use in the study"
        ).open()


class SearchPicker(QWidget):
    """Every search, with a tick box."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes = {key: QCheckBox(label) for key, label in search_labels().items()}
        self._order: tuple[str, ...] = ()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        for k, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(k, 3))
            box.toggled.connect(self.changed)

    def ticked(self) -> tuple[str, ...]:
        return tuple(key for key in dict.fromkeys([*self._order, *self.boxes]) if self.boxes[key].isChecked())

    def tick(self, keys: tuple[str, ...]) -> None:
        self._order = keys
        for key, box in self.boxes.items():
            box.setChecked(key in keys)
