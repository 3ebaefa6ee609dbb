"""Runs a playback on a worker, and hands its snapshots to the window at a steady rate."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from cantor_gui.common.services import Services
from cantor_gui.workers import Task
from solver_core.cancellation import Checkpoint
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.watching.playback import Playback

IDLE, PREPARING, PLAYING, PAUSED = "idle", "preparing", "playing", "paused"
_FRAME_MILLISECONDS = 25


class Player(QObject):
    """Plays runs on a worker. Its `state` is idle, preparing, playing or paused."""

    state_changed = Signal()
    advanced = Signal(object)  # A LaneState of each run.
    finished = Signal(object)  # A PastRun for each.

    def __init__(self, services: Services, parent: QObject) -> None:
        super().__init__(parent)
        self._tasks = services.tasks
        self.playback: Playback | None = None
        self._task: Task | None = None
        self._ready = False
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._hand_over)

    @property
    def state(self) -> str:
        if not self.playback:
            return PREPARING if self._task else IDLE
        return PREPARING if not self._ready else PAUSED if self.playback.paused else PLAYING

    def prepare(self, work: Callable[[Checkpoint], Config], done: Callable[[Config], object]) -> None:
        """Work out what to run, which may take trials. Stop gives it up."""
        self._task = self._tasks.start(
            lambda task: work(task.control.checkpoint), done, ended=lambda: self._on_ended(None)
        )
        self.state_changed.emit()

    def start(
        self, instance: Instance, configs: Sequence[Config], speed: str, paused: bool = False, workers: int = 1
    ) -> None:
        """Play these runs. One that is still going is stopped, and is reported as finished like any other."""
        self.stop()
        playback = self.playback = Playback(instance, configs, speed, paused, workers)
        self._ready = False
        self._task = self._tasks.start(
            lambda task: playback.play(task.control.checkpoint, lambda: task.report(None)),
            self.finished.emit,
            progress=self._on_ready,
            ended=lambda: self._on_ended(playback),
        )
        self.state_changed.emit()

    def set_paused(self, paused: bool) -> None:
        if self.playback:
            self.playback.paused = paused
            self.state_changed.emit()

    def set_speed(self, speed: str) -> None:
        if self.playback:
            self.playback.speed = speed

    def step(self) -> None:
        if self.playback:
            self.playback.step()
            self.state_changed.emit()

    def stop(self) -> None:
        if self._task and self.state == PREPARING:  # Compiling cannot be interrupted, so it is left to end by itself.
            self._task.abandon()
            self._on_ended(self.playback)
        elif self.playback:
            self.playback.stop()

    def _on_ready(self, _: None) -> None:
        self._ready = True
        self._timer.start()
        self.state_changed.emit()
        self._hand_over()

    def _on_ended(self, playback: Playback | None) -> None:
        """Become idle, unless a newer playback has already taken this one's place."""
        if playback is self.playback:
            self._timer.stop()
            self.playback = self._task = None
            self.state_changed.emit()

    def _hand_over(self) -> None:
        if self.playback and (snapshots := self.playback.take()):
            self.advanced.emit(snapshots)
