"""A view of a scene that zooms, pans, and names what is under the mouse."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from cantor_gui.common.widgets import tooltip
from cantor_gui.drawing.scene import Picture, Scene, View

_MAX_ZOOM = 300
_PAN_KEYS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class Canvas(QWidget):
    """Shows a scene's picture, which the user can zoom and pan. `hint` is shown while there is no scene."""

    def __init__(self, hint: str = "", with_note: bool = True) -> None:
        super().__init__(accessibleName="Picture of the solution", mouseTracking=True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(90, 70)
        self.hint, self.caption, self.with_note = hint, "", with_note
        self.scene: Scene | None = None
        self.picture = Picture()
        self.zoom, self._pan = 1.0, np.zeros(2)
        self._grabbed = QPointF()

    def set_scene(self, scene: Scene | None) -> None:
        if scene is not self.scene:
            self.scene, self.picture, self.caption = scene, scene.at_rest() if scene else Picture(), ""
            self.fit()

    def show_picture(self, picture: Picture, caption: str = "") -> None:
        self.picture, self.caption = picture, caption
        self.update()

    def show_hint(self, hint: str) -> None:
        self.hint = hint
        self.set_scene(None)
        self.update()

    def fit(self) -> None:
        self.zoom, self._pan = 1.0, np.zeros(2)
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom in or out, and keep the point `about` in place, or else the centre."""
        if self.scene:
            centre = self.scene.centre(self.view().area, self.picture)
            offset = np.array(((about or centre) - centre).toTuple())
            zoom = min(_MAX_ZOOM, max(0.5, self.zoom * factor))
            self.zoom, self._pan = zoom, offset + (self._pan - offset) * zoom / self.zoom
            self.update()

    def view(self) -> View:
        assert self.scene
        area = self.scene.area_within(QRectF(self.rect()), self.caption, self.with_note)
        return View(area, self.zoom, (self._pan[0], self._pan[1]))

    def described_at(self, position: QPointF) -> str:
        return self.scene.describe(position, self.view(), self.picture) if self.scene else ""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            palette = self.palette()
            painter.fillRect(self.rect(), palette.base())
            if self.scene:
                view = self.view()._replace(area=QRectF(self.rect()))
                self.scene.paint_framed(painter, view, self.picture, palette, self.caption, self.with_note)
            else:
                painter.setPen(palette.placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(8, 0, -8, 0), flags, self.hint)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0015 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons():
            self._pan += (event.position() - self._grabbed).toTuple()
            self._grabbed = event.position()
            self.update()
        else:
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(self.described_at(event.position())), self)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if direction := _PAN_KEYS.get(Qt.Key(event.key())):
            self._pan += 30 * np.array(direction)
            self.update()
        else:
            super().keyPressEvent(event)
