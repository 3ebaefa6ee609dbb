"""The commands that bring other people's results into a study, and take them out again."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import action
from cantor_gui.results.import_dialog import ImportDialog
from solver_core.formats.results.options import ResultOptions
from solver_core.studies.storage import listing
from solver_core.studies.storage.importing import import_results, undo_import


class ImportMenu:
    """The actions of the Import button.

    `study` gives the file that is open, if any. `changed` is called with the file that a command has written.
    """

    def __init__(
        self, owner: QWidget, services: Services, study: Callable[[], Path | None], changed: Callable[[Path], object]
    ) -> None:
        self._owner, self._services, self._study, self._changed = owner, services, study, changed
        self.file = action(owner, "Results from a &file…", self._ask_file)
        self.paste = action(
            owner, "Results from the &clipboard", lambda: self.preview(QGuiApplication.clipboard().text())
        )
        self.undo = action(owner, "&Undo the last import", self._undo)

    def _ask_file(self) -> None:
        for path in dialogs.files_to_open(self._owner, "Import results", "Tables (*.csv *.tsv *.txt *.md *.xlsx)"):
            self.preview(path)

    def preview(self, source: Path | str) -> None:
        """Show how a file or pasted text would be read, and import it once the user agrees."""
        dialog = ImportDialog(self._owner, self._services, source, self._study())
        dialog.accepted.connect(lambda: self._import(dialog.destination, source, dialog.wanted))
        dialog.open()

    def _import(self, study: Path | None, source: Path | str, wanted: ResultOptions) -> None:
        path = study or listing.new_path("imported")
        self._services.tasks.start(lambda _: import_results(path, source, wanted), lambda _: self._changed(path))

    def _undo(self) -> None:
        if path := self._study():
            self._services.tasks.start(lambda _: undo_import(path), lambda _: self._changed(path))
