"""The panels below the picture. One shows at a time, and a click on its name folds it away."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.widgets import toggle


class Drawer(QStackedWidget):
    """Panels of which at most one is open. The owner places its `handles`, and a new user sees the first panel."""

    def __init__(self, services: Services, panels: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._panels = panels
        self.handles = {name: toggle(name, "Show this panel, or fold it away.") for name in panels}
        for name, panel in panels.items():
            self.addWidget(panel)
            self.handles[name].clicked.connect(partial(self._on_click, name))
        self.showing = ""
        self.show_panel(services.recall("solve/drawer", next(iter(panels)), lambda: self.showing))

    def show_panel(self, name: str) -> None:
        """Open the panel of this name, or with an empty name fold the drawer."""
        self.showing = name if name in self._panels else ""
        for other, handle in self.handles.items():
            handle.setChecked(other == name)
        if self.showing:
            self.setCurrentWidget(self._panels[name])
        if self.parent() or not self.showing:
            self.setVisible(bool(self.showing))

    def _on_click(self, name: str, checked: bool = False) -> None:
        self.show_panel("" if name == self.showing else name)
