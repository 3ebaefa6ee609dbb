"""Draws a tour."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPalette

from cantor_gui.common.theme import faded, legible
from cantor_gui.drawing.scene import CHANGED, Picture, Scene, draw_centred, draw_dots, draw_lines, set_text_size

_MAX_LABELLED = 30


class TourScene(Scene):
    def paint(self, painter: QPainter, area: QRectF, at: np.ndarray, picture: Picture, palette: QPalette) -> None:
        n, ink, order = self.instance.n, palette.text().color(), picture.order
        labelled = n <= _MAX_LABELLED and area.height() > 200
        if picture.overlay is not None:
            draw_lines(painter, at[picture.overlay], at[np.roll(picture.overlay, -1)], faded("#E69F00", 0.55), 5)
        if order is not None:
            starts, ends = at[order], at[np.roll(order, -1)]
            draw_lines(painter, starts, ends, legible(picture.colour, palette), 1.8 if n <= 400 else 1)
            if self.instance.kind == "atsp" and n <= 200:
                _draw_arrows(painter, starts, ends, legible(picture.colour, palette))
            if picture.previous is not None:
                gone, new = self.edges_only_in(picture.previous, order), self.edges_only_in(order, picture.previous)
                draw_lines(painter, at[gone[0]], at[gone[1]], faded(ink, 0.5), 1.2, dashed=True)
                draw_lines(painter, at[new[0]], at[new[1]], CHANGED, 3)
        spacing = float(np.sqrt(np.prod(np.ptp(at, axis=0) + 30) / n))
        draw_dots(painter, at, ink, 18 if labelled else 5 if spacing > 16 and n <= 400 else 3 if spacing > 7 else 2)
        if labelled:
            painter.setPen(palette.base().color())
            set_text_size(painter, 10, bold=True)
            for city, (x, y) in enumerate(at.tolist(), 1):
                draw_centred(painter, x, y, str(city))

    def edges_only_in(self, order: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        following = np.empty_like(other)
        following[other] = np.roll(other, -1)
        a, b = order, np.roll(order, -1)
        shared = (following[a] == b) | ((following[b] == a) & (self.instance.kind == "tsp"))
        return a[~shared], b[~shared]

    def describe(self, point: int, picture: Picture) -> str:
        names = self.instance.names
        return f"{names[point]} (city {point + 1})" if names else f"City {point + 1}"


def _draw_arrows(painter: QPainter, starts: np.ndarray, ends: np.ndarray, colour: QColor) -> None:
    lengths = np.linalg.norm(ends - starts, axis=1)
    long = lengths > 18
    along, tips = (ends - starts)[long] / lengths[long, None], (0.45 * starts + 0.55 * ends)[long]
    for side in (-3.5, 3.5):
        draw_lines(painter, tips, tips - 6 * along + side * along[:, ::-1] * [1, -1], colour, 1.5)
