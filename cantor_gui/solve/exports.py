"""Saves what the Solve tab holds."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import action
from cantor_gui.drawing.printing import Printable, columns_for, lanes_of, plotted
from cantor_gui.solve.curves import Curves
from cantor_gui.solve.lanes import LaneGrid
from cantor_gui.solve.past_runs import PastRuns
from cantor_gui.solve.series import draw_figure
from cantor_gui.solve.solution import SolutionPanel
from solver_core.analysis.export.spreadsheets import as_csv
from solver_core.formats.solutions import solution_suffix
from solver_core.paths import write_file
from solver_core.watching.descriptions import gap, runs_table
from solver_core.watching.history import trace_table
from solver_core.watching.past_runs import PastRun
from solver_core.watching.solution_export import cost_in_words


class Exports:
    """The actions of the Export menu."""

    def __init__(
        self, owner: QWidget, services: Services, past: PastRuns, stage: LaneGrid, curves: Curves, panel: SolutionPanel
    ) -> None:
        self._owner, self._services, self._past, self._stage, self._curves = owner, services, past, stage, curves
        self._panel = panel
        self._viewed: PastRun | None = None
        self.picture = action(
            owner, "Export the &picture or curves…", lambda: services.printing.emit(self.printables())
        )
        self.runs = action(owner, "&Export all runs as CSV…", self._ask_runs)
        self.solution = action(owner, "Export the solution as .tour or .sl&n…", self._solution)
        self.table = action(owner, "Export the &solution as a table…", lambda: panel.ask_to_save(".csv"))
        self.trace = action(owner, "Export the &trace as CSV…", self._trace)
        self.actions = [self.table, self.solution, self.picture, self.runs, self.trace]

    def enable(self, viewed: PastRun | None) -> None:
        """The solution and the trace are those of the run in view, or of a race's winner."""
        self._viewed = viewed
        self.picture.setEnabled(bool(self._stage.scene))
        self.runs.setEnabled(bool(self._past.runs))
        for export in (self.table, self.solution, self.trace):
            export.setEnabled(bool(viewed))

    def printables(self) -> list[Printable]:
        scene, lanes, curves = self._stage.scene, self._stage.lanes, self._curves
        assert scene
        name, racing = scene.instance.name, len(lanes) > 1
        canvases = self._stage.canvases[: max(1, len(lanes))]
        pictures = [(canvas.picture._replace(previous=None), canvas.caption * racing) for canvas in canvases]
        caption = f"{name}: {len(lanes)} methods from one start" if racing else name
        if len(lanes) == 1:
            cost = lanes[0].frame.cost
            caption = ", ".join(
                filter(
                    None,
                    [
                        f"{name}: {lanes[0].config.label}. Cost {cost_in_words(scene.instance, cost)}",
                        gap(scene.instance, cost),
                    ],
                )
            )
        columns = columns_for(len(pictures))
        aspect = scene.aspect * columns / -(-len(pictures) // columns) / (1.3 if racing else 1)
        found = [Printable("The race" if racing else "The picture", name, caption, aspect, lanes_of(scene, pictures))]
        if curves.series:
            render = plotted(partial(draw_figure, curves.series, curves.scales))
            alone = len(curves.series) == 1
            found.append(Printable("The curves", f"{name}-curves", caption if alone else name, 1.7, render))
        return found

    def write_runs(self, path: Path) -> None:
        runs = list(self._past.runs)
        self._write(path, lambda: write_file(path, as_csv(runs_table(runs), for_excel=True)))

    def _write(self, path: Path, write: Callable[[], None]) -> None:
        self._services.tasks.start(lambda _: write(), lambda _: self._services.said.emit(f"Saved {path}"))

    def _ask_runs(self) -> None:
        if path := dialogs.file_to_save(self._owner, "Export runs", "runs.csv"):
            self.write_runs(path)

    def _solution(self) -> None:
        assert self._viewed and self._viewed.instance
        self._panel.ask_to_save(solution_suffix(self._viewed.instance))

    def _trace(self) -> None:
        run = self._viewed
        if run and (path := dialogs.file_to_save(self._owner, "Export the trace", f"{run.result.instance}-trace.csv")):
            self._write(path, lambda: write_file(path, as_csv(trace_table(run.trace), for_excel=True)))
