"""Compiles ahead, so that a first run need not wait: its own kernels at once, and then the likely ones when idle."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from cantor_gui.workers import Tasks
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.search.run import Run

_IDLE_TICKS = 3
_LOWEST_PRIORITY = 19
_LARGEST_FIRST = 2000  # Making a run of a larger instance is work in itself.


class Warmer(QObject):
    """Compiles kernels ahead. It gives way whenever the window is `busy`, since it would slow the runs being timed."""

    doing = Signal(str)  # What is under way, or nothing.

    def __init__(self, busy: Callable[[], bool], parent: QObject) -> None:
        super().__init__(parent)
        self._busy, self._idle = busy, 0
        self.process: subprocess.Popen[bytes] | None = None
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._tick)

    def prepare(self, tasks: Tasks, instance: Instance, config: Config) -> None:
        """Compile this run's kernels here, so that a run which begins meanwhile waits only for the rest of them."""

        def ended() -> None:
            self.doing.emit("")
            self.start()

        if instance.n > _LARGEST_FIRST:
            self.start()
            return
        self.doing.emit(f"Compiling {config.operator.label} for the first run")
        tasks.start(lambda task: Run(instance, config, task.control.checkpoint), ended=ended, failed=lambda _: None)

    def start(self) -> None:
        """Compile the likely kernels in another process."""
        if not getattr(sys, "frozen", False):  # The executable comes with its kernels.
            self._timer.start()

    def stop(self) -> None:
        """End the compiling process, without waiting for it."""
        self._timer.stop()
        self._give_way()

    def _give_way(self) -> None:
        if self.process:
            self.process.terminate()
        self.process, self._idle = None, 0

    def _tick(self) -> None:
        self._idle += 1
        if self.process and self.process.poll() is not None:
            self._timer.stop()
        elif self._busy():
            self._give_way()
        elif not self.process and self._idle >= _IDLE_TICKS:
            self._launch()

    def _launch(self) -> None:
        quiet = subprocess.DEVNULL
        flags = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "cantor_gui", "compile", "--likely"],
                cwd=Path(__file__).resolve().parent.parent,
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                creationflags=flags,
            )
        except OSError:
            self._timer.stop()
            return
        if sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.process.pid, _LOWEST_PRIORITY)
