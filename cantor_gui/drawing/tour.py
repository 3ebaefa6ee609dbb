"""Draws a tour."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette, QPen

from cantor_gui.common.theme import faded, legible
from cantor_gui.drawing.scene import CHANGED, OVERLAID, MapScene, Picture, View
from cantor_gui.drawing.shapes import draw_centred, draw_dots, draw_lines, set_text_size
from solver_core.problems.instance import Instance
from solver_core.problems.open_route.data import RouteData
from solver_core.problems.registry import problem_of
from solver_core.problems.tour.data import TourData
from solver_core.problems.tour.rows import legs_of
from solver_core.watching.layouts.tour import cities

_MAX_LABELLED = 30


class TourScene(MapScene):
    """Draws a tour's cities and edges. Where the cities are few, they are numbered and named."""

    legend = "Red edges are new, and dashed ones are dropped."

    def __init__(self, instance: Instance, variant: int | None = None) -> None:
        super().__init__(instance)
        assert isinstance(instance.data, TourData)
        self._data = instance.data
        self.points, self.note = cities(instance.data, instance.no_road)
        notes = [self.note]
        if instance.no_road:
            notes.append("A broken line is a missing road")
        if isinstance(instance.data, RouteData):
            notes.append("The route runs from the ring to the square")
        self.note = ". ".join(filter(None, notes))
        width, height = np.ptp(self.points, axis=0)
        self.aspect = float(np.clip(width / height, 0.7, 2.2)) if height else 2.2
        self._directed = not instance.data.symmetric

    def at_rest(self) -> Picture:
        return Picture()

    def paint(self, painter: QPainter, view: View, picture: Picture, palette: QPalette) -> None:
        n, ink, order, at = self.instance.n, palette.text().color(), picture.order, self.pixels(view, picture)
        labelled = n <= _MAX_LABELLED and min(view.area.width(), view.area.height()) > 280
        # Dots and lines follow the room that a city has, so that dots never bury the edges.
        spacing = float(np.sqrt(np.prod(np.ptp(at, axis=0) + 30) / n))
        width = float(np.clip(spacing / 18, 0.25, 1.8))
        is_open = isinstance(self._data, RouteData)
        if picture.overlay is not None:
            starts, ends = (at[stops] for stops in self._data.legs(picture.overlay))
            draw_lines(painter, starts, ends, faded(OVERLAID, 0.55), 3 * width)
        if order is not None:
            starts, ends = (at[stops] for stops in self._data.legs(order))
            draw_lines(painter, starts, ends, legible(picture.colour, palette), width)
            if (self._directed or is_open) and n <= 200:
                _draw_arrows(painter, starts, ends, legible(picture.colour, palette))
            if self.instance.no_road:
                missing = legs_of(self.instance, order)[1]
                draw_lines(painter, starts[missing], ends[missing], palette.base().color(), width + 2, dashed=True)
            if picture.previous is not None:
                gone, new = self.edges_only_in(picture.previous, order), self.edges_only_in(order, picture.previous)
                draw_lines(painter, at[gone[0]], at[gone[1]], faded(ink, 0.5), 1.2, dashed=True)
                draw_lines(painter, at[new[0]], at[new[1]], CHANGED, 3)
        if order is None or spacing > 5:
            draw_dots(
                painter, at, ink, 18 if labelled else float(np.clip(spacing / (5 if order is None else 8), 0.4, 5))
            )
        if isinstance(self._data, RouteData):
            fixed = self._data.first, self._data.last
            first, last = fixed if order is None else self._data.driven(order)[[0, -1]].tolist()
            _draw_ends(painter, at, first, last, 12 if labelled else 7, ink)
        if labelled:
            painter.setPen(palette.base().color())
            set_text_size(painter, 10, bold=True)
            for city, (x, y) in enumerate(at.tolist(), 1):
                draw_centred(painter, x, y, str(city))
        self.paint_names(
            painter,
            view.area,
            at,
            self.instance.names,
            (12 if is_open else 9) if labelled else 3,
            picture.marked,
            palette,
        )

    def edges_only_in(self, order: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the starts and ends of the edges that the tour `order` has and `other` lacks."""
        following, (starts, ends) = np.full(len(other), -1), self._data.legs(other)
        following[starts] = ends
        a, b = self._data.legs(order)
        shared = (following[a] == b) | ((following[b] == a) & (not self._directed))
        return a[~shared], b[~shared]

    def describe_point(self, point: int, picture: Picture) -> str:
        return self.name_of(point, problem_of(self.instance).element)


def _draw_ends(painter: QPainter, at: np.ndarray, first: int | None, last: int | None, size: int, ink: QColor) -> None:
    """Put a ring around a route's first stop, and a square around its last."""
    painter.setPen(QPen(ink, 1.5))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if first is not None:
        painter.drawEllipse(QPointF(*at[first]), size, size)
    if last is not None:
        painter.drawRect(QRectF(at[last, 0] - size, at[last, 1] - size, 2 * size, 2 * size))


def _draw_arrows(painter: QPainter, starts: np.ndarray, ends: np.ndarray, colour: QColor) -> None:
    lengths = np.linalg.norm(ends - starts, axis=1)
    long = lengths > 18
    along, tips = (ends - starts)[long] / lengths[long, None], (0.45 * starts + 0.55 * ends)[long]
    for side in (-3.5, 3.5):
        draw_lines(painter, tips, tips - 6 * along + side * along[:, ::-1] * [1, -1], colour, 1.5)
