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

    def relayed(*names: str) -> list[QAction]:
        return [window.relay.actions[name] for name in names]

    def show_panel(name: str) -> None:
        tabs.setCurrentWidget(solve)
        handles[name].click()

    opening = [action(window, "&Open…", window.ask_open, _Key.Open), window.recent.menuAction()]
    _add_menu(window, "&File", opening, relayed("export", "picture"), [action(window, "&Quit", window.close, "Ctrl+Q")])
    _add_menu(window, "&Instances", relayed("find"), browser.adding_actions, [browser.mirror_action])
    _add_menu(window, "&Run", relayed("run", "pause", "step", "stop", "race"))
    window.menuBar().addMenu(window.plugins)
    switching = [
        action(window, tabs.tabText(k), partial(tabs.setCurrentIndex, k), f"Ctrl+{k + 1}") for k in range(tabs.count())
    ]
    handles = {handle.text(): handle for handle in (solve.setup_handle, *solve.drawer.handles.values())}
    panels = [action(window, name, partial(show_panel, name), f"F{k}") for k, name in enumerate(handles, 6)]
    _add_menu(window, "&View", switching, panels, relayed("zoom in", "zoom out", "fit"), [window.themes.menuAction()])
    helping = action(window, "&Help", lambda: help.show_help(window), "F1")
    _add_menu(window, "&Help", [helping, action(window, "&About Cantor Lab", lambda: help.show_about(window))])
