"""The Why view: what the open instance's cost depends on, and what each operator's moves do to it."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QHideEvent, QImage, QShowEvent
from PySide6.QtWidgets import QProgressBar

from cantor_gui.common import dialogs
from cantor_gui.common.commands import Tab
from cantor_gui.common.figure_view import FigureView
from cantor_gui.common.operator_picker import OperatorPicker
from cantor_gui.common.services import Services
from cantor_gui.common.table_view import TableView
from cantor_gui.common.theme import theme_is_dark
from cantor_gui.common.widgets import (
    STRETCH,
    Fold,
    Label,
    action,
    action_button,
    boxed,
    button,
    column,
    configured,
    heading,
    menu_button,
    primary,
    row,
    scrolling,
)
from cantor_gui.drawing.printing import Printable, plotted
from cantor_gui.drawing.scene import Scene
from cantor_gui.workers import Task
from solver_core.analysis.landscape import views
from solver_core.analysis.landscape.measures import USUAL_OPERATORS, Landscape, measure_landscape
from solver_core.errors import describe
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance

_MOST_LANES = 4
_WIDEST = 1200  # Pixels.


class WhyView(Tab):
    """Shows the open instance's landscape. It measures whenever it is in sight and its instance or operators change."""

    race_wanted = Signal(object)  # The operators.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services, self._stale = services, True
        self._instance: Instance | None = None
        self._guest: Operator | None = None
        self.landscape: Landscape | None = None
        self.operators = OperatorPicker(services)
        self.operators.tick(OPERATORS[key] for key in USUAL_OPERATORS)
        self.story, self.notes = heading("Open an instance to see why an operator suits it.", 1), Label(quiet=True)
        self.figures = FigureView(widest=_WIDEST), FigureView(widest=_WIDEST)
        self.table = TableView(services, "Measures", "Nothing has been measured yet.")
        self.progress = configured(QProgressBar(), textVisible=False, maximumHeight=6, visible=False)
        self.race_button = primary(button("Race the least rugged", self._race, "Run them side by side in Solve."))
        self.commands = {
            "run": action(self, "&Measure", self._measure),
            "stop": action(self, "&Stop", self._stop),
            "picture": action(self, "Export the &picture…", self._print),
            "export": action(self, "Export the &tables…", self._export),
        }
        self._lay_out()
        self.operators.changed.connect(self._on_change)
        self._enable(measuring=False)

    def _lay_out(self) -> None:
        explained = [Label(f"{measure}: {meaning}", quiet=True) for measure, meaning in views.HELP.items()]
        self._body = boxed(column(self.figures[0], *explained[:2], self.figures[1], *explained[2:], self.table))
        export = menu_button("Export", [self.commands["picture"], self.commands["export"]])
        running = [action_button(self.commands[name]) for name in ("run", "stop")]
        top = [self.story, row(self.race_button, *running, STRETCH, export), self.progress, self.notes]
        self.setLayout(
            column(scrolling(column(*top, Fold("Operators", self.operators), self._body, STRETCH, margin=8)))
        )

    def offer(self, scene: Scene | None) -> None:
        """Take the instance that is now open as the one to measure."""
        self._instance = scene.instance if scene else None
        self._on_change()

    def include(self, operator: object) -> None:
        """Measure the `operator` that is chosen in Solve too, in place of the one that was chosen there before."""
        if not isinstance(operator, Operator) or operator.learns or operator == self._guest:
            return
        usual = [other for other in self.operators.ticked() if other != self._guest]
        self._guest = None if operator in usual else operator
        self.operators.tick([*usual, operator])

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._measure()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.commands["stop"].isEnabled():  # It would take time from a run or a study.
            self._stop()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.landscape:
            for k in range(1 if self._stale else 2):  # The second figure needs the finished measures.
                self._draw(self.landscape, k)

    def _on_change(self) -> None:
        self._stale = True
        if self.isVisible():
            self._measure()

    def _measure(self) -> None:
        instance, operators, self.landscape = self._instance, self.operators.ticked(), None
        for key in (self, *self.figures):
            self._services.tasks.abandon(key)
        for figure in self.figures:
            figure.show_image(QImage())
        self.notes.setText(views.HINTS)
        if instance and operators:

            def work(task: Task) -> Landscape:
                return measure_landscape(instance, operators, 0, task.control.checkpoint, lambda *a: task.report(a))

            self.progress.setValue(0)
            self._services.tasks.start(work, self._finish, progress=self._advance, failed=self._fail, replacing=self)
        if instance:
            self.story.setText(f"Measuring {instance.name}…" if operators else "Choose at least one operator.")
        self._enable(measuring=bool(instance and operators))

    def _advance(self, progress: tuple[Landscape, float]) -> None:
        self.progress.setValue(round(100 * progress[1]))
        if progress[0] is not self.landscape:
            self._show(progress[0])
            self._enable(measuring=True)

    def _finish(self, landscape: Landscape) -> None:
        self._stale = False
        self._show(landscape)
        self._enable(measuring=False)

    def _draw(self, landscape: Landscape, k: int) -> None:
        """Render the landscape's k-th figure in the background."""
        dark, inches = theme_is_dark(), max(7, min(_WIDEST, self.width()) / 100)

        def work(_: Task) -> QImage:
            return QImage.fromData(views.plots(landscape)[k].render("png", dark, inches, 130))

        self._services.tasks.start(work, self.figures[k].show_image, replacing=self.figures[k])

    def _show(self, landscape: Landscape) -> None:
        self._draw(landscape, 1 if self.landscape else 0)
        self.landscape = landscape
        self.story.setText(views.story(landscape))
        self.notes.setText(" ".join([views.spread_in_words(landscape), *landscape.notes, views.HINTS]).strip())
        self.table.show_table(views.tables(landscape)[1])
        self.table.setFixedHeight((len(landscape.operators) + 2) * self.table.verticalHeader().defaultSectionSize())

    def _stop(self) -> None:
        self._services.tasks.abandon(self)
        self.notes.setText("Stopped. What is shown was measured in full; Measure starts again.")
        if not self.landscape:
            self.story.setText("Nothing has been measured yet.")
        self._enable(measuring=False)

    def _fail(self, error: Exception) -> None:
        self.story.setText(describe(error))
        self._enable(measuring=False)

    def _enable(self, measuring: bool) -> None:
        self.progress.setVisible(measuring)
        self._body.setVisible(measuring or self.landscape is not None)
        self.figures[1].setVisible(measuring or bool(self.landscape and self.landscape.samples))
        self.commands["stop"].setEnabled(measuring)
        self.commands["run"].setEnabled(not measuring and self._stale and self._instance is not None)
        for name in ("picture", "export"):
            self.commands[name].setEnabled(self.landscape is not None and not measuring)
        self.race_button.setEnabled(self.landscape is not None and len(views.least_rugged(self.landscape)) > 1)

    def _race(self) -> None:
        assert self.landscape
        self.race_wanted.emit([each.operator for each in views.least_rugged(self.landscape)[:_MOST_LANES]])

    def _print(self) -> None:
        assert self.landscape
        plots = zip(views.plots(self.landscape), (2.2, 1.4), strict=True)
        self._services.printing.emit(
            [Printable(p.title, p.key, p.title, aspect, plotted(p.draw)) for p, aspect in plots]
        )

    def _export(self) -> None:
        landscape = self.landscape
        if landscape and (path := dialogs.file_to_save(self, "Export as .xlsx, .csv or .tex", "landscape.xlsx")):
            self._services.tasks.start(
                lambda _: views.write_tables(landscape, path), lambda _: self._services.said.emit(f"Saved {path.name}.")
            )
