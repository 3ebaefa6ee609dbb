"""The Studies tab: the list of studies, and beside it either one of them or the design of a new one."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QLineEdit, QProgressBar, QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.browser.panel import Browser
from cantor_gui.common import dialogs
from cantor_gui.common.commands import Tab
from cantor_gui.common.services import Services
from cantor_gui.common.theme import icon
from cantor_gui.common.widgets import (
    STRETCH,
    Facts,
    Form,
    Label,
    action,
    action_button,
    boxed,
    button,
    column,
    configured,
    heading,
    menu_button,
    row,
    scrolling,
    splitter,
    stacked,
    styled,
)
from cantor_gui.studies.discover_page import DiscoverPage
from cantor_gui.studies.extend_dialog import ExtendDialog
from cantor_gui.studies.monitor import Monitor
from cantor_gui.studies.new_study import NewStudyPage
from cantor_gui.studies.study_list import PAUSED, StudyList
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.studies.design.draft import against_rivals
from solver_core.studies.design.wording import plan_facts
from solver_core.studies.storage.listing import FINISHED, RUNNING, UNFINISHED, StudyEntry, rename_study
from solver_core.studies.storage.store import StoredStudy, checked_title, read_study

_STATES = {UNFINISHED: "Resume goes on from here.", FINISHED: "Finished.", RUNNING: "Another program is running it."}


class StudyTab(Tab):
    """Lists, designs, runs and keeps studies. Their results are the next tab's."""

    results_wanted = Signal(object)  # A file.
    file_changed = Signal(object)
    file_gone = Signal(object)

    def __init__(self, services: Services, collection: Collection, browser: Browser) -> None:
        super().__init__()
        self._services, self._collection, self._browser = services, collection, browser
        self.path: Path | None = None  # The study in view. Without one, the page for a new one is.
        self.study_list, self.new_study = StudyList(services), NewStudyPage(services, collection, browser)
        self.form = self.new_study.form
        self.discover = DiscoverPage(services, collection, browser.browse, self.form.place)
        self._new_page: QWidget = self.new_study  # The page that shows while no study does.
        self.monitor = Monitor(services, self.form.place)
        self.heading, self.facts, self.status, self.file = heading(), Facts(), Label(), Label(quiet=True)
        self.bar = configured(QProgressBar(), accessibleName="Progress")
        self._make_actions()
        self._lay_out()
        self.study_list.chosen.connect(self.show_study)
        self.study_list.opened.connect(self.open_results.trigger)
        self.study_list.listed.connect(lambda: self.show_study(self.path))
        self.new_study.created.connect(self.resume)
        self.new_study.start.changed.connect(self._enable)
        self.discover.created.connect(self.resume)
        self.discover.start.changed.connect(self._enable)
        self.monitor.changed.connect(self._on_monitor)
        self.show_study(None)

    def _make_actions(self) -> None:
        self.open_results = action(self, "Open the results", lambda: self.results_wanted.emit(self.path))
        self.go = action(self, "&Resume", lambda: self.resume(self.path) if self.path else self._start_of_new.trigger())
        self.pause = action(self, "&Pause", lambda: self.monitor.set_paused(True))
        self.stop = action(self, "&Stop", self.monitor.stop, tip="Finished runs stay, and the study can be resumed")
        self.extend = action(self, "Extend…", self._extend, tip="Add instances, operators, searches or replications")
        self.copy = action(self, "Copy the design", self._copy, tip="Begin a new study from this one's design")
        self.rename, self.trash = action(self, "Rename…", self._rename), action(self, "Move to the trash…", self._trash)
        for control, name in ((self.go, "run"), (self.pause, "pause"), (self.stop, "stop")):
            control.setIcon(icon(name))
        self.study_list.addActions([self.open_results, self.go, self.extend, self.copy, self.rename, self.trash])
        self.study_list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        find = action(self, "&Find instances…", lambda: self._browser.browse(self.add))
        self.commands = {"run": self.go, "pause": self.pause, "stop": self.stop, "find": find}

    def _lay_out(self) -> None:
        self.file.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._buttons = {a: action_button(a) for a in (self.open_results, self.go, self.pause, self.stop)}
        keeping = menu_button("More", (self.extend, self.copy, self.rename, self.trash))
        parts = self.heading, self.bar, self.status, row(*self._buttons.values(), STRETCH, keeping)
        self.monitor.table.setMinimumHeight(120)
        self._page = scrolling(
            column(*parts, self.monitor.race_view, self.facts, (self.monitor.table, 100), STRETCH, self.file)
        )
        self._pages = stacked(self.new_study, self.discover, self._page)
        self._pages.setMinimumWidth(545)  # On a small screen, the list gives way.
        self.new_button = button("New study", lambda: self._show_new(self.new_study))
        self.discover_button = button(
            "Discover", lambda: self.discover_from(None, None), "Let the lab look for the best operator for a problem."
        )
        listed = boxed(column(row(self.new_button, self.discover_button, STRETCH), (self.study_list, 1), margin=8))
        listed.setMinimumWidth(140)  # Its buttons too give way on a small screen.
        halves = splitter({listed: 400, boxed(column(self._pages, margin=8)): 800}, 1)
        halves.setCollapsible(0, True)
        self.setLayout(column(halves))
        self._services.remember("studies", halves=halves)

    @property
    def busy(self) -> bool:
        return self.new_study.creating or self.discover.creating or self.monitor.busy

    @property
    def _start_of_new(self) -> QAction:
        return self.discover.start if self._new_page is self.discover else self.new_study.start

    def _show_new(self, page: QWidget) -> None:
        self._new_page = page
        self.show_study(None)

    def discover_from(self, parent: Operator | None, instance: Instance | None) -> None:
        """Show the page for a discovery, on the problem of any `instance`, and starting from any `parent`."""
        self.discover.offer(parent, instance)
        self._show_new(self.discover)

    def showEvent(self, event: QShowEvent) -> None:
        self.study_list.refresh()

    def add(self, names: list[str]) -> None:
        self.form.instances.add(names)
        self._show_new(self.new_study)

    def study_operator(self, operator: Operator, instance: Instance | None) -> None:
        """Design a study of an operator against the usual rivals, on the problem of this instance."""
        self.form.set_plan(against_rivals(operator, instance, self._collection.entries))
        self.new_study.take_proposed_budget()
        self._show_new(self.new_study)

    def resume(self, path: Path) -> None:
        path = path.resolve()
        if self.monitor.is_running(path):
            self.monitor.set_paused(False)
        elif self.monitor.busy:
            dialogs.tell(self, "Another study is running. Stop it, or wait for it, before you resume this one.")
            return
        else:
            self.monitor.run(path)
            self._services.file_used.emit(path)
        self.path = path
        self.study_list.refresh()
        self.show_study(path)

    def show_study(self, path: Path | None) -> None:
        known = self.study_list.summary_of(path) or self.monitor.is_running(path)
        self.path = path if known else None
        self.study_list.mark(self.path)
        self._pages.setCurrentWidget(self._page if self.path else self._new_page)
        self.new_button.setEnabled(self._pages.currentWidget() is not self.new_study)
        self.discover_button.setEnabled(self._pages.currentWidget() is not self.discover)
        self._describe()

    def _summary(self) -> StudyEntry | None:
        return self.study_list.summary_of(self.path)

    def _on_monitor(self) -> None:
        monitor = self.monitor
        self.new_study.set_blocked(monitor.busy)
        self.discover.set_blocked(monitor.busy)
        if not monitor.busy:
            self.study_list.refresh()
        self._describe()

    def _follow_monitor(self) -> None:
        monitor = self.monitor
        if (summary := self.study_list.summary_of(monitor.path)) and monitor.busy:
            if progress := monitor.progress:
                summary = summary._replace(done=progress.done, size=progress.size, plan=progress.study.plan)
            self.study_list.amend(summary._replace(state=PAUSED if monitor.paused else RUNNING))

    def _describe(self) -> None:
        self._follow_monitor()
        summary, running = self._summary(), self.monitor.is_running(self.path)
        self.heading.setText(summary.title if summary else "Starting…")
        self.facts.show_facts(plan_facts(summary.plan) if summary and summary.plan else [])
        monitored = self.path is not None and self.path == self.monitor.path
        racing = bool(summary and summary.plan and summary.plan.is_racing)
        self.monitor.table.setVisible(monitored and not racing)
        self.monitor.race_view.setVisible(monitored and racing)
        self.bar.setRange(0, max(1, summary.size) if summary else 0)
        if summary:
            self.bar.setValue(summary.done)
            failed = ""
            if summary.failed and not running:
                failed = f" {summary.failed:,} failed, and are tried again on resuming."
            state = self.monitor.status() if running else _STATES.get(summary.state, "")
            self.status.show_text(
                summary.trouble or f"{summary.done:,} of {summary.size:,} runs.{failed} {state}", bool(summary.trouble)
            )
        self.file.setText(f"Saved as it goes, in {self.path}" if running else str(self.path or ""))
        self._enable()

    def _enable(self) -> None:
        summary, monitor = self._summary(), self.monitor
        running, readable = monitor.is_running(self.path), bool(summary and summary.plan)
        at_rest = bool(summary and not running and summary.state not in (RUNNING, PAUSED))
        self.go.setText("&Resume" if self.path else "&Start the study")
        resumable = monitor.paused if running else bool(summary and summary.state == UNFINISHED and not monitor.busy)
        self.go.setEnabled(resumable if self.path else self._start_of_new.isEnabled())
        self.pause.setEnabled(running and not monitor.paused and not monitor.stopping)
        self.stop.setEnabled(running and not monitor.stopping)
        for control in (self.open_results, self.rename):
            control.setEnabled(readable)
        for control in (self.go, self.pause, self.stop):
            self._buttons[control].setVisible(control.isEnabled())
        next_action = self.go if resumable else self.open_results
        for control in (self.go, self.open_results):
            styled(self._buttons[control], "primary" if control is next_action else "")
        readable = bool(summary and summary.plan and not summary.plan.imported_only)
        self.copy.setEnabled(readable)
        self.extend.setEnabled(readable and at_rest and not monitor.busy)
        self.trash.setEnabled(at_rest)

    def with_study(self, path: Path, then: Callable[[], object]) -> None:
        """List and show the study at `path`, and `then` go on."""

        def listed() -> None:
            self.show_study(path.resolve())
            then()

        self._services.file_used.emit(path)
        self.study_list.refresh(listed)

    def _extend(self) -> None:
        summary = self._summary()
        assert summary and summary.plan

        def extended() -> None:
            self.file_changed.emit(summary.path)
            self.resume(summary.path)

        ExtendDialog(
            self, self._services, self._collection, self._browser.browse, summary.path, summary.plan, extended
        ).open()

    def _copy(self) -> None:
        """Begin a new study from the design of the one in view, with its own copies of missing instances."""

        def done(study: StoredStudy) -> None:
            names = [
                self._collection.adopt(i, study.path, from_study=True).name
                for i in map(study.instances.__getitem__, study.plan.instances)
            ]
            self.form.set_plan(replace(study.plan.design(), instances=tuple(names)))
            self._show_new(self.new_study)

        if path := self.path:
            self._services.tasks.start(lambda _: read_study(path), done)

    def _rename(self) -> None:
        summary = self._summary()
        assert summary
        title = QLineEdit(summary.title)
        title.selectAll()

        def renamed(_: None) -> None:
            self.study_list.refresh()
            self.file_changed.emit(summary.path)

        def commit() -> None:
            text = checked_title(title.text())
            self._services.tasks.start(lambda _: rename_study(summary.path, text), renamed)

        dialogs.FormDialog(self, "Rename the study", Form(("Title", title)), commit, "Rename").open()

    def _trash(self) -> None:
        summary = self._summary()
        if summary and dialogs.ask(self, f"Move “{summary.title}” to the trash?\n{summary.path}", "Move to the trash"):
            if not dialogs.to_trash(summary.path):
                dialogs.tell(self, f"{summary.path} could not be moved to the trash, and is still there.")
                return
            if self.monitor.path == summary.path:
                self.monitor.forget()
            self.file_gone.emit(summary.path)
            self.study_list.refresh()
