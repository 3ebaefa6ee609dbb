"""Chooses an operator, builds a chain, or has the designer make one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import STRETCH, Choice, Form, button, row
from solver_core import plugins, preferences
from solver_core.analysis.palette import colour
from solver_core.errors import InputError
from solver_core.operators.operator import MAX_MEMBERS, MAX_NAME_LENGTH
from solver_core.operators.registry import OPERATORS, Chain, Operator, find_operator

CHAIN, FORGET = "Chain…", "Forget it"
_CB_PARTS = ("stages", "ordering", "scheme", "advance")


def known_operators(services: Services) -> list[Operator]:
    """The built-in ones, those of plug-ins, and the saved ones."""
    loaded = [*OPERATORS.values(), *plugins.own_operators().values()]
    try:
        return [*loaded, *preferences.saved_operators()]
    except InputError as error:
        services.said.emit(str(error))
        return loaded


def as_loaded(operator: Operator) -> Operator:
    """The `operator` with its plug-ins' code as it is now, where they are loaded."""
    if isinstance(operator, Chain):
        return replace(operator, members=tuple(map(as_loaded, operator.members)))
    return plugins.own_operators().get(operator.key, operator)


def ask_to_save(
    parent: QWidget, services: Services, operator: Callable[[], Any], saved: Callable[[Operator], object]
) -> None:
    """Ask for a name, keep what `operator` gives under it for races and studies, and hand that to `saved`."""
    name = QLineEdit(maxLength=MAX_NAME_LENGTH)

    def commit() -> None:
        preferences.save_operator(named := replace(operator(), name=name.text().strip()))
        services.operators_changed.emit()
        saved(named)

    FormDialog(parent, "Save operator", Form(("Name", name)), commit, "Save").open()


class OperatorChoice(Choice):
    """A drop-down list of the known operators.

    `first` and `last` are further options, which stand for themselves. A `single` one offers no chains.
    """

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
        """Add an operator that was built, but not saved, to the list."""
        if self.findText(operator.label) < 0:
            self._guests.append(operator)
            self.refresh()

    def show_operator(self, operator: Operator) -> None:
        self.offer_too(operator)
        self.choose_label(operator.label)


class OperatorEditor(QWidget):
    """The fields that choose an operator or build a chain. With a `group`, the choice is remembered under it."""

    changed = Signal()

    def __init__(self, services: Services, group: str = "") -> None:
        super().__init__()
        self._services = services
        self.choice = OperatorChoice(services, last=(CHAIN,))
        self.members = [OperatorChoice(services, "None" if k > 1 else "", single=True) for k in range(MAX_MEMBERS)]
        self.members[1].choose(OPERATORS["cb1"])
        self.design_button = button("Design…", self.design, "Make an operator of your own, by clicking.")
        self.save_button = button("Save as…", self.save, "Keep this operator under a name, for races and studies.")
        self.forget_button = button("Forget…", self.forget, "Take its name off the lists. It stays chosen here.")
        self.form = Form(("Operator", self.choice))
        for k, member in enumerate(self.members):
            self.form.add("then" if k else "First", member)
        self.form.add("", row(STRETCH, self.save_button, self.forget_button, self.design_button))
        self.setLayout(self.form)
        if group:
            self._recall_unsaved(group)
            services.remember(group, operator=self.choice, **{f"member{k}": m for k, m in enumerate(self.members)})
        for field in (self.choice, *self.members):
            field.currentIndexChanged.connect(self._update)
        services.operators_changed.connect(self._update)
        self._update()

    def _recall_unsaved(self, group: str) -> None:
        settings = self._services.settings
        key = self._services.recall(f"{group}/unsaved", "", lambda: getattr(self.choice.value, "label", ""))
        if settings.value(f"{group}/operator") == "Custom CB…":  # As versions 1.0 and 1.1 kept it.
            key = ":".join(["cb", *(str(settings.value(f"{group}/{part}")) for part in _CB_PARTS)])
            settings.remove(f"{group}/operator")
        if key.startswith(("cb:", "pattern:")):
            with suppress(InputError):
                self.choice.show_operator(find_operator(key))

    def design(self) -> None:
        self._services.design_wanted.emit(self.choice.value, self.set_value)

    def value(self) -> Operator:
        if self.choice.value == CHAIN:
            return Chain(tuple(member.value for member in self.members if isinstance(member.value, Operator)))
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
        else:
            self.choice.show_operator(operator)

    def _update(self) -> None:
        chosen = self.choice.value
        saved = bool(getattr(chosen, "name", ""))
        built = chosen == CHAIN or (not saved and ":" in getattr(chosen, "key", ""))
        for member in self.members:
            self.form.setRowVisible(member, chosen == CHAIN)
        self.save_button.setVisible(built)
        self.forget_button.setVisible(saved)
        self.changed.emit()

    def save(self) -> None:
        ask_to_save(self, self._services, self.value, self.choice.choose)

    def forget(self) -> None:
        """Ask, and take the chosen operator's name off the lists. It stays chosen, to be saved again."""
        operator = self.choice.value
        if not dialogs.ask(self, f"Forget the name {operator.name}? It stands for {operator.key}.", FORGET):
            return
        preferences.forget_operator(operator.name)
        self._services.operators_changed.emit()
        self.set_value(replace(operator, name=""))
