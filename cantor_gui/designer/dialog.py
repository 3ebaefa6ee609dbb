"""The designer's dialog: an operator, what it does, and the ways to put it to the test."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QLineEdit, QTabWidget, QWidget

from cantor_gui.common.glossary import TERMS
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Form,
    Label,
    boxed,
    button,
    card,
    caveat,
    column,
    configured,
    fit_screen,
    primary,
    row,
    scrolling,
)
from cantor_gui.designer.draft import Draft
from cantor_gui.designer.pattern_form import PatternForm
from cantor_gui.designer.preview import Tiles, Tours
from solver_core import preferences
from solver_core.errors import InputError, describe
from solver_core.library.generators import generate
from solver_core.operators.operator import MAX_NAME_LENGTH
from solver_core.operators.pattern import Pattern
from solver_core.operators.registry import (
    ADVANCES,
    OPERATORS,
    ORDERINGS,
    TEMPLATES,
    CantorOperator,
    Operator,
    find_operator,
)
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.rng import shuffled
from solver_core.search.config import Config
from solver_core.watching.explanation import EXAMPLE_TOUR, Explanation, explain

_TEMPLATES: dict[str, Operator] = {label: Pattern(text) for label, text in TEMPLATES.items()}
_TEMPLATES |= {operator.label: operator for operator in OPERATORS.values() if isinstance(operator, CantorOperator)}
_CB_CHOICES = {"stages": (1, 2, 3), "ordering": ORDERINGS, "scheme": (1, 2), "advance": ADVANCES}
_FIRST = "Or-opt"
_DEEP_SHUFFLE = 1  # From this solution, every ordering and scheme reaches its third stage.


class Designer(QDialog):
    """The dialog in which an operator is designed. It is kept between uses, so that closing it loses no work."""

    race_wanted = Signal(object)
    study_wanted = Signal(object)
    improvement_wanted = Signal(object)

    def __init__(self, window: QWidget, services: Services) -> None:
        super().__init__(window)
        self.setWindowTitle("Design an operator")
        self._services, self._filling = services, False
        self._instance: Instance | None = None
        self._use: Callable[[Operator], object] | None = None
        self.template, self.form = Choice(_TEMPLATES.keys(), "Start from"), PatternForm()
        self.template.setPlaceholderText("Choose a template")
        self.cb = {name: Choice(options, name.title()) for name, options in _CB_CHOICES.items()}
        self.tiles, self.tours = Tiles(), Tours()
        self.text = configured(QLineEdit(), accessibleName="The operator as text")
        self.name = configured(QLineEdit(), maxLength=MAX_NAME_LENGTH, placeholderText="Optional: a name saves it")
        self.hint, self.size_note, self.remark, self.fault = Label(quiet=True), Label(), caveat(), Label()
        self.race = primary(button("&Race it", lambda: self._finish(self.race_wanted.emit)))
        self.study = button(
            "Set up a &study", lambda: self._finish(self.study_wanted.emit), "For a verdict with tests."
        )
        self.improve = button(
            "&Improve this one",
            lambda: self._finish(self.improvement_wanted.emit),
            "Let the lab look for a better operator, starting from this one.",
        )
        self.use = button("&Use it", lambda: self._finish(self._use), "Choose it, and close this dialog.")
        self._lay_out()
        self._connect()
        self.load(_TEMPLATES[_FIRST])

    def _lay_out(self) -> None:
        self.kinds = QTabWidget()
        self.kinds.addTab(boxed(column(self.form, margin=4)), "Pattern")
        fields = Form(*((name.title(), field) for name, field in self.cb.items()))
        terms = [Label(f"{term}: {TERMS[term]}", quiet=True) for term in ("CB", "Advance")]
        self.kinds.addTab(boxed(column(fields, *terms, STRETCH, margin=4)), "CB operator")
        self.earlier = button("◀ Move", lambda: self.tiles.shift(-1), "Move the framed segment left (Shift+Left).")
        self.later = button("Move ▶", lambda: self.tiles.shift(1), "Move the framed segment right (Shift+Right).")
        self.flip = button("&Flip", lambda: self.tiles.flipped.emit(self.tiles.slot), "Reverse it (Space).")
        self._steering = boxed(row(self.earlier, self.later, self.flip))
        self.copy = button("&Copy", lambda: QGuiApplication.clipboard().setText(self.text.text()), "For --operator.")
        left = configured(boxed(column(Form(("Start from", self.template)), (self.kinds, 1))), fixedWidth=270)
        preview = card(column(self.tiles, row((self.hint, 1), self._steering), (self.tours, 1), margin=10))
        naming = Form(("Text", row((self.text, 1), self.copy)), ("Name", self.name))
        body = row(left, (column((preview, 1), self.remark, self.size_note, naming), 1))
        body.setSpacing(14)
        ends = row(button("Close", self.reject), STRETCH, self.use, self.improve, self.study, self.race)
        self.setLayout(column((scrolling(body), 1), self.fault, ends, margin=12))
        fit_screen(self, 900, 560)

    def _connect(self) -> None:
        self.template.currentIndexChanged.connect(self._on_template)
        self.kinds.currentChanged.connect(self._show)
        for field in self.cb.values():
            field.currentIndexChanged.connect(self._show)
        self.form.changed.connect(self._show)
        self.form.refused.connect(lambda error: self.remark.show_text(describe(error)))
        self.tiles.moved.connect(lambda slot, to: self.form.edit(Draft.move, slot, to))
        self.tiles.flipped.connect(lambda slot: self.form.edit(Draft.flip, slot))
        self.text.textEdited.connect(self._on_typed)

    def offer(
        self, start: Operator | None, instance: Instance | None, use: Callable[[Operator], object] | None
    ) -> None:
        """Open it on `start` if that can be designed. Passes are counted on `instance`; `use` is told of Use it."""
        self._instance, self._use = instance, use
        self.use.setVisible(use is not None)
        self.tours.show_for(problem_of(instance) if instance else None)
        if isinstance(start, Pattern | CantorOperator) and start.key not in OPERATORS:
            self.load(start)
            self.name.setText(start.name)
        self._show()
        self.open()
        self.template.setFocus()

    def load(self, operator: Operator, typed: bool = False) -> None:
        """Fill the controls. Text that is being `typed` stays as it is."""
        self._filling = True
        if isinstance(operator, Pattern):
            self.form.edit(Draft.set_text, operator.text)
        for name, field in self.cb.items():
            field.choose(getattr(operator if isinstance(operator, CantorOperator) else OPERATORS["cb2"], name))
        self.kinds.setCurrentIndex(isinstance(operator, CantorOperator))
        self._filling = False
        self._show(typed=typed)

    def value(self) -> Pattern | CantorOperator:
        """The operator as designed, without its name."""
        if self.kinds.currentIndex():
            return CantorOperator(**{name: field.value for name, field in self.cb.items()})
        return self.form.draft.pattern

    def _on_template(self) -> None:
        if not self._filling:
            self.load(_TEMPLATES[self.template.value])

    def _on_typed(self, text: str) -> None:
        try:
            is_cb = text.strip().lower().startswith("cb") and "+" not in text
            self.load(find_operator(text) if is_cb else Pattern(text), typed=True)
        except InputError as error:
            self._refuse(error)

    def _refuse(self, error: Exception | None) -> None:
        self.fault.show_text(describe(error) if error else "", error=True)
        for way in (self.race, self.study, self.improve, self.use):
            way.setEnabled(not error)

    def _show(self, *_: object, typed: bool = False) -> None:
        if self._filling:
            return
        try:
            operator = self.value()
        except InputError as error:
            self._refuse(error)
            return
        self._refuse(None)
        if not typed:
            self.text.setText(operator.key)
        self._filling = True
        keys = [template.key for template in _TEMPLATES.values()]
        self.template.setCurrentIndex(keys.index(operator.key) if operator.key in keys else -1)
        self._filling = False
        self._steering.setVisible(isinstance(operator, Pattern))
        self._preview_pattern() if isinstance(operator, Pattern) else self._preview_stages(operator)
        self._count(operator)

    def _preview_pattern(self) -> None:
        self._services.tasks.abandon(self)
        draft = self.form.draft
        n, move = draft.example()
        self.tiles.show_moves(n, [("After", move)], len(draft.lengths))
        self.tours.show_moves(n, [move])
        self.hint.setText(f"{draft.pattern.summary} Drag a segment into place, or double-click to flip it.")
        self.remark.show_text(draft.remark())
        for shifting in (self.earlier, self.later):
            shifting.setEnabled(len(draft.lengths) > 1)

    def _preview_stages(self, operator: CantorOperator) -> None:
        def done(found: Explanation) -> None:
            rows = [(f"Stage {stage.number}", stage.winner().move) for stage in found.stages]
            self.tiles.show_moves(found.instance.n, rows)
            self.tours.show_moves(found.instance.n, [move for _, move in rows])

        self.hint.setText(f"{operator.summary} Here is the best move of each stage in one pass.")
        self.remark.show_text("")
        tour, plain = generate(*EXAMPLE_TOUR), replace(operator, advance="best")
        order = shuffled(tour.n, _DEEP_SHUFFLE)
        self._services.tasks.start(
            lambda task: explain(tour, plain, order, task.control.checkpoint), done, replacing=self
        )

    def _count(self, operator: Operator) -> None:
        instance = self._instance
        self.race.setEnabled(instance is not None)
        if instance is None:
            self.size_note.setText("Open an instance to see the size of a pass, and to race.")
            return
        rival, (fewest, most) = OPERATORS[problem_of(instance).rival], operator.pass_size(instance.n)
        size = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        self.size_note.setText(
            f"A pass on {instance.name} (n = {instance.n:,}) has {size} neighbours. "
            f"{rival.label}, the usual rival there, has {rival.pass_size(instance.n)[1]:,}."
        )
        self.race.setText(f"&Race it against {rival.label}")
        try:
            Config(operator).checked(instance)
            if not most:
                raise InputError(f"Its segments are too long for {instance.name}.")
        except InputError as error:
            self.remark.show_text(describe(error))
            self.race.setEnabled(False)

    def _finish(self, then: Callable[[Operator], object] | None) -> None:
        operator = replace(self.value(), name=self.name.text().strip())
        try:
            if operator.name and operator not in preferences.saved_operators():
                preferences.save_operator(operator)
                self._services.operators_changed.emit()
        except (InputError, OSError) as error:
            self.fault.show_text(describe(error), error=True)
            self.name.setFocus()
            return
        self.accept()
        if then:
            then(operator)
