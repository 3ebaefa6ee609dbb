"""The main window. It holds the tabs, and passes on what one wants of another."""

import logging
import sys
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QTabWidget

from cantor_gui import help
from cantor_gui.browser.collection import Collection
from cantor_gui.browser.open_instance import Opener
from cantor_gui.browser.panel import INSTANCE_PATTERNS, Browser
from cantor_gui.browser.transfers import TransferBar
from cantor_gui.common import dialogs
from cantor_gui.common.commands import Relay
from cantor_gui.common.notices import Activity, Banner, Toast
from cantor_gui.common.services import Services
from cantor_gui.common.text_size import TextSize
from cantor_gui.common.widgets import action, boxed, column, fit_screen, scrolling, styled
from cantor_gui.designer.dialog import Designer
from cantor_gui.drawing.export_dialog import ExportDialog
from cantor_gui.explain.tab import ExplainTab
from cantor_gui.menus import RecentMenu, ThemeMenu, add_menu
from cantor_gui.plugins import PluginMenu, offer_stored_text
from cantor_gui.precompiler import Warmer
from cantor_gui.results.tab import ResultsTab
from cantor_gui.solve.player import IDLE
from cantor_gui.solve.tab import SolveTab
from cantor_gui.studies.tab import StudyTab
from solver_core import paths
from solver_core.cli.menu_entry import set_menu_entry
from solver_core.errors import InputError, describe
from solver_core.library.catalogue import PLUG_INS
from solver_core.operators.operator import Operator
from solver_core.plugins import ChangedCode
from solver_core.problems.doubts import worded
from solver_core.search.algorithms.base import Search
from solver_core.studies.design.presets import presets
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.listing import UNFINISHED
from solver_core.studies.storage.store import StoredStudy

FIRST_INSTANCE = "rings150"
_FILES = f"Instances and studies ({INSTANCE_PATTERNS} *.cantor)"
_PANEL_KEYS = {"Solution": "F4", "Setup": "F6", "Get started": "F7", "Curves": "F8", "Past runs": "F9"}
_SAVING_MILLISECONDS = 20_000
_STUCK_SECONDS, _LAST_WORK_SECONDS = 3, 60
_log = logging.getLogger(__name__)


def log_file() -> Path:
    """Where unexpected errors are written."""
    return paths.home() / "cantor-lab.log"


