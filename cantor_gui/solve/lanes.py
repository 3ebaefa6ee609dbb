"""The pictures of the runs in view: one, or a race's side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from cantor_gui.drawing.canvas import Canvas
from cantor_gui.drawing.printing import columns_for
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.solve.series import distinct_colours
from solver_core.search.config import Config
from solver_core.watching.descriptions import duration, shares
from solver_core.watching.history import Frame
from solver_core.watching.race import MAX_LANES, standings
from solver_core.watching.solution_export import cost_in_words


class Lane(NamedTuple):
    """What is shown of one run. `ending` is empty while it goes."""

    config: Config
    frame: Frame
    trace: np.ndarray
    gains: Sequence[tuple[str, int, float]] = ()
    ending: str = ""
    finished: bool = True  # It came to its own end, or to a limit.


class LaneGrid(QWidget):
    """A canvas for each lane. All show the same scene."""

    def __init__(self) -> None:
        super().__init__()
        self.canvases = [Canvas(with_note=not k) for k in range(MAX_LANES)]
        self.scene: Scene | None = None
        self.overlay: np.ndarray | None = None
        self.lanes: Sequence[Lane] = ()
        self.places: list[int] = []  # Of the lanes, from 1.
        self.marked: int | None = None
        self.plain_caption = ""  # It stands over a single run in place of the search's name and gains.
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

    def mark(self, element: int | None) -> None:
        """Point out an element in every lane."""
        if element != self.marked:
            self.marked = element
            self.show_lanes(self.lanes)

    def zoom_by(self, factor: float) -> None:
        """Zoom every lane by this factor, or with 0 fit the pictures."""
        for canvas in self.canvases:
            canvas.zoom_by(factor) if factor else canvas.fit()

    def show_lanes(self, lanes: Sequence[Lane] = ()) -> None:
        """Draw each lane's solution, or without any lanes the bare instance."""
        self.lanes = lanes
        self._arrange(max(1, len(lanes)))
        if self.scene and not lanes:
            picture = self.scene.at_rest()._replace(overlay=self.overlay)
            self.canvases[0].show_picture(picture, "" if picture.order is None else "In the order 1, 2, 3…")
        colours = distinct_colours(lane.config for lane in lanes)
        for canvas, lane, colour, caption in zip(self.canvases, lanes, colours, self._captions(), strict=False):
            canvas.show_picture(
                Picture(lane.frame.order, lane.frame.previous, colour, self.overlay, self.marked), caption
            )

    def _captions(self) -> list[str]:
        lanes = self.lanes
        shared, costs = standings([lane.trace for lane in lanes], [not lane.finished for lane in lanes])
        self.places = [1 + sum(other < cost for other in costs) for cost in costs]
        if len(lanes) < 2 or not self.scene:
            return [self.plain_caption or f"{lane.config.label}\n{shares(lane.gains)}" for lane in lanes]
        captions = []
        for lane, place, cost in zip(lanes, self.places, costs, strict=True):
            when = f"in {duration(lane.frame.seconds)}" if shared is None else f"after {duration(shared)}"
            standing = f"{_ordinal(place)}: {cost_in_words(self.scene.instance, cost)} {when}"
            captions.append(f"{lane.config.label}\n{standing}\n{lane.ending or ' '}")
        return captions


def _ordinal(place: int) -> str:
    return {1: "1st", 2: "2nd", 3: "3rd"}.get(place, f"{place}th")
