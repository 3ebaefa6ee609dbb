"""The panel that configures a run. It shows only what applies, and checks as the user types."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.operator_editor import OperatorEditor
from cantor_gui.common.search_editor import SearchEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Facts,
    Fold,
    Form,
    Label,
    NumberField,
    boxed,
    column,
    scrolling,
    tooltip,
)
from solver_core.errors import InputError
from solver_core.formats.solutions import Solution, read_solution
from solver_core.operators.registry import CantorOperator, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.config import GENERAL_STARTS, Config, Limits, all_starts
from solver_core.search.evaluation import DELTA, FASTEST, FULL
from solver_core.search.registry import RARE_SEARCHES, SEARCHES, search_labels
from solver_core.search.run import Run
from solver_core.watching.descriptions import config_facts, effort, folded_facts

SOLUTION_FILES = "Solutions (*.tour *.sln *.sol *.csv *.xlsx *.txt *.gz)"
_FROM_FILE = "file"
AUTOMATIC = None  # The fastest for a single run, and a fair one for a race.
EVALUATIONS = {AUTOMATIC: "Automatic", FASTEST: "Fastest for each", DELTA: "Delta", FULL: "Full"}
# Each limit's caption, its name in a message, and when it ends a run.
_LIMITS = {
    "seconds": ("Seconds", "The time limit", "after so many seconds"),
    "neighbors": ("Neighbours", "The neighbour limit", "after so many neighbours"),
    "iterations": ("Iterations", "The iteration limit", "after so many descents, tabu moves or children"),
    "target": ("Target", "The target cost", "at this cost or below. It belongs to this instance"),
}


class Setup(QWidget):
    """The settings of a run.

    Operator and search are in sight; the rest is folded, and named if it is not the default.
    """

    changed = Signal()
    submitted = Signal()  # Enter was pressed in a field.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.instance: Instance | None = None
        self._fault = ""
        self.config: Config | None = None  # None while something is wrong.
        self.operator, self.search = OperatorEditor(services, "solve"), Choice(search_labels())
        self.search.tuck_away(RARE_SEARCHES, services.advanced)
        self.settings = SearchEditor(services, "solve")
        self.start, self.seed = Choice(all_starts()), NumberField("The seed", "1")
        self.limits = {name: NumberField(what, blank="no limit") for name, (_, what, _) in _LIMITS.items()}
        self.evaluation = Choice(EVALUATIONS)
        self.keeps_operator = QCheckBox("Find the best keeps this operator")
        self.keeps_operator.setToolTip(tooltip("Otherwise it takes the operator that suits the instance."))
        self.verdict, self.running = Label(quiet=True), Facts()
        self._lay_out()
        shared = {name: field for name, field in self.limits.items() if name != "target"}
        services.remember("solve", search=self.search, start=self.start, seed=self.seed, **shared)
        services.remember("solve", evaluation=self.evaluation, more=self.more.handle)
        # A cost means nothing on another instance. Version 1 kept one for the instance that was open.
        earlier = {str(services.settings.value("instance")): str(services.settings.value("solve/target") or "")}
        self._targets: dict[str, str] = services.recall("solve/targets", earlier, self._kept_targets)
        services.settings.remove("solve/target")
        self._calibrating = QTimer(self, singleShot=True, interval=250)
        self._calibrating.timeout.connect(self._calibrate)
        for field in (self.seed, *self.limits.values()):
            field.textChanged.connect(self._check)
        for typed in self.findChildren(QLineEdit):
            typed.returnPressed.connect(self.submitted)
        self.operator.changed.connect(self._check)
        self.operator.choice.activated.connect(self._on_picked)
        self.evaluation.currentIndexChanged.connect(self._check)
        self.more.handle.toggled.connect(self._say)
        self.settings.changed.connect(self._check)
        self.search.currentIndexChanged.connect(self._on_search)
        self.start.currentIndexChanged.connect(self._on_start)
        self._on_search()

    def _lay_out(self) -> None:
        self._rest = Form(("Start", self.start), ("Seed", self.seed))
        for name, (caption, _, meaning) in _LIMITS.items():
            self.limits[name].setToolTip(tooltip(f"Stop {meaning}."))
            self._rest.add(caption, self.limits[name])
        self._rest.add("Evaluation", self.evaluation)
        self.more = Fold("More settings", boxed(column(self.settings, self._rest, self.keeps_operator)))
        fields = column(self.operator, Form(("Search", self.search)), self.more)
        fields.setSpacing(4)
        self.form = boxed(fields)
        self.running.hide()
        self.fault = Label()
        self.setLayout(
            column((scrolling(column(self.form, self.running, self.verdict, STRETCH)), 1), self.fault, margin=4)
        )
        self.setMinimumWidth(240)

    def _kept_targets(self) -> dict[str, str]:
        if self.instance:
            self._targets[self.instance.name] = self.limits["target"].text()
        return {name: text for name, text in self._targets.items() if text}

    def set_instance(self, instance: Instance | None) -> None:
        """Set the fields up for this instance, which has its own starts and its own target."""
        self._targets, self.instance = self._kept_targets(), None
        self.limits["target"].setText(self._targets.get(instance.name, "") if instance else "")
        self.instance = instance
        if instance:
            self._offer_starts()
        self._on_search()

    def show_running(self, configs: Sequence[Config], listed: bool = True) -> None:
        """Lock the fields while these runs go. Runs that the fields do not describe may be `listed` in their place."""
        foreign = bool(configs) and list(configs) != [self.config]
        if foreign and self.instance:
            self.running.show_facts(config_facts(self.instance, configs))
        self.form.setEnabled(not configs)
        self.form.setVisible(not foreign)
        self.running.setVisible(foreign and listed)
        if configs:
            self.verdict.show_text(
                "Your own settings return when this ends." if foreign else "Stop the run to change these."
            )
        else:
            self._say()

    def _offer_starts(self, given: tuple[int, ...] = (), label: str = "") -> None:
        assert self.instance
        starts: dict[object, str] = {
            key: all_starts()[key] for key in (*GENERAL_STARTS, *problem_of(self.instance).starts)
        }
        self.start.offer(starts | ({given: label} if given else {}) | {_FROM_FILE: "From a file…"})

    def start_from(self, labels: tuple[int, ...], label: str) -> None:
        """Offer this solution as a start under this label, and choose it."""
        self._offer_starts(labels, label)
        self.start.choose(labels)
        self._check()

    def set_config(self, config: Config) -> None:
        """Make the fields show these settings."""
        assert self.instance
        self.operator.set_value(config.operator)
        self.search.choose(config.search.key)
        plain = SEARCHES[config.search.key]
        self.settings.set_value(
            self.instance.problem, plain if config.search == plain.settled(self.instance) else config.search
        )
        if isinstance(config.start, str):
            self.start.choose(config.start)
        else:
            self.start_from(config.start, "As in that run")
        self.seed.set_value(config.seed)
        self.evaluation.choose(AUTOMATIC if config.evaluation == FASTEST else config.evaluation)
        self.more.handle.setChecked(True)
        for name, field in self.limits.items():
            field.set_value(getattr(config.limits, name))

    def wishes(self) -> tuple[Operator | None, Limits, int]:
        """What Find the best keeps: the operator if the user asks for that, a time limit or target, and the seed."""
        limits = Limits(**{name: self.limits[name].value() for name in ("seconds", "target")})
        return self.operator.value() if self.keeps_operator.isChecked() else None, limits, self.seed.value()

    def config_for(self, key: str) -> Config:
        """What the fields say, but with this search."""
        assert self.instance
        search = self.settings.value(self.instance.problem, key, self.instance.n)
        limits = {name: field.value() for name, field in self.limits.items() if name != "iterations" or search.endless}
        level = self.evaluation.value or FASTEST
        return Config(self.operator.value(), search, self.start.value, self.seed.value(), Limits(**limits), level)

    def _on_picked(self) -> None:
        """Give an operator that learns the search that it needs."""
        if getattr(self.operator.choice.value, "learns", False) and not SEARCHES[self.search.value].proposes:
            self.search.choose("sa")

    def _on_search(self) -> None:
        if self.instance:
            self.settings.show_search(self.instance.problem, self.search.value, [self.instance])
        self.settings.setVisible(bool(self.instance and SEARCHES[self.search.value].fields))
        self._rest.setRowVisible(self.limits["iterations"], SEARCHES[self.search.value].endless)
        self._check()

    def _on_start(self) -> None:
        """Take the chosen start, or ask for the file that it is to come from."""
        if self.start.value != _FROM_FILE:
            self._check()
            return
        self.start.choose("random")
        for path in dialogs.files_to_open(self, "Start solution", SOLUTION_FILES) if self.instance else []:
            self._load_start(path)

    def _load_start(self, path: Path) -> None:
        instance = self.instance
        assert instance

        def done(solution: Solution) -> None:
            if instance is self.instance:
                self.start_from(solution.labels, path.name)
                self._services.said.emit(" ".join(solution.notes))

        self._services.tasks.start(lambda _: read_solution(path, instance), done)

    def _check(self) -> None:
        """Make `config` from the fields, or note what is wrong with them, and tell the tab."""
        self.config, self._fault = None, ""
        try:
            if self.instance:
                self.config = self.config_for(self.search.value).checked_for_fitting(self.instance)
        except InputError as error:
            self._fault = str(error)
        most = self.config.limits_on(self.instance).iterations if self.config and self.instance else None
        self.limits["iterations"].setPlaceholderText(f"{most:,}" if most else "no limit")
        self._services.tasks.abandon(self._calibrating)
        self.settings.show_fitting_to_time(self.config is not None and self.config.fits_to_time)
        self.settings.show_calibrated({})
        self._calibrating.start()
        self._say()
        self.changed.emit()

    def _say(self) -> None:
        """Show the fault, or else the folded settings, the operator's summary and the run's effort."""
        self.fault.show_text(self._fault, error=True)
        if not (self.config and self.instance):
            self.verdict.show_text("" if self._fault else "Choose an instance.")
            return
        operator, hidden = (
            self.config.operator,
            "" if self.more.handle.isChecked() else folded_facts(self.config_for(self.search.value)),
        )
        has_cb = any(isinstance(member, CantorOperator) for member in operator.members)
        term = "CB stands for Cantor-set based. " if has_cb else ""
        self.verdict.show_text(
            "\n\n".join(filter(None, [hidden, term + operator.summary, effort(self.instance, self.config)]))
        )

    def _calibrate(self) -> None:
        """Show the settings that only setting the run up can tell, such as automatic temperatures."""
        instance, config = self.instance, self.config
        if instance and config and len(config.search.worked_out(instance)) < len(config.search.fields):
            unlimited = replace(config, limits=Limits())
            self._services.tasks.start(
                lambda task: Run(instance, unlimited, task.control.checkpoint).calibrated,
                self.settings.show_calibrated,
                failed=lambda _: None,  # Running it will tell.
                replacing=self._calibrating,
            )
