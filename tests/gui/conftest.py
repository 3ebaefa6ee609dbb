import gc
import threading
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from cantor_gui import application, workers
from cantor_gui.common import dialogs
from solver_core import plugins
from tests.gui.support import messages, settle


@pytest.fixture
def user(monkeypatch):
    """Answers the dialogs that would block: `files` is what gets chosen, `answer` what gets clicked."""
    user = SimpleNamespace(files=[], answer=None, questions=[])

    def ask(parent, text, *answers):
        user.questions.append(text)
        assert user.answer in (None, *answers)
        return user.answer

    monkeypatch.setattr(dialogs, "_choose", lambda *_: user.files)
    monkeypatch.setattr(dialogs, "ask", ask)
    return user


@pytest.fixture
def open_window(qtbot, user, monkeypatch, tmp_path):
    """Fails the test if it leaves an unread message, a running thread or a visible widget."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))  # For the trash.
    windows, threads, start = [], [], workers.Worker.start
    monkeypatch.setattr(workers.Worker, "start", lambda worker: (threads.append(worker), start(worker)))
    before = {thread for thread in threading.enumerate() if not thread.daemon}

    def open_one(file=None):
        windows.append(window := application.new_window())
        window.resize(1272, 688)
        window.begin(file)
        settle(qtbot, window)
        return window

    yield open_one
    user.answer = "Quit"
    unread = [text for window in windows for text in messages(window)]
    for window in windows:
        assert window.close()
        window.deleteLater()
    assert not any(thread.isRunning() for thread in threads)
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    windows.clear()
    gc.collect()
    gc.enable()
    for plugin in list(plugins.loaded_plugins()):
        plugins.unload_plugin(plugin.path)
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    assert {thread for thread in threading.enumerate() if not thread.daemon} <= before
    assert unread == []


@pytest.fixture
def window(open_window):
    window = open_window("uniform30")
    window.solve.transport.set_speed("Flat out")
    return window
