"""Shows how a table is read, with the doubts and a picture, and lets the user correct it."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from cantor_gui.browser.cells_view import CellsView, ShownCells
from cantor_gui.browser.goal_form import GoalForm
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Form,
    Label,
    boxed,
    button,
    column,
    configured,
    fit_screen,
    primary,
    row,
    scrolling,
)
from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.scene import Scene
from cantor_gui.drawing.views import scene_of
from cantor_gui.workers import Task
from solver_core.formats.instance_file import clean_name
from solver_core.formats.preview import Preview
from solver_core.formats.tables.options import BLANK_TIMES, KINDS, PROPOSED, ROLES, SEPARATORS, UNUSED, parse_columns
from solver_core.formats.text import spans
from solver_core.library.library import look_at
from solver_core.problems.doubts import Doubt, Settings, worded
from solver_core.problems.goal import OBJECTIVES, Goal, goal_of
from solver_core.problems.instance import Instance

SKIP_ALL = 2  # A result of the dialog, beside accepted and rejected.
_Button = QDialogButtonBox.StandardButton
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp1253": "Greek (1253)",
    "cp1254": "Turkish (1254)",
    "cp1255": "Hebrew (1255)",
    "cp1256": "Arabic (1256)",
    "cp1257": "Baltic (1257)",
    "mac-roman": "Mac Roman",
    "gb18030": "Chinese (GB18030)",
    "big5": "Chinese (Big5)",
    "cp932": "Japanese (932)",
    "cp949": "Korean (949)",
}
_CAPTIONS = {
    "kind": "Read as",
    "layout": "Layout",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "no_road": "No road",
    "blank_time": "A blank time",
}
_OTHER_CELLS: dict[str, Any] = {"columns": (), "header": None, "skip": None}
# What a new choice makes void.
_RESETS: dict[str, dict[str, Any]] = {
    "kind": {"columns": (), "layout": None, **asdict(Goal())},
    "layout": {"columns": ()},
    "sheet": _OTHER_CELLS,
    "separator": _OTHER_CELLS,
}


_LABELS: dict[str, dict[str, str]] = {
    "kind": {key: kind.label for key, kind in KINDS.items()},
    "layout": {key: label for kind in KINDS.values() for key, label in kind.layouts.items()},
    "blank_time": BLANK_TIMES,
    "decimal": {".": "Point", ",": "Comma"},
    "no_road": {
        "none": "None is missing",
        "blank": "A blank cell",
        **{cell: cell for cell in ("-1", "0", "-", "x", "inf")},
    },
}


def button_text(settings: Settings) -> str:
    """Word a doubt's choice for the button that makes it."""
    if "header" in settings and "skip" in settings:
        return "Read every row"
    name, value = next(iter(settings.items()))
    if name == "skip":
        return f"Skip {'lines' if len(value) > 1 else 'line'} {', '.join(spans(value)[:4])}"
    if name == "objective":
        return OBJECTIVES[value]
    if name == "header":
        return f"Make line {value} the header" if value else "No header"
    if name == "columns":
        return "; ".join(f"Column {column}: {ROLES[role]}" for role, column in parse_columns(value)[:3])
    return f"{_CAPTIONS[name]}: {_LABELS.get(name, {}).get(value, value)}"


def _cells_of(seen: Preview) -> ShownCells:
    reading = seen.reading
    offered = [*KINDS[reading.kind].roles, UNUSED] if reading.kind else list(ROLES)
    return ShownCells(
        rows=seen.rows,
        roles={column - 1: role for role, column in reading.columns if isinstance(column, int)},
        offered={role: ROLES[role] for role in offered} if seen.is_table else {},
        header=reading.header or 0,
        skipped=set(reading.skip or ()),
    )


def is_a_table(seen: Preview) -> bool:
    """Whether a preview has cells to show or doubts to settle, and so needs the dialog."""
    return bool(seen.doubts or (seen.is_table and (seen.rows or seen.sheets)))


