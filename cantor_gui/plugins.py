"""The user's plug-ins: the menu, and loading them without ever holding the window up."""

from collections.abc import Callable
from functools import partial
from pathlib import Path, PureWindowsPath

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices, QFontDatabase
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.common import dialogs
from cantor_gui.common.services import Services, window_settings
from cantor_gui.common.widgets import Label, action, column, fit_screen, heading
from cantor_gui.workers import Task
from solver_core import paths, plugins
from solver_core.errors import describe

CAUTION = (
    "A plug-in is a program. It runs with your rights, now and whenever Cantor Lab starts, and can read or change your "
    "files. Open only plug-ins that you trust."
)
GO_ON = "I understand"
_LOADING = "plugins/loading"


def _contents(plugin: plugins.Plugin) -> str:
    names = [*(operator.label for operator in plugin.operators), *(instance.name for instance in plugin.instances)]
    return f"{Path(plugin.path).name} has {', '.join(names) or 'no operator and no problem'}."


def offer_stored_text(window: QWidget, error: plugins.ChangedCode) -> None:
    """Say why a study was refused, show the plug-in as the study stored it, and offer to save that."""
    page = QPlainTextEdit(error.stored.text, readOnly=True)
    page.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))

    def save() -> None:
        name = f"{PureWindowsPath(error.stored.path).stem}_as_stored.py"
        if path := dialogs.file_to_save(window, "Save the stored text", name, replaces=False):
            paths.write_file(path, error.stored.text)
            dialogs.tell(window, f"Saved. Close the edited plug-in, open {path}, and try again.", warning=False)

    body = column(Label(str(error)), heading("The stored text"), (page, 1))
    dialog = dialogs.FormDialog(window, "The plug-in has changed", body, save, "Save the stored text…")
    fit_screen(dialog, 720, 520)
    dialog.open()


class PluginMenu(QMenu):
    """The menu that opens, reloads and closes plug-ins.

    It says what is wrong with a file by `troubled`, and takes that back by `withdrawn`.
    """

    troubled = Signal(str)
    withdrawn = Signal(str)
    loaded = Signal()

    def __init__(self, services: Services, collection: Collection, window: QWidget) -> None:
        super().__init__("&Plug-ins", window)
        self._services, self._collection, self._window = services, collection, window
        self.files: list[str] = services.recall("plugins/files", [], lambda: self.files)
        self.loading = 0  # How many requests are under way.
        self.used = False  # Whether any plug-in's code has been run, and so may still be running.
        self._troubles: dict[str, str] = {}  # By file.
        self.new = action(window, "&New…", self._new, tip="Write a commented template, and open it in your editor")
        self.open = action(window, "&Open…", self._ask_open)
        self.reload = action(window, "&Reload", lambda: self._load(self.files), "F5")
        self.addActions([self.new, self.open, self.reload])
        self.addSeparator()
        self._editing, self.closing = self.addMenu("&Edit"), self.addMenu("&Close")
        self._list()

    def load_remembered(self, then: Callable[[], object]) -> None:
        """Load the last session's plug-ins, but for one that took the window down, until the user asks for it."""
        fatal = str(self._services.settings.value(_LOADING) or "")
        self._services.settings.remove(_LOADING)
        if fatal in self.files:
            self._set_trouble(fatal, f"{fatal} was skipped, because it never finished loading last time.")
        self._load([file for file in self.files if file != fatal], then)

    def _set_trouble(self, file: str, text: str) -> None:
        if earlier := self._troubles.pop(file, ""):
            self.withdrawn.emit(earlier)
        if text:
            self._troubles[file] = text
            self.troubled.emit(text)

    def open_file(self, path: Path) -> None:
        if self._is_warned():
            self.files = list(dict.fromkeys([*self.files, file := str(path.resolve())]))
            self._load([file])

    def _is_warned(self) -> bool:
        """Warn once that a plug-in is a program, and return whether the user has agreed."""
        settings = self._services.settings
        if not settings.contains("plugins/warned") and dialogs.ask(self._window, CAUTION, GO_ON):
            settings.setValue("plugins/warned", 1)
        return settings.contains("plugins/warned")

    def _ask_open(self) -> None:
        for path in dialogs.files_to_open(self._window, "Open a plug-in", "Python files (*.py)"):
            self.open_file(path)

    def _new(self) -> None:
        if self._is_warned() and (
            path := dialogs.file_to_save(self._window, "New plug-in", "my_operator.py", replaces=False)
        ):
            with path.open("x", encoding="utf-8") as file:
                file.write(plugins.TEMPLATE)
            self.open_file(path)
            self._edit(str(path))

    def _edit(self, file: str) -> None:
        """Open a plug-in's folder. Some systems would run the Python file itself instead of editing it."""
        QDesktopServices.openUrl(QUrl.fromLocalFile(Path(file).parent))
        self._services.said.emit(f"Edit {file} in any editor, and then choose Plug-ins > Reload (F5).")

    def _close(self, file: str) -> None:
        self.files.remove(file)
        self._set_trouble(file, "")
        self._list()
        self._services.tasks.start(
            lambda _: plugins.unload_plugin(Path(file)), lambda _: self._announce(None), queue=self
        )

    def _load(self, files: list[str], then: Callable[[], object] | None = None) -> None:
        """Load plug-ins in the background, and call `then`.

        Without `then`, the user asked, and hears what came of it.
        """
        files, said, faults = list(files), list[str](), dict[str, str]()

        def work(task: Task) -> None:
            settings = window_settings()
            for file in files:
                task.control.checkpoint()
                settings.setValue(_LOADING, file)  # If it takes the window down, the next start skips it.
                settings.sync()
                try:
                    plugin = plugins.load_plugin(Path(file))
                    said.extend([_contents(plugin), *plugin.notes])
                except Exception as error:
                    faults[file] = f"A plug-in was skipped. {describe(error)}"
                settings.remove(_LOADING)
                settings.sync()

        def done(_: None) -> None:
            self.loading -= 1
            self._announce(then)
            if not then:
                self._services.said.emit(" ".join(said))
            for file in files:
                self._set_trouble(file, faults.get(file, "") if file in self.files else "")

        if not files:
            self._announce(then)
            return
        self.loading, self.used = self.loading + 1, True
        self._list()
        self._services.working.emit("" if then else "Loading and trying the plug-in…")
        self._services.tasks.start(work, done, queue=self, supervise=False)  # Each file is supervised by itself.

    def _announce(self, then: Callable[[], object] | None) -> None:
        self._list()
        self._services.operators_changed.emit()
        self._collection.refresh(then or self.loaded.emit)

    def _list(self) -> None:
        self.reload.setEnabled(bool(self.files) and not self.loading)
        for menu, act in ((self._editing, self._edit), (self.closing, self._close)):
            menu.clear()
            menu.addActions([action(menu, file.replace("&", "&&"), partial(act, file)) for file in self.files])
            menu.setEnabled(bool(self.files))
