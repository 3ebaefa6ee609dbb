"""The menus that keep a state of their own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QActionGroup, QGuiApplication
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.theme import THEMES, apply_theme
from cantor_gui.common.widgets import action

_MAX_RECENT = 10


class RecentMenu(QMenu):
    """The menu of the files that were used last. Choosing one calls `open_file`."""

    def __init__(self, window: QWidget, services: Services, open_file: Callable[[Path], object]) -> None:
        super().__init__("Open &recent", window)
        self._open_file, self._settings = open_file, services.settings
        services.file_used.connect(self._add)
        self._fill()

    def files(self) -> list[str]:
        return str(self._settings.value("recent", "")).splitlines()

    def _add(self, path: Path) -> None:
        self._settings.setValue(
            "recent", "\n".join(list(dict.fromkeys([str(path.absolute()), *self.files()]))[:_MAX_RECENT])
        )
        self._fill()

    def _fill(self) -> None:
        self.clear()
        self.addActions(
            [action(self, file.replace("&", "&&"), partial(self._open_file, Path(file))) for file in self.files()]
        )
        self.setEnabled(bool(self.files()))


class ThemeMenu(QMenu):
    """Applies the chosen theme, and follows the system's if that is chosen."""

    def __init__(self, window: QWidget, services: Services) -> None:
        super().__init__("&Theme", window)
        self._settings, group = services.settings, QActionGroup(self)
        for theme in THEMES:
            choice = group.addAction(action(self, theme, partial(self.choose, theme)))
            choice.setCheckable(True)
            choice.setChecked(theme == self._settings.value("theme", THEMES[0]))
        self.addActions(group.actions())
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, theme: str) -> None:
        self._settings.setValue("theme", theme)
        self._apply()

    def _apply(self) -> None:
        apply_theme(str(self._settings.value("theme")))


def add_menu(bar: QMenuBar, title: str, *groups: list[QAction]) -> None:
    """Add a menu of groups of actions, with lines between them."""
    menu = bar.addMenu(title)
    for group in groups:
        menu.addSeparator()
        menu.addActions(group)