class TableDialog(QDialog):
    """Previews an instance's table. `content` is a file's bytes, or pasted text, which the user can edit."""

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        title: str,
        name: str,
        content: bytes | str,
        verb: str,
        seen: Preview | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services, self._name, self._content = services, name, content
        self.wanted, self.seen = PROPOSED, Preview(PROPOSED)
        self.choices = {key: Choice(name=caption) for key, caption in _CAPTIONS.items()}
        self.name, self.cells, self.canvas = QLineEdit(name), CellsView(), Canvas()
        self.text = configured(QPlainTextEdit(), accessibleName="Table", tabChangesFocus=True, maximumHeight=120)
        self.summary, self.doubts = Label(bold=True), Label()
        self.goal = GoalForm()
        self.remedies: list[QPushButton] = []
        self._remedy_row = row(STRETCH)
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        self.ok = primary(configured(self.buttons.button(_Button.Ok), text=verb))
        self._typing = QTimer(self, singleShot=True, interval=200)
        self._lay_out()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._abandon)
        for key, choice in self.choices.items():
            choice.currentIndexChanged.connect(
                lambda _, k=key: self.correct(**{k: self.choices[k].value}, **_RESETS.get(k, {}))
            )
        self.goal.changed.connect(lambda: self.correct(**asdict(self.goal.goal)))
        self.cells.role_chosen.connect(self._set_role)
        self.cells.use_chosen.connect(self._set_use)
        self.text.textChanged.connect(self._on_typed)
        self._typing.timeout.connect(lambda: self.correct(header=None, skip=None))
        if seen:
            self._show(seen)
        else:
            self.correct()

    def _lay_out(self) -> None:
        pasted = isinstance(self._content, str)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setPlaceholderText("Paste coordinates, distances, a from–to list or processing times here.")
        self.text.setPlainText(self._content if isinstance(self._content, str) else "")
        self._form = Form(("Name", self.name), *((_CAPTIONS[key], choice) for key, choice in self.choices.items()))
        hint = Label("Click a column's heading to change its role, or a line's number to skip it.", quiet=True)
        self.doubts.setAlignment(Qt.AlignmentFlag.AlignTop)
        verdict = configured(
            scrolling(column(self.summary, self.doubts, self._remedy_row, STRETCH)), minimumHeight=70, maximumHeight=130
        )
        side = configured(boxed(column(self.goal, self._form, (self.canvas, 1))), minimumWidth=260, maximumWidth=350)
        left = column((self.cells, 1), hint)
        if pasted:
            left.insertWidget(0, self.text)
        reset = button("Start over", self._start_over, "Forget your corrections, and go back to what was proposed.")
        self.setLayout(
            column((row((left, 2), (side, 1)), 3), (verdict, 1), row(reset, STRETCH, self.buttons), margin=10)
        )
        fit_screen(self, 1000, 600)

    def allow_skipping(self, others_wait: bool) -> None:
        """Offer Skip in place of Cancel, and Skip the rest if other tables wait."""
        self.buttons.button(_Button.Cancel).setText("Skip")
        if others_wait:
            skip = button("Skip the rest", lambda: self.done(SKIP_ALL))
            self.buttons.addButton(skip, QDialogButtonBox.ButtonRole.ActionRole)

    def instance(self) -> Instance:
        """Return the instance as it is now read, under the name that the user has typed."""
        instance = self.seen.result()
        # Whoever accepts a reading has seen its doubts.
        notes = tuple(note for note in instance.notes if note not in self.seen.doubts)
        name = clean_name(self.name.text()) if self.name.isModified() else instance.name
        return replace(instance, name=name, notes=notes)

    def correct(self, **choices: Any) -> None:
        """Replace some of the reading's options, and read the table again."""
        self.wanted = replace(self.wanted, **choices)
        content = self.text.toPlainText() if isinstance(self._content, str) else self._content
        name, wanted = self._name, self.wanted

        def work(task: Task) -> Preview:
            return look_at(name, content, wanted, task.control.checkpoint)

        self.ok.setEnabled(False)
        self._services.tasks.start(work, self._show, replacing="previewing")

    def _abandon(self) -> None:
        self._typing.stop()
        self._services.tasks.abandon("previewing")

    def _start_over(self) -> None:
        self.wanted = PROPOSED
        self.correct()

    def _on_typed(self) -> None:
        self.ok.setEnabled(False)
        self._typing.start()

    def _set_role(self, column: int, role: str) -> None:
        kind, roles = self.seen.reading.kind, dict(self.cells.cells.roles)
        if not kind:  # Nothing was proposed, so no column is known to be unused.
            roles = {k: given for k, given in roles.items() if given != UNUSED}
        if not kind or role != KINDS[kind].repeated:  # The column that had the role takes this one's.
            roles = {k: roles.get(column, UNUSED) if given == role != UNUSED else given for k, given in roles.items()}
        self.correct(kind=kind, columns=tuple((given, k + 1) for k, given in (roles | {column: role}).items()))

    def _set_use(self, line: int, use: str) -> None:
        self.correct(**self.cells.cells.shown.with_use(line, use))

    def _show(self, seen: Preview) -> None:
        self.seen, instance, goal = seen, seen.instance, self.wanted.goal
        own = goal_of(seen.as_read) if seen.as_read else goal
        if (goal.objective and not own.objective) or (goal.route and not own.route):  # It is another problem now.
            self.correct(**asdict(Goal()))
            return
        self.goal.show_goal(seen.as_read, goal)
        self.cells.show_cells(_cells_of(seen))
        self._offer_choices()
        self.summary.show_text(worded(seen.fault) or f"{seen.summary or 'A TSPLIB file'}.", bool(seen.fault))
        self.doubts.show_text("\n".join(f"⚠ {worded(doubt)}" for doubt in seen.doubts))
        self._offer_remedies([note for note in (seen.fault, *seen.doubts) if isinstance(note, Doubt)])
        self.ok.setEnabled(instance is not None and not self._typing.isActive())
        self.canvas.show_hint("Drawing…" if instance else "The picture appears once the table can be read.")
        if instance:
            if not self.name.isModified():
                self.name.setText(instance.name)
            self._services.tasks.start(lambda _: scene_of(instance), self._draw, replacing="previewing")

    def _offer_remedies(self, doubts: list[Doubt]) -> None:
        """Show a button for each choice that settles a doubt and leaves nothing to fill in."""
        for old in self.remedies:
            old.hide()
            old.deleteLater()
        choices = {button_text(c): c for doubt in doubts for r in doubt.remedies if not r.example for c in r.choices}
        self.remedies = [button(text.replace("&", "&&"), partial(self._settle, c)) for text, c in choices.items()]
        for place, remedy in enumerate(self.remedies):
            self._remedy_row.insertWidget(place, remedy)

    def _settle(self, settings: Settings) -> None:
        self.wanted = self.wanted.settled_by(settings)
        self.correct()

    def _draw(self, scene: Scene) -> None:
        self.canvas.set_scene(scene)

    def _offer_choices(self) -> None:
        reading, from_text = self.seen.reading, bool(self.seen.reading.separator or self.wanted.separator)
        offers: dict[str, dict[str, str]] = {
            "kind": _LABELS["kind"],
            "layout": KINDS[reading.kind].layouts if reading.kind else {},
            "sheet": {sheet: sheet for sheet in self.seen.sheets},
            "encoding": ENCODINGS if reading.encoding or self.wanted.encoding else {},
            "separator": {name: name.capitalize() for name in SEPARATORS} if from_text else {},
            "decimal": _LABELS["decimal"] if reading.kind != "places" else {},
            "no_road": _LABELS["no_road"] if reading.kind in ("matrix", "pairs") else {},
            "blank_time": BLANK_TIMES if self.wanted.blank_time else {},
        }
        for key, options in offers.items():
            choice, used, wanted = self.choices[key], getattr(reading, key), getattr(self.wanted, key)
            proposed = f"Proposed: {options.get(used, used)}" if used and wanted is None else "As proposed"
            choice.blockSignals(True)
            choice.offer({None: proposed, **options, wanted: options.get(wanted, wanted or proposed)})
            choice.choose(wanted)
            choice.blockSignals(False)
            self._form.setRowVisible(choice, bool(options))
