"""Shows a figure that a worker has rendered."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget


class FigureView(QWidget):
    """One that `scrolls` grows to keep a tall figure legible."""

    def __init__(self, scrolls: bool = False) -> None:
        super().__init__(accessibleName="Figure")
        self._scrolls = scrolls
        self.image, self._scaled = QImage(), QImage()

    def show_image(self, image: QImage) -> None:
        self.image, self._scaled = image, QImage()
        if self._scrolls:
            self.setMinimumHeight(round(0.75 * self.width() * image.height() / max(1, image.width())))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base() if self._scrolls else self.palette().window())
            if self.image.isNull():
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drawing…")
                return
            ratio = self.devicePixelRatioF()
            size = self.image.size().scaled(self.size() * ratio, Qt.AspectRatioMode.KeepAspectRatio)
            if self._scaled.size() != size:
                self._scaled = self.image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)
            width, height = size.width() / ratio, size.height() / ratio
            painter.drawImage(
                QRectF((self.width() - width) // 2, (self.height() - height) // 2, width, height), self._scaled
            )
