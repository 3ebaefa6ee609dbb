"""The Searches view: a descent gets stuck, and annealing, a kick or tabu search gets out."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QSlider, QWidget

from cantor_gui.common.commands import Tab
from cantor_gui.common.services import Services
from cantor_gui.common.theme import faded
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Label,
    action,
    action_button,
    button,
    column,
    configured,
    heading,
    primary,
    row,
)
from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.scene import Picture
from cantor_gui.drawing.views import scene_of
from cantor_gui.explain.strips import PART_COLOURS
from solver_core.watching.escapes import WAYS_OUT, Lesson, Moment, lesson, narration

_MILLISECONDS_A_MOVE = 700
_PICKED = "The start is picked so that all three get out soon. It shows how they work, and not how often they succeed."


class CostLine(QWidget):
    """The cost after each move so far, around the level of the local optimum."""

    def __init__(self) -> None:
        super().__init__(accessibleName="The cost after each move")
        self._costs, self._stuck_at, self._place = np.zeros(0), 0, 0
        self.setMinimumSize(260, 160)

    def show_costs(self, moments: list[Moment], stuck_at: int, place: int) -> None:
        """Draw the `moments` up to this `place`. The descent ends at the place `stuck_at`."""
        self._costs, self._stuck_at, self._place = np.array([m.cost for m in moments], float), stuck_at, place
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if not len(self._costs):
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            line, stuck, quiet = (
                self.fontMetrics().height(),
                self._costs[self._stuck_at],
                self.palette().placeholderText(),
            )
            # A random tour is several times as long as the rest, so a height is the cube root of the excess.
            heights = np.cbrt(self._costs - self._costs.min())
            xs = np.linspace(line, self.width() - line, len(heights))
            ys = self.height() - 2 * line - heights / heights.max() * (self.height() - 4 * line)
            points = [QPointF(x, y) for x, y in zip(xs.tolist(), ys.tolist(), strict=True)]
            painter.setPen(quiet.color())
            painter.drawText(QPointF(line, 1.2 * line), "Length of the tour, move by move (not to scale)")
            if self._place >= self._stuck_at:
                level = ys[self._stuck_at]
                painter.drawText(QPointF(line / 2, level + line), f"local optimum: {stuck:,.0f}")
                painter.setPen(QPen(quiet, 1, Qt.PenStyle.DashLine))
                painter.drawLine(QPointF(0, level), QPointF(self.width(), level))
            for k in range(self._place + 1):
                colour = QColor(PART_COLOURS[0 if k <= self._stuck_at else 1])
                painter.setPen(QPen(colour, 2))
                painter.drawLine(points[max(0, k - 1)], points[k])
                painter.setBrush(colour if k == self._place else faded(colour, 0.4))
                painter.drawEllipse(points[k], *((6, 6) if k == self._place else (2, 2)))


class SearchesView(Tab):
    """Plays a descent, and then the chosen way out of its local optimum."""

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services, self._next_seed = services, 0
        self.lesson: Lesson | None = None
        self.way, self.story = Choice(list(WAYS_OUT), "The way out"), heading("Preparing an example…")
        self.canvas, self.cost_line = Canvas(with_note=False), CostLine()
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), accessibleName="Move", pageStep=1)
        self._timer = QTimer(self, interval=_MILLISECONDS_A_MOVE)
        self.commands = {
            "run": action(self, "&Play", self._play),
            "pause": action(self, "P&ause", lambda: self._set_playing(False)),
            "step": action(self, "S&tep", self._step),
        }
        play, pause, step = map(action_button, self.commands.values())
        self.again = button("Another start", self._prepare)
        self.way.setMinimumContentsLength(12)
        self.story.setMinimumHeight(2 * self.story.fontMetrics().lineSpacing())
        controls = row("Get out by", self.way, primary(play), pause, step, (self.slider, 2), self.again, STRETCH)
        pictures = row((self.canvas, 1), (self.cost_line, 1))
        self.setLayout(column(controls, self.story, (pictures, 1), Label(_PICKED, quiet=True), margin=8))
        self._timer.timeout.connect(self._step)
        self.slider.valueChanged.connect(self._show)
        self.way.currentIndexChanged.connect(self._on_way)
        self._set_playing(False)

    def showEvent(self, event: QShowEvent) -> None:
        if not self.lesson:
            self._prepare()

    def hideEvent(self, event: QHideEvent) -> None:
        self._set_playing(False)

    def _prepare(self) -> None:
        def done(found: tuple[Lesson, int]) -> None:
            self.lesson, self._next_seed = found[0], found[1] + 1
            self.canvas.set_scene(scene_of(self.lesson.instance))
            self.slider.setValue(0)
            self._on_way()

        seed = self._next_seed
        self._services.tasks.start(lambda task: lesson(seed, task.control.checkpoint), done, replacing=self)

    def _moments(self) -> list[Moment]:
        return [*self.lesson.descent, *self.lesson.escapes[self.way.value]] if self.lesson else []

    def _on_way(self) -> None:
        """Go back to the local optimum, which all ways out share."""
        if self.lesson:
            self.slider.setValue(min(self.slider.value(), len(self.lesson.descent) - 1))
            self.slider.setMaximum(len(self._moments()) - 1)
            self._set_playing(False)
            self._show()

    def _play(self) -> None:
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._set_playing(True)

    def _step(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        if self.lesson and self.slider.value() in (len(self.lesson.descent) - 1, self.slider.maximum()):
            self._set_playing(False)  # These two deserve a word from whoever is teaching.

    def _set_playing(self, playing: bool) -> None:
        self._timer.start() if playing else self._timer.stop()
        self.commands["pause"].setEnabled(playing)
        for name in ("run", "step"):
            self.commands[name].setEnabled(self.lesson is not None and not playing)

    def _show(self) -> None:
        if not self.lesson:
            return
        moments, place, stuck_at = self._moments(), self.slider.value(), len(self.lesson.descent) - 1
        place = min(place, len(moments) - 1)  # The slider may still have the range of another way out.
        previous, colour = moments[place - 1].order if place else None, PART_COLOURS[0 if place <= stuck_at else 1]
        self.canvas.show_picture(Picture(moments[place].order, previous, colour), "Red marks the new edges")
        self.cost_line.show_costs(moments, stuck_at, place)
        self.story.setText(narration(self.lesson, self.way.value, place))
