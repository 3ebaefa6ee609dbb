"""What Adaptive CB learns: a map of its kinds of move, lit by their shares, and afterwards a pattern."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QToolTip, QWidget

from cantor_gui.common.widgets import STRETCH, Label, button, column, row, scrolling, tooltip
from solver_core.analysis.palette import colour
from solver_core.operators.adaptive import BANDS, KINDS
from solver_core.operators.learned import learned_in_words, learned_pattern
from solver_core.operators.pattern import Pattern
from solver_core.operators.pattern_moves import Length
from solver_core.operators.registry import OPERATORS

_LEARNING = "The stronger a kind's colour, the more of the work it gets now. Point at one for its share."
_NOTHING = "Run Adaptive CB in annealing, and this shows which kinds of move it finds to pay."
_SENTENCE_WIDTH = 240  # Pixels.
_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Grid(NamedTuple):
    """The kinds of one arrangement. Its rows and columns are the bands of two segments' lengths."""

    title: str
    rows: tuple[Length, ...]
    columns: tuple[Length, ...]  # Empty if there is only one segment.
    meaning: str  # Of a kind, with places for its row's and its column's band.


_GRIDS = {
    "a": _Grid("Reverse", BANDS[1:], (), "Reverse {} elements"),
    "BA": _Grid("Move", BANDS, BANDS, "Move a block of {} past the next {}"),
    "Ba": _Grid("Flip, go right", BANDS[1:], BANDS[1:], "Reverse a block of {}, and move it right past {}"),
    "bA": _Grid("Flip, go left", BANDS[1:], BANDS[1:], "Past a block of {}, move a reversed one of {} to the left"),
    "CBA": _Grid("Exchange", ((1, 1), (2, 2)), BANDS, "Exchange two blocks of {}, with {} between them"),
}


def _band(length: Length) -> str:
    least, most = length
    return f"{least}+" if most is None else str(least) if least == most else f"{least}–{most}"


class KindMap(QWidget):
    """A small grid for each arrangement, with a cell for each kind."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Shares of the kinds of move")
        font = self.font()
        font.setPointSizeF(0.8 * font.pointSizeF())
        self.setFont(font)
        self._cell_width = self.fontMetrics().horizontalAdvance("4–15") + 4
        self.shares: tuple[float, ...] = ()
        self.setFixedWidth(self._cell_width * sum(1 + max(1, len(grid.columns)) for grid in _GRIDS.values()) + 30)
        self.setMinimumHeight(6 * self.fontMetrics().height())

    def show_shares(self, shares: tuple[float, ...]) -> None:
        """Light each kind by its share."""
        self.shares = shares
        self.update()

    def _place(self, arrangement: str, line: int, place: int) -> QRectF:
        """A cell of an arrangement's grid. Line 0 has its title, and line 1 and place 0 have its labels."""
        earlier = list(_GRIDS.values())[: list(_GRIDS).index(arrangement)]
        left = sum(self._cell_width * (1 + max(1, len(grid.columns))) + 6 for grid in earlier)
        height = min(self.height() / 6, self._cell_width)
        return QRectF(left + place * self._cell_width, line * height, self._cell_width, height)

    def _cells(self) -> Iterator[tuple[QRectF, float, str]]:
        """Each kind's cell, its share, and what its moves do."""
        for kind, share in zip(KINDS, self.shares or [0.0] * len(KINDS), strict=True):
            grid, bands = _GRIDS[arrangement := kind.arrangements[0]], kind.lengths[:2]
            place = grid.columns.index(bands[1]) if grid.columns else 0
            cell = self._place(arrangement, 2 + grid.rows.index(bands[0]), 1 + place)
            yield cell, share, grid.meaning.format(*map(_band, bands))

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, lit, highest = self.palette(), QColor(colour(OPERATORS["adaptive"])), max(self.shares, default=0) or 1
        with QPainter(self) as painter:
            for arrangement, grid in _GRIDS.items():
                title = self._place(arrangement, 0, 1 if grid.columns else 0).united(
                    self._place(arrangement, 0, max(1, len(grid.columns)))
                )
                painter.setPen(palette.windowText().color())
                painter.drawText(title, _CENTRED, grid.title)
                painter.setPen(palette.placeholderText().color())
                for k, band in enumerate(grid.columns):
                    painter.drawText(self._place(arrangement, 1, 1 + k), _CENTRED, _band(band))
                for k, band in enumerate(grid.rows):
                    painter.drawText(self._place(arrangement, 2 + k, 0).adjusted(0, 0, -3, 0), _RIGHT, _band(band))
            for cell, share, _ in self._cells():
                lit.setAlphaF(0.06 + 0.94 * share / highest)
                painter.fillRect(cell.adjusted(0.5, 0.5, -0.5, -0.5), lit)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            tips = (f"{words}: {share:.1%}" for cell, share, words in self._cells() if cell.contains(event.pos()))
            QToolTip.showText(event.globalPos(), tooltip(next(tips, "")), self)
            return True
        return super().event(event)


class LearnedPanel(QWidget):
    """The map with a sentence beside it. `use` is given the pattern when the user asks for it."""

    def __init__(self, use: Callable[[Pattern], object]) -> None:
        super().__init__()
        self.map, self.sentence = KindMap(), Label()
        self.use = button(
            "Use as a pattern",
            lambda: use(learned_pattern(self.map.shares)),
            "Put the kinds that paid into Setup as a pattern, which can be saved, edited and used in any search.",
        )
        self._halves = row(self.map, (column(self.sentence, row(self.use, STRETCH), STRETCH), 1))
        self._halves.setSpacing(12)
        self.setLayout(column(scrolling(self._halves)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Put the sentence above the map where there is no room beside it."""
        is_narrow = self.width() < self.map.width() + _SENTENCE_WIDTH
        self._halves.setDirection(QBoxLayout.Direction.BottomToTop if is_narrow else QBoxLayout.Direction.LeftToRight)

    def show_shares(self, shares: tuple[float, ...], ended: bool) -> None:
        """Show a run's present shares of the work, or if it has `ended`, those of its earnings, with a sentence."""
        self.map.show_shares(shares)
        self.sentence.setText(_NOTHING if not shares else learned_in_words(shares) if ended else _LEARNING)
        self.use.setEnabled(ended and bool(shares))
