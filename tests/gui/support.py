from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.notices import Banner


def wait(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)


def settle(qtbot, window):
    wait(qtbot, lambda: not window.services.tasks.running)
    QApplication.processEvents()


def click(qtbot, button):
    assert button.isEnabled() and button.isVisible()
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def press(qtbot, window, name):
    transport = window.solve.transport
    click(qtbot, transport.buttons[getattr(transport, name)])


def run(qtbot, window):
    press(qtbot, window, "run")
    settle(qtbot, window)
    return window.solve.past.runs[-1]


def choose(qtbot, window, name):
    window.opener.choose(name)
    settle(qtbot, window)


def banners(window):
    return [banner for banner in window.findChildren(Banner) if banner.isVisible()]


def messages(window):
    """The texts of the open message boxes, which it closes."""
    boxes = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
    for box in boxes:
        box.accept()
    return [box.text() for box in boxes]


def open_form(window, kind=FormDialog):
    (dialog,) = (dialog for dialog in window.findChildren(kind) if dialog.isVisible())
    return dialog


def colours_in(widget):
    image = widget.grab().toImage()
    return {image.pixelColor(x, y).name() for x in range(0, image.width(), 2) for y in range(0, image.height(), 2)}
