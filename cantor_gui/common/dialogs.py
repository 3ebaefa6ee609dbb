"""Messages, questions and file choosers."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLayout, QMessageBox, QWidget

from cantor_gui.common.widgets import Label, column
from solver_core.errors import InputError, describe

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
    parent: QWidget, title: str, mode: QFileDialog.FileMode, kinds: Sequence[str], name: str = ""
) -> list[Path]:
    dialog = QFileDialog(parent.window(), title)
    dialog.setFileMode(mode)
    dialog.setNameFilters(kinds)
    if name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(name.rsplit(".", 1)[1])
        dialog.selectFile("".join(c if c.isalnum() or c in " .-_" else "_" for c in name))
    chosen = [Path(file) for file in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    return chosen


def files_to_open(parent: QWidget, title: str, kind: str, several: bool = False) -> list[Path]:
    mode = QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
    return _choose(parent, title, mode, [kind, "All files (*)"])


def file_to_save(parent: QWidget, title: str, name: str) -> Path | None:
    suffix = name.rsplit(".", 1)[1]
    kinds = [f"{suffix.upper()} files (*.{suffix})"]
    return next(iter(_choose(parent, title, QFileDialog.FileMode.AnyFile, kinds, name)), None)


def folder(parent: QWidget, title: str) -> Path | None:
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
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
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
