"""The size of all text in the window, which a lecturer can raise for a projector."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

_STEP, _MOST_STEPS = 1.15, 5


class TextSize:
    """Text is so many `steps` larger than the system has it."""

    def __init__(self) -> None:
        self.steps = 0

    def change(self, by: int) -> None:
        """Make text larger or smaller by so many steps, but never smaller than the system has it."""
        steps = min(_MOST_STEPS, max(0, self.steps + by))
        factor, self.steps = _STEP ** (steps - self.steps), steps
        if factor == 1:
            return
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        sheet = application.styleSheet()
        application.setStyleSheet("")  # Under a style sheet, widgets would keep the font that they had.
        own = [
            (w, _scaled(w.font(), factor))
            for w in application.allWidgets()
            if w.testAttribute(Qt.WidgetAttribute.WA_SetFont)
        ]
        application.setFont(_scaled(application.font(), factor))
        for widget, font in own:
            widget.setFont(font)
        application.setStyleSheet(sheet)

    def reset(self) -> None:
        """Go back to the system's size."""
        self.change(-self.steps)


def _scaled(font: QFont, factor: float) -> QFont:
    scaled = QFont(font)
    scaled.setPointSizeF(factor * font.pointSizeF())
    return scaled
