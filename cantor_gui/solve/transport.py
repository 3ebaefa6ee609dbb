"""Run, Find the best, Pause, Step, Stop, Race and the speed."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QSlider, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.theme import icon
from cantor_gui.common.widgets import action, action_button, configured, primary, row, tooltip
from cantor_gui.solve.player import IDLE, PAUSED, PLAYING, Player
from solver_core.search.auto import DEFAULT_SECONDS
from solver_core.watching.playback import SPEEDS


class Transport(QWidget):
    """The buttons follow the player's state."""

    def __init__(
        self,
        services: Services,
        player: Player,
        begin: Callable[[bool], None],
        race: Callable[[], None],
        best: Callable[[], None],
    ) -> None:
        """Make the controls. `begin` starts a run, and is told whether it starts paused."""
        super().__init__()
        self._player = player
        self.run = action(self, "&Run", lambda: begin(False) if player.state == IDLE else player.set_paused(False))
        self.best = action(
            self,
            "Find the &best",
            best,
            tip=f"Pick the method that suits this instance, and run it on all cores "
            f"for {DEFAULT_SECONDS:g} s or your time limit",
        )
        self.pause = action(self, "&Pause", lambda: player.set_paused(True))
        self.step = action(
            self, "S&tep", lambda: begin(True) if player.state == IDLE else player.step(), tip="Step: make one move"
        )
        self.stop = action(self, "&Stop", player.stop)
        self.race = action(self, "R&ace…", race, tip="Run several operators side by side, from the same start")
        self.controls = [self.run, self.best, self.pause, self.step, self.stop, self.race]
        for name in ("run", "pause", "step", "stop"):
            getattr(self, name).setIcon(icon(name))
        self.buttons = {control: action_button(control) for control in self.controls}
        primary(self.buttons[self.run])
        font = self.buttons[self.best].font()
        font.setBold(True)
        self.buttons[self.best].setFont(font)
        for control in (self.pause, self.step, self.stop):
            self.buttons[control].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
            self.buttons[control].setAccessibleName(control.iconText())
        self.slider = configured(
            QSlider(Qt.Orientation.Horizontal), maximum=len(SPEEDS) - 1, pageStep=1, accessibleName="Speed"
        )
        self.slider.setToolTip(tooltip("The speed of watching. It changes neither a result nor a measured time."))
        self.slider.setMinimumWidth(50)
        self.slider.setMaximumWidth(90)
        self._speed_name = QLabel()
        self._speed_name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)  # It gives way first.
        self.setLayout(row(*self.buttons.values(), self.slider, (self._speed_name, 1)))
        self.slider.valueChanged.connect(self._on_speed)
        self.set_speed("Normal")
        services.remember("solve", speed=self.slider)

    @property
    def speed(self) -> str:
        return list(SPEEDS)[self.slider.value()]

    def set_speed(self, speed: str) -> None:
        self.slider.setValue(list(SPEEDS).index(speed))

    def enable(self, can_begin: bool, has_instance: bool) -> None:
        """Enable the controls that apply. `can_begin` says whether the settings describe a run."""
        state = self._player.state
        self.run.setEnabled(state == PAUSED or (state == IDLE and can_begin))
        self.best.setEnabled(state == IDLE and has_instance)
        self.pause.setEnabled(state == PLAYING)
        self.step.setEnabled(state in (PLAYING, PAUSED) or (state == IDLE and can_begin))
        self.stop.setEnabled(state != IDLE)
        self.race.setEnabled(state == IDLE and can_begin)

    def _on_speed(self) -> None:
        self._speed_name.setText(self.speed)
        self._player.set_speed(self.speed)
