"""Shows a figure that a worker has rendered."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget


class FigureView(QWidget):
    """Shows an image, scaled to fit.

    With `scrolls`, it grows to keep a tall figure legible. With `widest`, it shows none more than so many pixels wide.
    """

    def __init__(self, scrolls: bool = False, widest: int = 0) -> None:
        super().__init__(accessibleName="Figure")
        self._scrolls, self._widest = scrolls, widest
        self.image, self._scaled = QImage(), QImage()

    def show_image(self, image: QImage) -> None:
        self.image, self._scaled = image, QImage()
        self._fit()
        self.update()

    def _fit(self) -> None:
        aspect = self.image.height() / max(1, self.image.width())
        if self._widest:
            self.setFixedHeight(max(40, round(min(self._widest, self.width()) * aspect)))
        elif self._scrolls:
            self.setMinimumHeight(round(0.75 * self.width() * aspect))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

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
