"""The dialog that exports a picture: which one, in what format and size, and with what caption."""

from collections.abc import Sequence

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.figure_view import FigureView
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import STRETCH, Choice, Form, Label, NumberField, boxed, column, configured, row
from cantor_gui.drawing.printing import FORMATS, Printable, Sheet
from solver_core.errors import InputError
from solver_core.paths import write_file

_PRINT_DPI, _PIXEL_DPI = 300, 200
# Each unit, with how many make an inch.
_UNITS = {"mm": 25.4, "inches": 1.0, "pixels": float(_PIXEL_DPI)}
_SMALLEST, _LARGEST, _CAPTION_HEIGHT = 1.0, 30.0, 0.2  # Inches.
_PREVIEW_PIXELS = 1100


class ExportDialog(dialogs.FormDialog):
    """Asks for a picture's format, size and caption, and writes it."""

    def __init__(self, parent: QWidget, services: Services) -> None:
        self._services = services
        self.subject = Choice()
        self.file_format, self.unit = Choice({name: name.upper() for name in FORMATS}), Choice(list(_UNITS), "Unit")
        self.sheet_width, self.sheet_height = (
            NumberField("The width", "160"),
            NumberField("The height", blank="to suit"),
        )
        self.captioned = configured(QCheckBox("Caption"), checked=True)
        self.caption = configured(QLineEdit(), accessibleName="Caption")
        self.preview, self.remark = FigureView(), Label(quiet=True)
        self.preview.setMinimumSize(520, 330)
        form = Form(
            ("Picture", self.subject),
            ("Format", self.file_format),
            ("Width", row((self.sheet_width, 1), self.unit)),
            ("Height", self.sheet_height),
        )
        side = configured(boxed(column(form, self.remark, STRETCH)), fixedWidth=250)
        body = column((row((self.preview, 1), side), 1), row(self.captioned, (self.caption, 1)))
        super().__init__(parent, "Export a picture", body, self._save, "Export…", closes=False, kept=True)
        sizes = {"width": self.sheet_width, "height": self.sheet_height}
        services.remember("picture", format=self.file_format, unit=self.unit, captioned=self.captioned, **sizes)
        self._unit = self.unit.value
        self.subject.currentIndexChanged.connect(self._on_subject)
        self.unit.currentIndexChanged.connect(self._on_unit)
        for signal in (self.file_format.currentIndexChanged, self.captioned.toggled, self.caption.textChanged):
            signal.connect(self._draw)
        for field in sizes.values():
            field.textChanged.connect(self._draw)

    def offer(self, printables: Sequence[Printable]) -> None:
        self.subject.offer({printable: printable.title for printable in printables})
        self.open()
        self._on_subject()

    def sheet(self) -> Sheet:
        """Return the sheet that the form describes, or refuse its size."""
        unit = self.unit.value
        width, height = self.sheet_width.value() / _UNITS[unit], self.sheet_height.value()
        caption = self.caption.text().strip() if self.captioned.isChecked() else ""
        caption_height = _CAPTION_HEIGHT if caption else 0
        suiting = min(_LARGEST, max(_SMALLEST, width / self.subject.value.aspect + caption_height))
        height = suiting if height is None else height / _UNITS[unit]
        if not (_SMALLEST <= width <= _LARGEST and _SMALLEST <= height <= _LARGEST):
            low, high = (f"{inches * _UNITS[unit]:,g}" for inches in (_SMALLEST, _LARGEST))
            raise InputError(f"The width and the height must lie between {low} and {high} {unit}.")
        dpi = _PIXEL_DPI if unit == "pixels" else _PRINT_DPI
        return Sheet(self.file_format.value, width, height, dpi, caption, self.sheet_height.value() is None)

    def _on_subject(self) -> None:
        self.caption.setText(self.subject.value.caption)
        self.caption.setCursorPosition(0)
        self._draw()

    def _on_unit(self) -> None:
        factor, self._unit = _UNITS[self.unit.value] / _UNITS[self._unit], self.unit.value
        for field in (self.sheet_width, self.sheet_height):
            try:
                field.set_value((size := field.value()) and round(size * factor, 2 if self._unit == "inches" else 0))
            except InputError:
                field.clear()
        self._draw()

    def _draw(self) -> None:
        self.caption.setEnabled(self.captioned.isChecked())
        if not self.isVisible():
            return
        try:
            sheet = self.sheet()
        except InputError as error:
            self.refuse(error)
            return
        self.problem.show_text("")
        pixels = f"{round(sheet.width * sheet.dpi):,} pixels wide, at {sheet.dpi:g} dpi."
        self.remark.setText(pixels if sheet.file_format == "png" else "A vector drawing, which is sharp at any size.")
        small = sheet._replace(file_format="png", dpi=_PREVIEW_PIXELS / max(sheet.width, sheet.height))
        render = self.subject.value.render
        self._services.tasks.start(lambda _: QImage.fromData(render(small)), self.preview.show_image, replacing=self)

    def _save(self) -> None:
        sheet, printable = self.sheet(), self.subject.value
        if path := dialogs.file_to_save(self, "Export the picture", f"{printable.file_stem}.{sheet.file_format}"):
            if (typed := path.suffix[1:].lower()) in FORMATS:
                sheet = sheet._replace(file_format=typed)
            self.accept()
            self._services.tasks.start(
                lambda _: write_file(path, printable.render(sheet)), lambda _: self._services.said.emit(f"Saved {path}")
            )
