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
    """Shows it without waiting, and not twice at once."""
    if any(box.isVisible() and box.text() == text for box in parent.window().findChildren(QMessageBox)):
        return
    box = _box(parent, text, QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Information)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Ok))
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, text: str, *answers: str) -> str | None:
    """The answer chosen, or None for Cancel."""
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
    """Each title has its own folder, which starts as the one used last anywhere."""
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
    """The files that the user chooses. `kind` is a filter such as "Python files (*.py)"."""
    mode = QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
    return _choose(parent, title, mode, [kind, "All files (*)"])


def file_to_save(parent: QWidget, title: str, name: str, replaces: bool = True) -> Path | None:
    """A file that exists is given only if the user agrees to replace it, or never if nothing `replaces` it."""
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
    """Move it to the system's trash, and say whether that worked."""
    return bool(QFile(str(path)).moveToTrash())


def folder(parent: QWidget, title: str) -> Path | None:
    """The folder that the user chooses, if any."""
    return next(iter(_choose(parent, title, QFileDialog.FileMode.Directory, [])), None)


class FormDialog(QDialog):
    """Stays open, with the cause shown, while `commit` refuses what was typed. A `kept` one can open again."""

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
