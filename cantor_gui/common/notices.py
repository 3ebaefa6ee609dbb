"""Ways to say something without stopping the user."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from cantor_gui.common.widgets import Label, button, configured, row, styled


class Toast(Label):
    """A passing remark. It floats over the window's foot, so that it takes no room from the picture."""

    def __init__(self, window: QWidget) -> None:
        super().__init__()
        self._window = window
        self.setParent(window)
        self.setAccessibleName("Message")
        self.setMargin(8)
        styled(self, "toast")
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def say(self, text: str) -> None:
        """Show a remark for long enough to be read."""
        self.hold(text)
        self._timer.start(3000 + 60 * len(text))

    def hold(self, text: str) -> None:
        """Show a remark until the next one, which may be empty."""
        self._timer.stop()
        self.setText(text)
        self.setVisible(bool(text))
        self.place()

    def place(self) -> None:
        width = min(self.fontMetrics().horizontalAdvance(self.text()) + 24, 760, self._window.width() - 24)
        height = self.heightForWidth(width)
        self.setGeometry((self._window.width() - width) // 2, self._window.height() - height - 44, width, height)
        self.raise_()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()


class Banner(QFrame):
    """An offer that stays until one of its buttons is clicked."""

    def __init__(self, text: str, answers: Mapping[str, Callable[[], object] | None]) -> None:
        super().__init__()
        styled(self, "banner")
        self.label, self._answers = Label(text), answers
        self.buttons = {answer: button(answer, lambda a=answer: self._answer(a)) for answer in answers}  # type: ignore[misc]
        self.setLayout(row((self.label, 1), *self.buttons.values(), margin=5))

    def dismiss(self) -> None:
        self.hide()
        self.deleteLater()

    def _answer(self, answer: str) -> None:
        self.dismiss()
        if then := self._answers[answer]:
            then()


class Activity(QWidget):
    """A sign of work in the background. It appears only once that has lasted long enough to be felt."""

    def __init__(self) -> None:
        super().__init__()
        self.label = configured(Label(quiet=True), wordWrap=False)
        self._bar = configured(QProgressBar(maximum=0, textVisible=False), fixedSize=QSize(60, 8), visible=False)
        self.setLayout(row(self.label, self._bar, margin=4))
        self._text, self._timer = "", QTimer(self, singleShot=True, interval=400)
        self._timer.timeout.connect(self._show)

    def announce(self, text: str) -> None:
        self._text = text
        if text:
            self._timer.start()
        else:
            self._show()

    def _show(self) -> None:
        self.label.setText(self._text)
        self._bar.setVisible(bool(self._text))
