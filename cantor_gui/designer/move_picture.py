"""An operator drawn small: for each kind of move that it makes, threads from the places before to those after."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from cantor_gui.designer.draft import Draft
from cantor_gui.explain.strips import PART_COLOURS
from solver_core.operators.move import Move, moved
from solver_core.operators.operator import CantorOperator, Operator
from solver_core.operators.pattern import Pattern, as_pattern
from solver_core.watching.explanation import parts_of

MOST_MOVES = 4
_UNMOVED = "#9AA1AA"
_WIDEST_TO_HEIGHT = 2.4


def example_moves(operator: Operator) -> list[tuple[int, Move]]:
    """A few moves that show what an `operator` does, each with the number of places that it is drawn on.

    Every member and alternative is shown before any second arrangement is. An operator in code has none.
    """
    examples = []
    for member in operator.members:
        pattern = _first_stage(member) if isinstance(member, CantorOperator) else as_pattern(member)
        for place, alternative in enumerate(pattern.alternatives if pattern else ()):
            assert pattern
            for arrangement in range(len(alternative.arrangements)):
                (draft := Draft(pattern)).select(place, arrangement)
                examples.append(((arrangement, place), draft.example()))
    return [example for _, example in sorted(examples, key=lambda pair: pair[0])][:MOST_MOVES]


def _first_stage(operator: CantorOperator) -> Pattern:
    """A typical move of a CB operator, as a pattern."""
    straight = operator.ordering == "straight"
    if operator.scheme == 2:
        return Pattern("3,1-,3:CBA" if straight else "3,1-,3:cBa")
    return Pattern("1-,1-,1-:CAB" if straight else "1-,1-,1-:CAb")


def draw_moves(painter: QPainter, area: QRectF, moves: list[tuple[int, Move]]) -> None:
    """Draw these `moves` side by side, from the left of an `area`. The solution before is above, and after below."""
    width = min(area.width() / max(1, len(moves)), _WIDEST_TO_HEIGHT * area.height())
    radius = min(width / 36, area.height() / 12)
    top, bottom, middle = area.top() + radius, area.bottom() - radius, area.center().y()
    for k, (n, move) in enumerate(moves):
        places = area.left() + width * (k + 0.88 * (np.arange(n) + 0.5) / n)
        parts = parts_of(move, n)
        for after, before in enumerate(moved(np.arange(n), move)):
            start, end = QPointF(places[before], top), QPointF(places[after], bottom)
            colour = QColor(PART_COLOURS[parts[before]] if parts[before] >= 0 else _UNMOVED)
            thread = QPainterPath(start)
            thread.cubicTo(QPointF(start.x(), middle), QPointF(end.x(), middle), end)
            painter.strokePath(thread, QPen(colour, max(1.0, radius / (1.6 if parts[before] >= 0 else 4))))
            painter.setPen(colour)
            painter.setBrush(colour)
            for point in (start, end):
                painter.drawEllipse(point, radius, radius)


class MovePicture(QWidget):
    """The example moves of one `operator`."""

    def __init__(self, operator: Operator, height: int) -> None:
        super().__init__(accessibleName=f"The moves of {operator.label}")
        self._moves = example_moves(operator)
        self.setFixedHeight(height)
        self.setMinimumWidth(200)
        self.setToolTip("Each thread leads from an element's place before the move, above, to its place after it.")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_moves(painter, QRectF(self.rect()).adjusted(2, 2, -2, -2), self._moves)
