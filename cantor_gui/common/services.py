"""What the window gives each of its parts."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider, QSpinBox, QSplitter, QWidget

from cantor_gui.workers import Tasks
from solver_core import paths
from solver_core.library.library import Library


class Services(QObject):
    said = Signal(str)  # For the status bar.
    file_used = Signal(object)
    operators_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        self.library = Library()
        self.settings = QSettings(str(paths.home() / "window.ini"), QSettings.Format.IniFormat, self)
        self._remembered: dict[str, Callable[[], object]] = {}

    def remember(self, group: str, **widgets: QWidget) -> None:
        """Give these widgets the state that they had when the window last closed."""
        for name, widget in widgets.items():
            key = f"{group}/{name}"
            self._remembered[key], restore = _state_of(widget)
            if self.settings.contains(key):
                try:
                    restore(self.settings.value(key))
                except (TypeError, ValueError, OverflowError):
                    self.settings.remove(key)

    def save(self) -> None:
        for key, state in self._remembered.items():
            self.settings.setValue(key, state())
        self.settings.sync()


def _state_of(widget: QWidget) -> tuple[Callable[[], object], Callable[[Any], object]]:
    if isinstance(widget, QComboBox):
        return widget.currentText, widget.setCurrentText
    if isinstance(widget, QLineEdit):
        return widget.text, widget.setText
    if isinstance(widget, QAbstractButton):
        return lambda: int(widget.isChecked()), lambda value: widget.setChecked(bool(int(value)))
    if isinstance(widget, QSlider | QSpinBox):
        return widget.value, lambda value: widget.setValue(int(value))
    assert isinstance(widget, QSplitter)
    return widget.saveState, widget.restoreState
