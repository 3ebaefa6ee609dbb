"""The Study tab: a plan on the left, and its progress on the right."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cantor_gui.browser.panel import Browser
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.theme import icon
from cantor_gui.common.widgets import Label, boxed, button, column, row, scrolling, splitter
from cantor_gui.studies.form import PlanForm
from cantor_gui.studies.monitor import Monitor
from cantor_gui.workers import Task
from solver_core.errors import InputError
from solver_core.library.downloading import downloadable
from solver_core.search.annealing import Annealing
from solver_core.studies.runner import check_scheduler
from solver_core.studies.store import create_study

DOWNLOAD, USE_BUILT_IN = "Download them", "Use built-in instances"


class StudyTab(QWidget):
    def __init__(self, services: Services, browser: Browser) -> None:
        super().__init__()
        self._services, self._browser = services, browser
        self._creating = False
        self.form = PlanForm(services)
        self.monitor = Monitor(services, self.form.options)
        self.count = Label()
        self.start_button = button("Start study", self.start)
        self.start_button.setIcon(icon("run"))
        planning = boxed(column((scrolling(column(self.form)), 1), row((self.count, 1), self.start_button), margin=6))
        halves = splitter({planning: 400, self.monitor: 510}, 1)
        self.setLayout(column(halves))
        services.remember("study", halves=halves)
        self.form.changed.connect(self._check)
        self.form.add_button.clicked.connect(lambda: self.add(browser.listing.selected_names()))
        self.monitor.state_changed.connect(self._check)
        self._check()

    @property
    def busy(self) -> bool:
        return self._creating or self.monitor.busy

    def add(self, names: list[str]) -> None:
        if not names:
            self._services.said.emit("Select instances in the list on the left first.")
        self.form.set_instances([*self.form.instance_names(), *names])

    def resume(self, path: Path) -> None:
        if self.busy:
            dialogs.tell(self, "A study is running. Cancel it, or wait for it, before you resume another.")
        else:
            self.monitor.run(path)

    def _check(self) -> None:
        try:
            plan, changed = (
                self.form.plan(),
                [p.upper() for p, a in self.form.options.annealing().items() if a != Annealing()],
            )
        except InputError as error:
            self.count.show_text(str(error), error=True)
            self.start_button.setEnabled(False)
            return
        own = f" Annealing on {' and '.join(changed)} has your settings." * bool(
            changed and "sa" in plan.searches and not plan.grid
        )
        self.count.show_text(
            f"{plan.size:,} runs" + f" of {len(plan.settings):,} settings" * bool(plan.grid) + f".{own}"
        )
        self.start_button.setEnabled(not self.busy)

    def start(self) -> None:
        entries = self._browser.entries
        missing = downloadable(entries[name] for name in self.form.instance_names() if name in entries)
        if not missing:
            self._create()
            return
        size = sum(entry.size for entry in missing) / 1000
        question = f"{len(missing)} of the study's instances are not on this computer ({size:,.0f} kB)."
        answer = dialogs.ask(self, question, DOWNLOAD, USE_BUILT_IN)
        if answer == DOWNLOAD:
            self._browser.transfers.download(missing, self._create)
        elif answer == USE_BUILT_IN:
            preset, absent = self.form.chosen_preset, {entry.name for entry in missing}
            added = [name for name in self.form.instance_names() if name not in {*absent, *preset.plan.instances}]
            self.form.set_instances([*preset.built_in, *added])
            self._create()

    def _create(self) -> None:
        if not self.start_button.isEnabled():
            return
        options, library = self.form.options, self._services.library
        plan, annealing, scheduler = self.form.plan(), options.annealing(), options.scheduler.text().strip()
        path = options.new_path(self.form.preset.value)

        def work(task: Task) -> None:
            instances = []
            for name in plan.instances:
                task.control.checkpoint()
                instances.append(library.load(name))
            check_scheduler(scheduler)
            create_study(path, replace(plan, choices={p: {a.key: a} for p, a in annealing.items()}), instances)

        def done(_: None) -> None:
            options.file.clear()
            self._services.file_used.emit(path)
            self.monitor.run(path)

        self._set_creating(True)
        self._services.tasks.start(work, done, ended=lambda: self._set_creating(False))

    def _set_creating(self, creating: bool) -> None:
        self._creating = creating
        self._check()
