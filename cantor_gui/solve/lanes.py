"""The pictures of the runs in view: one, or a race's side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.printing import columns_for
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.solve.series import distinct_colours
from solver_core.analysis.table import shown
from solver_core.search.config import Config
from solver_core.watching.descriptions import duration, shares
from solver_core.watching.history import Frame

MAX_LANES = 6


class Lane(NamedTuple):
    """`ending` is empty while it goes."""

    config: Config
    frame: Frame
    gains: Sequence[tuple[str, int, float]] = ()
    ending: str = ""


class LaneGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.canvases = [Canvas(with_note=not k) for k in range(MAX_LANES)]
        self.scene: Scene | None = None
        self.overlay: np.ndarray | None = None
        self.lanes: Sequence[Lane] = ()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._arranged = 0
        self._arrange(1)

    def _arrange(self, lanes: int) -> None:
        if lanes != self._arranged:
            self._arranged = lanes
            for k, canvas in enumerate(self.canvases):
                self._grid.addWidget(canvas, *divmod(min(k, lanes - 1), columns_for(lanes)))
                canvas.setVisible(k < lanes)
            self.canvases[0].with_note = lanes == 1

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

    def zoom_by(self, factor: float) -> None:
        """0 fits."""
        for canvas in self.canvases:
            canvas.zoom_by(factor) if factor else canvas.fit()

    def show_lanes(self, lanes: Sequence[Lane] = ()) -> None:
        """Without any, the bare instance."""
        self.lanes = lanes
        self._arrange(max(1, len(lanes)))
        if self.scene and not lanes:
            picture = self.scene.at_rest()._replace(overlay=self.overlay)
            self.canvases[0].show_picture(picture, "" if picture.order is None else "In the order 1, 2, 3…")
        colours = distinct_colours(lane.config for lane in lanes)
        for canvas, lane, colour in zip(self.canvases, lanes, colours, strict=False):
            frame = lane.frame
            canvas.show_picture(Picture(frame.order, frame.previous, colour, self.overlay), self._caption(lane))

    def _caption(self, lane: Lane) -> str:
        if len(self.lanes) == 1:
            return f"{lane.config.label}\n{shares(lane.gains)}"
        place = 1 + sum(other.frame.best_cost < lane.frame.best_cost for other in self.lanes)
        standing = f"{_ordinal(place)}: {shown(lane.frame.best_cost)} in {duration(lane.frame.seconds)}"
        return f"{lane.config.label}\n{standing}\n{lane.ending or ' '}"


def _ordinal(place: int) -> str:
    return {1: "1st", 2: "2nd", 3: "3rd"}.get(place, f"{place}th")
