"""The pictures of the runs in view: one, or a race's side by side."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.scene import Picture, Scene
from solver_core.analysis.palette import colour
from solver_core.analysis.table import shown
from solver_core.search.settings import Config
from solver_core.watching.history import Frame
from solver_core.watching.summary import duration

MAX_LANES = 6


class Stage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.canvases = [Canvas(with_note=not k) for k in range(MAX_LANES)]
        self.scene: Scene | None = None
        self.overlay: np.ndarray | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._lanes = 0
        self._arrange(1)

    def _arrange(self, lanes: int) -> None:
        if lanes != self._lanes:
            self._lanes, columns = lanes, 2 if lanes == 4 else 3
            for k, canvas in enumerate(self.canvases):
                self._grid.addWidget(canvas, *divmod(k, columns))
                canvas.setVisible(k < lanes)

    def set_scene(self, scene: Scene | None) -> None:
        self.scene = scene
        for canvas in self.canvases:
            canvas.set_scene(scene)

    def set_hint(self, text: str) -> None:
        self.canvases[0].hint = text
        self.canvases[0].update()

    def set_overlay(self, order: np.ndarray | None) -> None:
        self.overlay = order
        for canvas in self.canvases:
            canvas.show_picture(canvas.picture._replace(overlay=order), canvas.caption)

    def show_frames(self, configs: Sequence[Config] = (), frames: Sequence[Frame] = ()) -> None:
        """Without any, the bare instance."""
        self._arrange(max(1, len(frames)))
        if not frames:
            qap = self.scene and self.scene.instance.problem == "qap"
            order = np.arange(self.scene.instance.n) if self.scene and qap else None
            self.canvases[0].show_picture(
                Picture(order, None, "#888888", self.overlay), self.scene.instance.name if self.scene else ""
            )
        for canvas, config, frame in zip(self.canvases, configs, frames, strict=False):
            assert self.scene
            caption = f"{self.scene.instance.name}: {config.label}"
            if len(frames) > 1:
                place = 1 + sum(other.best_cost < frame.best_cost for other in frames)
                caption = f"{config.label}\n{_ordinal(place)}: {shown(frame.best_cost)} in {duration(frame.seconds)}"
            canvas.show_picture(Picture(frame.order, frame.previous, colour(config.operator), self.overlay), caption)


def _ordinal(place: int) -> str:
    return {1: "1st", 2: "2nd", 3: "3rd"}.get(place, f"{place}th")
