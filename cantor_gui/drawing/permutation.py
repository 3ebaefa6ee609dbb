"""Draws any permutation: each position across, and the element that stands there upwards."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPalette

from cantor_gui.common.theme import faded, legible
from cantor_gui.drawing.scene import CHANGED, LABELLED_HEIGHT, MARKED, OVERLAID, REACH, Picture, Scene, View
from cantor_gui.drawing.shapes import draw_centred, draw_dots, draw_lines, round_step, set_text_size


class PermutationScene(Scene):
    """Draws a permutation as a scatter plot, for a problem with no picture of its own."""

    note = "Across: the position. Up: the element that stands there."
    legend = "Red marks the elements that have changed place."

    def _plot_area(self, area: QRectF) -> QRectF:
        return area.adjusted(40, 8, -14, -22) if area.height() > LABELLED_HEIGHT else area.adjusted(4, 4, -4, -4)

    def centre(self, area: QRectF, picture: Picture) -> QPointF:
        return self._plot_area(area).center()

    def _pixels(self, view: View, order: np.ndarray) -> np.ndarray:
        area = self._plot_area(view.area)
        shares = (np.column_stack([np.arange(len(order)), order]) + 0.5) / len(order) - 0.5
        return np.asarray(shares * view.zoom * [area.width(), -area.height()] + area.center().toTuple() + view.pan)

    def paint(self, painter: QPainter, view: View, picture: Picture, palette: QPalette) -> None:
        n, area = self.instance.n, self._plot_area(view.area)
        order = np.arange(n) if picture.order is None else picture.order
        at, colour = self._pixels(view, order), legible(picture.colour, palette)
        size = float(np.clip(0.8 * view.zoom * area.width() / n, 2.5, min(20, area.height() / 12)))
        if view.area.height() > LABELLED_HEIGHT:
            self._paint_axes(painter, view, area, palette)
        painter.setClipRect(area.adjusted(-size / 2, -size / 2, size / 2, size / 2))
        if n <= 300:
            draw_lines(painter, at[:-1], at[1:], faded(colour, 0.3), 1)
        if picture.overlay is not None:
            draw_dots(painter, self._pixels(view, picture.overlay), faded(OVERLAID, 0.6), size + 5)
        if picture.marked is not None:
            draw_dots(painter, at[order == picture.marked], MARKED, size + 10)
        draw_dots(painter, at, colour, size)
        if picture.previous is not None:
            draw_dots(painter, at[picture.previous != order], CHANGED, size)
        if size >= 15:
            set_text_size(painter, 10, bold=True)
            painter.setPen(palette.base().color())
            for element, (x, y) in zip(order.tolist(), at.tolist(), strict=True):
                if area.contains(x, y):
                    draw_centred(painter, x, y, str(element + 1))

    def _paint_axes(self, painter: QPainter, view: View, area: QRectF, palette: QPalette) -> None:
        n, diagonal = self.instance.n, self._pixels(view, np.arange(self.instance.n))
        set_text_size(painter, 11)
        painter.setPen(palette.mid().color())
        painter.drawRect(area)
        painter.setPen(palette.placeholderText().color())
        step = max(1, round(round_step(n / view.zoom, area.height() / 36)))
        for label in range(step, n + 1, step):
            x, y = diagonal[label - 1]
            if area.left() <= x <= area.right():
                draw_centred(painter, x, area.bottom() + 11, str(label))
            if area.top() <= y <= area.bottom():
                draw_centred(painter, area.left() - 19, y, str(label))

    def describe(self, position: QPointF, view: View, picture: Picture) -> str:
        order = np.arange(self.instance.n) if picture.order is None else picture.order
        distances = np.linalg.norm(self._pixels(view, order) - position.toTuple(), axis=1)
        place = int(distances.argmin())
        return (
            f"{self.name_of(int(order[place]), 'element')} at position {place + 1}" if distances[place] < REACH else ""
        )
