"""How many candidates entered each race, and how many were left, as a row of bars."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cantor_gui.common.theme import faded
from solver_core.analysis.report.race_findings import fields_in_words

_WIDEST_BAR = 80


class Funnel(QWidget):
    """A pale bar for those that entered a race, and a strong one within it for those that were left."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Candidates, by race")
        self.fields: Sequence[tuple[int, int]] = ()
        self.setMinimumSize(300, 76)
        self.setToolTip("For each race, the candidates that entered it and those that were left.")

    def show_fields(self, fields: Sequence[tuple[int, int]]) -> None:
        """Show, for each race, how many entered and how many were left."""
        self.fields = fields
        self.setAccessibleDescription(fields_in_words(fields))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.fields:
            return
        line, strong = self.fontMetrics().height(), self.palette().link().color()
        width, floor = min(_WIDEST_BAR, self.width() / len(self.fields)), self.height() - line
        scale = (floor - line - 2) / max(entered for entered, _ in self.fields)
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            painter.drawText(QRectF(0, 0, self.width(), line), "Candidates, by race")
            painter.setPen(self.palette().text().color())
            for race, (entered, left) in enumerate(self.fields):
                for count, colour in ((entered, faded(strong, 0.3)), (left, strong)):
                    height = max(2, count * scale)
                    painter.fillRect(QRectF(race * width, floor - height, 0.85 * width, height), colour)
                text = f"{entered} → {left}"
                text = text if self.fontMetrics().horizontalAdvance(text) < width else str(entered)
                painter.drawText(QRectF(race * width, floor, width, line), Qt.AlignmentFlag.AlignLeft, text)
