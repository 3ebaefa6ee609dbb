"""The tables and figures that unfold below a study's answer, one at a time."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QToolButton, QWidget

from cantor_gui.common.figure_view import FigureView
from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView, copy_table
from cantor_gui.common.theme import theme_is_dark
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Label,
    boxed,
    button,
    column,
    configured,
    row,
    scrolling,
    stacked,
    styled,
    toggle,
)
from solver_core.analysis.table import RAW_DATA, Paragraph, Table

if TYPE_CHECKING:
    from solver_core.analysis.report.report import Item

_RUNS_HINT = "Double-click a run to replay it in the Solve tab."


class Details(QWidget):
    """A row of handles, one for each part of a report, and below them the `item` in view. Folded, there is none."""

    changed = Signal()

    def __init__(self, services: Services, *tools: QWidget) -> None:
        super().__init__()
        self._services, self._parts = services, dict[str, list["Item"]]()
        self.item: Any = None
        self.handles: dict[str, QToolButton] = {}
        self.choice, self.notes, self.prose = Choice(name="Table or figure"), Label(quiet=True), Label()
        self.table = TableView(services, "Table", "No finished runs fill this table yet.")
        self.figure = FigureView(scrolls=True)
        self.notes_handle = toggle("Notes", "Show how this was worked out, or fold it away.", checked=True)
        self.copy_button = button("Copy", self._copy, "Copy this to the clipboard.")
        self.latex_button = button("Copy LaTeX", lambda: copy_table(services, self.item, as_code=True))
        for label in (self.notes, self.prose):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._notes_area = scrolling(column(self.notes))
        self._views = stacked(self.table, scrolling(column(self.prose, margin=8)), scrolling(column(self.figure)))
        bar = row((self.choice, 1), *tools, self.notes_handle, self.latex_button, self.copy_button)
        self._body, self._handle_row = boxed(column(bar, (self._views, 1), self._notes_area)), row(STRETCH)
        self.setLayout(column(self._handle_row, (self._body, 1)))
        self.choice.activated.connect(lambda: self.select(self.choice.value))
        self.notes_handle.toggled.connect(self._show_notes)
        services.remember("results-panels", notes=self.notes_handle)

    @property
    def key(self) -> str:
        return self.item.key if self.item else ""

    @property
    def shows_figure(self) -> bool:
        return self.item is not None and not isinstance(self.item, Table | Paragraph)

    def show_parts(self, parts: dict[str, list["Item"]], key: str) -> None:
        """Offer these `parts`, unfolded at the item of this `key` if there is one."""
        for handle in self.handles.values():
            handle.hide()
            handle.deleteLater()
        self._parts, self.handles = parts, {}
        for k, (title, items) in enumerate(parts.items()):
            handle = self.handles[title] = styled(
                configured(QToolButton(), checkable=True, accessibleName=title), "fold"
            )
            handle.clicked.connect(lambda unfolded, first=items[0].key: self.select(first if unfolded else ""))
            self._handle_row.insertWidget(k, handle)
        self.select(key)

    def select(self, key: str) -> None:
        """Show the item of this key, or fold all away."""
        found = ((title, item) for title, items in self._parts.items() for item in items if item.key == key)
        part, self.item = next(found, ("", None))
        for title, handle in self.handles.items():
            handle.setChecked(title == part)
            handle.setText(f"{'▾' if title == part else '▸'} {title}")
        # A caption can be long, so the list has its start, and the notes have all of it.
        self.choice.offer({item.key: item.title.partition(", as mean")[0] for item in self._parts.get(part, ())})
        self.choice.choose(key)
        self._body.setVisible(self.item is not None)
        self.redraw()
        self.changed.emit()

    def redraw(self) -> None:
        item = self.item
        self._services.tasks.abandon(self.figure)
        self._show_notes()
        self._views.setCurrentIndex(2 if self.shows_figure else int(isinstance(item, Paragraph)))
        self.latex_button.setVisible(isinstance(item, Table) and item.key not in RAW_DATA)
        self.table.show_table(item if isinstance(item, Table) else Table("", "", [], []))
        self.prose.setText(item.text if isinstance(item, Paragraph) else "")
        if self.shows_figure:
            self.figure.show_image(QImage())
            dark, inches = theme_is_dark(), max(7, self.width() / 95)
            self._services.tasks.start(
                lambda _: QImage.fromData(item.render("png", dark, inches)),
                self.figure.show_image,
                replacing=self.figure,
            )

    def _show_notes(self) -> None:
        item, notes = self.item, []
        if item:
            notes = list(item.notes)
            if item.title != self.choice.currentText():
                notes.insert(0, f"{item.title}.")
            if item.key == "runs":
                notes.append(_RUNS_HINT)
        self.notes.setText("\n".join(notes))
        room = max(40, self.window().height() // 8)
        self._notes_area.setFixedHeight(min(room, self.notes.heightForWidth(max(600, self.width() - 20)) + 2))
        self._notes_area.setVisible(bool(notes) and self.notes_handle.isChecked())
        self.notes_handle.setEnabled(bool(notes))

    def _copy(self) -> None:
        def done(image: QImage) -> None:
            QGuiApplication.clipboard().setImage(image)
            self._services.said.emit("Copied.")

        if isinstance(item := self.item, Table):
            self.table.copy()
        elif isinstance(item, Paragraph):
            QGuiApplication.clipboard().setText(item.text)
            self._services.said.emit("Copied.")
        else:  # On white, whatever the theme.
            self._services.tasks.start(lambda _: QImage.fromData(item.render("png")), done)
