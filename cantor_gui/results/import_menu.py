"""The commands that bring other people's results into a study, and take them out again."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import action
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.problems.doubts import Doubt, message_of, worded
from solver_core.studies.storage import listing
from solver_core.studies.storage.imported import ImportedTable
from solver_core.studies.storage.importing import import_results, undo_import

INTO_THIS, INTO_NEW = "Add them to this study", "Make a study of them alone"


class ImportMenu:
    """`study` gives the file that is open, if any. `changed` is called with the file that a command has written."""

    def __init__(
        self, owner: QWidget, services: Services, study: Callable[[], Path | None], changed: Callable[[Path], object]
    ) -> None:
        self._owner, self._tasks, self._study, self._changed = owner, services.tasks, study, changed
        self.file = action(owner, "Results from a &file…", self._ask_file)
        self.paste = action(
            owner, "Results from the &clipboard", lambda: self._place(QGuiApplication.clipboard().text())
        )
        self.undo = action(owner, "&Undo the last import", self._undo)

    def _ask_file(self) -> None:
        for path in dialogs.files_to_open(self._owner, "Import results", "Tables (*.csv *.tsv *.txt *.xlsx)"):
            self._place(path)

    def _place(self, source: Path | str) -> None:
        study = self._study()
        if (
            answer := dialogs.ask(self._owner, "Where should the results go?", INTO_THIS, INTO_NEW)
            if study
            else INTO_NEW
        ):
            self._import(study if study and answer == INTO_THIS else listing.new_path("imported"), source, PROPOSED)

    def _import(self, path: Path, source: Path | str, wanted: TableOptions) -> None:
        def done(table: ImportedTable) -> None:
            self._changed(path)
            dialogs.tell(self._owner, "\n\n".join(map(worded, table.notes)), warning=False)

        def failed(error: Exception) -> None:
            """Where a choice settles it, such as that of the decimal mark, the user is asked."""
            remedies = doubt.remedies if isinstance(doubt := message_of(error), Doubt) else ()
            offers = {
                remedy.advice + f":  {next(iter(choice.values()))}" * bool(remedy.choices[1:]): choice
                for remedy in remedies
                for choice in remedy.choices * (not remedy.example)
            }
            if not offers:
                self._tasks.failed.emit(error)
            elif answer := dialogs.ask(self._owner, worded(error), *offers):
                self._import(path, source, replace(wanted, **offers[answer]))

        self._tasks.start(lambda _: import_results(path, source, wanted), done, failed=failed)

    def _undo(self) -> None:
        if path := self._study():
            self._tasks.start(lambda _: undo_import(path), lambda _: self._changed(path))
