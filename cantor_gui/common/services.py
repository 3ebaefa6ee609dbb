"""What the window gives each of its parts."""

import json
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QLineEdit, QSlider, QSpinBox, QSplitter, QWidget

from cantor_gui.common.widgets import Choice
from cantor_gui.workers import Tasks
from solver_core import paths
from solver_core.library.library import Library


def window_settings() -> QSettings:
    """Open the settings that the window keeps between starts."""
    return QSettings(str(paths.home() / "window.ini"), QSettings.Format.IniFormat)


class Services(QObject):
    """Background tasks, the library, the window's settings, and the signals by which its parts reach the window."""

    said = Signal(str)  # A passing remark.
    working = Signal(str)  # A remark about work under way, which stays until the next.
    file_used = Signal(object)
    printing = Signal(object)  # The Printables that the user may export.
    operators_changed = Signal()
    design_wanted = Signal(object, object)  # The operator to start from or None, and what to call with the result.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        self.library = Library()
        self.settings = window_settings()
        self._remembered: dict[str, Callable[[], object]] = {}
        self.advanced = QAction("&Advanced choices", self, checkable=True)  # Whether lists show their rare options.
        self.advanced.setChecked(self.recall("advanced", False, self.advanced.isChecked))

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

    def recall(self, key: str, default: Any, state: Callable[[], object]) -> Any:
        """Return what `state` gave when the window last closed, and have it saved again, as JSON, at this close."""
        self._remembered[key] = lambda: json.dumps(state())
        try:
            stored = json.loads(str(self.settings.value(key)))
        except ValueError:
            return default
        return stored if isinstance(stored, type(default)) else default

    def save(self) -> None:
        for key, state in self._remembered.items():
            self.settings.setValue(key, state())
        self.settings.sync()


def _state_of(widget: QWidget) -> tuple[Callable[[], object], Callable[[Any], object]]:
    """Return the functions that get and set a widget's remembered state."""
    if isinstance(widget, Choice):
        return widget.currentText, widget.choose_label
    if isinstance(widget, QLineEdit):
        return widget.text, widget.setText
    if isinstance(widget, QAbstractButton):
        return lambda: int(widget.isChecked()), lambda value: widget.setChecked(bool(int(value)))
    if isinstance(widget, QSlider | QSpinBox):
        return widget.value, lambda value: widget.setValue(int(value))
    assert isinstance(widget, QSplitter)
    return widget.saveState, widget.restoreState
