"""The window's look in light and dark: its colours, its style sheet, and the icons that suit both."""

import functools
from string import Template
from typing import Any

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from cantor_gui.common.text_size import own_fonts
from solver_core.paths import RESOURCES

THEMES = ("System", "Light", "Dark")
ERROR = QColor("#E5484D")
_Role = QPalette.ColorRole
# Each colour's name in the style sheet, its light and dark value, and the palette's roles that take it.
_COLOURS: dict[str, tuple[Any, ...]] = {
    "window": ("#F4F5F7", "#24272C", _Role.Window),
    "base": ("#FFFFFF", "#191B1F", _Role.Base, _Role.ToolTipBase),
    "stripe": ("#F6F7F9", "#212429", _Role.AlternateBase),
    "button": ("#FFFFFF", "#33373E", _Role.Button, _Role.Light, _Role.Midlight),
    "text": ("#1C2128", "#E4E7EB", _Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "quiet": ("#5F6978", "#98A1AD", _Role.PlaceholderText),
    "line": ("#CFD4DB", "#464C55", _Role.Mid, _Role.Dark),
    "track": ("#B9C0C9", "#646C78"),
    "accent": ("#0072B2", "#1F78B0", _Role.Highlight, _Role.Accent),
    "on_accent": ("#FFFFFF", "#FFFFFF", _Role.HighlightedText),
    "pressed": ("#005C91", "#2B8AC6"),
    "link": ("#0068A3", "#62B8EA", _Role.Link, _Role.LinkVisited),
    "tint": ("#DCEBF5", "#203A4B"),
    "progress": ("#8CC3E4", "#1F6694"),
    "caution": ("#FCF1D6", "#433817"),
}
_SHAPES = {
    "run": [[(3, 2), (14, 8), (3, 14)]],
    "pause": [[(3, 2), (7, 2), (7, 14), (3, 14)], [(9, 2), (13, 2), (13, 14), (9, 14)]],
    "step": [[(2, 2), (11, 8), (2, 14)], [(11, 2), (14, 2), (14, 14), (11, 14)]],
    "stop": [[(3, 3), (13, 3), (13, 13), (3, 13)]],
}


def _palette(dark: bool) -> QPalette:
    palette = QPalette()
    for light_value, dark_value, *roles in _COLOURS.values():
        for role in roles:
            palette.setColor(role, QColor(dark_value if dark else light_value))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#7F8894" if dark else "#8A929E"))
    palette.setColor(QPalette.ColorGroup.Disabled, _Role.Base, palette.window().color())
    return palette


def paper_palette() -> QPalette:
    """Return the colours of exported pictures, whatever the theme."""
    return _palette(dark=False)


def apply_theme(theme: str) -> None:
    """Give every window the look of one of `THEMES`."""
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark, folder = theme == "Dark" or (theme != "Light" and system_dark), RESOURCES / "theme"
    colours = {name: values[dark] for name, values in _COLOURS.items()}
    sheet = Template((folder / "style.qss").read_text(encoding="utf-8")).substitute(colours, images=folder.as_posix())
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if application.styleSheet() != sheet:
        fonts = own_fonts()
        application.setStyleSheet("")  # Under a style sheet, widgets would keep the palette that they had.
        application.setStyle("Fusion")  # The one style that takes our colours on every system.
        application.setPalette(_palette(dark))
        application.setStyleSheet(sheet)
        for widget, font in fonts:
            widget.setFont(font)
        for box in application.allWidgets():  # They took the system's icons while there was no style sheet.
            for made in box.buttons() if isinstance(box, QDialogButtonBox) else ():
                made.setIcon(QIcon())


def is_dark(palette: QPalette) -> bool:
    """Whether this is the dark theme's palette."""
    return palette.base().color().lightness() < 128


def theme_is_dark() -> bool:
    """Whether the present theme is dark. While the theme changes, a widget's own palette may still be the old one."""
    return is_dark(QGuiApplication.palette())


def legible(colour: str, palette: QPalette) -> QColor:
    """Brighten a colour if it would sink into a dark background."""
    return QColor(colour).lighter(135 if is_dark(palette) and QColor(colour).value() < 190 else 100)


def faded(colour: QColor | str, opacity: float) -> QColor:
    """Give a colour an opacity from 0 to 1."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def icon(name: str) -> QIcon:
    """Draw the sign of run, pause, step or stop. Run's is white, since it lies on the accent colour."""
    drawn = _drawn("white" if name == "run" else "#7F8894", _SHAPES[name])
    drawn.addPixmap(_drawn("#809AA1AB", _SHAPES[name]).pixmap(64), QIcon.Mode.Disabled)
    return drawn


@functools.cache
def swatch(colour: str) -> QIcon:
    """Draw a small square of this colour."""
    return _drawn(colour, _SHAPES["stop"], outlined=True)


def _drawn(colour: str, polygons: list[list[tuple[int, int]]], outlined: bool = False) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(faded("white", 0.7 if outlined else 0), 4))  # Keeps a colour visible on a selected row.
        painter.setBrush(QColor(colour))
        for corners in polygons:
            painter.drawPolygon(QPolygonF([QPointF(4 * x, 4 * y) for x, y in corners]))
    return QIcon(pixmap)
