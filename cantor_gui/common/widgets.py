"""Small widgets, and short ways to lay them out. Labels and tooltips show text as it is, never as HTML."""

import html
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QMargins, QSize, Qt
from PySide6.QtGui import QAction, QFontMetrics, QKeySequence, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListView,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from cantor_gui.common.glossary import explained
from cantor_gui.common.theme import ERROR
from solver_core.errors import InputError

STRETCH = None
_FRAME = QMargins(4, 28, 4, 4)  # About what a window manager adds.
W = TypeVar("W", bound=QWidget)


def configured(widget: W, **properties: object) -> W:
    """Set a widget's properties, and return it. Qt's constructors take them too, but their type stubs do not say so."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def styled(widget: W, role: str) -> W:
    """Give a widget one of the style sheet's roles: primary, card, caveat, and others in resources/theme/style.qss."""
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)
    QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # Or a button would keep the size of its old role.
    return widget


def primary(made: W) -> W:
    """Mark a button as the one obvious next action of its tab or dialog."""
    return styled(made, "primary")


def tooltip(text: str) -> str:
    """Prepare text for a tooltip, so that it wraps and shows markup as it is."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


class Label(QLabel):
    """A label whose text wraps, and so never makes the window wider."""

    def __init__(self, text: str = "", quiet: bool = False, bold: bool = False) -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setMinimumWidth(40)
        self._role = QPalette.ColorRole.PlaceholderText if quiet else QPalette.ColorRole.WindowText
        self.setForegroundRole(self._role)
        font = self.font()
        font.setBold(bold)
        self.setFont(font)

    def show_text(self, text: str, error: bool = False) -> None:
        """Set the text, in red if it is an `error`. Without text, the label takes no room."""
        palette = QPalette()
        if error:
            palette.setColor(self._role, ERROR)
        self.setPalette(palette)
        self.setText(text)
        self.setVisible(bool(text))


def heading(text: str = "", level: int = 2) -> Label:
    """Make a heading. Level 1 is a page's title or its answer, and level 2 a section's title."""
    made = Label(text, bold=True)
    font = made.font()
    font.setPointSizeF(font.pointSizeF() * (1.4 if level == 1 else 1.1))
    made.setFont(font)
    return made


def caveat(text: str = "") -> Label:
    """Make a warning on an amber ground. Set its text with `show_text`, so that it takes no room without one."""
    made = styled(Label(), "caveat")
    made.setText(text)
    if not text:
        made.hide()
    return made


class Choice(QComboBox):
    """A drop-down list that shows labels, and holds a value for each."""

    def __init__(self, options: Mapping[Any, str] | Iterable[Any] = (), name: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self._values: list[Any] = []
        self._rare: Callable[[], Collection[object]] = tuple
        self.awaited = ""  # The label of a remembered option that is not on offer yet.
        self.activated.connect(lambda: setattr(self, "awaited", ""))
        self.offer(options if isinstance(options, Mapping) else {option: str(option) for option in options})

    def offer(self, options: Mapping[Any, str]) -> None:
        """Replace the options in silence, and keep the chosen one if it is among them."""
        chosen, awaited, blocked = self.value, self.awaited, self.blockSignals(True)
        self.clear()
        self._values = list(options)
        self.addItems(list(options.values()))
        self.choose(chosen)
        self.blockSignals(blocked)
        if awaited:
            self.choose_label(awaited)

    def tuck_away(self, rare: Collection[object], advanced: QAction) -> None:
        """Leave the `rare` values out of the list that drops down, unless one is chosen or `advanced` is ticked."""
        self._rare = lambda: () if advanced.isChecked() else rare

    def showPopup(self) -> None:
        view = self.view()
        assert isinstance(view, QListView)
        for place, value in enumerate(self._values):
            view.setRowHidden(place, value in self._rare() and place != self.currentIndex())
        super().showPopup()

    def choose_label(self, label: str) -> None:
        """Choose the option with this label, now or as soon as it is on offer."""
        self.awaited = "" if self.findText(label) >= 0 else label
        self.setCurrentText(label)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past a choice must not change it.

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.count() else None

    def choose(self, value: object) -> None:
        if value in self._values:
            self.awaited = ""
            self.setCurrentIndex(self._values.index(value))


def parse_number(text: str, what: str) -> Any:
    """Parse a typed number, as an int where it is whole.

    Commas group thousands where they can, and else mark decimals.
    """
    plain = re.sub("[ _']", "", text)
    grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", plain)
    plain = plain.replace(",", "" if grouped else ".")
    try:
        value = int(plain) if re.fullmatch(r"[+-]?\d{1,20}", plain) else float(plain)
    except ValueError:
        raise InputError(f"{what} must be a number, not {text.strip()!r}.") from None
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e19 else value


class NumberField(QLineEdit):
    """A field for a number. `what` names it in messages; with a `blank` text it may be left empty."""

    def __init__(self, what: str, text: str = "", blank: str = "") -> None:
        super().__init__(text)
        self.setPlaceholderText(blank)
        self.setAccessibleName(what)
        self.setMaxLength(60)
        self.setMinimumWidth(44)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def value(self) -> Any:
        """Return the typed number, or None if the field is blank and may be."""
        if not self.text().strip() and self.placeholderText():
            return None
        return parse_number(self.text(), self.accessibleName())

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else str(value).removesuffix(".0"))
        self.setCursorPosition(0)


def button(text: str, pressed: Callable[[], object], tip: str = "") -> QPushButton:
    """Make a push button that calls `pressed`."""
    made = configured(QPushButton(text), toolTip=tooltip(tip), autoDefault=False)
    made.clicked.connect(lambda: pressed())
    return made


def action(owner: QWidget, text: str, triggered: Callable[[], object], keys: Any = None, tip: str = "") -> QAction:
    """Make a command for menus and buttons, with a shortcut if `keys` are given."""
    made = QAction(text, owner)
    made.setMenuRole(QAction.MenuRole.NoRole)  # By its text, macOS would take Setup for the preferences.
    if keys:
        made.setShortcut(QKeySequence(keys))
    made.setToolTip(tooltip(tip or made.iconText()))
    made.triggered.connect(lambda: triggered())
    return made


def action_button(source: QAction, wide: bool = False) -> QToolButton:
    """Make a button that follows an action. A `wide` one fills its column."""
    made = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if wide:
        made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    made.setDefaultAction(source)
    return made


def menu_button(text: str, actions: Iterable[QAction]) -> QPushButton:
    """Make a button that opens a menu of actions."""
    made = styled(QPushButton(text), "menu")
    menu = QMenu(made)
    menu.addActions(list(actions))
    made.setMenu(menu)
    return made


def _filled(layout: QBoxLayout, parts: tuple[Any, ...], margin: int) -> QBoxLayout:
    """Add parts to a layout.

    A part is a widget, a layout, a caption, STRETCH, or one of those with its stretch factor.
    """
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(
                configured(QLabel(item), toolTip=tooltip(explained(item))) if isinstance(item, str) else item, stretch
            )
    return layout


def row(*parts: Any, margin: int = 0) -> QBoxLayout:
    """Lay parts out side by side: widgets, layouts, captions, STRETCH, or pairs of one and its stretch factor."""
    return _filled(QHBoxLayout(), parts, margin)


def column(*parts: Any, margin: int = 0) -> QBoxLayout:
    """Lay parts out one below the other. They are of the kinds that `row` takes."""
    return _filled(QVBoxLayout(), parts, margin)


def boxed(layout: QLayout) -> QWidget:
    """Make a widget that holds a layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Form(QFormLayout):
    """Captions beside fields. A caption with a term of the glossary gets its meaning as a tooltip."""

    def __init__(self, *rows: tuple[str, QWidget | QLayout]) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 0, 0)
        self.setVerticalSpacing(4)
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for caption, field in rows:
            self.add(caption, field)

    def add(self, caption: str, field: Any) -> None:
        """Add a row. Without a caption, the field takes the whole row."""
        if not caption:
            self.addRow(field)
            return
        widest = QFontMetrics(QApplication.font()).horizontalAdvance("Neighbours") + 2  # So that stacked forms line up.
        label = configured(QLabel(caption), toolTip=tooltip(explained(caption)), minimumWidth=widest)
        self.addRow(label, field)
        if isinstance(field, QWidget):
            field.setAccessibleName(field.accessibleName() or caption)
            field.setToolTip(field.toolTip() or label.toolTip())


