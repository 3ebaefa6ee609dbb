"""Draws an assignment: facilities on their locations, the heaviest flows, and a heat map of the cost."""

from typing import ClassVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPalette, QPen

from cantor_gui.common.theme import faded, legible
from cantor_gui.drawing.scene import CHANGED, OVERLAID, MapScene, Picture, View
from cantor_gui.drawing.shapes import draw_centred, draw_dots, draw_lines, on_screen, set_text_size
from solver_core.problems.assignment.data import distance_matrix
from solver_core.problems.columns import names_or_numbers
from solver_core.problems.instance import Instance
from solver_core.watching.layouts.assignment import locations

_HEAT = "#D55E00"
_MAX_HEAT_CELLS = 256
_WEIGHT_CLASSES = 4


class AssignmentScene(MapScene):
    """Draws a QAP's facilities on their locations. Its variant is the matrix that is drawn as distances."""

    variants: ClassVar[dict[int, str]] = {0: "Distances in A", 1: "Distances in B"}
    variants_help = "QAP files differ in which matrix holds the distances. This changes only the picture."
    legend = "Red rings the facilities that have moved."
    aspect = 1.8

    def __init__(self, instance: Instance, variant: int | None = None) -> None:
        super().__init__(instance, distance_matrix(instance) if variant is None else variant)
        self.points, self.note = locations(instance.data, self.variant)
        names = instance.names, instance.second_names
        self._location_names, self._facility_names = names[self.variant], names[1 - self.variant]
        n, matrices = instance.n, instance.data.matrices
        self._distances = matrices[self.variant].astype(np.float32)
        self._flows = matrices[1 - self.variant].astype(np.float32)
        both_ways = np.triu(np.abs(self._flows) + np.abs(self._flows.T), 1).ravel()
        heaviest = np.argsort(both_ways, kind="stable")[::-1][: min(2 * n, 500)]
        heaviest = heaviest[both_ways[heaviest] > 0]
        self._pairs = np.column_stack(np.divmod(heaviest, n))
        self._weights = np.ceil(_WEIGHT_CLASSES * (both_ways[heaviest] / (both_ways.max() or 1)))

    def facilities(self, order: np.ndarray) -> np.ndarray:
        """Return the facility on each location."""
        return np.argsort(order) if self.variant else order

    def costs(self, order: np.ndarray) -> np.ndarray:
        """Return what each pair of locations adds to the cost."""
        placed = self.facilities(order)
        return np.asarray(self._distances * self._flows.take(placed, 0).take(placed, 1))

    def _heat_area(self, area: QRectF, picture: Picture) -> QRectF | None:
        """Return where the heat map goes, or None if there is no solution or no room."""
        side = min(area.height() - 56, 0.36 * area.width())
        if picture.order is None or side < 110 or area.width() < 1.15 * area.height():
            return None
        return QRectF(area.right() - side - 12, area.center().y() - side / 2, side, side)

    def map_area(self, area: QRectF, picture: Picture) -> QRectF:
        heat = self._heat_area(area, picture)
        return area.adjusted(0, 0, -heat.width() - 20, 0) if heat else area

    def margin(self, area: QRectF) -> float:
        return 8 + min(14, 0.25 * area.height() / self.instance.n**0.5)

    def paint(self, painter: QPainter, view: View, picture: Picture, palette: QPalette) -> None:
        ink, n, area, at = palette.text().color(), self.instance.n, view.area, self.pixels(view, picture)
        radius = float(np.clip(0.3 * np.ptp(at, axis=0).max() / n**0.5, 1.5, 13))
        if picture.order is None:
            draw_dots(painter, at, ink, min(7, 2 * radius))
            return
        placed, costs = self.facilities(picture.order), np.abs(self.costs(picture.order))
        ends = at[np.argsort(placed)[self._pairs]]
        for weight in range(1, _WEIGHT_CLASSES + 1):
            lines, share = ends[self._weights == weight], weight / _WEIGHT_CLASSES
            draw_lines(
                painter,
                lines[:, 0],
                lines[:, 1],
                faded(legible(picture.colour, palette), 0.2 + 0.55 * share),
                0.6 + share * radius / 4,
            )
        if picture.overlay is not None:
            agreeing = self.facilities(picture.overlay) == placed
            draw_dots(painter, at[agreeing], faded(OVERLAID, 0.8), 2 * radius + 9 * radius / 11)
        if picture.previous is not None:
            moved = self.facilities(picture.previous) != placed
            draw_dots(painter, at[moved], CHANGED, 2 * radius + 6 * radius / 11)
        burden = costs.sum(axis=0) + costs.sum(axis=1)
        self._paint_facilities(painter, at, radius, placed, burden / (burden.max() or 1), palette)
        self.paint_names(
            painter, self.map_area(area, picture), at, self._labels(placed), radius, self._marked(picture), palette
        )
        if heat := self._heat_area(area, picture):
            painter.fillRect(QRectF(heat.left() - 8, area.top(), heat.width() + 20, area.height()), palette.base())
            _paint_heat(painter, heat, costs, palette)

    def _marked(self, picture: Picture) -> int | None:
        """Return the marked location. A solution's table marks a row of the first matrix, which may be a facility."""
        assert picture.order is not None
        return int(picture.order[picture.marked]) if self.variant and picture.marked is not None else picture.marked

    def _labels(self, placed: np.ndarray) -> list[str]:
        """Label each location with its facility's name, and with its own if that is more than its number."""
        facilities, spots = self._facility_names, self._location_names
        own = ["" if not spots or spots[k] == str(k + 1) else spots[k] for k in range(len(placed))]
        named = [
            " · ".join(filter(None, [facilities[f] if facilities else "", own[k]]))
            for k, f in enumerate(placed.tolist())
        ]
        return named if any(named) else []

    def _paint_facilities(
        self,
        painter: QPainter,
        at: np.ndarray,
        radius: float,
        placed: np.ndarray,
        burden: np.ndarray,
        palette: QPalette,
    ) -> None:
        draw_dots(painter, at, palette.placeholderText().color(), 2 * radius + 1.5)
        draw_dots(painter, at, palette.base().color(), 2 * radius)
        for level in range(1, 9):
            draw_dots(painter, at[np.ceil(8 * burden) == level], faded(_HEAT, 0.8 * (level / 8) ** 2), 2 * radius)
        if radius >= 7.5:
            painter.setPen(palette.text().color())
            set_text_size(painter, min(11, radius * (1.1 if len(placed) < 100 else 0.85)))
            for (x, y), facility in zip(at.tolist(), placed.tolist(), strict=True):
                if painter.clipBoundingRect().contains(QPointF(x, y)):
                    draw_centred(painter, x, y, str(facility + 1))

    def describe_point(self, point: int, picture: Picture) -> str:
        location = names_or_numbers(self._location_names, [point])[0]
        if picture.order is None:
            return f"Location {location}"
        costs = self.costs(picture.order)
        share = (costs[point].sum() + costs[:, point].sum()) / (2 * costs.sum() or 1)
        facility = self.name_of(int(self.facilities(picture.order)[point]), "facility", self._facility_names)
        return f"{facility} on location {location}: {share:.1%} of the cost"