class Window(QMainWindow):
    """The tabs, the menus, and the offers and remarks that belong to no tab."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle(dialogs.TITLE)
        self.setAcceptDrops(True)
        services = self.services = Services(self)
        self.toast = Toast(self)
        services.said.connect(self.toast.say)
        services.working.connect(self.toast.hold)
        self.recent = RecentMenu(self, services, self.open_file)
        self.collection = Collection(services)
        self.opener = Opener(services, self.collection, self)
        self.browser = Browser(services, self.collection, self.opener, self)
        self.plugins, self.printer = PluginMenu(services, self.collection, self), ExportDialog(self, services)
        self.solve = SolveTab(services, self.opener, self.browser.browse)
        self.explain = ExplainTab(services, self.browser.browse)
        self.study, self.results = StudyTab(services, self.collection, self.browser), ResultsTab(services)
        self.warmer = Warmer(lambda: self.solve.player.state != IDLE or self.study.busy, self)
        self._lay_out()
        self.themes = ThemeMenu(self, services)  # Late, since Qt styles a widget anew each time it gets a parent.
        size = self.text_size = TextSize()
        zooming: dict[str, Callable[[], object]] = {
            "zoom in": partial(size.change, 1),
            "zoom out": partial(size.change, -1),
            "fit": size.reset,
        }
        self.relay = Relay(self, self.tabs, zooming)
        self._add_menus()
        self._connect()
        self._early: list[Path] | None = []  # Files that the system hands over before the library has been read.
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
        self.activity = Activity()
        self.tabs.setCornerWidget(self.activity)
        self.warmer.doing.connect(self.activity.announce)
        self.tabs.currentChanged.connect(self._size_for_tab)
        self._size_for_tab()
        self._column = column((scrolling(self.tabs), 1), TransferBar(self.browser.transfers))
        self._column.setSpacing(0)
        self.setCentralWidget(boxed(self._column))
        fit_screen(self, 1440, 860)
        if isinstance(geometry := self.services.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.solve.stage.canvases[0].setFocus()

    def _size_for_tab(self) -> None:
        """Size the window's contents by the open tab, so that only a tab that lacks room gets scroll bars."""
        for page in map(self.tabs.widget, range(self.tabs.count())):
            assert page
            policy = QSizePolicy.Policy.Preferred if page is self.tabs.currentWidget() else QSizePolicy.Policy.Ignored
            page.setSizePolicy(policy, policy)

    def _add_menus(self) -> None:
        bar, tabs, solve, relayed = self.menuBar(), self.tabs, self.solve, self.relay.named

        def show_panel(name: str) -> None:
            tabs.setCurrentWidget(solve)
            handles[name].click()

        handles = {handle.text(): handle for handle in (solve.setup_handle, *solve.drawer.handles.values())}
        panels = [action(self, name, partial(show_panel, name), _PANEL_KEYS.get(name)) for name in handles]
        pages = [action(self, tabs.tabText(k), partial(tabs.setCurrentIndex, k), f"Ctrl+{k + 1}") for k in range(4)]
        opening = [action(self, "&Open…", self.ask_open, QKeySequence.StandardKey.Open), self.recent.menuAction()]
        leave, about = (
            action(self, "&Quit", self.close, "Ctrl+Q"),
            action(self, "&About Cantor Lab", partial(help.show_about, self)),
        )
        leave.setMenuRole(QAction.MenuRole.QuitRole)
        about.setMenuRole(QAction.MenuRole.AboutRole)
        joining = [action(self, "Add to the applications &menu", self._join_menu)] if sys.platform == "linux" else []
        design = action(self, "&Design an operator…", solve.setup.operator.design, "Ctrl+D")
        discover = action(self, "Dis&cover an operator…", self._discover)
        add_menu(bar, "&File", opening, relayed("export", "picture"), joining, [leave])
        add_menu(bar, "&Instances", relayed("find", "goal"), self.browser.adding_actions, [self.browser.mirror_action])
        add_menu(bar, "&Run", relayed("run", "best", "pause", "step", "stop", "race"), [design, discover])
        bar.addMenu(self.plugins)
        add_menu(
            bar,
            "&View",
            pages,
            panels,
            relayed("zoom in", "zoom out", "fit"),
            [self.services.advanced, solve.viewer.figures, self.themes.menuAction()],
        )
        add_menu(bar, "&Help", [action(self, "&Help", lambda: help.show_help(self), "F1"), about])

    def _join_menu(self) -> None:
        self.services.tasks.start(lambda _: set_menu_entry(True), self.services.said.emit)

    def _connect(self) -> None:
        study, results, welcome = self.study, self.results, self.solve.welcome
        self.services.tasks.failed.connect(self.show_error)
        self.services.printing.connect(self.printer.offer)
        self.opener.loaded.connect(self.explain.offer)
        self.solve.setup.operator.changed.connect(
            lambda: self.explain.why.include(self.solve.setup.operator.choice.value)
        )
        self.explain.why.race_wanted.connect(self._race_field)
        self.opener.arrived.connect(self._on_arrival)
        self.browser.wanted_for_study.connect(self._add_to_study)
        self.services.design_wanted.connect(self._design)
        self.plugins.troubled.connect(self._on_broken_plugin)
        self.plugins.withdrawn.connect(self.withdraw)
        self.plugins.loaded.connect(self._on_plugins_loaded)
        welcome.repeat.clicked.connect(self._repeat_the_paper)
        welcome.own_file.clicked.connect(self.ask_open)
        welcome.design.clicked.connect(self.solve.setup.operator.design)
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
            early, self._early = self._early or [], None
            for path in [Path(file), *early] if file and not named else early:
                self.open_file(path)
            self.plugins.load_remembered(after_plugins)

        def after_plugins() -> None:
            if not file and self.opener.name != last and is_here(last) and self.solve.player.state == IDLE:
                self.opener.choose(last)

        tab = self.services.recall("tab", 0, self.tabs.currentIndex)
        self.tabs.setCurrentIndex(0 if file else tab)
        if file and file.lower().endswith(".cantor"):  # Its report takes some seconds, and that tab says so.
            self.tabs.setCurrentWidget(self.results)
        self.collection.refresh(open_instance)
        self.solve.past.recall()
        self.study.study_list.refresh(self._offer_unfinished)
        if remembered.get("path") and Path(remembered["path"]).is_file():
            self.results.open(Path(remembered["path"]), key=remembered["item"] or "?")
        self._saving.start()

    def warm_up(self) -> None:
        """Begin to compile as soon as there is an instance."""

        def prepare() -> None:
            if self.solve.instance and self.solve.setup.config:
                self.opener.loaded.disconnect(prepare)
                self.warmer.prepare(self.services.tasks, self.solve.instance, self.solve.setup.config)

        self.opener.loaded.connect(prepare)

    def open_when_ready(self, file: str) -> None:
        self.open_file(Path(file)) if self._early is None else self._early.append(Path(file))

    def offer(self, text: str, answers: Mapping[str, Callable[[], object] | None]) -> None:
        """Show a banner, until one of its answers is clicked or it is withdrawn."""
        self.withdraw(text)
        self._column.insertWidget(0, Banner(text, answers))

    def withdraw(self, text: str) -> None:
        for banner in self.findChildren(Banner):
            if banner.label.text() == text:
                banner.dismiss()

    @cached_property
    def designer(self) -> Designer:
        designer = Designer(self, self.services)
        designer.race_wanted.connect(self._race)
        designer.study_wanted.connect(self._study)
        designer.improvement_wanted.connect(self._discover)
        return designer

    def _design(self, start: Operator | None, use: Callable[[Operator], object] | None) -> None:
        self.designer.offer(start, self.solve.instance, use)

    def _race(self, operator: Operator) -> None:
        self.tabs.setCurrentWidget(self.solve)
        self.solve.setup.operator.set_value(operator)
        self.solve.race_against_rival(operator)

    def _race_field(self, operators: list[Operator]) -> None:
        self.tabs.setCurrentWidget(self.solve)
        self.solve.race_operators(operators)

    def _study(self, operator: Operator) -> None:
        self.tabs.setCurrentWidget(self.study)
        self.study.study_operator(operator, self.solve.instance)

    def _discover(self, parent: Operator | None = None) -> None:
        self.tabs.setCurrentWidget(self.study)
        self.study.discover_from(parent, self.solve.instance)

    def _offer_unfinished(self) -> None:
        waiting = [summary for summary in self.study.study_list.summaries if summary.state == UNFINISHED]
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
        if isinstance(error, ChangedCode):
            offer_stored_text(self, error)
        elif isinstance(error, InputError | OSError):
            dialogs.tell(self, worded(error))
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

    def _replay(self, study: StoredStudy, record: RunRecord) -> None:
        self.tabs.setCurrentWidget(self.solve)
        try:
            self.solve.replay(*study.replay(record))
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
        """A sentence for each piece of work that quitting now would interrupt."""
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
        self.text_size.reset()
        self.hide()  # A compilation cannot be interrupted, and may take a few seconds more. A plug-in may never end.
        self.services.tasks.shut_down(_STUCK_SECONDS if self.plugins.used else _LAST_WORK_SECONDS)
