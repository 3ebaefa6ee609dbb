"""A study's less common choices: its searches' settings, and where it runs. Edits apply at once."""

import itertools
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QSpinBox, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.search_editor import SearchEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, Choice, Form, button, column, configured, row
from solver_core.errors import InputError
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.contender import SearchTable
from solver_core.studies.running.workers import MAX_WORKERS, all_cores
from solver_core.studies.storage import listing

_CANCEL = QDialogButtonBox.StandardButton.Cancel


class SettingsDialog(dialogs.FormDialog):
    """The searches' settings, for each problem."""

    def __init__(self, parent: QWidget, services: Services) -> None:
        self.editor = SearchEditor(services, "study")
        self.problem_choice, self.search_choice = Choice(), Choice()
        self._instances: Sequence[Instance] = ()
        self._fitting = False
        reset = button("Back to the defaults", lambda: self.set_choices({}), "For every problem and search.")
        body = column(
            Form(("Problem", self.problem_choice), ("Search", self.search_choice)), self.editor, STRETCH, reset
        )
        super().__init__(parent, "Search settings", body, lambda: None, "Done", kept=True)
        self.buttons.removeButton(self.buttons.button(_CANCEL))
        self.setMinimumHeight(380)
        for choice in (self.problem_choice, self.search_choice):
            choice.currentIndexChanged.connect(self._show)
        self.editor.changed.connect(self._check)

    def edit(self, problems: Sequence[str], searches: Sequence[str], fitting: bool) -> None:
        """Open it for these problems and searches. With `fitting`, a budget decides δ."""
        self._fitting = fitting
        self.problem_choice.offer({key: PROBLEMS[key].title for key in problems})
        self.search_choice.offer({key: SEARCHES[key].label for key in searches if SEARCHES[key].fields})
        self._show()
        self.open()

    def show_instances(self, instances: Sequence[Instance]) -> None:
        """Show what the defaults come to on these `instances`."""
        self._instances = instances
        self._show()

    def _show(self) -> None:
        if (problem := self.problem_choice.value) and (key := self.search_choice.value):
            self.editor.show_search(problem, key, [i for i in self._instances if i.problem == problem], self._fitting)
            self._check()

    def _check(self) -> None:
        try:
            self.choices(
                list(filter(None, [self.problem_choice.value])), list(filter(None, [self.search_choice.value]))
            )
            self.problem.show_text("")
        except InputError as error:
            self.refuse(error)

    def choices(self, problems: Sequence[str], searches: Sequence[str], fitting: bool = False) -> SearchTable:
        """The settings that differ from the defaults, by problem and search."""
        table: SearchTable = {}
        for problem, key in itertools.product(problems, searches):
            search = self.editor.value(problem, key)
            if fitting and search.fitted:
                search = search.with_values(**{search.fitted: None})
            if search != SEARCHES[key]:
                table.setdefault(problem, {})[key] = search
        return table

    def set_choices(self, table: SearchTable) -> None:
        self.editor.clear()
        for problem, searches in table.items():
            for search in searches.values():
                self.editor.set_value(problem, search)
        self.editor.changed.emit()


class PlaceDialog(dialogs.FormDialog):
    """A study's file, its workers, and its cluster."""

    def __init__(self, parent: QWidget, services: Services) -> None:
        self.file = configured(QLineEdit(), placeholderText="a new file in your data folder", accessibleName="File")
        self.workers = configured(
            QSpinBox(), minimum=0, maximum=MAX_WORKERS, specialValueText=f"All cores ({all_cores()})"
        )
        self.scheduler = QLineEdit(placeholderText="none, or a Dask address like tcp://host:8786")
        services.remember("study", workers=self.workers, scheduler=self.scheduler)
        chooser = row(self.file, button("Choose…", self._choose_file))
        form = Form(("File", chooser), ("Workers", self.workers), ("Scheduler", self.scheduler))
        super().__init__(parent, "Where studies run", form, lambda: None, "Done", kept=True)
        self.buttons.removeButton(self.buttons.button(_CANCEL))
        self.setMinimumWidth(500)

    @property
    def worker_count(self) -> int:
        return self.workers.value() or all_cores()

    @property
    def address(self) -> str:
        return self.scheduler.text().strip()

    def remarks(self) -> list[str]:
        """A sentence for each choice that differs from the default."""
        found = []
        if self.address:
            found.append(f"It runs on the cluster at {self.address}.")
        elif self.workers.value():
            found.append(f"It uses {self.worker_count} of {all_cores()} cores.")
        if self.file.text().strip():
            found.append(f"It is saved as {self.file.text().strip()}.")
        return found

    def _choose_file(self) -> None:
        if path := dialogs.file_to_save(self, "Study file", "study.cantor", replaces=False):
            self.file.setText(str(path))

    def new_path(self, stem: str) -> Path:
        """The file that was chosen, or else a new one in the data folder."""
        if self.file.text().strip():
            return Path.home() / Path(self.file.text().strip()).expanduser()
        return listing.new_path(stem)
