"""The panel that configures a run. It shows only what applies, and checks as the user types."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.annealing_editor import AnnealingEditor
from cantor_gui.common.operator_editor import OperatorEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, Choice, Form, Label, NumberField, column, row, scrolling, tooltip
from solver_core.errors import InputError
from solver_core.formats.solutions import Solution, read_solution
from solver_core.problems.instance import Instance
from solver_core.search.annealing import Annealing
from solver_core.search.registry import SEARCH_LABELS, SEARCHES
from solver_core.search.settings import Config, Limits
from solver_core.watching.summary import effort

SOLUTION_FILES = "Solutions (*.tour *.sln *.txt *.gz)"
_STARTS = {"random": "Random", "identity": "Identity (1, 2, 3…)", "nearest": "Nearest neighbour"}
_FROM_FILE = "file"


class Setup(QWidget):
    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.instance: Instance | None = None
        self.config: Config | None = None  # None while something is wrong.
        self.operator, self.search = OperatorEditor(services, "solve"), Choice(SEARCH_LABELS)
        self.annealing = {problem: AnnealingEditor(services, "solve", problem) for problem in ("tsp", "qap")}
        self.start, self.seed = Choice(_STARTS), NumberField("The seed", "1")
        self.seconds, self.neighbors = (
            NumberField("The time limit", blank="seconds"),
            NumberField("The neighbour limit", blank="neighbours"),
        )
        self.target = NumberField("The target cost", blank="none")
        for field, meaning in (
            (self.seconds, "after so many seconds"),
            (self.neighbors, "after so many neighbours"),
            (self.target, "at this cost or below"),
        ):
            field.setToolTip(tooltip(f"Stop {meaning}. Leave it blank for no limit."))
        self.verdict = Label(quiet=True)
        rest = Form(
            ("Start", self.start),
            ("Seed", self.seed),
            ("Limits", row((self.seconds, 2), (self.neighbors, 3))),
            ("Target", self.target),
        )
        fields = column(self.operator, Form(("Search", self.search)), *self.annealing.values(), rest, STRETCH)
        fields.setSpacing(4)
        self.setLayout(column((scrolling(fields), 1), self.verdict, margin=6))
        self.setMinimumWidth(250)
        typed = {"seed": self.seed, "seconds": self.seconds, "neighbors": self.neighbors, "target": self.target}
        services.remember("solve", search=self.search, start=self.start, **typed)
        for field in typed.values():
            field.textChanged.connect(self._check)
        self.operator.changed.connect(self._check)
        for editor in self.annealing.values():
            editor.changed.connect(self._check)
        self.search.currentIndexChanged.connect(self._check)
        self.start.currentIndexChanged.connect(self._on_start)
        self._check()

    def set_instance(self, instance: Instance | None) -> None:
        previous, self.instance = self.instance, instance
        if instance and instance is not previous:
            self._offer_starts()
        self._check()

    def _offer_starts(self, given: tuple[int, ...] = (), label: str = "") -> None:
        qap = self.instance is not None and self.instance.problem == "qap"
        starts: dict[object, str] = {key: text for key, text in _STARTS.items() if not (qap and key == "nearest")}
        self.start.offer(starts | ({given: label} if given else {}) | {_FROM_FILE: "From a file…"})

    def start_from(self, labels: tuple[int, ...], label: str) -> None:
        self._offer_starts(labels, label)
        self.start.choose(labels)
        self._check()

    def set_config(self, config: Config) -> None:
        assert self.instance
        self.operator.set_value(config.operator)
        self.search.choose(config.search.key)
        if isinstance(config.search, Annealing):
            self.annealing[self.instance.problem].set_value(config.search)
        if isinstance(config.start, str):
            self.start.choose(config.start)
        else:
            self.start_from(config.start, "As in that run")
        limits = config.limits
        for field, value in (
            (self.seed, config.seed),
            (self.seconds, limits.seconds),
            (self.neighbors, limits.neighbors),
            (self.target, limits.target),
        ):
            field.set_value(value)

    def config_for(self, search: str) -> Config:
        """What the fields say, but with this search."""
        assert self.instance
        chosen = self.annealing[self.instance.problem].value() if search == "sa" else SEARCHES[search]
        limits = Limits(self.seconds.value(), self.neighbors.value(), self.target.value())
        return Config(self.operator.value(), chosen, self.start.value, self.seed.value(), limits)

    def _on_start(self) -> None:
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
        for problem, editor in self.annealing.items():
            editor.setVisible(
                self.search.value == "sa" and problem == (self.instance.problem if self.instance else "tsp")
            )
        self.config = None
        try:
            if self.instance:
                self.config = self.config_for(self.search.value).checked(self.instance)
                self.verdict.show_text(f"{self.config.operator.summary} {effort(self.instance, self.config)}")
            else:
                self.verdict.show_text("Choose an instance that is on this computer.")
        except InputError as error:
            self.verdict.show_text(str(error), error=True)
        self.changed.emit()
