"""The help window and the About box."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QWidget

from cantor_gui.common.glossary import TERMS
from cantor_gui.common.widgets import column, configured
from solver_core.paths import RESOURCES, home
from solver_core.version import __version__


def _show(parent: QWidget, title: str, markdown: str, height: int) -> None:
    dialog = configured(QDialog(parent), windowTitle=title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    page, buttons = QTextBrowser(openExternalLinks=True), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    page.document().setDocumentMargin(12)
    page.setMarkdown(markdown)
    buttons.rejected.connect(dialog.close)
    dialog.setLayout(column(page, buttons, margin=8))
    dialog.resize(680, height)
    dialog.show()


def show_help(parent: QWidget) -> None:
    """Show the short manual, and the glossary."""
    terms = "\n".join(f"- **{term}**: {meaning}" for term, meaning in TERMS.items())
    text = (RESOURCES / "help.md").read_text(encoding="utf-8")
    _show(parent, "Help", f"{text}\n## Terms\n\n{terms}\n\n## Your data and the log\n\n    {home()}\n", 600)


def show_about(parent: QWidget) -> None:
    """Show the version, the sources and the libraries."""
    _show(
        parent,
        "About Cantor Lab",
        f"# Cantor Lab {__version__}\n\n" + (RESOURCES / "about.md").read_text(encoding="utf-8"),
        420,
    )
