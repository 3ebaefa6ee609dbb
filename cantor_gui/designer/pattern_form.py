"""The controls that edit a pattern's draft."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListView, QListWidget, QSpinBox, QWidget

from cantor_gui.common.widgets import STRETCH, Choice, Form, Label, boxed, button, column, configured, heading, row
from cantor_gui.designer.draft import LETTERS, Draft
from solver_core.errors import InputError
from solver_core.operators.pattern import MAX_LENGTH, Pattern


def _length_field(name: str, lowest: str = "") -> QSpinBox:
    return configured(
        QSpinBox(), accessibleName=name, maximum=MAX_LENGTH, specialValueText=lowest, keyboardTracking=False
    )


class PatternForm(QWidget):
    """The designer's form for a pattern. It holds the `draft`, and makes every edit of it."""

    changed = Signal()
    refused = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.draft, self._showing = Draft(Pattern("2-:a")), False
        self.alternatives, self.count = Choice(name="Alternative"), Choice((1, 2, 3), "Number of segments")
        self.least = [_length_field(f"Shortest {letter}") for letter in LETTERS]
        self.most = [_length_field(f"Longest {letter}", "any") for letter in LETTERS]
        self.words = configured(QListWidget(), accessibleName="Arrangements", flow=QListView.Flow.LeftToRight)
        configured(self.words, wrapping=True, spacing=3, resizeMode=QListView.ResizeMode.Adjust, fixedHeight=56)
        self.add_word = self._button(
            "&Add arrangement", Draft.add_arrangement, "Try these segments in a further order."
        )
        self.remove_word = self._button("Remove", Draft.remove_arrangement, "Remove this arrangement.")
        self.add_alternative = self._button("Add a&lternative", Draft.add_alternative, "Add moves of other lengths.")
        self.remove_alternative = self._button("Remove", Draft.remove_alternative, "Remove this alternative.")
        self._rows = [boxed(row((self.least[k], 1), "to", (self.most[k], 1))) for k in range(3)]
        self._form = Form(("Segments", self.count), *((f"Length of {c}", self._rows[k]) for k, c in enumerate(LETTERS)))
        self.setLayout(
            column(
                heading("Segments"),
                self._form,
                heading("Arrangements"),
                self.words,
                row(self.add_word, self.remove_word, STRETCH),
                heading("Alternatives"),
                self.alternatives,
                row(self.add_alternative, self.remove_alternative, STRETCH),
                Label("A pass tries every alternative, at every place and length, in every arrangement.", quiet=True),
                STRETCH,
            )
        )
        self.alternatives.currentIndexChanged.connect(lambda k: self.edit(Draft.select, k))
        self.words.currentRowChanged.connect(lambda k: self.edit(Draft.select, self.draft.alternative, k))
        self.count.currentIndexChanged.connect(lambda k: self.edit(Draft.set_segments, k + 1))
        for segment in range(3):
            self.least[segment].valueChanged.connect(partial(self._set_least, segment))
            self.most[segment].valueChanged.connect(partial(self._set_most, segment))
        self._show()

    def _button(self, text: str, change: Callable[[Draft], None], tip: str) -> QWidget:
        return button(text, lambda: self.edit(change), tip)

    def _set_least(self, segment: int, least: int) -> None:
        if not self._showing:
            most = self.draft.lengths[segment][1]
            self.edit(Draft.set_length, segment, least, most if most is None else max(least, most))

    def _set_most(self, segment: int, most: int) -> None:
        """The field's 0 stands for no bound, which lies one step below the shortest length."""
        if not self._showing:
            least, before = self.draft.lengths[segment]
            unbounded = not most or (before == least == most + 1)
            self.edit(Draft.set_length, segment, least, None if unbounded else max(least, most))

    def edit(self, change: Callable[..., None], *arguments: object) -> None:
        """Apply one of the draft's methods."""
        if self._showing:
            return
        try:
            change(self.draft, *arguments)
        except InputError as error:
            self.refused.emit(error)
        else:
            self._show()
            self.changed.emit()

    def _show(self) -> None:
        draft, self._showing = self.draft, True
        alternatives = draft.pattern.alternatives
        self.alternatives.offer({k: f"{k + 1} of {len(alternatives)}:  {part}" for k, part in enumerate(alternatives)})
        self.alternatives.choose(draft.alternative)
        self.count.choose(len(draft.lengths))
        for segment, fields in enumerate(self._rows):
            self._form.setRowVisible(fields, segment < len(draft.lengths))
        for segment, (least, most) in enumerate(draft.lengths):
            self.least[segment].setMinimum(0 if (segment, len(draft.lengths)) == (1, 3) else 1)
            self.least[segment].setValue(least)
            self.most[segment].setValue(most or 0)
        if [self.words.item(k).text() for k in range(self.words.count())] != list(draft.arrangements):
            self.words.clear()
            self.words.addItems(draft.arrangements)
        self.words.setCurrentRow(draft.arrangement)
        self.remove_word.setEnabled(len(draft.arrangements) > 1)
        self.remove_alternative.setEnabled(len(alternatives) > 1)
        self._showing = False
