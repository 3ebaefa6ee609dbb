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
from cantor_gui.common.widgets import Label, action, action_button, column, row, scrolling
from cantor_gui.studies.form import PlanForm
from cantor_gui.workers import Task
from solver_core import plugins
from solver_core.errors import InputError, describe
from solver_core.library.catalogue import Entry
from solver_core.library.downloads import downloadable
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS
from solver_core.studies.estimate import estimated_seconds
from solver_core.studies.plan import Plan
from solver_core.studies.runner import check_scheduler
from solver_core.studies.store import create_study
from solver_core.watching.descriptions import roughly

DOWNLOAD, USE_BUILT_IN = "Download them and start", "Put built-in ones in their place"


def stand_ins(names: list[str], missing: list[Entry], entries: dict[str, Entry]) -> list[str]:
    """Each missing instance gives way to the built-in one of its problem that is nearest in size, while any is left."""
    free, chosen = [e for e in entries.values() if e.generated and e.name not in names], {}
    for entry in missing:
        alike = [other for other in free if KINDS[other.kind] is KINDS[entry.kind] and other.n <= 3 * entry.n + 30]
        if nearest := min(alike, key=lambda other: (other.kind != entry.kind, abs(other.n - entry.n)), default=None):
            free.remove(nearest)
            chosen[entry.name] = nearest.name
    absent = {entry.name for entry in missing}
    return [chosen.get(name, name) for name in names if name in chosen or name not in absent]


class Designer(QWidget):
    created = Signal(object)  # The study's file.

    def __init__(self, services: Services, collection: Collection, browser: Browser) -> None:
        super().__init__()
        self._services, self._collection, self._browser = services, collection, browser
        self.creating, self._blocked = False, False
        self.form = PlanForm(services, collection, browser.browse)
        self.count, self.warnings = Label(bold=True), Label()
        self.start = action(self, "Start the study", self._start)
        self.start.setIcon(icon("run"))
        self.start_button = action_button(self.start)
        foot = row((self.count, 1), self.start_button)
        self.setLayout(column((scrolling(column(self.form)), 1), self.warnings, foot))
        self._estimating = QTimer(self, singleShot=True, interval=400)
        self._estimating.timeout.connect(self._estimate)
        self.form.changed.connect(self._check)
        self._check()

    def set_blocked(self, blocked: bool) -> None:
        """While a study runs, no other can start, and trial runs would disturb its timing."""
        if blocked != self._blocked:
            self._blocked = blocked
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
        self.warnings.show_text("\n".join(f"⚠ {warning}" for warning in plan.warnings()))
        self.start.setEnabled(not self.creating and not self._blocked)
        self._say(plan, "Another study is running." if self._blocked else "Estimating the time…")
        if self.isVisible() and self.start.isEnabled():
            self._estimating.start()

    def _plan(self) -> Plan:
        plan = self.form.plan()
        if unknown := [name for name in plan.instances if name not in self._collection.entries]:
            raise InputError(f"There is no instance {unknown[0]} any more. Remove it, or bring it back.")
        return replace(plan, operators=tuple(map(plugins.revived, plan.operators)))

    def _refuse(self, error: Exception) -> None:
        self.count.show_text(describe(error), error=True)
        self.warnings.show_text("")
        self.start.setEnabled(False)

    def _say(self, plan: Plan, remark: str) -> None:
        self.count.show_text(
            f"{plan.size:,} runs" + f" of {len(plan.settings):,} settings" * bool(plan.grid) + f". {remark}"
        )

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
        """Instances that are not here yet are stood in for by built-in ones."""
        plan, missing, workers = self._plan(), self._missing(), self.form.place.worker_count
        names = stand_ins(list(plan.instances), missing, self._collection.entries)
        load = self._loaders(names)

        def work(task: Task) -> float:
            task.report(instances := load(task))
            trial = replace(plan, instances=tuple(names))
            return estimated_seconds(trial, instances, workers, task.control.checkpoint) * plan.size / trial.size

        def done(seconds: float) -> None:
            guessed = f", judged by built-in instances, since {len(missing)} are not downloaded" * bool(missing)
            self._say(plan, f"About {roughly(seconds)} on {workers} core{'s' * (workers > 1)} here{guessed}.")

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
        load = self._loaders(list(plan.instances))

        def work(task: Task) -> Path:
            instances = load(task)
            check_scheduler(address)
            create_study(path, plan, instances, title)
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
