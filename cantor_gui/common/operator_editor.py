"""Chooses an operator, or builds a custom Cantor one."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import Choice, Form, button, row
from solver_core import preferences
from solver_core.analysis.palette import colour
from solver_core.errors import InputError
from solver_core.operators.operator import MAX_NAME_LENGTH
from solver_core.operators.registry import ADVANCES, OPERATORS, ORDERINGS, CantorOperator, Operator


def known_operators(services: Services) -> list[Operator]:
    try:
        return [*OPERATORS.values(), *preferences.saved_operators()]
    except InputError as error:
        services.said.emit(str(error))
        return list(OPERATORS.values())


class OperatorChoice(Choice):
    """With `custom`, its last option is None, which stands for an operator still to be built."""

    def __init__(self, services: Services, custom: bool = False) -> None:
        super().__init__(name="Operator")
        self._services, self._custom = services, custom
        self.refresh()
        self.choose(OPERATORS["cb2"])
        services.operators_changed.connect(self.refresh)

    def refresh(self) -> None:
        operators = known_operators(self._services)
        options: dict[Operator | None, str] = {operator: operator.label for operator in operators}
        self.offer(options | {None: "Custom CB…"} if self._custom else options)
        for k, operator in enumerate(operators):
            self.setItemIcon(k, swatch(colour(operator)))


class OperatorEditor(QWidget):
    changed = Signal()

    def __init__(self, services: Services, group: str) -> None:
        super().__init__()
        self._services = services
        self.choice = OperatorChoice(services, custom=True)
        self.stages, self.ordering = Choice((1, 2, 3), "Stages"), Choice(ORDERINGS, "Ordering")
        self.scheme, self.advance = Choice((1, 2), "Scheme"), Choice(ADVANCES, "Advance")
        self.stages.choose(2)
        self.ordering.choose("both")
        self.save_button = button("Save as…", self.save, "Keep this operator under a name, for races and studies.")
        self.forget_button = button("Forget this operator", self.forget)
        self._custom = {
            "stages": self.stages,
            "ordering": self.ordering,
            "scheme": self.scheme,
            "advance": self.advance,
        }
        self.form = Form(("Operator", self.choice), *((name.title(), field) for name, field in self._custom.items()))
        self.form.add("", buttons := row(self.save_button, self.forget_button))
        self._buttons = buttons
        self.setLayout(self.form)
        services.remember(group, operator=self.choice, **self._custom)
        for field in (self.choice, *self._custom.values()):
            field.currentIndexChanged.connect(self._update)
        services.operators_changed.connect(self._update)
        self._update()

    def value(self) -> Operator:
        return self.choice.value or CantorOperator(**{name: field.value for name, field in self._custom.items()})

    def set_value(self, operator: Operator) -> None:
        self.choice.choose(operator)
        if self.choice.value != operator:
            for name, field in self._custom.items():
                field.choose(getattr(operator, name))
            self.choice.choose(None)

    def _update(self) -> None:
        custom, saved = self.choice.value is None, bool(getattr(self.choice.value, "name", ""))
        for field in self._custom.values():
            self.form.setRowVisible(field, custom)
        self.form.setRowVisible(self._buttons, custom or saved)
        self.save_button.setVisible(custom)
        self.forget_button.setVisible(saved)
        self.changed.emit()

    def save(self) -> None:
        name = QLineEdit(maxLength=MAX_NAME_LENGTH)

        def commit() -> None:
            operator = self.value()
            assert isinstance(operator, CantorOperator)
            preferences.save_operator(operator := replace(operator, name=name.text().strip()))
            self._services.operators_changed.emit()
            self.choice.choose(operator)

        FormDialog(self, "Save operator", Form(("Name", name)), commit, "Save").open()

    def forget(self) -> None:
        """Its definition stays in the fields, so it can be saved again."""
        operator = self.choice.value
        preferences.forget_operator(operator.name)
        self._services.operators_changed.emit()
        self.set_value(operator)
