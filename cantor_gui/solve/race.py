"""The dialog that picks a race's runners."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_editor import OperatorChoice
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Label, column, configured, row
from cantor_gui.solve.setup import Setup
from solver_core.errors import InputError
from solver_core.operators.registry import OPERATORS
from solver_core.search.config import Config
from solver_core.search.registry import SEARCH_LABELS
from solver_core.watching.descriptions import config_facts, settings_in_words

_FIRST_LINE_UP = ("cb2", "reversal", "swap", "cb1", "cb3", "insertion")


class RaceDialog(FormDialog):
    def __init__(
        self, parent: QWidget, setup: Setup, services: Services, start: Callable[[list[Config]], None]
    ) -> None:
        self._setup, self._start = setup, start
        self.lanes: list[tuple[QCheckBox, OperatorChoice, Choice]] = []
        for k, key in enumerate(_FIRST_LINE_UP):
            entered, operator, search = (
                configured(QCheckBox(f"Lane {k + 1}"), checked=k < 3),
                OperatorChoice(services),
                Choice(SEARCH_LABELS, "Search"),
            )
            operator.choose(OPERATORS[key])
            services.remember(f"race-{k}", entered=entered, operator=operator, search=search)
            self.lanes.append((entered, operator, search))
        hint = Label("Every lane takes its start, seed, limits and search settings from the Setup panel:", quiet=True)
        self.facts = Label()
        rows = (row(entered, (operator, 1), (search, 1)) for entered, operator, search in self.lanes)
        super().__init__(parent, "Race", column(*rows, hint, self.facts), self._begin, "Start the race", kept=True)
        for entered, _, search in self.lanes:
            entered.toggled.connect(self._describe)
            search.currentIndexChanged.connect(self._describe)

    def showEvent(self, event: QShowEvent) -> None:
        if config := self._setup.config:
            for _, operator, _ in self.lanes:
                operator.offer_too(config.operator)
        self._describe()
        super().showEvent(event)

    def _configs(self) -> list[Config]:
        instance = self._setup.instance
        assert instance
        configs = [
            replace(self._setup.config_for(search.value), operator=operator.value).checked(instance)
            for entered, operator, search in self.lanes
            if entered.isChecked()
        ]
        if len(configs) < 2:
            raise InputError("Tick at least two lanes.")
        return configs

    def _describe(self) -> None:
        instance = self._setup.instance
        try:
            configs = self._configs() if instance else []
        except InputError as error:
            self.refuse(error)
            return
        self.problem.show_text("")
        if instance:
            lines = [f"{name}: {text}" for name, text in config_facts(instance, configs)[-3:]]
            searches = dict.fromkeys(config.search for config in configs if config.search.fields)
            self.facts.setText("\n".join([*lines, *(f"{s.label}: {settings_in_words(s, instance)}" for s in searches)]))
            self.adjustSize()

    def _begin(self) -> None:
        self._start(self._configs())
