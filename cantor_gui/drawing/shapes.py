"""Many lines, dots and boxes, drawn straight from arrays. The screen takes shortcuts that a file does not."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintDevice, QPainter, QPalette, QPen

_FINE_PIXELS = 40_000  # Longer drawings get a one-pixel pen, which Qt draws a hundred times faster.
_SMOOTH_PIXELS = 150_000
_WIDGET = 1  # QInternal::Widget


def on_screen(painter: QPainter) -> bool:
    """Whether the painter paints a widget, and not a file."""
    device: QPaintDevice = painter.device()
    return device.devType() == _WIDGET


def draw_lines(
    painter: QPainter, starts: np.ndarray, ends: np.ndarray, colour: QColor, width: float, dashed: bool = False
) -> None:
    """Draw a line from each of the `starts` to its end. Both have a row of x and y for each."""
    if not len(starts):
        return
    area, length = painter.viewport(), 0.0
    if on_screen(painter):
        length = float(np.minimum(np.abs(ends - starts).max(axis=1), max(area.width(), area.height())).sum())
        length *= (ratio := painter.device().devicePixelRatioF()) ** 2
        hairline = length >= _FINE_PIXELS or width <= 1.3
        if hairline and ratio * width > 1.4 and length < _SMOOTH_PIXELS:  # One pixel of a fine screen is too faint.
            across = (ends - starts)[:, ::-1] * [1, -1]
            across /= 2 * ratio * np.maximum(1e-9, np.linalg.norm(across, axis=1, keepdims=True))
            starts, ends = (np.vstack([side + across, side - across]) for side in (starts, ends))
        width = 0 if hairline else width
    pen = QPen(colour, width, c=Qt.PenCapStyle.FlatCap if on_screen(painter) or dashed else Qt.PenCapStyle.RoundCap)
    if dashed and length < _FINE_PIXELS:
        pen.setStyle(Qt.PenStyle.DashLine)
    painter.setPen(pen)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, length < _SMOOTH_PIXELS)
    _draw_all(painter.drawLines, QLineF, np.hstack([starts, ends]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def draw_dots(painter: QPainter, points: np.ndarray, colour: QColor, size: float) -> None:
    """Draw a dot at each point. `size` is a dot's diameter."""
    if not on_screen(painter):
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        for x, y in points.tolist():
            painter.drawEllipse(QPointF(x, y), size / 2, size / 2)
    elif size > 3:
        painter.setPen(QPen(colour, size, c=Qt.PenCapStyle.RoundCap))
        _draw_all(painter.drawPoints, QPointF, points)
    else:
        size = max(1, int(size))
        draw_boxes(painter, np.hstack([points - size / 2, np.full_like(points, size)]), colour)


def draw_boxes(painter: QPainter, boxes: np.ndarray, colour: QColor) -> None:
    """Draw filled boxes. Each row of `boxes` is a left, top, width and height."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    _draw_all(painter.drawRects, QRectF, boxes)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def draw_centred(painter: QPainter, x: float, y: float, text: str) -> None:
    """Draw text with its centre at a point."""
    painter.drawText(QRectF(x - 200, y - 20, 400, 40), Qt.AlignmentFlag.AlignCenter, text)


def draw_names(
    painter: QPainter, names: Iterable[tuple[np.ndarray, str]], radius: float, area: QRectF, palette: QPalette
) -> None:
    """Draw each name beside its point, on the first side that is free. One that has no room is left out."""
    set_text_size(painter, 11)
    painter.setPen(palette.text().color())
    metrics, ground = painter.fontMetrics(), palette.base().color()
    ground.setAlphaF(0.75)
    spots: list[Any] = [
        (*point.tolist(), metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, 150))
        for point, name in names
    ]
    taken = [QRectF(x - radius, y - radius, 2 * radius, 2 * radius) for x, y, _ in spots]
    for x, y, name in spots:
        width, height, gap = metrics.horizontalAdvance(name) + 4, metrics.height(), radius + 1
        corners = ((gap, -height / 2), (-gap - width, -height / 2), (-width / 2, gap), (-width / 2, -gap - height))
        boxes = (QRectF(x + dx, y + dy, width, height) for dx, dy in corners)
        if box := next((box for box in boxes if area.contains(box) and not any(map(box.intersects, taken))), None):
            taken.append(box)
            painter.fillRect(box, ground)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)


def set_text_size(painter: QPainter, pixels: float, bold: bool = False) -> None:
    """Set the painter's font size in pixels, so that files match the screen."""
    font = painter.font()
    font.setPixelSize(max(1, round(pixels)))
    font.setBold(bold)
    painter.setFont(font)


def round_step(span: float, most: float) -> float:
    """Choose a step for an axis: 1, 2 or 5 times a power of ten, of which at most `most` fit the span."""
    least = span / max(1, most)
    return float(next(step for k in (1, 2, 5, 10) if (step := k * 10 ** np.floor(np.log10(least))) >= least))


def _draw_all(draw: Callable[..., None], kind: type, values: np.ndarray) -> None:
    """Hand a whole array of shapes to one of Qt's drawing methods, with no Python object for each."""
    if len(values):
        array = PrimitiveArray(kind, values.shape[1])  # Qt gets only a pointer into it, so it must outlive the call.
        array.resize(len(values))
        array.ndarray()[:] = values
        draw(*array.drawargs())
