"""Chooses an operator, or builds a custom Cantor one or a chain."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import Choice, Form, button, row
from solver_core import plugins, preferences
from solver_core.analysis.palette import colour
from solver_core.errors import InputError
from solver_core.operators.operator import MAX_MEMBERS, MAX_NAME_LENGTH
from solver_core.operators.registry import ADVANCES, OPERATORS, ORDERINGS, CantorOperator, Chain, Operator

CUSTOM, CHAIN = "Custom CB…", "Chain…"


def known_operators(services: Services) -> list[Operator]:
    loaded = [*OPERATORS.values(), *plugins.own_operators().values()]
    try:
        return [*loaded, *preferences.saved_operators()]
    except InputError as error:
        services.said.emit(str(error))
        return loaded


def as_loaded(operator: Operator) -> Operator:
    """With its plug-ins' code as it is now, where they are loaded."""
    if isinstance(operator, Chain):
        return replace(operator, members=tuple(map(as_loaded, operator.members)))
    return plugins.own_operators().get(operator.key, operator)


class OperatorChoice(Choice):
    """`first` and `last` are further options, which stand for themselves. A `single` one offers no chains."""

    def __init__(self, services: Services, first: str = "", last: tuple[str, ...] = (), single: bool = False) -> None:
        super().__init__(name="Operator")
        self._services, self._first, self._last, self._single = services, first, last, single
        self._guests: list[Operator] = []
        self.refresh()
        self.choose(first or OPERATORS["cb2"])
        services.operators_changed.connect(self.refresh)

    def refresh(self) -> None:
        before = self.value
        known = [o for o in (*known_operators(self._services), *self._guests) if not (self._single and o.members[1:])]
        options: dict[object, str] = {self._first: self._first} if self._first else {}
        self.offer(options | {operator: operator.label for operator in known} | {text: text for text in self._last})
        for operator in known:
            self.setItemIcon(self.findText(operator.label), swatch(colour(operator)))
        if isinstance(before, Operator) and before not in known:  # Its plug-in was loaded again, or is gone.
            self.choose_label(before.label)
            self.currentIndexChanged.emit(self.currentIndex())

    def offer_too(self, operator: Operator) -> None:
        """One that was built, but not saved."""
        if self.findText(operator.label) < 0:
            self._guests.append(operator)
            self.refresh()

    def show_operator(self, operator: Operator) -> None:
        self.offer_too(operator)
        self.choose_label(operator.label)


class OperatorEditor(QWidget):
    changed = Signal()

    def __init__(self, services: Services, group: str = "") -> None:
        super().__init__()
        self._services = services
        self.choice = OperatorChoice(services, last=(CUSTOM, CHAIN))
        self.stages, self.ordering = Choice((1, 2, 3), "Stages"), Choice(ORDERINGS, "Ordering")
        self.scheme, self.advance = Choice((1, 2), "Scheme"), Choice(ADVANCES, "Advance")
        self.stages.choose(2)
        self.ordering.choose("both")
        self.members = [OperatorChoice(services, "None" * (k > 1), single=True) for k in range(MAX_MEMBERS)]
        self.members[1].choose(OPERATORS["cb1"])
        self.save_button = button("Save as…", self.save, "Keep this operator under a name, for races and studies.")
        self.forget_button = button("Forget this operator", self.forget)
        self._custom = {name: getattr(self, name) for name in ("stages", "ordering", "scheme", "advance")}
        self.form = Form(("Operator", self.choice), *((name.title(), field) for name, field in self._custom.items()))
        for k, member in enumerate(self.members):
            self.form.add("then" if k else "First", member)
        self.form.add("", buttons := row(self.save_button, self.forget_button))
        self._buttons = buttons
        self.setLayout(self.form)
        members = {f"member{k}": member for k, member in enumerate(self.members)}
        if group:
            services.remember(group, operator=self.choice, **self._custom, **members)
        for field in (self.choice, *self._custom.values(), *self.members):
            field.currentIndexChanged.connect(self._update)
        services.operators_changed.connect(self._update)
        self._update()

    def value(self) -> Operator:
        if self.choice.value == CHAIN:
            return Chain(tuple(member.value for member in self.members if isinstance(member.value, Operator)))
        if self.choice.value == CUSTOM:
            return CantorOperator(**{name: field.value for name, field in self._custom.items()})
        assert isinstance(self.choice.value, Operator)
        return self.choice.value

    def set_value(self, operator: Operator) -> None:
        self.choice.choose(operator)
        if self.choice.value == operator:
            return
        if isinstance(operator, Chain):
            for k, member in enumerate(self.members):
                member.show_operator(operator.members[k]) if operator.members[k:] else member.choose("None")
            self.choice.choose(CHAIN)
        elif isinstance(operator, CantorOperator):
            for name, field in self._custom.items():
                field.choose(getattr(operator, name))
            self.choice.choose(CUSTOM)
        else:
            self.choice.show_operator(operator)

    def _update(self) -> None:
        chosen = self.choice.value
        built, saved = chosen in (CUSTOM, CHAIN), bool(getattr(chosen, "name", ""))
        for fields, shown_for in ((self._custom.values(), CUSTOM), (self.members, CHAIN)):
            for field in fields:
                self.form.setRowVisible(field, chosen == shown_for)
        self.form.setRowVisible(self._buttons, built or saved)
        self.save_button.setVisible(built)
        self.forget_button.setVisible(saved)
        self.changed.emit()

    def save(self) -> None:
        name = QLineEdit(maxLength=MAX_NAME_LENGTH)

        def commit() -> None:
            operator = self.value()
            assert isinstance(operator, CantorOperator | Chain)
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