class Facts(QWidget):
    """Named facts that cannot be edited."""

    def __init__(self) -> None:
        super().__init__()
        self.facts: list[tuple[str, str]] = []
        self.setLayout(form := Form())
        self._form = form

    def show_facts(self, facts: list[tuple[str, str]]) -> None:
        if facts != self.facts:
            self.facts = facts
            while self._form.rowCount():
                self._form.removeRow(0)
            for name, text in facts:
                self._form.addRow(configured(Label(name, quiet=True), wordWrap=False), Label(text))


def toggle(text: str, tip: str = "", checked: bool = False) -> QToolButton:
    """Make a flat button that shows or hides a panel."""
    return configured(QToolButton(autoRaise=True), text=text, checkable=True, checked=checked, toolTip=tooltip(tip))


def card(layout: QLayout) -> QFrame:
    """Make a panel that stands out from the window's ground."""
    made = styled(QFrame(), "card")
    made.setLayout(layout)
    return made


class Fold(QWidget):
    """Details under a title that unfolds them. `handle` is the checkable title, which Services can remember."""

    def __init__(self, title: str, body: QWidget, unfolded: bool = False) -> None:
        super().__init__()
        self._title, self.body = title, body
        self.handle = styled(configured(QToolButton(), checkable=True, checked=unfolded, accessibleName=title), "fold")
        self.setLayout(column(self.handle, (body, 1)))
        self.handle.toggled.connect(self._show)
        self._show(unfolded)

    def _show(self, unfolded: bool) -> None:
        self.handle.setText(f"{'▾' if unfolded else '▸'} {self._title}")
        self.body.setVisible(unfolded)


def fit_screen(window: QWidget, width: int, height: int) -> None:
    """Give a window this size, or as much of it as its screen has room for."""
    room = window.screen().availableGeometry().marginsRemoved(_FRAME).size()
    window.resize(room.boundedTo(QSize(width, height)))


def stacked(*pages: QWidget) -> QStackedWidget:
    """Make a stack of pages, of which one shows at a time."""
    made = QStackedWidget()
    for page in pages:
        made.addWidget(page)
    return made


def scrolling(content: QLayout | QWidget) -> QScrollArea:
    """Wrap a layout or widget so that it scrolls where it lacks room."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(boxed(content) if isinstance(content, QLayout) else content)
    return area


def splitter(parts: Mapping[QWidget, int], growing: int, vertical: bool = False) -> QSplitter:
    """Make a splitter of these parts, each with its first size. The part at index `growing` takes any spare room."""
    made = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal, childrenCollapsible=False)
    for part in parts:
        made.addWidget(part)
    made.setStretchFactor(growing, 1)
    made.setSizes(list(parts.values()))
    return made
