"""The main window. It holds the browser and the tabs, and passes on what one wants of another."""

import logging
from pathlib import Path

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget

from cantor_gui.browser.panel import Browser
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import splitter
from cantor_gui.drawing.scene import Scene
from cantor_gui.explainer.tab import ExplainTab
from cantor_gui.menus import RecentMenu, ThemeMenu, build_menus
from cantor_gui.studies.results import ResultsTab
from cantor_gui.studies.tab import StudyTab
from cantor_gui.workbench.player import IDLE, PREPARING
from cantor_gui.workbench.tab import SolveTab
from solver_core import paths
from solver_core.errors import InputError, describe
from solver_core.search.annealing import Annealing
from solver_core.studies.record import Record, replay_config
from solver_core.studies.store import Study

FIRST_INSTANCE = "rings150"
_FILES = "Instances and studies (*.tsp *.atsp *.dat *.csv *.txt *.gz *.cantor)"
_log = logging.getLogger(__name__)


def log_file() -> Path:
    return paths.home() / "cantor-lab.log"


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle(dialogs.TITLE)
        self.setAcceptDrops(True)
        services = self.services = Services(self)
        self.themes, self.recent = ThemeMenu(self), RecentMenu(self)
        self.browser, self.solve, self.explain = Browser(services), SolveTab(services), ExplainTab(services)
        self.study, self.results = StudyTab(services, self.browser), ResultsTab(services)
        self.tabs = QTabWidget(documentMode=True)
        for tab, title in (
            (self.solve, "Solve"),
            (self.explain, "Explain"),
            (self.study, "Study"),
            (self.results, "Results"),
        ):
            self.tabs.addTab(tab, title)
        halves = splitter({self.browser: 392, self.tabs: 888}, 1)
        halves.setCollapsible(0, True)
        self.setCentralWidget(halves)
        self.statusBar()
        build_menus(self)
        self._connect()
        self.resize(1280, 720)
        if isinstance(geometry := services.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        services.remember("window", halves=halves)
        self.solve.stage.canvases[0].setFocus()

    def _connect(self) -> None:
        self.services.said.connect(lambda text: self.statusBar().showMessage(text, 30_000))
        self.services.tasks.failed.connect(self.show_error)
        self.browser.loaded.connect(self._on_loaded)
        self.browser.absence_explained.connect(self.solve.stage.set_hint)
        self.browser.wanted_for_study.connect(self._add_to_study)
        self.solve.scene_wanted.connect(self.browser.present)
        self.solve.player.state_changed.connect(self._on_player)
        self.study.monitor.stopped.connect(self._on_study_stopped)
        self.study.monitor.replay_wanted.connect(self._replay)
        self.results.replay_wanted.connect(self._replay)
        self.results.resume_wanted.connect(self._resume)
        self.results.setting_chosen.connect(self._apply_setting)

    def begin(self, file: str | None = None) -> None:
        """Show the last instance, and then the file or instance that the command line named."""

        def open_named() -> None:
            if file in self.browser.entries and not Path(file).is_file():
                self.browser.choose(file)
            elif file:
                self.open_file(Path(file))

        self.browser.refresh(str(self.services.settings.value("instance") or FIRST_INSTANCE), open_named)

    def ask_open(self) -> None:
        for path in dialogs.files_to_open(self, "Open", _FILES):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        if path.suffix.lower() == ".cantor":
            self.results.open(path, lambda: self.tabs.setCurrentWidget(self.results))
        else:
            self.browser.open_file(path)
            self.tabs.setCurrentWidget(self.solve)

    def show_error(self, error: BaseException) -> None:
        self.statusBar().clearMessage()
        if isinstance(error, InputError | OSError):
            dialogs.tell(self, describe(error))
        else:
            _log.error("Unexpected error", exc_info=error)
            dialogs.tell(
                self, f"Something went wrong in Cantor Lab.\n\n{describe(error)}\n\nThe details are in {log_file()}"
            )

    def _on_loaded(self, scene: Scene | None) -> None:
        self.solve.set_scene(scene)
        self.explain.offer(scene)

    def _on_player(self) -> None:
        if self.solve.player.state == PREPARING:
            self.tabs.setCurrentWidget(self.solve)

    def _add_to_study(self, names: list[str]) -> None:
        self.study.add(names)
        self.tabs.setCurrentWidget(self.study)

    def _on_study_stopped(self, path: Path, wanted: bool) -> None:
        def show() -> None:
            if wanted and self.tabs.currentWidget() is self.study:
                self.tabs.setCurrentWidget(self.results)

        self.results.open(path, show)

    def _resume(self, path: Path) -> None:
        self.tabs.setCurrentWidget(self.study)
        self.study.resume(path)

    def _replay(self, study: Study, record: Record) -> None:
        task = study.plan.task(record.number)
        instance = study.instances[task.instance]
        self.solve.replay(instance, replay_config(study.plan.config(task, instance), record))

    def _apply_setting(self, problem: str, annealing: Annealing) -> None:
        self.solve.setup.annealing[problem].set_value(annealing)
        self.study.form.options.editors[problem].set_value(annealing)
        self.study.form.changed.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        dropped = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if len(dropped) == 1 and dropped[0].suffix.lower() == ".cantor":
            self.open_file(dropped[0])
        elif dropped:
            self.browser.transfers.import_paths(dropped)

    def work_at_risk(self) -> list[str]:
        unexported = self.solve.past.unexported
        risks = {
            "A run is going.": self.solve.player.state != IDLE,
            f"{unexported:,} finished {'run has' if unexported == 1 else 'runs have'} not been exported.": unexported,
            "A study is running. Its finished runs are saved, and it can be resumed.": self.study.busy,
            "An import or a download is under way.": self.browser.transfers.busy,
            "An export is being written.": self.results.exporting,
        }
        return [text for text, present in risks.items() if present]

    def closeEvent(self, event: QCloseEvent) -> None:
        if (risks := self.work_at_risk()) and not dialogs.ask(self, "\n".join(risks), "Quit"):
            event.ignore()
            return
        self.services.settings.setValue("geometry", self.saveGeometry())
        self.services.settings.setValue("instance", self.browser.current)
        self.services.save()
        self.hide()  # A compilation cannot be interrupted, and may take a few seconds more.
        self.services.tasks.shut_down()
        event.accept()
