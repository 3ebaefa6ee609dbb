"""Draws a picture afresh for a file: on white, at a chosen size, as PNG, SVG or PDF. Any thread may do so."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPalette, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from cantor_gui.common.theme import paper_palette
from cantor_gui.drawing.scene import Picture, Scene, View
from cantor_gui.drawing.shapes import set_text_size

FORMATS = ("png", "svg", "pdf")
UNITS_PER_INCH = 110  # Of drawing, which makes ordinary text 8 points high.
_CAPTION_FLAGS = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap


class Sheet(NamedTuple):
    """The format, size and caption of an exported picture. The size is in inches, and `dpi` matters to PNG alone."""

    file_format: str
    width: float
    height: float
    dpi: float
    caption: str = ""
    height_may_vary: bool = False  # The user gave none, so a figure may take what it needs.


class Printable(NamedTuple):
    """A picture that can be exported. `aspect` is the width that suits it, as a multiple of its height."""

    title: str
    file_stem: str
    caption: str
    aspect: float
    render: Callable[[Sheet], bytes]


def painted(paint: Callable[[QPainter, QRectF, QPalette], None], narrowest: float = 0) -> Callable[[Sheet], bytes]:
    """Make a Printable's `render` from a function that paints with Qt.

    A picture that needs to be at least `narrowest` units wide is shrunk to fit a smaller sheet.
    """

    def render(sheet: Sheet) -> bytes:
        width = max(narrowest, sheet.width * UNITS_PER_INCH)
        area, buffer = QRectF(0, 0, width, width * sheet.height / sheet.width), QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        device, device_width = _device(sheet, buffer)
        with QPainter(device) as painter:
            painter.scale(device_width / width, device_width / width)
            painter.fillRect(area.adjusted(0, 0, 2, 2), Qt.GlobalColor.white)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            palette = paper_palette()
            if sheet.caption:
                set_text_size(painter, 12)
                painter.setPen(palette.text().color())
                inner = area.adjusted(8, 0, -8, -5)
                painter.drawText(inner, _CAPTION_FLAGS, sheet.caption)
                area.setBottom(painter.boundingRect(inner, _CAPTION_FLAGS, sheet.caption).top() - 3)
            paint(painter, area, palette)
        if isinstance(device, QImage):
            device.setDotsPerMeterX(round(sheet.dpi / 0.0254))
            device.setDotsPerMeterY(round(sheet.dpi / 0.0254))
            device.save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())

    return render


def _device(sheet: Sheet, buffer: QBuffer) -> tuple[Any, float]:
    """Make something to paint a sheet on, which writes to `buffer`. Also returns its width in its own units."""
    if sheet.file_format == "png":
        image = QImage(round(sheet.width * sheet.dpi), round(sheet.height * sheet.dpi), QImage.Format.Format_RGB32)
        return image, image.width()
    if sheet.file_format == "svg":
        generator, size = QSvgGenerator(), QSize(round(sheet.width * 96), round(sheet.height * 96))
        generator.setOutputDevice(buffer)
        generator.setResolution(96)
        generator.setSize(size)
        generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
        generator.setTitle(sheet.caption)
        generator.setDescription("Drawn by Cantor Lab")
        return generator, size.width()
    writer = QPdfWriter(buffer)
    exact = QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(QSizeF(sheet.width, sheet.height), QPageSize.Unit.Inch, "", exact))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(1200)
    writer.setCreator("Cantor Lab")
    return writer, writer.width()


def plotted(draw: Callable[[Any], None]) -> Callable[[Sheet], bytes]:
    """Make a Printable's `render` from a function that draws on a matplotlib figure."""

    def render(sheet: Sheet) -> bytes:
        from solver_core.analysis.report.figures import Plot  # Late, because it loads matplotlib.

        def sized(figure: Any) -> None:
            draw(figure)
            # A hair more, since the pixels are rounded down.
            needed = figure.get_figheight() + (0.3 if sheet.caption else 0)
            figure.set_size_inches(sheet.width + 1e-6, (needed if sheet.height_may_vary else sheet.height) + 1e-6)
            if sheet.caption:
                figure.supxlabel(sheet.caption, fontsize="medium", wrap=True)

        return Plot("", "", sized).render(sheet.file_format, inches=sheet.width, dpi=sheet.dpi)

    return render


def columns_for(lanes: int) -> int:
    """Return how many of so many lanes stand side by side."""
    return 2 if lanes == 4 else min(3, lanes)


def lanes_of(scene: Scene, lanes: Sequence[tuple[Picture, str]]) -> Callable[[Sheet], bytes]:
    """Make a Printable's `render` that puts pictures side by side, each under its own caption."""

    def paint(painter: QPainter, area: QRectF, palette: QPalette) -> None:
        columns = columns_for(len(lanes))
        width, height = area.width() / columns, area.height() / math.ceil(len(lanes) / columns)
        for k, (picture, caption) in enumerate(lanes):
            frame = QRectF(k % columns * width, k // columns * height, width, height)
            scene.paint_framed(painter, View(frame), picture, palette, caption, note=False)

    return painted(paint, 240 * columns_for(len(lanes)))
