"""The dialog that picks a race's lanes."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_editor import OperatorChoice
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Label,
    NumberField,
    caveat,
    column,
    configured,
    fit_screen,
    row,
    scrolling,
)
from cantor_gui.solve.setup import AUTOMATIC, EVALUATIONS, Setup
from solver_core.errors import InputError
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.search.config import Config
from solver_core.search.registry import RARE_SEARCHES, search_labels
from solver_core.watching.descriptions import config_facts, settings_in_words
from solver_core.watching.race import caveats, lined_up

_FIRST_LINE_UP = ("cb2", "reversal", "swap", "cb1", "cb3", "insertion")
_AS_IN_SETUP = "As in Setup"


class RaceDialog(FormDialog):
    """Asks for a race's lanes, and calls `start` with a Config for each."""

    def __init__(
        self, parent: QWidget, setup: Setup, services: Services, start: Callable[[list[Config]], None]
    ) -> None:
        self._setup, self._start = setup, start
        self._entered_from_setup: Operator | None = None  # If the user unticks it, it stays out.
        self.lanes: list[tuple[QCheckBox, OperatorChoice, Choice]] = []
        for k, key in enumerate(_FIRST_LINE_UP):
            entered, operator, search = (
                configured(QCheckBox(f"Lane {k + 1}"), checked=k < 3),
                OperatorChoice(services),
                Choice({None: _AS_IN_SETUP, **search_labels()}, "Search"),
            )
            operator.choose(OPERATORS[key])
            search.tuck_away(RARE_SEARCHES, services.advanced)
            services.remember(f"race-{k}", entered=entered, operator=operator, own_search=search)
            self.lanes.append((entered, operator, search))
        self.seconds = NumberField("The time limit", blank="as in Setup")
        self.evaluation = Choice(EVALUATIONS | {AUTOMATIC: _AS_IN_SETUP}, "Evaluation")
        services.remember("race", seconds=self.seconds, evaluation=self.evaluation)
        self.facts, self.caveats = Label(quiet=True), caveat()
        rows = (row(entered, (operator, 1), (search, 1)) for entered, operator, search in self.lanes)
        shared = row("Seconds each", (self.seconds, 1), "Evaluation", (self.evaluation, 2))
        body = column(scrolling(column(*rows, shared, self.caveats, self.facts, STRETCH)))
        super().__init__(parent, "Race", body, self._begin, "Start the race", kept=True)
        fit_screen(self, 520, 480)
        self.seconds.textChanged.connect(self._describe)
        self.evaluation.currentIndexChanged.connect(self._describe)
        for entered, operator, search in self.lanes:
            for signal in (entered.toggled, operator.currentIndexChanged, search.currentIndexChanged):
                signal.connect(self._describe)

    def showEvent(self, event: QShowEvent) -> None:
        for _, operator, search in self.lanes:
            search.setItemText(0, f"{_AS_IN_SETUP}: {self._setup.search.currentText()}")
            if self._setup.config:
                operator.offer_too(self._setup.config.operator)
        if self._setup.config and self._setup.config.operator != self._entered_from_setup:
            self._enter(self._setup.config.operator)
        self._describe()
        super().showEvent(event)

    def _enter(self, chosen: Operator) -> None:
        """Give the operator that is `chosen` in Setup a lane, if it has none: a free one, or else the first."""
        self._entered_from_setup = chosen
        if not any(entered.isChecked() and operator.value == chosen for entered, operator, _ in self.lanes):
            entered, operator, search = next((lane for lane in self.lanes if not lane[0].isChecked()), self.lanes[0])
            operator.show_operator(chosen)
            search.choose(None)
            entered.setChecked(True)

    def _configs(self) -> list[Config]:
        setup, seconds, lanes = self._setup, self.seconds.value(), []
        assert setup.instance
        for entered, operator, search in self.lanes:
            if entered.isChecked():
                config = setup.config_for(search.value or setup.search.value)
                limits = config.limits if seconds is None else replace(config.limits, seconds=seconds)
                lanes.append(replace(config, operator=operator.value, limits=limits))
        if len(lanes) < 2:
            raise InputError("Tick at least two lanes.")
        return lined_up(setup.instance, lanes, self.evaluation.value or setup.evaluation.value)

    def _describe(self) -> None:
        if not (instance := self._setup.instance):
            return
        try:
            configs = self._configs()
        except InputError as error:
            self.refuse(error)
            return
        self.problem.show_text("")
        self.caveats.show_text(" ".join(caveats(configs)))
        lines = [f"{name}: {text}" for name, text in config_facts(instance, configs)[-4:]]
        searches = {config.search: config for config in configs if config.search.fields}
        lines += [f"{search.label}: {settings_in_words(config, instance)}" for search, config in searches.items()]
        self.facts.setText("\n".join(lines))

    def _begin(self) -> None:
        self._start(self._configs())
