"""Starts Qt and the log, and opens the window."""

import contextlib
import importlib.util
import logging
import logging.handlers
import os
import signal
import sys

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QFileOpenEvent, QFont, QFontDatabase, QFontMetrics, QIcon
from PySide6.QtWidgets import QApplication

from cantor_gui.common.dialogs import TITLE
from cantor_gui.window import Window, log_file
from solver_core import paths


class Application(QApplication):
    """Qt's application, which also passes on files opened from macOS's Finder.

    Those arrive as events, not arguments.
    """

    file_opened = Signal(str)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_opened.emit(event.file())
            return True
        return super().event(event)


def new_window() -> Window:
    """Start Qt if need be, and show an empty window. Its `begin` fills it."""
    application = QApplication.instance() or Application(["cantor-lab"])
    assert isinstance(application, QApplication)
    application.setApplicationName(TITLE)
    application.setDesktopFileName("cantor-lab")
    # A bare system has no fonts, but matplotlib carries one. Importing that would take a second.
    if not QFontMetrics(application.font()).inFontUcs4(ord("A")):
        for folder in getattr(importlib.util.find_spec("matplotlib"), "submodule_search_locations", ()):
            QFontDatabase.addApplicationFont(f"{folder}/mpl-data/fonts/ttf/DejaVuSans.ttf")
        application.setFont(QFont("DejaVu Sans", 9))
    application.setWindowIcon(QIcon(str(paths.RESOURCES / "icon.svg")))
    # A worker that runs Python would otherwise hold up each of the window's calls for 5 ms.
    sys.setswitchinterval(0.0002)
    window = Window()
    if isinstance(application, Application):
        application.file_opened.connect(window.open_when_ready)
    window.show()
    return window


def report_errors(window: Window) -> None:
    """Have every uncaught error from now on become a message and an entry in the log."""
    with contextlib.suppress(OSError):
        paths.home().mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(log_file(), maxBytes=2**20, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logging.getLogger().addHandler(handler)
    sys.excepthook = lambda kind, error, trace: window.services.tasks.failed.emit(error)


def run_window(file: str | None) -> int:
    """Open the window, on a file or an instance if one is named, and return the exit status."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = new_window()
    report_errors(window)
    window.begin(file)
    window.warm_up()
    status = QApplication.exec()
    if window.services.tasks.stuck:  # In a plug-in's code, and Qt would abort on finding its thread still there.
        os._exit(status)
    return status
