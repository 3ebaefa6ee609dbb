"""A view of a tour or an assignment that zooms, pans, names what is under the mouse, and exports itself."""

import numpy as np
from PySide6.QtCore import QBuffer, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QToolTip, QWidget

from cantor_gui.common.widgets import tooltip
from cantor_gui.drawing.assignment import AssignmentScene
from cantor_gui.drawing.scene import Picture, Scene
from cantor_gui.drawing.tour import TourScene
from solver_core.problems.instance import Instance
from solver_core.watching.layout import layout_of

_MAX_ZOOM = 300
_NOTE_FLAGS = Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
_PAN_KEYS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


def scene_of(instance: Instance, distance_matrix: int | None = None) -> Scene:
    """Slow for a large instance."""
    return (AssignmentScene if instance.problem == "qap" else TourScene)(instance, layout_of(instance, distance_matrix))


class Canvas(QWidget):
    """`hint` is shown while there is no scene."""

    def __init__(self, hint: str = "", with_note: bool = True) -> None:
        super().__init__(accessibleName="Picture of the solution", mouseTracking=True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(90, 70)
        self.hint, self.caption, self._with_note = hint, "", with_note
        self.scene: Scene | None = None
        self.picture = Picture()
        self.zoom, self._pan = 1.0, np.zeros(2)
        self._grabbed = QPointF()

    def set_scene(self, scene: Scene | None) -> None:
        if scene is not self.scene:
            self.scene, self.picture = scene, Picture()
            self.fit()

    def show_picture(self, picture: Picture, caption: str = "") -> None:
        self.picture, self.caption = picture, caption
        self.update()

    def fit(self) -> None:
        self.zoom, self._pan = 1.0, np.zeros(2)
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        if self.scene:
            centre = self.scene.map_area(self._area(), self.picture).center()
            offset = np.array(((about or centre) - centre).toTuple())
            zoom = min(_MAX_ZOOM, max(0.5, self.zoom * factor))
            self.zoom, self._pan = zoom, offset + (self._pan - offset) * zoom / self.zoom
            self.update()

    def _note(self) -> str:
        return self.scene.layout.note if self.scene and self._with_note else ""

    def _area(self) -> QRectF:
        metrics, note = self.fontMetrics(), self._note()
        below = metrics.boundingRect(self.rect().adjusted(6, 0, -6, 0), _NOTE_FLAGS, note).height() + 2 if note else 0
        return QRectF(self.rect()).adjusted(0, (metrics.height() + 2) * len(self.caption.splitlines()), 0, -below)

    def pixels(self) -> np.ndarray:
        """Where each city or location is drawn."""
        assert self.scene
        points, area = self.scene.layout.points, self.scene.map_area(self._area(), self.picture)
        low, high = points.min(axis=0), points.max(axis=0)
        room = np.maximum(10, np.array([area.width(), area.height()]) - 2 * self.scene.margin(area))
        scale = self.zoom / (float(((high - low) / room).max()) or 1)
        return np.asarray((points - (low + high) / 2) * [scale, -scale] + area.center().toTuple() + self._pan)

    def _paint(self, painter: QPainter) -> None:
        palette, inner = self.palette(), self.rect().adjusted(6, 3, -6, -3)
        painter.fillRect(self.rect(), palette.base())
        painter.setFont(self.font())
        if not self.scene:
            painter.setPen(palette.placeholderText().color())
            painter.drawText(inner, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.hint)
            return
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(self._area())
        self.scene.paint(painter, self._area(), self.pixels(), self.picture, palette)
        painter.restore()
        elide = self.fontMetrics().elidedText
        lines = [elide(line, Qt.TextElideMode.ElideRight, inner.width()) for line in self.caption.splitlines()]
        painter.setPen(palette.text().color())
        painter.drawText(inner, Qt.AlignmentFlag.AlignTop, "\n".join(lines))
        painter.setPen(palette.placeholderText().color())
        painter.drawText(inner, _NOTE_FLAGS, self._note())

    def exported(self, suffix: str) -> bytes:
        """What is shown, as .svg or else as a .png of three times the size."""
        buffer = QBuffer()
        if suffix == ".svg":
            generator = QSvgGenerator()
            generator.setOutputDevice(buffer)
            generator.setSize(self.size())
            generator.setViewBox(QRect(self.rect()))
            generator.setResolution(self.logicalDpiX())
            with QPainter(generator) as painter:
                self._paint(painter)
        else:
            image = QImage(QSize(3 * self.width(), 3 * self.height()), QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(3)
            with QPainter(image) as painter:
                self._paint(painter)
            image.save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())

    def described_at(self, position: QPointF) -> str:
        if not self.scene:
            return ""
        distances = np.linalg.norm(self.pixels() - position.toTuple(), axis=1)
        return self.scene.describe(int(distances.argmin()), self.picture) if distances.min() < 12 else ""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter)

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
