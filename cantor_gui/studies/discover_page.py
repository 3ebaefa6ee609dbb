"""The page that starts a discovery: on what, in which search, and for how long."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.common.services import Services
from cantor_gui.common.theme import icon
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Fold,
    Form,
    Label,
    NumberField,
    action,
    action_button,
    boxed,
    button,
    column,
    heading,
    primary,
    row,
    scrolling,
)
from cantor_gui.studies.options import PlaceDialog
from cantor_gui.studies.pickers import Browse, InstancePicker
from cantor_gui.workers import Task
from solver_core.analysis.layout import problem_term
from solver_core.errors import InputError, describe, require_positive
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.search.config import Limits
from solver_core.search.registry import RARE_SEARCHES, SEARCHES, search_labels
from solver_core.studies.design import splitting
from solver_core.studies.design.estimate import discovery_budget, discovery_seconds
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.wording import in_sentence
from solver_core.studies.running.workers import check_scheduler
from solver_core.studies.storage.store import MAX_TITLE_LENGTH, create_study
from solver_core.watching.descriptions import roughly

PICKED = ""
_MOST_MINUTES = 10_000
_HOW = (
    "The lab races hundreds of operators on some instances, and varies the best of them. Then it tests the winner "
    "against the classical and the CB operators, on instances that the races never saw."
)


class DiscoverPage(QWidget):
    """Designs a discovery, and makes its file. The `place` says where it is saved and where it runs."""

    created = Signal(object)  # The study's file.

    def __init__(self, services: Services, collection: Collection, browse: Browse, place: PlaceDialog) -> None:
        super().__init__()
        self._services, self._collection, self._place = services, collection, place
        self.creating, self._blocked = False, False
        self._parent: Operator | None = None
        self.problem, self.instances, self.search = Choice(), InstancePicker(browse), Choice(search_labels())
        self.minutes, self.seed = NumberField("The time to wait", "3"), NumberField("The seed", "0")
        self.seconds = NumberField("The seconds of a run", blank="chosen by the time")
        self.start_from, self.count = Label(), Label(bold=True)
        self.start = action(self, "Discover", self._create)
        self.start.setIcon(icon("run"))
        self.start_button = primary(action_button(self.start))
        self.search.choose("sa")
        self.search.tuck_away(RARE_SEARCHES, services.advanced)
        self._lay_out()
        self._offer_problems()
        services.remember("discover", search=self.search, minutes=self.minutes, seconds=self.seconds, seed=self.seed)
        collection.changed.connect(self._offer_problems)
        fields = (field.textChanged for field in (self.minutes, self.seconds, self.seed))
        choices = (choice.currentIndexChanged for choice in (self.problem, self.search))
        for signal in (*fields, *choices, self.instances.changed, place.finished):
            signal.connect(self._check)
        self._check()

    def _lay_out(self) -> None:
        forget = button("Start from nothing", lambda: self.offer(None, None))
        self._parent_row = row((self.start_from, 1), forget)
        self._form = Form(
            ("Improve", self._parent_row),
            ("Problem", self.problem),
            ("Instances", self.instances),
            ("Search", self.search),
            ("I will wait", row((self.minutes, 1), "minutes", (STRETCH, 3))),
        )
        self._form.setVerticalSpacing(8)
        rare = Form(("Seconds a run", self.seconds), ("Seed", self.seed))
        rare.add(" ", row(button("Where it runs…", self._place.open), STRETCH))
        self.advanced = Fold("Advanced", boxed(rare))
        body = column(heading("Discover an operator", 1), Label(_HOW, quiet=True), self._form, self.advanced, STRETCH)
        body.setSpacing(10)
        self.setLayout(column((scrolling(body), 1), row((self.count, 1), self.start_button)))

    def offer(self, parent: Operator | None, instance: Instance | None) -> None:
        """Start from a `parent` to improve, or from nothing, and turn to the problem of any `instance`."""
        self._parent = parent
        self.start_from.setText(f"{parent.label}: {parent.summary}" if parent else "")
        if instance and KINDS[instance.kind].families:
            self.problem.choose(instance.kind)
        elif instance:  # Users' problems may have nothing in common with each other.
            self.instances.set_names([instance.name])
            self.problem.choose(PICKED)
        self._check()

    def set_blocked(self, blocked: bool) -> None:
        """Say whether a study is running, in which case no other can start."""
        if blocked != self._blocked:
            self._blocked = blocked
            self._check()

    def _offer_problems(self) -> None:
        here = {entry.kind for entry in self._collection.entries.values() if entry.available}
        kinds = (kind for kind, problem in KINDS.items() if problem.families or kind in here)
        self.problem.offer(dict(map(problem_term, kinds)) | {PICKED: "The instances that I pick"})

    def _design(self) -> tuple[Plan, int]:
        """A grid with the search, the budget and the seed, and the runs of the races."""
        if self.problem.value == PICKED and not self.instances.names():
            raise InputError("Add at least one instance.")
        for name in self.instances.names() if self.problem.value == PICKED else ():
            if not (entry := self._collection.entries.get(name)) or not entry.available:
                raise InputError(f"{name} is not on this computer. Download it in the list of instances, or remove it.")
        require_positive("The time to wait", minutes := self.minutes.value())
        if minutes > _MOST_MINUTES:
            raise InputError(f"The time to wait is at most {_MOST_MINUTES:,} minutes.")
        search, given = SEARCHES[self.search.value], Limits(self.seconds.value()).seconds
        seconds, runs = discovery_budget(60 * minutes, self._place.worker_count, search, given)
        return Plan.of_grid(["?"], [OPERATORS["swap"]], [search], seed=self.seed.value(), budget=Limits(seconds)), runs

    def _check(self) -> None:
        self._form.setRowVisible(self._parent_row, self._parent is not None)
        self._form.setRowVisible(self.instances, self.problem.value == PICKED)
        try:
            plan, runs = self._design()
        except InputError as error:
            self.count.show_text(describe(error), error=True)
            self.start.setEnabled(False)
            return
        seconds = plan.budget.seconds or 0
        total = discovery_seconds(seconds, runs, self._place.worker_count, SEARCHES[self.search.value])
        remark = "Another study is running." if self._blocked else f"About {roughly(total)} in all."
        self.count.show_text(
            " ".join([f"{runs:,} runs of {seconds:g} s, and then the test.", remark, *self._place.remarks()])
        )
        self.start.setEnabled(not self.creating and not self._blocked)

    def _create(self) -> None:
        (grid, runs), kind, parent, library = self._design(), self.problem.value, self._parent, self._services.library
        loaders = list(map(self._collection.loader, self.instances.names() if kind == PICKED else ()))
        path, address = self._place.new_path("discovery"), self._place.address
        aim = f"Improving {parent.label}" if parent else "Discovery"

        def work(task: Task) -> Path:
            instances = [load() for load in loaders] or splitting.usual_instances(kind, library)
            parts = splitting.split(instances, grid.seed, splitting.FEWEST_FOR_DISCOVERY)
            plan = splitting.discovery_plan(replace(grid, replications=parts.replications), parts, runs, parent)
            problems = " and ".join(dict.fromkeys(problem_term(instance.kind).label for instance in instances))
            title = f"{aim}: {problems}, {in_sentence(grid.contenders[0].search.label)}"
            task.control.checkpoint()
            check_scheduler(address)
            create_study(path, plan, parts.instances, title[:MAX_TITLE_LENGTH])
            return path

        def done(path: Path) -> None:
            self._place.file.clear()
            self.created.emit(path)

        self._set_creating(True)
        self._services.tasks.start(work, done, ended=lambda: self._set_creating(False))

    def _set_creating(self, creating: bool) -> None:
        self.creating = creating
        self._check()
