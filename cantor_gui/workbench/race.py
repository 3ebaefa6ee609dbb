"""The dialog that picks a race's runners."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_editor import OperatorChoice
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Label, column, configured, row
from cantor_gui.workbench.setup import Setup
from solver_core.errors import InputError
from solver_core.operators.registry import OPERATORS
from solver_core.search.registry import SEARCH_LABELS
from solver_core.search.settings import Config

_FIRST_LINE_UP = ("cb2", "reversal", "swap", "cb1", "cb3", "insertion")


class RaceDialog(FormDialog):
    def __init__(self, setup: Setup, services: Services, start: Callable[[list[Config]], None]) -> None:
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
        hint = Label(
            "Every lane takes its start, seed, limits and annealing settings from the panel on the right.", quiet=True
        )
        rows = (row(entered, (operator, 1), (search, 1)) for entered, operator, search in self.lanes)
        super().__init__(setup, "Race", column(hint, *rows), self._begin, "Start the race", kept=True)

    def _begin(self) -> None:
        instance = self._setup.instance
        assert instance
        configs = [
            replace(self._setup.config_for(search.value), operator=operator.value).checked(instance)
            for entered, operator, search in self.lanes
            if entered.isChecked()
        ]
        if len(configs) < 2:
            raise InputError("Tick at least two lanes.")
        self._start(configs)
