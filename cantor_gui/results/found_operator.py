"""The winner of a discovery: its picture, the races that it came through, and the ways to take it further."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cantor_gui.common.funnel import Funnel
from cantor_gui.common.operator_editor import ask_to_save
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, action, button, column, menu_button, row
from cantor_gui.designer.move_picture import MovePicture
from solver_core.analysis.report.answer import Answer
from solver_core.operators.operator import Operator
from solver_core.operators.pattern import Pattern, as_pattern
from solver_core.studies.design.plan import Plan

_OPEN = "Open in the designer"


class FoundOperator(QWidget):
    """Shows the winner that an `answer` about a discovery names."""

    def __init__(self, services: Services, plan: Plan, answer: Answer) -> None:
        super().__init__()
        assert answer.discovery and plan.races
        self._services, self._operator = services, answer.discovery.winner.operator
        self.funnel = Funnel()
        self.funnel.show_fields(plan.races.outcomes[plan.winners.index(answer.discovery.winner)].fields)
        self.save_button = button("Save as…", self._save, "Keep it under a name, for runs, races and studies.")
        members = self._operator.members
        if len(members) > 1:  # The designer takes one operator at a time.
            self.design_button = menu_button(_OPEN, [action(self, m.label, partial(self._design, m)) for m in members])
        else:
            self.design_button = button(_OPEN, partial(self._design, self._operator))
        ways = [self.save_button, self.design_button] if answer.discovery.is_new else [self.design_button]
        pictures = (MovePicture(self._operator, 84), 1), (self.funnel, 1)
        self.setLayout(row(*pictures, column(*ways, STRETCH), margin=4))

    def _save(self) -> None:
        def saved(operator: Operator) -> None:
            self._services.said.emit(f"{operator.label} is now in the lists of operators.")

        ask_to_save(self, self._services, lambda: self._operator, saved)

    def _design(self, operator: Operator) -> None:
        pattern = as_pattern(operator)
        self._services.design_wanted.emit(Pattern(pattern.text) if pattern else operator, None)
