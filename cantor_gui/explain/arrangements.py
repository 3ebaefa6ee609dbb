"""The neighbours that one cut gives, each with its cost."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from cantor_gui.common.theme import faded
from cantor_gui.explain.strips import FIGURES, GUTTER, draw_beside, draw_strip, part_fills
from solver_core.analysis.table import shown
from solver_core.watching.explanation import Neighbour, Stage

ROW = 28
_ARROWS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


def paint_arrangements(painter: QPainter, area: QRectF, stage: Stage, selected: Neighbour, palette: QPalette) -> None:
    """Draw a strip for each neighbour of the `selected` one's cut."""
    rows = stage.cuts[selected.cut]
    best, winner, height = min(rows, key=lambda row: row.cost), stage.winner(), min(ROW, area.height() / len(rows))
    for k, neighbour in enumerate(rows):
        top = area.top() + k * height
        if neighbour is selected:
            painter.fillRect(QRectF(0, top, area.width(), height), faded(palette.highlight().color(), 0.18))
        strip = QRectF(GUTTER + 6, top + 2, area.width() - GUTTER - FIGURES - 12, height - 4)
        fills = part_fills(stage.parts(neighbour, after=True))
        draw_strip(painter, strip, stage.result(neighbour), fills, palette)
        figures = f"{shown(neighbour.cost)} ({neighbour.cost - stage.cost:+,.7g})"
        if neighbour is winner:
            figures += " ★"
        draw_beside(painter, strip, stage.arrangement_name(neighbour), figures, palette, neighbour is best)


class Arrangements(QWidget):
    """Shows the neighbours of one cut. A click or the arrow keys pick one."""

    picked = Signal(object, object)  # A Stage, and one of its neighbours.

    def __init__(self) -> None:
        super().__init__(accessibleName="The cut's neighbours")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._shown: tuple[Stage, Neighbour] | None = None
        self.rows: list[Neighbour] = []

    def show_neighbour(self, stage: Stage, neighbour: Neighbour) -> None:
        self._shown, self.rows = (stage, neighbour), stage.cuts[neighbour.cut]
        self.setMinimumHeight(19 * len(self.rows))
        self.update()

    def _row_height(self) -> float:
        return min(ROW, self.height() / len(self.rows))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._shown:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_arrangements(painter, QRectF(self.rect()), *self._shown, self.palette())

    def _pick(self, position: int) -> None:
        if self._shown and 0 <= position < len(self.rows):
            self.picked.emit(self._shown[0], self.rows[position])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._shown:
            self._pick(int(event.position().y() // self._row_height()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._shown and (step := _ARROWS.get(Qt.Key(event.key()))):
            self._pick(self.rows.index(self._shown[1]) + step)
        else:
            super().keyPressEvent(event)
