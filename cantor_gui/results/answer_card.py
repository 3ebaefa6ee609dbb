"""One problem's answer: the sentence, its caveats, the chart, and what to do next."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFrame

from cantor_gui.common.figure_view import FigureView
from cantor_gui.common.services import Services
from cantor_gui.common.table_view import copy_table
from cantor_gui.common.theme import theme_is_dark
from cantor_gui.common.widgets import STRETCH, Label, button, caveat, column, heading, row, styled
from cantor_gui.results.found_operator import FoundOperator
from solver_core.analysis.report.answer import Answer
from solver_core.analysis.report.publication import publication_key
from solver_core.formats.text import counted
from solver_core.problems.registry import KINDS
from solver_core.search.config import Limits
from solver_core.studies.design.wording import limits_in_words

if TYPE_CHECKING:
    from solver_core.analysis.report.report import Report

_CHART_INCHES, _CHART_PIXELS = 10, 1000


class AnswerCard(QFrame):
    """Shows an `answer`. `add_more` extends the study as that advises, and `run_longer` repeats it with more time."""

    def __init__(
        self,
        services: Services,
        report: "Report",
        answer: Answer,
        add_more: Callable[[Answer], object],
        run_longer: Callable[[], object],
    ) -> None:
        super().__init__()
        self._services, self._plot = services, report.charts.get(answer.key)
        plan, contest = report.results.plan, answer.contest
        self.sentence, self.caveats = heading(answer.sentence), caveat("\n".join(answer.caveats))
        self.chart = FigureView(scrolls=True, widest=_CHART_PIXELS)
        self.chart.setAccessibleDescription("\n".join(answer.lines()))
        for label in (self.sentence, self.caveats):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        unit = contest.blocks.unit if contest else ""
        self.more_button = button(
            f"Add {counted(answer.more, unit)}…",
            lambda: add_more(answer),
            "See what would be added. Instances of like size come from the library, and then from generators.",
        )
        longer = limits_in_words(plan.with_longer_budget().budget) if answer.budget_too_short else ""
        self.longer_button = button(
            f"Run again at {longer}", run_longer, "Start a new study with ten times the budget."
        )
        key = publication_key(report.results, contest) if contest else ""
        self.copy_button = button(
            "Copy table",
            lambda: copy_table(services, next(table for table in report.tables if table.key == key)),
            "The table to publish: LaTeX for a text editor, and a table for a word processor.",
        )
        can_grow = (
            answer.more
            and not (contest and contest.blocks.part)
            and (unit == "replication" or KINDS[answer.problem].families)
        )
        offered = {
            self.more_button: can_grow,
            self.longer_button: longer and plan.budget != Limits(),
            self.copy_button: contest,
        }
        parts: list[object] = [self.sentence, *map(Label, answer.findings)]
        self.found = FoundOperator(services, plan, answer) if answer.discovery else None
        if self.found:
            parts.append(self.found)
        parts += [*(Label(text, quiet=True) for text in (answer.setting, answer.speed) if text), self.caveats]
        parts += [self.chart, Label(self._plot.notes[0], quiet=True)] if self._plot else []
        advice = (Label(answer.advice), 1) if answer.advice else STRETCH
        self.setLayout(column(*parts, row(advice, *(made for made, shown in offered.items() if shown)), margin=12))
        styled(self, "card")

    def draw(self) -> None:
        """Draw the chart on a worker, in the colours of the present theme."""
        if plot := self._plot:
            dark, tasks = theme_is_dark(), self._services.tasks
            tasks.start(
                lambda _: QImage.fromData(plot.render("png", dark, _CHART_INCHES)),
                self.chart.show_image,
                replacing=self,
            )

    def discard(self) -> None:
        """Stop its drawing, and delete it."""
        self._services.tasks.abandon(self)
        self.hide()
        self.deleteLater()
