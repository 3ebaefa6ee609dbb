"""The Solution panel: the run in view as a table of named stops, facilities or jobs."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.common.widgets import STRETCH, Choice, button, column, row
from solver_core.analysis.table import Table
from solver_core.problems.columns import names_or_numbers
from solver_core.problems.goal import goal_in_words
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.problems.solution_rows import solution_rows
from solver_core.watching.solution_export import as_table, save_solution

_EMPTY = Table("solution", "", [], [])


class SolutionPanel(QWidget):
    """The best solution as a table.

    That is made only while it shows, and on a worker, since a large flow shop has a million cells.
    """

    goal_wanted = Signal()
    marked = Signal(object)  # The element of the selected row, or None.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._instance: Instance | None = None
        self._offered: Instance | None = None  # Whose stops can be chosen.
        self._labels: tuple[int, ...] = ()
        self._elements: list[int] = []
        self.table = TableView(
            services, "Solution", "Click Run or Find the best. The answer then stands here, by name."
        )
        self.first, self._first_caption = Choice(name="First stop"), QLabel("First stop")
        self.first.setMinimumContentsLength(12)
        self.copy_button = button("Copy", self.table.copy, "Copy the table, to paste it into a spreadsheet.")
        self.save_buttons = {
            suffix: button(text, lambda suffix=suffix: self.ask_to_save(suffix), tip)  # type: ignore[misc]
            for suffix, text, tip in ((".csv", "CSV…", "Save as CSV."), (".xlsx", "Excel…", "Save as a workbook."))
        }
        self.goal_button = button("Goal…", self.goal_wanted.emit, "Choose whether to return, or a schedule's aim.")
        buttons = row(self.goal_button, self.copy_button), row(*self.save_buttons.values())
        beside = column(self._first_caption, self.first, *buttons, STRETCH)
        beside.setSpacing(3)
        self.setLayout(row((self.table, 1), beside))
        self.first.currentIndexChanged.connect(self._fill)
        self.table.selectionModel().selectionChanged.connect(self._on_selected)
        self.show_solution(None, ())

    def show_solution(self, instance: Instance | None, labels: tuple[int, ...]) -> None:
        """Show the solution with these `labels`, or without any an empty table."""
        if instance is not self._instance:
            self._offered = None
            self.first.offer({})
        elif labels and labels == self._labels:
            return
        self._instance, self._labels = instance, labels
        for widget in (self.first, self._first_caption):
            widget.setVisible(bool(instance and problem_of(instance).is_cyclic))
        self.goal_button.setVisible(bool(instance and goal_in_words(instance)))
        for control in (self.copy_button, *self.save_buttons.values()):
            control.setEnabled(bool(labels))
        self._fill()

    def ask_to_save(self, suffix: str) -> None:
        """Ask for a file name, and save the solution. The `suffix` is only suggested: the name decides the format."""
        assert self._instance
        stem = f"{self._instance.name}-solution" if suffix in self.save_buttons else self._instance.name
        if path := dialogs.file_to_save(self, "Save the solution", stem + suffix):
            self._save(path, self._instance, self._labels, self.first.value)

    def _save(self, path: Path, instance: Instance, labels: tuple[int, ...], first: int | None) -> None:
        self._services.tasks.start(
            lambda _: save_solution(path, instance, labels, first if instance.depot else first or None),
            lambda _: self._services.said.emit(f"Saved {path}"),
        )

    def showEvent(self, event: QShowEvent) -> None:
        if not self._elements:
            self._fill()

    def _fill(self) -> None:
        """Make the solution's table on a worker, if the panel is in sight."""
        instance, labels = self._instance, self._labels
        self._services.tasks.abandon(self)
        self._show((_EMPTY, []))
        if not instance or not self.isVisible():
            return
        if problem_of(instance).is_cyclic and self._offered is not instance:
            self._offered = instance
            self.first.offer(dict(enumerate(names_or_numbers(instance.names, range(instance.n)))))
            self.first.blockSignals(True)
            self.first.choose(instance.depot or 0)
            self.first.blockSignals(False)
        first = self.first.value or 0

        def work(_: object) -> tuple[Table, list[int]]:
            rows = solution_rows(instance, order := instance.order_of(labels), first)
            return as_table(instance, order, rows), rows.elements

        if labels:
            self._services.tasks.start(work, self._show, replacing=self)

    def _show(self, made: tuple[Table, list[int]]) -> None:
        table, self._elements = made
        self.table.show_table(table)
        for k, title in enumerate(table.columns):  # Without names, the column of names has the numbers.
            self.table.setColumnHidden(k, title.key == "number" and not (self._instance and self._instance.names))
        self.marked.emit(None)

    def _on_selected(self) -> None:
        selected = self.table.selected_row()
        self.marked.emit(None if selected is None else self._elements[selected])
