"""Messages, questions and file choosers."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QFile, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLayout, QMessageBox, QWidget

from cantor_gui.common.services import window_settings
from cantor_gui.common.widgets import Label, column, primary
from solver_core.errors import InputError, describe
from solver_core.paths import file_name

TITLE = "Cantor Lab"


def _box(parent: QWidget, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, TITLE, text, parent=parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def tell(parent: QWidget, text: str, details: str = "", warning: bool = True) -> None:
    """Show a message without waiting for it to be closed, and not twice at once."""
    if any(box.isVisible() and box.text() == text for box in parent.window().findChildren(QMessageBox)):
        return
    box = _box(parent, text, QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Information)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Ok))
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, text: str, *answers: str) -> str | None:
    """Ask a question with a button for each answer. Returns the one chosen, or None for Cancel."""
    box = _box(parent, text, QMessageBox.Icon.Question)
    buttons = {answer: box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers}
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    chosen = next((answer for answer, made in buttons.items() if made is box.clickedButton()), None)
    box.deleteLater()
    return chosen


def _choose(
    parent: QWidget, title: str, mode: QFileDialog.FileMode, kinds: Sequence[str], name: str = "", replaces: bool = True
) -> list[Path]:
    """Ask for files or a folder. Each title remembers its own folder, which starts as the one used last anywhere."""
    settings, key = window_settings(), f"folders/{title}"
    dialog = QFileDialog(parent.window(), title, str(settings.value(key) or settings.value("folders/last") or ""))
    dialog.setFileMode(mode)
    dialog.setNameFilters(kinds)
    if name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not replaces)
        dialog.selectFile(file_name(name))
    chosen = [Path(file) for file in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    for remembered in (key, "folders/last") if chosen else ():
        settings.setValue(remembered, str(chosen[0] if mode == QFileDialog.FileMode.Directory else chosen[0].parent))
    return chosen


def files_to_open(parent: QWidget, title: str, kind: str, several: bool = False) -> list[Path]:
    """Ask for files to open. `kind` is a filter such as "Python files (*.py)"."""
    mode = QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
    return _choose(parent, title, mode, [kind, "All files (*)"])


def file_to_save(parent: QWidget, title: str, name: str, replaces: bool = True) -> Path | None:
    """Ask where to save a file. One that exists is returned only if `replaces` is set and the user agrees."""
    suffix = name.rsplit(".", 1)[1]
    kinds = [f"{suffix.upper()} files (*.{suffix})"]
    for typed in _choose(parent, title, QFileDialog.FileMode.AnyFile, kinds, name, replaces):
        path = typed if typed.suffix else typed.with_name(f"{typed.name}.{suffix}")
        if path.exists() and not replaces:
            tell(parent, f"{path} already exists, and is left as it is. Choose another name.")
        elif path == typed or not path.exists() or ask(parent, f"{path} already exists.", "Replace it"):
            return path
    return None


def to_trash(path: Path) -> bool:
    """Move a file to the system's trash, and return whether that worked."""
    return bool(QFile(str(path)).moveToTrash())


def folder(parent: QWidget, title: str) -> Path | None:
    """Ask for a folder. Returns None for Cancel."""
    return next(iter(_choose(parent, title, QFileDialog.FileMode.Directory, [])), None)


class FormDialog(QDialog):
    """A form that stays open, with the cause shown, while `commit` refuses what was typed.

    A `kept` one can open again.
    """

    def __init__(
        self,
        parent: QWidget,
        title: str,
        body: QLayout,
        commit: Callable[[], object],
        verb: str = "OK",
        closes: bool = True,
        kept: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, not kept)
        self._commit, self._closes = commit, closes
        self.problem = Label()
        self.problem.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        primary(self.buttons.button(QDialogButtonBox.StandardButton.Ok)).setText(verb)
        self.buttons.accepted.connect(self.submit)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(body, self.problem, self.buttons, margin=12))

    def submit(self) -> None:
        try:
            self._commit()
        except (InputError, OSError) as error:
            self.refuse(error)
        else:
            self.problem.show_text("")
            if self._closes:
                self.accept()

    def refuse(self, error: Exception) -> None:
        self.problem.show_text(describe(error), error=True)
