"""The main window. It holds the tabs, and passes on what one wants of another."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QByteArray, QMargins, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.browser.open_instance import Opener
from cantor_gui.browser.panel import INSTANCE_PATTERNS, Browser
from cantor_gui.browser.transfers import TransferBar
from cantor_gui.common import dialogs
from cantor_gui.common.commands import Relay
from cantor_gui.common.notices import Banner, Toast
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import boxed, column, styled
from cantor_gui.drawing.export_dialog import ExportDialog
from cantor_gui.explain.tab import ExplainTab
from cantor_gui.menus import RecentMenu, ThemeMenu, build_menus
from cantor_gui.plugins import PluginMenu
from cantor_gui.precompiler import Warmer
from cantor_gui.results.tab import ResultsTab
from cantor_gui.solve.player import IDLE
from cantor_gui.solve.tab import SolveTab
from cantor_gui.studies.tab import StudyTab
from solver_core import paths
from solver_core.errors import InputError, describe
from solver_core.formats.tables.options import without_options
from solver_core.library.catalogue import PLUG_INS
from solver_core.search.algorithms.base import Search
from solver_core.studies.listing import UNFINISHED
from solver_core.studies.presets import presets
from solver_core.studies.record import Record, replay_config
from solver_core.studies.store import StoredStudy

FIRST_INSTANCE = "rings150"
_FILES = f"Instances and studies ({INSTANCE_PATTERNS} *.cantor)"
_LARGEST_AT_FIRST, _FRAME = QSize(1440, 860), QMargins(4, 28, 4, 4)
_SAVING_MILLISECONDS = 20_000
_STUCK_SECONDS = 3
_log = logging.getLogger(__name__)


def log_file() -> Path:
    return paths.home() / "cantor-lab.log"


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle(dialogs.TITLE)
        self.setAcceptDrops(True)
        services = self.services = Services(self)
        self.toast = Toast(self)
        services.said.connect(self.toast.say)
        services.working.connect(self.toast.hold)
        self.themes, self.recent = ThemeMenu(self), RecentMenu(self)
        self.collection = Collection(services)
        self.opener = Opener(services, self.collection, self)
        self.browser = Browser(services, self.collection, self.opener, self)
        self.plugins, self.printer = PluginMenu(services, self.collection, self), ExportDialog(self, services)
        self.solve = SolveTab(services, self.opener, self.browser.browse)
        self.explain = ExplainTab(services, self.browser.browse)
        self.study, self.results = StudyTab(services, self.collection, self.browser), ResultsTab(services)
        self.warmer = Warmer(lambda: self.solve.player.state != IDLE or self.study.busy, self)
        self._lay_out()
        self.relay = Relay(self, self.tabs)
        build_menus(self)
        self._connect()
        self._saving = QTimer(self, interval=_SAVING_MILLISECONDS)  # So that a crash loses little.
        self._saving.timeout.connect(self._save)

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        styled(self.tabs.tabBar(), "main")
        for tab, title in (
            (self.solve, "Solve"),
            (self.explain, "Explain"),
            (self.study, "Studies"),
            (self.results, "Results"),
        ):
            self.tabs.addTab(tab, title)
        self._column = column((self.tabs, 1), TransferBar(self.browser.transfers))
        self._column.setSpacing(0)
        self.setCentralWidget(boxed(self._column))
        self.resize(self.screen().availableGeometry().marginsRemoved(_FRAME).size().boundedTo(_LARGEST_AT_FIRST))
        if isinstance(geometry := self.services.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.solve.stage.canvases[0].setFocus()

    def _connect(self) -> None:
        study, results, welcome = self.study, self.results, self.solve.welcome
        self.services.tasks.failed.connect(self.show_error)
        self.services.printing.connect(self.printer.offer)
        self.opener.loaded.connect(self.explain.offer)
        self.opener.arrived.connect(self._on_arrival)
        self.browser.wanted_for_study.connect(self._add_to_study)
        self.plugins.troubled.connect(self._on_broken_plugin)
        self.plugins.loaded.connect(self._on_plugins_loaded)
        welcome.repeat.clicked.connect(self._repeat_the_paper)
        welcome.own_file.clicked.connect(self.ask_open)
        welcome.own_operator.clicked.connect(self.plugins.new.trigger)
        study.monitor.stopped.connect(self._on_study_stopped)
        study.monitor.replay_wanted.connect(self._replay)
        study.results_wanted.connect(self.open_results)
        study.file_changed.connect(results.reopen)
        study.file_gone.connect(results.close_study)
        results.replay_wanted.connect(self._replay)
        results.resume_wanted.connect(self._resume)
        results.extend_wanted.connect(self._extend)
        results.setting_chosen.connect(self._apply_setting)

    def begin(self, file: str | None = None) -> None:
        """Take up the last day's work, and then the file or instance that the command line named."""
        settings, remembered = self.services.settings, self.results.remembered
        last = str(settings.value("instance") or FIRST_INSTANCE)

        def is_here(name: str) -> bool:
            return name in self.collection.entries and self.collection.entries[name].available

        def open_instance() -> None:
            named = file if file and file in self.collection.entries and not Path(file).is_file() else ""
            self.opener.choose(named or (last if is_here(last) else FIRST_INSTANCE))
            if file and not named:
                self.open_file(Path(file))
            self.plugins.load_remembered(after_plugins)

        def after_plugins() -> None:
            if not file and self.opener.name != last and is_here(last) and self.solve.player.state == IDLE:
                self.opener.choose(last)

        tab = self.services.recall("tab", 0, self.tabs.currentIndex)
        self.tabs.setCurrentIndex(0 if file else tab)
        self.collection.refresh(open_instance)
        self.solve.past.recall()
        self.study.shelf.refresh(self._offer_unfinished)
        if remembered.get("path") and Path(remembered["path"]).is_file():
            self.results.open(Path(remembered["path"]), key=remembered["item"] or "?")
        self._saving.start()

    def offer(self, text: str, answers: Mapping[str, Callable[[], object] | None]) -> None:
        for banner in self.findChildren(Banner):
            if banner.label.text() == text:
                banner.dismiss()
        self._column.insertWidget(0, Banner(text, answers))

    def _offer_unfinished(self) -> None:
        waiting = [summary for summary in self.study.shelf.summaries if summary.state == UNFINISHED]
        if first := next((summary for summary in waiting if summary.done + summary.failed < summary.size), None):
            text = f"The study “{first.title}” is unfinished, with {first.done:,} of {first.size:,} runs."
            self.offer(text, {"Resume": lambda: self._resume(first.path), "Not now": None})

    def _on_broken_plugin(self, text: str) -> None:
        self.offer(text, {"Reload": self.plugins.reload.trigger, "Close": None})

    def _on_plugins_loaded(self) -> None:
        entry = self.collection.entries.get(self.opener.name)
        if entry and entry.source == PLUG_INS and self.solve.player.state == IDLE:
            self.opener.choose(entry.name)

    def ask_open(self) -> None:
        for path in dialogs.files_to_open(self, "Open", _FILES):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        if path.suffix.lower() == ".cantor":
            self.open_results(path)
        elif path.suffix.lower() == ".py":
            if dialogs.ask(self, f"{path.name} is a program. Load it as a plug-in?", "Load it"):
                self.plugins.open_file(path)
        else:
            self.opener.open_file(path)

    def open_results(self, path: Path) -> None:
        self.results.open(path, lambda: self.tabs.setCurrentWidget(self.results))

    def show_error(self, error: BaseException) -> None:
        self.toast.hide()
        if isinstance(error, InputError | OSError):
            dialogs.tell(self, without_options(describe(error)))
        else:
            _log.error("Unexpected error", exc_info=error)
            dialogs.tell(
                self, f"Something went wrong in Cantor Lab.\n\n{describe(error)}\n\nThe details are in {log_file()}"
            )

    def _on_arrival(self) -> None:
        if self.tabs.currentWidget() is not self.explain:
            self.tabs.setCurrentWidget(self.solve)

    def _add_to_study(self, names: list[str]) -> None:
        self.study.add(names)
        self.tabs.setCurrentWidget(self.study)

    def _repeat_the_paper(self) -> None:
        self.study.form.set_plan(presets()["paper"].plan)
        self._add_to_study([])

    def _on_study_stopped(self, path: Path, finished: bool) -> None:
        def show() -> None:
            if self.tabs.currentWidget() is self.study and self.study.path == path:
                self.tabs.setCurrentWidget(self.results)
            else:
                self.services.said.emit("The study has finished. Its results are in the Results tab.")

        reading_another = self.tabs.currentWidget() is self.results and self.results.path != path
        if not finished:
            self.results.reopen(path)
        elif reading_another:
            self.offer("The study has finished.", {"Open the results": lambda: self.open_results(path), "Close": None})
        else:
            self.results.open(path, show)

    def _resume(self, path: Path) -> None:
        self.tabs.setCurrentWidget(self.study)
        self.study.resume(path)

    def _extend(self, path: Path) -> None:
        def extend() -> None:
            self.tabs.setCurrentWidget(self.study)
            if not self.study.extend.isEnabled():
                dialogs.tell(self, "A study is running. Stop it, or wait for it, before you extend one.")
            self.study.extend.trigger()

        self.study.with_study(path, extend)

    def _replay(self, study: StoredStudy, record: Record) -> None:
        task = study.plan.task(record.number)
        instance = study.instances[task.instance]
        self.tabs.setCurrentWidget(self.solve)
        try:
            self.solve.replay(instance, replay_config(study.plan.config(task, instance), record))
        except InputError as error:
            self.show_error(error)

    def _apply_setting(self, problem: str, search: Search) -> None:
        self.solve.setup.settings.set_value(problem, search)
        self.study.form.settings.editor.set_value(problem, search)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.toast.place()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        dropped = event.mimeData()
        if any(url.isLocalFile() for url in dropped.urls()) or (dropped.hasText() and not dropped.hasUrls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        files = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not files:
            self.opener.paste(event.mimeData().text())
        elif len(files) == 1 and files[0].suffix.lower() in (".cantor", ".py"):
            self.open_file(files[0])
        else:
            self.browser.transfers.import_paths(files)

    def work_at_risk(self) -> list[str]:
        risks = {
            "A run is going.": self.solve.player.state != IDLE,
            "A study is running. Its finished runs are saved, and it can be resumed.": self.study.busy,
            "An import or a download is under way.": self.browser.transfers.busy,
            "An export is being written.": self.results.exporting,
        }
        return [text for text, present in risks.items() if present]

    def _save(self) -> None:
        self.services.settings.setValue("geometry", self.saveGeometry())
        if self.opener.name:
            self.services.settings.setValue("instance", self.opener.name)
        self.services.save()

    def closeEvent(self, event: QCloseEvent) -> None:
        if (risks := self.work_at_risk()) and not dialogs.ask(self, "\n".join(risks), "Quit"):
            event.ignore()
            return
        self._save()
        self.shut_down()
        event.accept()

    def shut_down(self) -> None:
        for timer in self.findChildren(QTimer):
            timer.stop()
        self.warmer.stop()
        self.hide()  # A compilation cannot be interrupted, and may take a few seconds more. A plug-in may never end.
        self.services.tasks.shut_down(_STUCK_SECONDS if self.plugins.files else None)