def _paint_heat(painter: QPainter, area: QRectF, costs: np.ndarray, palette: QPalette) -> None:
    """Draw the heat map of what each pair of locations costs."""
    if len(costs) > _MAX_HEAT_CELLS:
        starts = np.linspace(0, len(costs), _MAX_HEAT_CELLS, endpoint=False).astype(int)
        costs = np.maximum.reduceat(np.maximum.reduceat(costs, starts, 0), starts, 1)
    pixels = np.empty((*costs.shape, 4), np.uint8)
    pixels[..., :3] = list(bytes.fromhex(_HEAT[1:]))
    pixels[..., 3] = 255 * np.sqrt(
        np.minimum(1, costs / (min(costs.max(), 4 * costs.sum() / max(1, np.count_nonzero(costs))) or 1))
    )
    image = QImage(pixels.data, len(costs), len(costs), QImage.Format.Format_RGBA8888)
    # Viewers of SVG and PDF blur an image that they must enlarge.
    painter.drawImage(area, image if on_screen(painter) else image.scaled(image.size() * (1024 // len(costs))))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(palette.mid().color(), 1))
    painter.drawRect(area)
    painter.setPen(palette.placeholderText().color())
    set_text_size(painter, 11)
    draw_centred(painter, area.center().x(), area.top() - 11, "Where the cost lies")
    draw_centred(painter, area.center().x(), area.bottom() + 11, "location × location")
