"""What a canvas or an exported picture draws."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette, QPen

from cantor_gui.drawing.shapes import draw_names, set_text_size
from solver_core.analysis.palette import LAST_MOVE
from solver_core.problems.instance import Instance

CHANGED = QColor(LAST_MOVE)
OVERLAID = "#E69F00"
MARKED = QColor("#009E73")
LABELLED_HEIGHT = 130  # Pixels. A lower picture has no room for axes or names.
REACH = 12  # Pixels from the mouse, within which a point is described.
_TEXT = 12  # Pixels.
_MOST_NAMES = 60


class Picture(NamedTuple):
    """A solution in its operator's colour. What differs from `previous` is highlighted."""

    order: np.ndarray | None = None
    previous: np.ndarray | None = None
    colour: str = "#0072B2"
    overlay: np.ndarray | None = None
    marked: int | None = None  # The element of the selected row of the solution's table.


class View(NamedTuple):
    """The area to draw in, and the part of the picture that shows there."""

    area: QRectF
    zoom: float = 1.0
    pan: tuple[float, float] = (0.0, 0.0)


class Scene:
    """A problem's picture of one instance. It holds no Qt object, so a worker can build it and export it."""

    variants: ClassVar[dict[int, str]] = {}  # Other ways to draw it, with their labels.
    variants_help = ""
    legend = "Red marks what has changed."
    aspect = 1.5  # The width of an export, as a multiple of its height.
    note = ""

    def __init__(self, instance: Instance, variant: int | None = None) -> None:
        self.instance, self.variant = instance, variant or 0

    def at_rest(self) -> Picture:
        """Return the picture that shows before any run."""
        return Picture(np.arange(self.instance.n), colour="#888888")

    def centre(self, area: QRectF, picture: Picture) -> QPointF:
        """Return the point that zooming leaves in place."""
        return area.center()

    def paint(self, painter: QPainter, view: View, picture: Picture, palette: QPalette) -> None:
        """Draw the picture into the view's area."""
        raise NotImplementedError

    def describe(self, position: QPointF, view: View, picture: Picture) -> str:
        """Say what lies under the mouse, or return ""."""
        raise NotImplementedError

    def name_of(self, element: int, noun: str, names: Sequence[str] | None = None) -> str:
        """Name an element, as in "Oslo (city 3)". The names are the instance's, unless others are given."""
        names = self.instance.names if names is None else names
        return f"{names[element]} ({noun} {element + 1})" if names else f"{noun.capitalize()} {element + 1}"

    def area_within(self, frame: QRectF, caption: str, note: bool) -> QRectF:
        """Return the part of the frame that the caption above and the note below leave for the picture."""
        line = _TEXT + 4
        return frame.adjusted(0, line * len(caption.splitlines()), 0, -line if note and self.note else 0)

    def paint_framed(
        self, painter: QPainter, view: View, picture: Picture, palette: QPalette, caption: str, note: bool
    ) -> None:
        """Draw the picture with its caption and note. `view.area` is the whole frame."""
        area, inner = self.area_within(view.area, caption, note), view.area.adjusted(6, 3, -6, -2)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(area)
        self.paint(painter, view._replace(area=area), picture, palette)
        painter.restore()
        set_text_size(painter, _TEXT)
        for text, brush, edge in (
            (caption, palette.text(), Qt.AlignmentFlag.AlignTop),
            (self.note if note else "", palette.placeholderText(), Qt.AlignmentFlag.AlignBottom),
        ):
            elide = painter.fontMetrics().elidedText
            lines = [elide(line, Qt.TextElideMode.ElideRight, int(inner.width())) for line in text.splitlines()]
            painter.setPen(brush.color())
            painter.drawText(inner, edge, "\n".join(lines))


class MapScene(Scene):
    """A scene that puts its elements at `points`, with y up."""

    points: np.ndarray

    def map_area(self, area: QRectF, picture: Picture) -> QRectF:
        return area

    def margin(self, area: QRectF) -> float:
        return 16

    def centre(self, area: QRectF, picture: Picture) -> QPointF:
        return self.map_area(area, picture).center()

    def pixels(self, view: View, picture: Picture) -> np.ndarray:
        """Return where each point lies in the view."""
        area, low, high = self.map_area(view.area, picture), self.points.min(axis=0), self.points.max(axis=0)
        room = np.maximum(10, np.array([area.width(), area.height()]) - 2 * self.margin(area))
        scale = view.zoom / (float(((high - low) / room).max()) or 1)
        return np.asarray((self.points - (low + high) / 2) * [scale, -scale] + area.center().toTuple() + view.pan)

    def describe(self, position: QPointF, view: View, picture: Picture) -> str:
        distances = np.linalg.norm(self.pixels(view, picture) - position.toTuple(), axis=1)
        return self.describe_point(int(distances.argmin()), picture) if distances.min() < REACH else ""

    def paint_names(
        self,
        painter: QPainter,
        area: QRectF,
        at: np.ndarray,
        names: Sequence[str],
        radius: float,
        marked: int | None,
        palette: QPalette,
    ) -> None:
        """Ring the `marked` point and name it. Name the others too, if few are in view."""
        inside = np.flatnonzero(
            (np.abs(at - area.center().toTuple()) < (area.width() / 2, area.height() / 2)).all(axis=1)
        )
        named = inside.tolist() if names and len(inside) <= _MOST_NAMES and area.height() > LABELLED_HEIGHT else []
        labels = {point: names[point] for point in named if names[point] not in ("", str(point + 1))}
        if marked is not None:
            painter.setPen(QPen(MARKED, 3))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(*at[marked]), radius + 5, radius + 5)
            if names or radius < 7:  # A larger dot has its number on it.
                labels = {marked: names[marked] if names else str(marked + 1)} | labels
        draw_names(painter, ((at[point], name) for point, name in labels.items()), radius + 1, area, palette)

    def describe_point(self, point: int, picture: Picture) -> str:
        raise NotImplementedError
