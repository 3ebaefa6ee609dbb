"""Asks for an instance's goal in a planner's words."""

from collections import Counter
from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Form, Label, column, tooltip
from solver_core.library.library import posed
from solver_core.problems.columns import names_or_numbers
from solver_core.problems.doubts import worded
from solver_core.problems.goal import CLOSED, OBJECTIVES, OPEN, ROUTES, Goal, goal_of
from solver_core.problems.instance import Instance

_OBJECTIVES_HELP = (
    "Finish all soonest: the time at which the last job ends (makespan). Shortest average wait: the sum of the times "
    "at which the jobs end (flow time). Least lateness: the sum of the times by which jobs miss their due dates, each "
    "times its weight (tardiness)."
)


def _stops(instance: Instance) -> dict[str | int | None, str]:
    """The stops to choose from. A name still means the same stop when a line is skipped, so it goes before a number."""
    labels, uses = names_or_numbers(instance.names, range(instance.n)), Counter(instance.names)
    return {None: "Any"} | {label if uses[label] == 1 else k: label for k, label in enumerate(labels, 1)}


class GoalForm(QWidget):
    """The questions that an instance's numbers leave open. It shows those that apply, which for a QAP is none."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._instance: Instance | None = None
        self.objective, self.route = Choice(OBJECTIVES, "Aim"), Choice(ROUTES, "Return to the start?")
        self.first, self.last = Choice(name="First stop"), Choice(name="Last stop")
        self.objective.setToolTip(tooltip(_OBJECTIVES_HELP))
        self._choices = self.objective, self.route, self.first, self.last
        self._form = Form(*((choice.accessibleName(), choice) for choice in self._choices))
        self.setLayout(self._form)
        for choice in self._choices:
            choice.currentIndexChanged.connect(self._on_chosen)
        self._show_rows()

    @property
    def goal(self) -> Goal:
        own = goal_of(self._instance) if self._instance else Goal()
        if own.route and self.route.value == OPEN:
            return Goal(None, OPEN, self.first.value, self.last.value)
        return Goal(self.objective.value if own.objective else None, CLOSED if own.route else None)

    def show_goal(self, instance: Instance | None, wanted: Goal) -> None:
        """Show the questions for this instance, with the `wanted` answers, or else with its own."""
        self._instance = instance
        if instance:
            own, stops = goal_of(instance), _stops(instance) if goal_of(instance).route else {}
            route = wanted if wanted.route else own
            answers: list[object] = [wanted.objective or own.objective, route.route]
            for choice, stop in ((self.first, route.first), (self.last, route.last)):
                choice.offer(stops)
                answers.append(list(stops)[int(stop)] if stop and route is own else stop)  # Its own is a number.
            for choice, answer in zip(self._choices, answers, strict=True):
                choice.blockSignals(True)
                choice.choose(answer)
                choice.blockSignals(False)
        self._show_rows()

    def _show_rows(self) -> None:
        goal = self.goal
        shown = goal.objective is not None, goal.route is not None, goal.route == OPEN, goal.route == OPEN
        for choice, is_shown in zip(self._choices, shown, strict=True):
            self._form.setRowVisible(choice, is_shown)

    def _on_chosen(self) -> None:
        self._show_rows()
        self.changed.emit()


def ask_for_goal(parent: QWidget, services: Services, instance: Instance, chosen: Callable[[Instance], object]) -> None:
    """Ask for another goal, and tell `chosen` the instance that has it."""
    form = GoalForm()
    form.show_goal(instance, Goal())

    def done(changed: Instance) -> None:
        dialog.accept()
        if changed.data is not instance.data:
            chosen(changed)

    def commit() -> None:
        goal = form.goal
        services.tasks.start(lambda _: posed(instance, goal), done, failed=refuse, replacing="posing")

    def refuse(error: Exception) -> None:
        dialog.problem.show_text(worded(error), error=True)

    dialog = FormDialog(parent, "Goal", column(Label(instance.name, bold=True), form), commit, closes=False)
    dialog.rejected.connect(lambda: services.tasks.abandon("posing"))
    dialog.open()
