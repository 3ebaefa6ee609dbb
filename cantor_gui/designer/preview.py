"""A move before and after: on rows of numbered tiles, whose segments can be dragged, and on a small tour."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from cantor_gui.common.theme import faded
from cantor_gui.designer.move_picture import draw_moves
from cantor_gui.drawing.scene import CHANGED
from cantor_gui.drawing.shapes import draw_centred, draw_dots, draw_lines, set_text_size
from cantor_gui.explain.strips import PART_COLOURS, draw_strip, part_fills
from solver_core.operators.move import Move, in_slot, moved
from solver_core.problems.problem_type import ProblemType
from solver_core.watching.explanation import parts_of

_GUTTER, _ROW, _CELL = 64, 50, 28
_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


def _segment_name(part: int, flipped: int) -> str:
    return f"{'ABC'[part]} flipped" if flipped else "ABC"[part]


class Tiles(QWidget):
    """The solution before, and after each move. With `segments` above 0, those of the last row can be rearranged."""

    moved = Signal(int, int)  # From one slot to another.
    flipped = Signal(int)

    def __init__(self) -> None:
        super().__init__(accessibleName="The segments. Arrows choose one, Shift and an arrow move it, Space flips it")
        self._n, self._rows, self._segments, self.slot = 0, list[tuple[str, Move]](), 0, 0
        self.setMinimumWidth(330)

    def show_moves(self, n: int, rows: Sequence[tuple[str, Move]], segments: int = 0) -> None:
        """Each row has its name, and the move that makes it of the row above."""
        self._n, self._rows, self._segments = n, list(rows), segments
        self.slot = max(0, min(self.slot, segments - 1))
        self.setFixedHeight(_ROW * (len(rows) + 1) + 6)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if segments else Qt.FocusPolicy.NoFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor if segments else Qt.CursorShape.ArrowCursor)
        self.update()

    def _cells(self, row: int, start: int, stop: int) -> QRectF:
        width = (self.width() - _GUTTER - 4) / self._n
        return QRectF(_GUTTER + start * width, 6 + row * _ROW, (stop - start) * width, _CELL)

    def segment_area(self, slot: int, row: int = 1) -> QRectF:
        """Where a segment lies after its row's move."""
        move = self._rows[row - 1][1]
        (start, stop, _), landing = move.segment(slot), move.landing(in_slot(move.shape, slot)[0])
        return self._cells(row, landing, landing + stop - start)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._rows:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            order, first = np.arange(self._n), self._rows[0][1]
            named = [(self._cells(0, first[k], first[k + 1]), "ABC"[k]) for k in range(3)]
            self._paint_row(painter, 0, "Before", order, parts_of(first, self._n), named)
            for row, (name, move) in enumerate(self._rows, 1):
                order, slots = moved(order, move), [in_slot(move.shape, slot) for slot in range(3)]
                named = [(self.segment_area(k, row), _segment_name(*slot)) for k, slot in enumerate(slots)]
                self._paint_row(painter, row, name, order, parts_of(move, self._n, after=True), named)
            if self._segments:
                ink = self.palette().link() if self.hasFocus() else self.palette().placeholderText()
                painter.setPen(QPen(ink, 2.5 if self.hasFocus() else 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(self.segment_area(self.slot).adjusted(-1, -3, 1, 3), 5, 5)

    def _paint_row(
        self,
        painter: QPainter,
        row: int,
        name: str,
        order: np.ndarray,
        parts: np.ndarray,
        named: list[tuple[QRectF, str]],
    ) -> None:
        strip = self._cells(row, 0, self._n)
        draw_strip(painter, strip, order, part_fills(parts), self.palette())
        painter.setPen(self.palette().text().color())
        set_text_size(painter, 12)
        painter.drawText(QRectF(0, strip.top(), _GUTTER, _CELL), Qt.AlignmentFlag.AlignVCenter, name)
        set_text_size(painter, 11)
        for area, text in named:
            if area.width():
                fits = painter.fontMetrics().horizontalAdvance(text) < area.width()
                draw_centred(
                    painter, area.center().x(), area.bottom() + 11, text if fits else text.replace(" flipped", "′")
                )

    def _slot_at(self, x: float) -> int:
        areas = [self.segment_area(slot) for slot in range(self._segments)]
        return min(range(self._segments), key=lambda slot: max(areas[slot].left() - x, x - areas[slot].right()))

    def shift(self, step: int) -> None:
        """Move the chosen segment past its neighbour."""
        if 0 <= (to := self.slot + step) < self._segments:
            origin, self.slot = self.slot, to
            self.moved.emit(origin, to)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._segments:
            self.slot = self._slot_at(event.position().x())
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Drag the chosen segment. It passes a neighbour at the middle of the two, which their exchange keeps."""
        for step in (-1, -1, 1, 1):
            if 0 <= self.slot + step < self._segments:
                both = self.segment_area(self.slot).united(self.segment_area(self.slot + step))
                x = event.position().x()
                if step * (x - both.center().x()) > 0 and self._slot_at(x) != self.slot:
                    self.shift(step)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._segments:
            self.flipped.emit(self.slot)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _ARROWS.get(Qt.Key(event.key()))
        if step and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.shift(step)
        elif step:
            self.slot = (self.slot + step) % self._segments
            self.update()
        elif event.key() == Qt.Key.Key_Space:
            self.flipped.emit(self.slot)
        else:
            super().keyPressEvent(event)


class Tours(QWidget):
    """Cities on a ring, visited in order and then as the moves leave it. New edges are red.

    For a problem that is no tour, it draws instead which elements change their places.
    """

    def __init__(self) -> None:
        super().__init__(accessibleName="The move on a small tour")
        self._n, self._moves = 0, list[Move]()
        self._is_tour = True
        self.setMinimumHeight(170)

    def show_for(self, problem: ProblemType | None) -> None:
        """Draw moves as they matter to this `problem`. Without one, they are drawn on a tour."""
        self._is_tour = problem is None or problem.view == "tour"
        self.update()

    def _paint_places(self) -> None:
        changed = int((moved(np.arange(self._n), *self._moves) != np.arange(self._n)).sum())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            height = min(self.height() - 40, self.width() / (2.4 * len(self._moves)))
            left = (self.width() - 2.4 * height * len(self._moves)) / 2
            draw_moves(painter, QRectF(left, 8, self.width() - left, height), [(self._n, move) for move in self._moves])
            painter.setPen(self.palette().text().color())
            set_text_size(painter, 12)
            draw_centred(painter, self.width() / 2, height + 24, f"{changed} of {self._n} elements change their places")

    def show_moves(self, n: int, moves: Sequence[Move]) -> None:
        self._n, self._moves = n, list(moves)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._moves:
            return
        if not self._is_tour:
            self._paint_places()
            return
        n, before, ink = self._n, np.arange(self._n), self.palette().text().color()
        radius, angles = min(self.width() / 4, (self.height() - 20) / 2) - 12, 2 * np.pi * (before + 0.5) / n
        with QPainter(self) as painter:
            for side, order in enumerate((before, moved(before, *self._moves))):
                middle, following = self.width() * (1 + 2 * side) / 4, np.roll(order, -1)
                at = radius * np.column_stack([-np.sin(angles), np.cos(angles)]) + (middle, self.height() / 2 - 10)
                new = ~np.isin((following - order) % n, (1, n - 1))
                draw_lines(painter, at[order[~new]], at[following[~new]], faded(ink, 0.6), 1.6)
                draw_lines(painter, at[order[new]], at[following[new]], CHANGED, 2.6)
                size, parts = min(20, 5 * radius / n), parts_of(self._moves[0], n)
                for part, colour in enumerate((QColor("#C5CAD1"), *(QColor(c).lighter(115) for c in PART_COLOURS)), -1):
                    draw_dots(painter, at[parts == part], colour, size)
                painter.setPen(QColor("black"))
                set_text_size(painter, 0.55 * size)
                for city, (x, y) in enumerate(at.tolist(), 1):
                    draw_centred(painter, x, y, str(city))
                painter.setPen(ink)
                set_text_size(painter, 12)
                caption = f"After: {new.sum() or 'no'} new edges" if side else "Before"
                draw_centred(painter, middle, self.height() / 2 + radius + 13, caption)
