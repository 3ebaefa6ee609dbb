"""Run, Pause, Step, Stop, Race and the speed."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSlider, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.theme import icon
from cantor_gui.common.widgets import STRETCH, action, action_button, configured, row, tooltip
from cantor_gui.solve.player import IDLE, PAUSED, PLAYING, Player
from solver_core.watching.playback import SPEEDS


class Transport(QWidget):
    def __init__(
        self, services: Services, player: Player, begin: Callable[[bool], None], race: Callable[[], None]
    ) -> None:
        """`begin` starts a run, and is told whether it starts paused."""
        super().__init__()
        self._player = player
        self.run = action(self, "&Run", lambda: begin(False) if player.state == IDLE else player.set_paused(False))
        self.pause = action(self, "&Pause", lambda: player.set_paused(True))
        self.step = action(
            self, "S&tep", lambda: begin(True) if player.state == IDLE else player.step(), tip="Make one move"
        )
        self.stop = action(self, "&Stop", player.stop)
        self.race = action(self, "R&ace…", race, tip="Run several operators side by side, from the same start")
        self.controls = [self.run, self.pause, self.step, self.stop, self.race]
        for name in ("run", "pause", "step", "stop"):
            getattr(self, name).setIcon(icon(name))
        self.buttons = {control: action_button(control) for control in self.controls}
        self.slider = configured(
            QSlider(Qt.Orientation.Horizontal), maximum=len(SPEEDS) - 1, pageStep=1, accessibleName="Speed"
        )
        self.slider.setToolTip(tooltip("The speed of watching. It changes neither a result nor a measured time."))
        self.slider.setMinimumWidth(50)
        self.slider.setMaximumWidth(90)
        self._speed_name = configured(QLabel(), minimumWidth=max(map(self.fontMetrics().horizontalAdvance, SPEEDS)))
        self.setLayout(row(*self.buttons.values(), self.slider, self._speed_name, STRETCH))
        self.slider.valueChanged.connect(self._on_speed)
        self.set_speed("Normal")
        services.remember("solve", speed=self.slider)

    @property
    def speed(self) -> str:
        return list(SPEEDS)[self.slider.value()]

    def set_speed(self, speed: str) -> None:
        self.slider.setValue(list(SPEEDS).index(speed))

    def enable(self, can_begin: bool) -> None:
        state = self._player.state
        self.run.setEnabled(state == PAUSED or (state == IDLE and can_begin))
        self.pause.setEnabled(state == PLAYING)
        self.step.setEnabled(state in (PLAYING, PAUSED) or (state == IDLE and can_begin))
        self.stop.setEnabled(state != IDLE)
        self.race.setEnabled(state == IDLE and can_begin)

    def _on_speed(self) -> None:
        self._speed_name.setText(self.speed)
        self._player.set_speed(self.speed)
