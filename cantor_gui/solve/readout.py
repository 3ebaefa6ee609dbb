"""A line of figures that changes with every frame."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget


class Readout(QWidget):
    """One line of text. A QLabel would have the whole tab laid out again at each change, a third of a frame's cost."""

    clicked = Signal()

    def __init__(self) -> None:
        super().__init__(accessibleName="The run's figures")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(60)
        self.text = ""

    def sizeHint(self) -> QSize:
        return QSize(60, self.fontMetrics().height())

    def show_text(self, text: str) -> None:
        self.text = text
        self.setAccessibleDescription(text)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(
                self.rect(), self.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, self.width())
            )
