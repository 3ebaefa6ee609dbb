"""Light and dark colours, and the icons that suit both."""

import functools

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleOption, QWidget

THEMES = ("System", "Light", "Dark")
ERROR = QColor("#E5484D")
_Role = QPalette.ColorRole
# Each role's light and dark colour.
_COLOURS = {
    (_Role.Window, _Role.Button): ("#F3F4F6", "#26292E"),
    (_Role.Base, _Role.ToolTipBase): ("#FFFFFF", "#191B1F"),
    (_Role.AlternateBase,): ("#F6F7F9", "#212429"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1C2128", "#E4E7EB"),
    (_Role.PlaceholderText,): ("#667080", "#98A1AD"),
    (_Role.Highlight, _Role.Accent): ("#0072B2", "#2B83BA"),
    (_Role.HighlightedText,): ("#FFFFFF", "#FFFFFF"),
    (_Role.Link, _Role.LinkVisited): ("#0072B2", "#56B4E9"),
    (_Role.Mid, _Role.Dark): ("#C5CAD1", "#4A505A"),
    (_Role.Light, _Role.Midlight): ("#FFFFFF", "#383C44"),
}
_BOXES = (QStyle.PrimitiveElement.PE_IndicatorCheckBox, QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck)
_SHAPES = {
    "run": ("#1A9F5F", [[(3, 2), (14, 8), (3, 14)]]),
    "pause": ("#D9930D", [[(3, 2), (7, 2), (7, 14), (3, 14)], [(9, 2), (13, 2), (13, 14), (9, 14)]]),
    "step": ("#2B83BA", [[(2, 2), (11, 8), (2, 14)], [(11, 2), (14, 2), (14, 14), (11, 14)]]),
    "stop": ("#D9534F", [[(3, 3), (13, 3), (13, 13), (3, 13)]]),
}


class Style(QProxyStyle):
    """Fusion is the one style that takes our colours on every system, but its boxes vanish on a dark ground."""

    def __init__(self) -> None:
        super().__init__("Fusion")

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        field = (
            element == QStyle.PrimitiveElement.PE_FrameLineEdit and not option.state & QStyle.StateFlag.State_HasFocus
        )
        if (field or element in _BOXES) and is_dark(palette := QApplication.palette()):
            painter.save()
            painter.setPen((palette.mid() if field else palette.placeholderText()).color())
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def _palette(dark: bool) -> QPalette:
    palette = QPalette()
    for roles, colours in _COLOURS.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#7F8894" if dark else "#8A929E"))
    palette.setColor(QPalette.ColorGroup.Disabled, _Role.Base, palette.window().color())
    return palette


def paper_palette() -> QPalette:
    return _palette(dark=False)


def apply_theme(theme: str) -> None:
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    QApplication.setPalette(_palette(theme == "Dark" or (theme != "Light" and system_dark)))


def is_dark(palette: QPalette) -> bool:
    return palette.base().color().lightness() < 128


def legible(colour: str, palette: QPalette) -> QColor:
    """The same hue, brightened if it would sink into a dark background."""
    return QColor(colour).lighter(135 if is_dark(palette) and QColor(colour).value() < 190 else 100)


def faded(colour: QColor | str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def icon(name: str) -> QIcon:
    return _drawn(*_SHAPES[name])


@functools.cache
def swatch(colour: str) -> QIcon:
    return _drawn(colour, _SHAPES["stop"][1])


def _drawn(colour: str, polygons: list[list[tuple[int, int]]]) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(faded("white", 0.7), 4))  # Keeps a colour visible on a selected row.
        painter.setBrush(QColor(colour))
        for corners in polygons:
            painter.drawPolygon(QPolygonF([QPointF(4 * x, 4 * y) for x, y in corners]))
    return QIcon(pixmap)
