"""The page for a new study: its form, what it will take, and the button that starts it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.browser.panel import Browser
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.theme import icon
from cantor_gui.common.widgets import Label, action, action_button, caveat, column, primary, row, scrolling
from cantor_gui.studies.form import PlanForm
from cantor_gui.workers import Task
from solver_core import plugins
from solver_core.errors import InputError, describe
from solver_core.formats.text import counted
from solver_core.library.catalogue import Entry
from solver_core.library.downloads import downloadable
from solver_core.problems.instance import Instance
from solver_core.studies.design.estimate import ProposedBudget, estimated_seconds, proposed_budget
from solver_core.studies.design.instance_choice import stand_ins
from solver_core.studies.design.plan import FACTORIAL, Plan
from solver_core.studies.design.splitting import check_tuning, split, tuning_plan
from solver_core.studies.design.wording import made_up_title
from solver_core.studies.running.workers import all_cores, check_scheduler
from solver_core.studies.storage.store import create_study
from solver_core.watching.descriptions import roughly

DOWNLOAD, USE_BUILT_IN = "Download them and start", "Put built-in ones in their place"


def _with_tuning(plan: Plan, instances: list[Instance], runs: int | None) -> tuple[Plan, list[Instance]]:
    """A `plan` and its instances, with races of so many `runs` first unless that is None."""
    if runs is None:
        return plan, instances
    parts = split(instances, plan.seed)
    return tuning_plan(plan, parts, runs), parts.instances


class NewStudyPage(QWidget):
    """The form for a new study, and its Start button. Brief trials foresee the time, and propose a budget."""

    created = Signal(object)  # The study's file.

    def __init__(self, services: Services, collection: Collection, browser: Browser) -> None:
        super().__init__()
        self._services, self._collection, self._browser = services, collection, browser
        self.creating, self._blocked, self._takes_budget = False, False, False
        self.form = PlanForm(services, collection, browser.browse)
        self.count, self.warnings = Label(bold=True), caveat()
        self.start = action(self, "Start the study", self._start)
        self.start.setIcon(icon("run"))
        self.start_button = primary(action_button(self.start))
        foot = row((self.count, 1), self.start_button)
        self.setLayout(column((scrolling(column(self.form)), 1), self.warnings, foot))
        self._estimating = QTimer(self, singleShot=True, interval=400)
        self._estimating.timeout.connect(self._estimate)
        self.form.changed.connect(self._on_changed)
        self._check()

    def set_blocked(self, blocked: bool) -> None:
        """Say whether a study is running. No other can start then, and trial runs would disturb its timing."""
        if blocked != self._blocked:
            self._blocked = blocked
            self._check()

    def take_proposed_budget(self) -> None:
        """Take the budget that the trial of this design proposes, unless the user edits the design first."""
        self._takes_budget = True

    def _on_changed(self) -> None:
        self._takes_budget = False
        self.form.propose(None)
        self._check()

    def showEvent(self, event: QShowEvent) -> None:
        self._check()

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop_estimating()

    def _stop_estimating(self) -> None:
        self._estimating.stop()
        self._services.tasks.abandon(self)

    def _missing(self) -> list[Entry]:
        entries = self._collection.entries
        return downloadable(entries[name] for name in self.form.instances.names() if name in entries)

    def _check(self) -> None:
        self._stop_estimating()
        try:
            plan = self._plan()
        except InputError as error:
            self._refuse(error)
            return
        self.warnings.show_text("\n".join(plan.warnings()))
        self.start.setEnabled(not self.creating and not self._blocked)
        self._say(plan, "Another study is running." if self._blocked else "Estimating the time…")
        if self.isVisible() and self.start.isEnabled():
            self._estimating.start()

    def _plan(self) -> Plan:
        plan = self.form.plan()
        self.form.design.require_instances()
        if (runs := self.form.runs_for_tuning) is not None:
            check_tuning(plan, runs)
        return replace(
            plan, contenders=tuple(replace(c, operator=plugins.revived(c.operator)) for c in plan.contenders)
        )

    def _refuse(self, error: Exception) -> None:
        self.count.show_text(describe(error), error=True)
        self.warnings.show_text("")
        self.start.setEnabled(False)

    def _say(self, plan: Plan, remark: str) -> None:
        runs = f"{plan.size:,} runs"
        if plan.compares == FACTORIAL:
            runs += f" of {len(plan.contenders) // len(plan.operators):,} settings"
        elif tuning := self.form.runs_for_tuning:
            runs = f"{tuning * len(plan.contenders):,} runs to tune on half of the instances, and a test on the others"
        self.count.show_text(f"{runs}. {remark}")

    def _loaders(self, names: list[str]) -> Callable[[Task], list[Instance]]:
        loaders = [self._collection.loader(name) for name in names]

        def load(task: Task) -> list[Instance]:
            instances = []
            for loader in loaders:
                task.control.checkpoint()
                instances.append(loader())
            return instances

        return load

    def _estimate(self) -> None:
        """Foresee the study's time on a worker. Built-in instances stand in for those that are not here yet."""
        plan, missing, workers = self._plan(), self._missing(), self.form.place.worker_count
        names = stand_ins(list(plan.instances), missing, self._collection.entries)
        load, tuning = self._loaders(names), self.form.runs_for_tuning

        def work(task: Task) -> tuple[float, ProposedBudget | None]:
            task.report(instances := load(task))
            trial, checkpoint = replace(plan, instances=tuple(names)), task.control.checkpoint
            whole, all_instances = _with_tuning(trial, instances, tuning)
            seconds = estimated_seconds(whole, all_instances, workers, checkpoint) * plan.size / trial.size
            return seconds, None if plan.compares == FACTORIAL else proposed_budget(trial, instances, checkpoint)

        def done(found: tuple[float, ProposedBudget | None]) -> None:
            seconds, budget = found
            if budget and self._takes_budget and budget.seconds != plan.budget.seconds:
                self.form.budget["seconds"].set_value(budget.seconds)
                return
            self.form.propose(budget)
            guessed = f", judged by built-in instances, since {len(missing)} are not downloaded" if missing else ""
            self._say(plan, f"About {roughly(seconds)} on {counted(min(workers, all_cores()), 'core')} here{guessed}.")

        def failed(error: Exception) -> None:
            self._say(plan, "") if missing else self._refuse(error)

        self._services.tasks.start(
            work, done, progress=self.form.settings.show_instances, failed=failed, replacing=self
        )

    def _start(self) -> None:
        if not (missing := self._missing()):
            self._create()
            return
        size = sum(entry.size for entry in missing) / 1000
        question = f"This computer lacks {len(missing)} of the study's instances ({size:,.0f} kB)."
        answer = dialogs.ask(self, question, DOWNLOAD, USE_BUILT_IN)
        if answer == DOWNLOAD:
            self._browser.transfers.download(missing, self._create)
        elif answer == USE_BUILT_IN:
            names, preset = self.form.instances.names(), self.form.chosen_preset
            whole = preset and len(missing) == len(names)
            self.form.instances.set_names(
                preset.built_in if preset and whole else stand_ins(names, missing, self._collection.entries)
            )
            self._services.said.emit("The missing instances have given way. Look the design over, and then start it.")

    def _create(self) -> None:
        if not self.start.isEnabled():
            return
        place, plan, title = self.form.place, self._plan(), self.form.study_title
        path, address = place.new_path(self.form.preset.value or "study"), place.address
        load, tuning = self._loaders(list(plan.instances)), self.form.runs_for_tuning
        is_made_up = not self.form.title.text().strip() and (tuning or not self.form.chosen_preset)

        def work(task: Task) -> Path:
            whole, instances = _with_tuning(plan, load(task), tuning)
            check_scheduler(address)
            create_study(path, whole, instances, made_up_title(whole) if is_made_up else title)
            return path

        def done(path: Path) -> None:
            place.file.clear()
            self.form.title.clear()
            self.created.emit(path)

        self._set_creating(True)
        self._services.tasks.start(work, done, ended=lambda: self._set_creating(False))

    def _set_creating(self, creating: bool) -> None:
        self.creating = creating
        self._check()
