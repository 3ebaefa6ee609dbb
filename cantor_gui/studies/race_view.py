"""The races of a tuning or a discovery while they run: who is still in, and who has just dropped out."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from cantor_gui.common.funnel import Funnel
from cantor_gui.common.widgets import Choice, Label, column, row, tooltip
from cantor_gui.designer.move_picture import draw_moves, example_moves
from solver_core.operators.description import described
from solver_core.operators.move import Move
from solver_core.problems.registry import problem_of
from solver_core.studies.contenders_by_racing import Standing
from solver_core.studies.design.contender import Contender
from solver_core.studies.design.races import DISCOVERY
from solver_core.studies.design.wording import in_sentence, settings_in_words
from solver_core.studies.storage.store import StoredStudy

_LEADING_SHOWN, _DROPPED_SHOWN = 7, 3
_PICTURE_WIDTH, _STATE_WIDTH = 210, 110


class CandidateRow(NamedTuple):
    """A candidate as the board shows it. `state` is its mean rank, or says that it has none yet or has dropped out."""

    name: str
    words: str
    moves: list[tuple[int, Move]]
    state: str
    is_in: bool


class Board(QWidget):
    """Rows of candidates, each drawn as its moves and described in words."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Candidates")
        self.rows: list[CandidateRow] = []
        self._row_height = 2 * self.fontMetrics().height() + 6
        self.setFixedHeight((_LEADING_SHOWN + _DROPPED_SHOWN) * self._row_height)  # Or the page would jump.

    def show_rows(self, rows: list[CandidateRow]) -> None:
        self.rows = rows
        self.setAccessibleDescription("\n".join(f"{each.name}: {each.words}, {each.state}" for each in rows))
        self.update()

    def _broken(self, text: str, width: int) -> tuple[str, str]:
        """The words of a `text` that fit a line of this `width`, and the rest."""
        words = text.split()
        fitting = len(words)
        while fitting > 1 and self.fontMetrics().horizontalAdvance(" ".join(words[:fitting])) >= width:
            fitting -= 1
        return " ".join(words[:fitting]), " ".join(words[fitting:])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (place := event.y() // self._row_height) < len(self.rows):
            QToolTip.showText(event.globalPos(), tooltip(f"{self.rows[place].name}: {self.rows[place].words}."), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, ink, quiet = (
            self.fontMetrics(),
            self.palette().text().color(),
            self.palette().placeholderText().color(),
        )
        left = _PICTURE_WIDTH if any(each.moves for each in self.rows) else 0
        width, line = self.width() - left - _STATE_WIDTH, metrics.height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, candidate in enumerate(self.rows):
                top = place * self._row_height
                painter.setOpacity(1 if candidate.is_in else 0.5)
                draw_moves(painter, QRectF(0, top + 4, left - 6, 2 * line - 6), candidate.moves)
                first, rest = self._broken(candidate.words, width)
                second_line = (rest, ink) if rest else (candidate.name, quiet)
                for below, (text, colour) in enumerate(((first, ink), second_line)):
                    painter.setPen(colour)
                    fitting = metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)
                    painter.drawText(QRectF(left, top + below * line, width, line), fitting)
                painter.setPen(quiet)
                painter.drawText(QRectF(0, top, self.width() - 4, line), Qt.AlignmentFlag.AlignRight, candidate.state)


class RaceView(QWidget):
    """The standing of one winner's races. Where a study looks for several winners, `series` chooses among them."""

    def __init__(self) -> None:
        super().__init__()
        self._study: StoredStudy | None = None
        self._standings: Sequence[Standing] = ()
        self.series, self.caption = Choice(name="Races"), Label(bold=True)
        self.funnel, self.board = Funnel(), Board()
        self.setLayout(column(row((self.caption, 2), (self.series, 1)), self.funnel, self.board))
        self.series.currentIndexChanged.connect(self._show)

    def show_standings(self, study: StoredStudy | None, standings: Sequence[Standing]) -> None:
        """Show how the races of a `study` stand."""
        if len(standings) != len(self._standings):
            leaders = (standing.leading[0][0] for standing in standings)
            discovers = study and study.plan.goal == DISCOVERY
            names = (
                c.search.label if discovers else f"{c.operator.label}, {in_sentence(c.search.label)}" for c in leaders
            )
            self.series.offer(dict(enumerate(names)))
        self._study, self._standings = study, standings
        self.series.setVisible(len(standings) > 1)
        self._show()

    def _show(self) -> None:
        if not self._standings:
            self.caption.setText("The first race is about to begin.")
            self.funnel.show_fields(())
            self.board.show_rows([])
            return
        race, leading, dropped, fields = self._standings[self.series.value or 0]
        going = [(len(leading) + len(dropped), len(leading))] if race > len(fields) else []
        state = (
            f"Race {race}: {len(leading)} of {going[0][0]} candidates are still in."
            if going
            else "These races are over."
        )
        self.caption.setText(state)
        self.funnel.show_fields([*fields, *going])
        rows = [
            self._row(c, "running" if rank is None else f"mean rank {rank:.1f}") for c, rank in leading[:_LEADING_SHOWN]
        ]
        self.board.show_rows(
            rows + [self._row(c, "dropped out")._replace(is_in=False) for c in dropped[:_DROPPED_SHOWN]]
        )

    def _row(self, contender: Contender, state: str) -> CandidateRow:
        assert self._study
        operator = contender.operator
        if self._study.plan.goal != DISCOVERY:
            return CandidateRow(operator.label, settings_in_words(contender.search) or "The defaults", [], state, True)
        words = described(operator, problem_of(next(iter(self._study.instances.values()))).element)
        return CandidateRow(operator.label, words[0].upper() + words[1:], example_moves(operator), state, True)
