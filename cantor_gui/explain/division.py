"""The solution's division, stage beneath stage, with cuts that can be dragged."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPalette, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from cantor_gui.common.theme import faded
from cantor_gui.drawing.scene import CHANGED
from cantor_gui.drawing.shapes import draw_centred, set_text_size
from cantor_gui.explain.strips import FIGURES, GUTTER, draw_beside, draw_strip, part_fills, spread
from solver_core.analysis.table import shown
from solver_core.watching.explanation import Explanation, Neighbour, Stage

UNDIVIDED = -1  # In place of a stage's position: the solution itself, above the stages.
_TOP, _ROW, _CELL = 38, 56, 24  # Pixels: where the stages start, the height of each, and that of its cells.
_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


def division_height(explanation: Explanation) -> int:
    """Return the height in pixels that a pass's stages need."""
    return _TOP + _ROW * len(explanation.stages) + 2


def _strip(width: float, position: int) -> QRectF:
    """Return the area of the strip of the stage at this position, or of the UNDIVIDED solution."""
    top = 8 if position == UNDIVIDED else _TOP + _ROW * position + 12
    return QRectF(GUTTER + 6, top, width - GUTTER - FIGURES - 12, _CELL)


def part_labels(stage: Stage, cuts: list[Neighbour], strip: QRectF, label_width: float) -> list[tuple[float, str]]:
    """Return each substring's name, with the x at which it goes."""
    cell = strip.width() / len(stage.order)
    named = sorted((strip.left() + cell * middle, name) for cut in cuts for middle, name in stage.labels(cut))
    places = spread([x for x, _ in named], label_width, strip.left() - label_width / 2, strip.right() + label_width / 2)
    return [(place, name) for place, (_, name) in zip(places, named, strict=True)]


def paint_division(
    painter: QPainter, width: float, explanation: Explanation, active: Stage, neighbour: Neighbour, palette: QPalette
) -> None:
    """Draw the solution and each stage's input, with the `active` stage cut as for `neighbour`."""
    first, n = explanation.stages[0], explanation.instance.n
    draw_strip(painter, _strip(width, UNDIVIDED), first.order, [faded(palette.mid().color(), 0.7)] * n, palette)
    draw_beside(
        painter, _strip(width, UNDIVIDED), "Solution p0" if first.names else "Solution", shown(first.cost), palette
    )
    for position, stage in enumerate(explanation.stages):
        strip, fills = _strip(width, position), list[QColor | None]([None] * n)
        if stage is active:
            painter.fillRect(QRectF(0, strip.top() - 12, width, _ROW), faded(palette.highlight().color(), 0.1))
        cuts = [
            neighbour if stage is active and s == neighbour.open_range else stage.winner(s) for s in stage.open_ranges()
        ]
        for cut in cuts:
            fills = [new or old for old, new in zip(fills, part_fills(stage.parts(cut)), strict=True)]
        set_text_size(painter, 11)
        painter.setPen(palette.text().color())
        for x, name in part_labels(
            stage, cuts, strip, painter.fontMetrics().horizontalAdvance(stage.labels(cuts[0])[0][1]) + 4
        ):
            draw_centred(painter, x, strip.bottom() + 9, name)
        draw_strip(painter, strip, stage.order, fills, palette)
        won = (
            explanation.improves and stage is explanation.winning_stage and explanation.line == explanation.winning_line
        )
        figures = f"best {shown(stage.winner().cost)}"
        if won:
            figures += " ★"
        draw_beside(painter, strip, f"Stage {stage.number}", figures, palette, stage is active)
        for border in stage.movable(neighbour) if stage is active else ():
            x = strip.left() + neighbour.marks[border] * strip.width() / n
            painter.setPen(QPen(CHANGED, 2))
            painter.setBrush(CHANGED)
            painter.drawLine(
                QPointF(x, strip.top() - 3), QPointF(x, strip.top() if neighbour.built else strip.bottom() + 2)
            )
            painter.drawPolygon(
                QPolygonF([QPointF(x + dx, strip.top() + dy) for dx, dy in ((-5, -9), (5, -9), (0, -3))])
            )


class Division(QWidget):
    """Shows how each stage cuts the solution. Dragging a mark, or an arrow key, picks another neighbour."""

    picked = Signal(object, object)  # A Stage, and one of its neighbours.

    def __init__(self) -> None:
        super().__init__(accessibleName="The division into substrings", mouseTracking=True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._shown: tuple[Explanation, Stage, Neighbour] | None = None
        self._movable: list[int] = []
        self._held: list[int] = []
        self.setMinimumWidth(GUTTER + FIGURES + 220)  # So that a small screen leaves its numbers legible.

    def show_neighbour(self, explanation: Explanation, stage: Stage, neighbour: Neighbour) -> None:
        self._shown, self._movable = (explanation, stage, neighbour), stage.movable(neighbour)
        self.setFixedHeight(division_height(explanation))
        self.update()

    def gap_point(self, gap: float) -> QPointF:
        """Return where a gap between two elements lies in the active stage's strip."""
        assert self._shown
        explanation, stage, _ = self._shown
        strip = _strip(self.width(), explanation.stages.index(stage))
        return QPointF(strip.left() + gap * strip.width() / explanation.instance.n, strip.center().y())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._shown:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_division(painter, self.width(), *self._shown, self.palette())

    def _borders_at(self, point: QPointF) -> list[int]:
        """Return the cuts nearest to a point in the active stage's row. Several may lie in one gap."""
        assert self._shown
        marks = self._shown[2].marks
        if not self._movable or abs(point.y() - self.gap_point(0).y()) > _ROW / 2:
            return []
        nearest = min(self._movable, key=lambda border: abs(self.gap_point(marks[border]).x() - point.x()))
        return [border for border in self._movable if marks[border] == marks[nearest]]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._shown:
            return
        stages, position = self._shown[0].stages, int((event.position().y() - _TOP) // _ROW)
        self._held = self._borders_at(event.position())
        if self._held:
            self.mouseMoveEvent(event)
        elif 0 <= position < len(stages):
            self.picked.emit(stages[position], stages[position].winner())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = []

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._shown:
            return
        explanation, stage, neighbour = self._shown
        self.setCursor(
            Qt.CursorShape.SplitHCursor if self._borders_at(event.position()) else Qt.CursorShape.PointingHandCursor
        )
        if self._held:
            strip = _strip(self.width(), 0)
            gap = (event.position().x() - strip.left()) / strip.width() * explanation.instance.n
            self.picked.emit(stage, stage.dragged(neighbour, self._held, gap))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Move the first cut with the arrow keys, or with Shift the last."""
        step = _ARROWS.get(Qt.Key(event.key()))
        if not (self._shown and self._movable and step):
            super().keyPressEvent(event)
            return
        _, stage, neighbour = self._shown
        border = self._movable[-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 0]
        self.picked.emit(stage, stage.dragged(neighbour, [border], neighbour.marks[border] + step))
