"""The three ways in that a first launch offers."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from cantor_gui.common.widgets import STRETCH, Label, column, configured, row


def _card(title: str, text: str, *buttons: QPushButton) -> QFrame:
    card = configured(QFrame(), autoFillBackground=True, backgroundRole=QPalette.ColorRole.Base)
    card.setLayout(layout := column(Label(title, bold=True), (Label(text), 1), row(*buttons, STRETCH), margin=7))
    layout.setSpacing(2)
    return card


class Welcome(QWidget):
    """The window says what its buttons do."""

    def __init__(self) -> None:
        super().__init__()
        self.watch, self.repeat = QPushButton("Watch a run"), QPushButton("Set up the study")
        self.own_file, self.own_operator = QPushButton("Open a file…"), QPushButton("Write an operator…")
        cards = (
            _card("Watch a run", "See a Cantor-set operator improve a solution, move by move.", self.watch),
            _card("Repeat the paper", "Run its experiment, and see which of its findings hold.", self.repeat),
            _card(
                "Bring your own", "A table, a TSPLIB file, or ten lines of Python.", self.own_file, self.own_operator
            ),
        )
        self.setLayout(row(*((card, 1) for card in cards)))
