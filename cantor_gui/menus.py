"""The menu bar."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMenu

from cantor_gui import help
from cantor_gui.common.theme import THEMES, apply_theme
from cantor_gui.common.widgets import action

if TYPE_CHECKING:
    from cantor_gui.window import Window

_Key = QKeySequence.StandardKey
_MAX_RECENT = 10


class RecentMenu(QMenu):
    def __init__(self, window: "Window") -> None:
        super().__init__("Open &recent", window)
        self._window, self._settings = window, window.services.settings
        window.services.file_used.connect(self._add)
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
            [
                action(self, file.replace("&", "&&"), partial(self._window.open_file, Path(file)))
                for file in self.files()
            ]
        )
        self.setEnabled(bool(self.files()))


class ThemeMenu(QMenu):
    def __init__(self, window: "Window") -> None:
        super().__init__("&Theme", window)
        self._settings, group = window.services.settings, QActionGroup(self)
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


def _add_menu(window: "Window", title: str, *groups: list[QAction]) -> None:
    menu = window.menuBar().addMenu(title)
    for group in groups:
        menu.addSeparator()
        menu.addActions(group)


def build_menus(window: "Window") -> None:
    browser, solve, tabs = window.browser, window.solve, window.tabs

    def zoom(factor: float) -> None:
        for canvas in (*solve.stage.canvases, window.explain.canvas):
            if canvas.isVisible():
                canvas.zoom_by(factor) if factor else canvas.fit()

    opening = [action(window, "&Open…", window.ask_open, _Key.Open), window.recent.menuAction()]
    _add_menu(window, "&File", opening, solve.exports.actions, [action(window, "&Quit", window.close, "Ctrl+Q")])
    finding = action(window, "&Search", browser.search.setFocus, _Key.Find)
    _add_menu(
        window, "&Instances", [finding], browser.adding_actions, browser.selection_actions, [browser.mirror_action]
    )
    _add_menu(window, "&Run", solve.transport.controls)
    switching = [
        action(window, tabs.tabText(k), partial(tabs.setCurrentIndex, k), f"Ctrl+{k + 1}") for k in range(tabs.count())
    ]
    zooming = [
        action(window, "Zoom &in", lambda: zoom(1.4), _Key.ZoomIn),
        action(window, "Zoom &out", lambda: zoom(1 / 1.4), _Key.ZoomOut),
        action(window, "&Fit", lambda: zoom(0), "Ctrl+0"),
    ]
    _add_menu(window, "&View", switching, zooming, [window.themes.menuAction()])
    helping = action(window, "&Help", lambda: help.show_help(window), "F1")
    _add_menu(window, "&Help", [helping, action(window, "&About Cantor Lab", lambda: help.show_about(window))])
