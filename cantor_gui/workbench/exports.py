"""Saves what the Solve tab holds."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import action
from cantor_gui.workbench.past_runs import PastRuns
from cantor_gui.workbench.stage import Stage
from solver_core.analysis.sheets import as_csv
from solver_core.formats.solutions import solution_suffix, write_solution
from solver_core.paths import write_file
from solver_core.watching.history import trace_table
from solver_core.watching.summary import runs_table


class Exports:
    def __init__(self, owner: QWidget, services: Services, past: PastRuns, stage: Stage) -> None:
        self._owner, self._services, self._past, self._stage = owner, services, past, stage
        self.runs = action(owner, "&Export all runs as CSV…", self._ask_runs, "Ctrl+S")
        self.solution = action(owner, "Export the &solution…", self._solution)
        self.trace = action(owner, "Export the &trace as CSV…", self._trace)
        self.png = action(owner, "Export the picture as &PNG…", lambda: self._picture(".png"))
        self.svg = action(owner, "Export the picture as S&VG…", lambda: self._picture(".svg"))
        self.actions = [self.runs, self.solution, self.trace, self.png, self.svg]

    def enable(self) -> None:
        for export in self.actions:
            export.setEnabled(bool(self._stage.scene if export in (self.png, self.svg) else self._past.current))

    def write_runs(self, path: Path) -> None:
        runs = list(self._past.runs)

        def done() -> None:
            self._past.unexported = len(self._past.runs) - len(runs)

        self._write(path, lambda: write_file(path, as_csv(runs_table(runs))), done)

    def _write(self, path: Path, write: Callable[[], None], done: Callable[[], None] = lambda: None) -> None:
        def written(_: None) -> None:
            done()
            self._services.said.emit(f"Saved {path}")

        self._services.tasks.start(lambda _: write(), written)

    def _ask_runs(self) -> None:
        if path := dialogs.file_to_save(self._owner, "Export runs", "runs.csv"):
            self.write_runs(path)

    def _solution(self) -> None:
        run = self._past.current
        if run and (
            path := dialogs.file_to_save(
                self._owner, "Export the solution", run.instance.name + solution_suffix(run.instance)
            )
        ):
            self._write(path, lambda: write_solution(path, run.instance, run.result.permutation))

    def _trace(self) -> None:
        run = self._past.current
        if run and (path := dialogs.file_to_save(self._owner, "Export the trace", f"{run.instance.name}-trace.csv")):
            self._write(path, lambda: write_file(path, as_csv(trace_table(run.trace))))

    def _picture(self, suffix: str) -> None:
        scene = self._stage.scene
        if scene and (path := dialogs.file_to_save(self._owner, "Export the picture", scene.instance.name + suffix)):
            content = self._stage.canvases[0].exported(suffix)
            self._write(path, lambda: write_file(path, content))
