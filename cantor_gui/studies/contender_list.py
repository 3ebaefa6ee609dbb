"""A list of contenders, and the dialog in which one is put together."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_editor import OperatorEditor, as_loaded
from cantor_gui.common.search_editor import SearchEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, Choice, Form, button, column, configured, row
from solver_core.errors import InputError
from solver_core.preferences import named_search
from solver_core.problems.registry import PROBLEMS
from solver_core.search.config import GENERAL_STARTS, all_starts
from solver_core.search.registry import RARE_SEARCHES, search_labels
from solver_core.studies.design.contender import MAX_NAME_LENGTH, Contender, contender_key
from solver_core.studies.design.wording import contender_in_words


class ContenderDialog(FormDialog):
    """Asks for a contender's operator, search, settings, start and name, and hands it to `chosen`."""

    def __init__(self, parent: QWidget, services: Services) -> None:
        self.operator, self.settings = OperatorEditor(services), SearchEditor(services, "contender")
        self.search, self.start = Choice(search_labels()), Choice()
        self.search.tuck_away(RARE_SEARCHES, services.advanced)
        self.name = QLineEdit(maxLength=MAX_NAME_LENGTH, placeholderText="Optional: what tables call it")
        self._problem = next(iter(PROBLEMS))
        self._chosen: Callable[[Contender], object] = lambda _: None
        rest = Form(("Start", self.start), ("Name", self.name))
        body = column(self.operator, Form(("Search", self.search)), self.settings, rest, STRETCH)
        super().__init__(parent, "A contender", body, lambda: self._chosen(self._contender()), kept=True)
        self.search.currentIndexChanged.connect(lambda: self.settings.show_search(self._problem, self.search.value, ()))

    def edit(self, model: Contender, problems: Sequence[str], chosen: Callable[[Contender], object]) -> None:
        """Open it filled in from a `model`, with the starts that all these `problems` have."""
        self._problem, self._chosen = next(iter(problems or PROBLEMS)), chosen
        shared = (key for key in all_starts() if all(key in GENERAL_STARTS | PROBLEMS[p].starts for p in problems))
        self.start.offer({key: all_starts()[key] for key in (*shared, model.start)})
        self.operator.set_value(model.operator)
        self.search.choose(model.search.key)
        self.settings.clear()
        self.settings.show_search(self._problem, model.search.key, ())
        self.settings.set_value(self._problem, model.search)
        self.start.choose(model.start)
        self.name.setText(model.name or "")
        self.problem.show_text("")
        self.open()

    def _contender(self) -> Contender:
        search = named_search(self.settings.value(self._problem, self.search.value))
        return Contender(self.operator.value(), search, self.start.value, self.name.text().strip())


class ContenderList(QWidget):
    """The contenders that are `listed`, with buttons to change them. `problems` gives those of the study."""

    changed = Signal()

    def __init__(self, services: Services, problems: Callable[[], Sequence[str]], lines: int = 6) -> None:
        super().__init__()
        self._services, self._problems = services, problems
        self.listed: list[Contender] = []
        self._dialog: ContenderDialog | None = None
        self.view = configured(QListWidget(), accessibleName="Contenders", wordWrap=True)
        self.add_button = button("Add…", self._add, "Add a contender. It begins as a copy of the selected one.")
        self.edit_button, self.remove_button = button("Edit…", self._edit), button("Remove", self._remove)
        buttons = column(self.add_button, self.edit_button, self.remove_button, STRETCH)
        buttons.setSpacing(2)
        self.view.setFixedHeight(max(buttons.sizeHint().height(), lines * (self.fontMetrics().height() + 4)))
        self.setLayout(row((self.view, 1), buttons))
        self.view.currentRowChanged.connect(self._enable)
        self.view.itemDoubleClicked.connect(self._edit)
        services.operators_changed.connect(self._on_reloaded)
        self._enable()

    def show_contenders(self, contenders: Iterable[Contender], selected: int = -1) -> None:
        """List these `contenders`, with the one at this place `selected`."""
        self.listed = [replace(contender, operator=as_loaded(contender.operator)) for contender in contenders]
        self.view.clear()
        self.view.addItems(list(map(contender_in_words, self.listed)))
        self.view.setCurrentRow(selected)
        self._enable()
        self.changed.emit()

    def _on_reloaded(self) -> None:
        self.show_contenders(self.listed, self.view.currentRow())

    def _enable(self) -> None:
        for each in (self.edit_button, self.remove_button):
            each.setEnabled(self.view.currentRow() >= 0)

    def _ask(self, model: Contender, place: int) -> None:
        """Have a contender put together from a `model`, to stand at this `place` in the list."""

        def put(contender: Contender) -> None:
            before, after = self.listed[:place], self.listed[place + 1 :]
            if contender_key(contender) in map(contender_key, before + after):
                raise InputError("The list has this contender, or its name, already. Change something.")
            self.show_contenders([*before, contender, *after], place)

        self._dialog = self._dialog or ContenderDialog(self, self._services)
        self._dialog.edit(model, self._problems(), put)

    def _add(self) -> None:
        model = self.listed[self.view.currentRow()] if self.listed else Contender("swap", "ils")
        self._ask(replace(model, name=None), len(self.listed))

    def _edit(self) -> None:
        self._ask(self.listed[self.view.currentRow()], self.view.currentRow())

    def _remove(self) -> None:
        place = self.view.currentRow()
        self.show_contenders(self.listed[:place] + self.listed[place + 1 :], min(place, len(self.listed) - 2))
