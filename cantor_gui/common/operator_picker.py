"""Chooses several operators, by ticking them in a list."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QListView,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_editor import CHAIN, OperatorEditor, as_loaded, known_operators
from cantor_gui.common.services import Services
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import STRETCH, button, column, configured, row, tooltip
from solver_core.analysis.palette import colour
from solver_core.operators.registry import Operator


def flowing_list(name: str, lines: int) -> QListWidget:
    """A list whose items flow like words, so many `lines` high. `name` is for screen readers."""
    made = configured(QListWidget(), accessibleName=name)
    made.setFlow(QListView.Flow.LeftToRight)
    made.setWrapping(True)
    made.setResizeMode(QListView.ResizeMode.Adjust)
    made.setSpacing(2)
    made.setIconSize(QSize(12, 12))
    made.setFixedHeight(lines * (made.fontMetrics().height() + 7) + 4)
    return made


class OperatorPicker(QWidget):
    """Every known operator, with a tick box."""

    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._offered: list[Operator] = []
        self._left_out: set[str] = set()
        self.listed = flowing_list("Operators", 3)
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
        """Tick these operators, and list them first, in the order that tables will have."""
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
        """Tick an `operator`, in place of any with the same definition."""
        self.tick([*(other for other in self.ticked() if other.key != operator.key), operator])

    def _on_reloaded(self) -> None:
        self.tick(map(as_loaded, self.ticked()))

    def _build(self) -> None:
        editor = OperatorEditor(self._services)
        editor.choice.choose(CHAIN)
        FormDialog(
            self, "A chain of operators", column(editor), lambda: self.add(editor.value()), "Use in the study"
        ).open()
