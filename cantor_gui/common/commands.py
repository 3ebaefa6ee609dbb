"""The commands that every tab reads in its own way. Their shortcuts act on the tab in view."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QTabWidget, QWidget

from cantor_gui.common.widgets import action

# Each one's text where a tab has no use for it, and its keys.
COMMANDS = {
    "run": ("&Run", "Ctrl+R"),
    "best": ("Find the &best", "Ctrl+B"),
    "pause": ("&Pause", "Ctrl+P"),
    "step": ("S&tep", "Ctrl+T"),
    "stop": ("&Stop", "Esc"),
    "race": ("R&ace…", "Ctrl+Shift+R"),
    "export": ("&Export…", "Ctrl+S"),
    "picture": ("Export the &picture…", "Ctrl+E"),
    "find": ("&Find an instance…", "Ctrl+F"),
    "goal": ("Change the &goal…", ""),
    "zoom in": ("Zoom &in", "Ctrl++"),
    "zoom out": ("Zoom &out", "Ctrl+-"),
    "fit": ("&Fit", "Ctrl+0"),
}


class Tab(QWidget):
    """A page of the window. `commands` has its actions for those of COMMANDS that it understands."""

    commands: Mapping[str, QAction]


class Relay(QObject):
    """Holds one action for each command, which passes it on to the tab in view.

    `everywhere` has what some commands do besides, whatever the tab.
    """

    def __init__(self, window: QWidget, tabs: QTabWidget, everywhere: Mapping[str, Callable[[], object]]) -> None:
        super().__init__(window)
        self._tabs, self._everywhere = tabs, everywhere
        self.actions = {
            name: action(window, text, partial(self._pass_on, name), keys) for name, (text, keys) in COMMANDS.items()
        }
        self.actions["zoom in"].setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
        self._unused = {name: QAction(text, self, enabled=False) for name, (text, _) in COMMANDS.items()}
        for tab in tabs.findChildren(Tab):
            for name, command in tab.commands.items():
                keys = self.actions[name].shortcut().toString(QKeySequence.SequenceFormat.NativeText)
                if keys:
                    command.setToolTip(command.toolTip().replace("</qt>", f" ({keys})</qt>"))
                command.changed.connect(self._follow)
        tabs.currentChanged.connect(self._follow)
        self._follow()

    def named(self, *names: str) -> list[QAction]:
        return [self.actions[name] for name in names]

    def _pass_on(self, name: str) -> None:
        self._target(name).trigger()
        if name in self._everywhere:
            self._everywhere[name]()

    def _target(self, name: str) -> QAction:
        tab = self._tabs.currentWidget()
        return tab.commands.get(name, self._unused[name]) if isinstance(tab, Tab) else self._unused[name]

    def _follow(self) -> None:
        for name, relayed in self.actions.items():
            relayed.setText(self._target(name).text())
            relayed.setEnabled(name in self._everywhere or self._target(name).isEnabled())
