"""The size of all text in the window, which a lecturer can raise for a projector."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication, QWidget

_STEP, _MOST_STEPS = 1.15, 5


def own_fonts() -> list[tuple[QWidget, QFont]]:
    """The widgets that have a font of their own, with it. Any change of the style sheet puts back their first font."""
    widgets = QApplication.allWidgets()
    return [(widget, widget.font()) for widget in widgets if widget.testAttribute(Qt.WidgetAttribute.WA_SetFont)]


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
        sheet, fonts = application.styleSheet(), own_fonts()
        application.setStyleSheet("")  # Under a style sheet, widgets would keep the font that they had.
        application.setFont(_scaled(application.font(), factor))
        application.setStyleSheet(sheet)
        for widget, font in fonts:
            widget.setFont(_scaled(font, factor))

    def reset(self) -> None:
        """Go back to the system's size."""
        self.change(-self.steps)


def _scaled(font: QFont, factor: float) -> QFont:
    scaled = QFont(font)
    scaled.setPointSizeF(factor * font.pointSizeF())
    return scaled
