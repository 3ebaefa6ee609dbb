"""Draws permutations as strips of cells."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette

from cantor_gui.common.theme import faded
from cantor_gui.drawing.shapes import set_text_size

PART_COLOURS = ("#56B4E9", "#E69F00", "#009E73")
GUTTER, FIGURES = 96, 150  # Room for a strip's name, and for its cost.


def part_fills(parts: np.ndarray) -> list[QColor | None]:
    """Return each cell's colour, by its segment. A cell outside every segment has none."""
    return [None if part < 0 else faded(PART_COLOURS[part], 0.6) for part in parts]


def draw_strip(
    painter: QPainter, area: QRectF, order: np.ndarray, fills: Sequence[QColor | None], palette: QPalette
) -> None:
    """Draw a permutation as a row of cells. One without a fill is only outlined, as a Cantor set's middles are void."""
    width = area.width() / len(order)
    set_text_size(painter, min(13, 0.62 * width))
    for k, (element, fill) in enumerate(zip(order.tolist(), fills, strict=True)):
        cell = QRectF(area.left() + k * width + 1, area.top(), width - 2, area.height())
        painter.setPen(Qt.PenStyle.NoPen if fill else faded(palette.mid().color(), 0.6))
        painter.setBrush(fill or Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(cell, 3, 3)
        painter.setPen((palette.text() if fill else palette.placeholderText()).color())
        painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, str(element + 1))


def spread(centres: Sequence[float], width: float, left: float, right: float) -> list[float]:
    """Place labels of this width as near to their ascending centres as they can be without touching."""
    places = list(centres)
    for k in range(len(places)):
        places[k] = max(places[k], places[k - 1] + width if k else left + width / 2)
    for k in reversed(range(len(places))):
        places[k] = min(places[k], places[k + 1] - width if places[k + 1 :] else right - width / 2)
    return places


def draw_beside(
    painter: QPainter, strip: QRectF, name: str, figures: str, palette: QPalette, bold: bool = False
) -> None:
    """Draw a strip's name on its left, and its figures on its right."""
    painter.setPen(palette.text().color())
    set_text_size(painter, 11 if len(name) > 12 else 12, bold and len(name) <= 12)
    painter.drawText(QRectF(6, strip.top(), GUTTER, strip.height()), Qt.AlignmentFlag.AlignVCenter, name)
    set_text_size(painter, 12, bold)
    painter.drawText(
        QRectF(strip.right() + 8, strip.top(), FIGURES, strip.height()), Qt.AlignmentFlag.AlignVCenter, figures
    )
