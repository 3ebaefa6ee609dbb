"""What a canvas draws, and the drawing of many lines and points straight from arrays."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette, QPen

from solver_core.problems.instance import Instance
from solver_core.watching.layout import Layout

CHANGED = QColor("#EE3377")
_FINE_PIXELS = 40_000  # Longer drawings get a one-pixel pen, which Qt draws a hundred times faster.
_SMOOTH_PIXELS = 150_000


class Picture(NamedTuple):
    """A solution in its operator's colour. What differs from `previous` is highlighted."""

    order: np.ndarray | None = None
    previous: np.ndarray | None = None
    colour: str = "#0072B2"
    overlay: np.ndarray | None = None


class Scene:
    """Holds no Qt object, so that a worker can build it."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self.instance, self.layout = instance, layout

    def map_area(self, area: QRectF, picture: Picture) -> QRectF:
        """The part of the canvas that shows the points."""
        return area

    def margin(self, area: QRectF) -> float:
        return 12

    def paint(self, painter: QPainter, area: QRectF, at: np.ndarray, picture: Picture, palette: QPalette) -> None:
        """`at` holds each point's pixel."""
        raise NotImplementedError

    def describe(self, point: int, picture: Picture) -> str:
        raise NotImplementedError


def draw_lines(
    painter: QPainter, starts: np.ndarray, ends: np.ndarray, colour: QColor, width: float, dashed: bool = False
) -> None:
    if not len(starts):
        return
    area = painter.viewport()
    length = float(np.minimum(np.abs(ends - starts).max(axis=1), max(area.width(), area.height())).sum())
    pen = QPen(colour, width if length < _FINE_PIXELS else 0, c=Qt.PenCapStyle.FlatCap)
    if dashed and length < _FINE_PIXELS:
        pen.setStyle(Qt.PenStyle.DashLine)
    painter.setPen(pen)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, length < _SMOOTH_PIXELS)
    _draw_all(painter.drawLines, QLineF, np.hstack([starts, ends]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def draw_dots(painter: QPainter, points: np.ndarray, colour: QColor, size: float) -> None:
    if not len(points):
        return
    if size > 3:
        painter.setPen(QPen(colour, size, c=Qt.PenCapStyle.RoundCap))
        _draw_all(painter.drawPoints, QPointF, points)
        return
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    _draw_all(painter.drawRects, QRectF, np.hstack([points - size / 2, np.full_like(points, size)]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def draw_centred(painter: QPainter, x: float, y: float, text: str) -> None:
    painter.drawText(QRectF(x - 200, y - 20, 400, 40), Qt.AlignmentFlag.AlignCenter, text)


def set_text_size(painter: QPainter, pixels: float, bold: bool = False) -> None:
    font = painter.font()
    font.setPixelSize(max(1, round(pixels)))
    font.setBold(bold)
    painter.setFont(font)


def _draw_all(draw: Callable[..., None], kind: type, values: np.ndarray) -> None:
    array = PrimitiveArray(kind, values.shape[1])  # Qt gets only a pointer into it, so it must outlive the call.
    array.resize(len(values))
    array.ndarray()[:] = values
    draw(*array.drawargs())
