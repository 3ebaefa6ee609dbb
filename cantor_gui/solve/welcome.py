"""The three ways in that a first launch offers."""

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from cantor_gui.common.widgets import STRETCH, Label, card, column, row, scrolling


def _way_in(title: str, text: str, *buttons: QPushButton) -> QFrame:
    layout = column(Label(title, bold=True), (Label(text), 1), row(*buttons, STRETCH), margin=8)
    layout.setSpacing(3)
    return card(layout)


class Welcome(QWidget):
    """Three cards of buttons for a newcomer. The window connects the buttons."""

    def __init__(self) -> None:
        super().__init__()
        self.watch, self.repeat = QPushButton("Watch a run"), QPushButton("Repeat the paper")
        self.own_file, self.design = QPushButton("Open a file…"), QPushButton("Design an operator…")
        self.own_operator = QPushButton("Write one…")
        cards = (
            _way_in("Learn", "See the Cantor-set operators at work.", self.watch, self.repeat),
            _way_in("Solve your own", "A table of places, distances or jobs.", self.own_file),
            _way_in("Test an idea", "Make an operator, by clicking or in code.", self.design, self.own_operator),
        )
        self.setLayout(column(scrolling(row(*((way, 1) for way in cards)))))
