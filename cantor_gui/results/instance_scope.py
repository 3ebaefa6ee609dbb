"""Chooses the instances that results are about: all of them, each family or size apart, or those that are picked."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.widgets import Choice, column, configured, row, tooltip
from solver_core.analysis.control import Question
from solver_core.analysis.results import Results
from solver_core.analysis.subsets import SPLITS, picked
from solver_core.errors import InputError

ALL, PICKED, PICK = "", "picked", "pick"


class InstanceScope(Choice):
    """A drop-down list that sets a question's `only` and `split`."""

    chosen = Signal()

    def __init__(self) -> None:
        super().__init__(name="Instances")
        self.setToolTip(tooltip("Give an answer for each family or class of size, or for some instances alone."))
        self.only: tuple[str, ...] = ()
        self.split = ""
        self._names: list[str] = []
        self.activated.connect(self._on_activated)

    def show_question(self, results: Results | None, question: Question) -> None:
        """Show what a `question` has chosen among the instances of these `results`."""
        self.only, self.split = question.only, question.split
        self._names = [*results.facts, *results.left_out] if results else []
        self._offer()

    def _offer(self) -> None:
        options = {ALL: "All"}
        if self.only:
            options[PICKED] = f"{len(self.only):,} of {len(self._names):,}"
        which = f"{options[PICKED]}, split" if self.only else "Split"
        self.offer(options | {split: f"{which} by {split}" for split in SPLITS} | {PICK: "Pick…"})
        self.choose(self.split or (PICKED if self.only else ALL))

    def _on_activated(self) -> None:
        if self.value == PICK:
            self._offer()
            PickDialog(self, self._names).open()
        else:
            self.only = () if self.value == ALL else self.only
            self.split = self.value if self.value in SPLITS else ""
            self.chosen.emit()

    def pick(self, names: list[str]) -> None:
        """Choose these of the instances."""
        if not names:
            raise InputError("Tick at least one instance.")
        self.only = tuple(names) if len(names) < len(self._names) else ()
        self.chosen.emit()


class PickDialog(FormDialog):
    """Every instance with a tick box, and a field that ticks those which match a pattern."""

    def __init__(self, scope: InstanceScope, names: list[str]) -> None:
        self._names = names
        self.listed = configured(QListWidget(), accessibleName="Instances")
        self.patterns = QLineEdit(placeholderText="names or patterns, such as kro* ta0?1")
        for name in names:
            self.listed.addItem(QListWidgetItem(name))
        body = column(row("Tick", (self.patterns, 1)), self.listed)
        super().__init__(scope, "Instances to analyse", body, lambda: scope.pick(self._ticked()), "Analyse these")
        self._tick(list(scope.only) or names)
        self.patterns.textChanged.connect(self._on_typed)

    def _tick(self, names: list[str]) -> None:
        for k, name in enumerate(self._names):
            self.listed.item(k).setCheckState(Qt.CheckState.Checked if name in names else Qt.CheckState.Unchecked)

    def _ticked(self) -> list[str]:
        return [name for k, name in enumerate(self._names) if self.listed.item(k).checkState() == Qt.CheckState.Checked]

    def _on_typed(self, text: str) -> None:
        try:
            self._tick(picked(self._names, text.split()))
        except InputError:  # It may be half typed.
            self._tick([])
