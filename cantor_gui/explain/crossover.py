"""The Crossover view: two parents and their child, as strips and as pictures."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QShowEvent
from PySide6.QtWidgets import QWidget

from cantor_gui.common.commands import Tab
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, Choice, Label, action, button, column, primary, row
from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.printing import Printable, lanes_of, painted
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.drawing.views import scene_of
from cantor_gui.explain.arrangements import ROW
from cantor_gui.explain.strips import FIGURES, GUTTER, PART_COLOURS, draw_beside, draw_strip, part_fills
from solver_core.analysis.table import shown
from solver_core.errors import describe
from solver_core.library.generators import generate
from solver_core.search.algorithms.memetic import CROSSOVERS
from solver_core.watching.crossing import Crossing, cross

_NAMES = ("Parent A", "Parent B", "Child")
_HEIGHT = len(_NAMES) * (ROW + 6)


def _paint_strips(painter: QPainter, width: float, crossing: Crossing, palette: QPalette) -> None:
    for k, name in enumerate(_NAMES):
        strip = QRectF(GUTTER + 6, 5 + k * (ROW + 6), width - GUTTER - FIGURES - 12, ROW - 4)
        draw_strip(painter, strip, crossing.orders[k], part_fills(crossing.origins[k]), palette)
        draw_beside(painter, strip, name, f"Cost {shown(crossing.costs[k])}", palette, bold=name == _NAMES[-1])


class _Strips(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="The parents and their child")
        self.setFixedHeight(_HEIGHT)
        self.crossing: Crossing | None = None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self.crossing:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                _paint_strips(painter, self.width(), self.crossing, self.palette())


class CrossoverView(Tab):
    """Shows how memetic search makes a child. An example is a scene, or a family with a size and a seed."""

    def __init__(self, services: Services, examples: Mapping[Any, str]) -> None:
        super().__init__()
        self._services, self._seed = services, 0
        self.crossover, self.example = Choice(CROSSOVERS, "Crossover"), Choice(examples, "Example")
        self.story, self.key, self.strips = Label(), Label(quiet=True), _Strips()
        self.story.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.canvases = [Canvas(with_note=False) for _ in _NAMES]
        self.commands = {
            "run": action(self, "&Other parents", self._draw_again),
            "picture": action(self, "Export the &picture…", self._print),
        }
        self.again = primary(button("Other parents", self._draw_again, "Cross two other random solutions."))
        self.export = button("Export…", self._print, "Export the strips or the pictures.")
        choices = row("Crossover", self.crossover, "Example", self.example, self.again, STRETCH, self.export)
        pictures = row(*((canvas, 1) for canvas in self.canvases))
        self.setLayout(column(choices, self.story, self.strips, (pictures, 1), self.key, margin=8))
        for choice in (self.crossover, self.example):
            choice.setMinimumContentsLength(18)
            choice.currentIndexChanged.connect(self._cross)

    def offer(self, examples: Mapping[Any, str]) -> None:
        """Offer these examples from now on."""
        self.example.offer(examples)
        self._cross()

    def showEvent(self, event: QShowEvent) -> None:
        self._cross()

    def _draw_again(self) -> None:
        self._seed += 1
        self._cross()

    def _cross(self) -> None:
        if not self.isVisible():
            return
        example, crossover, seed = self.example.value, self.crossover.value, self._seed
        scene = example if isinstance(example, Scene) else scene_of(generate(*example))
        self._services.tasks.start(
            lambda task: cross(scene.instance, crossover, seed, task.control.checkpoint),
            lambda crossing: self._present(scene, crossing),
            failed=self._refuse,
            replacing=self,
        )

    def _show_strips(self, crossing: Crossing | None) -> None:
        self.strips.crossing = crossing
        self.strips.update()
        for control in (self.export, self.commands["picture"], self.again, self.commands["run"]):
            control.setEnabled(crossing is not None)

    def _refuse(self, error: Exception) -> None:
        self.story.show_text(describe(error), error=True)
        self.key.setText("")
        self._show_strips(None)
        for canvas in self.canvases:
            canvas.show_hint("")

    def _present(self, scene: Scene, crossing: Crossing) -> None:
        self.story.show_text(crossing.story)
        self.key.setText(f"{crossing.key} The child's picture is set against A's. {scene.legend}")
        self._show_strips(crossing)
        for k, canvas in enumerate(self.canvases):
            previous = crossing.orders[0] if canvas is self.canvases[-1] else None
            canvas.set_scene(scene)
            canvas.show_picture(Picture(crossing.orders[k], previous, PART_COLOURS[k % 2]), _NAMES[k])

    def _print(self) -> None:
        crossing, scene, width = self.strips.crossing, self.canvases[0].scene, 700
        assert crossing and scene
        caption = f"The crossover {self.crossover.value.upper()}. {self.key.text()}"
        strips = painted(lambda painter, area, palette: _paint_strips(painter, area.width(), crossing, palette), width)
        pictures = lanes_of(scene, [(canvas.picture, canvas.caption) for canvas in self.canvases])
        self._services.printing.emit(
            [
                Printable("The strips", "crossover", caption, width / _HEIGHT, strips),
                Printable("The pictures", "parents-and-child", caption, scene.aspect, pictures),
            ]
        )
