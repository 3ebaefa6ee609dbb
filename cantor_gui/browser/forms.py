"""The dialogs that add to the library or change it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Form, Label, NumberField, configured
from solver_core import preferences
from solver_core.errors import require_finite, require_whole
from solver_core.formats import reading, text
from solver_core.library.catalogue import Entry
from solver_core.library.downloading import checked_mirror
from solver_core.library.generating import generate
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.settings import MAX_SEED

Changed = Callable[[str], object]  # Told the name of the instance.


class _AddingDialog(FormDialog):
    """`recipe` reads the fields, and returns what a worker then makes the instance with."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        form: Form,
        recipe: Callable[[], Callable[[], Instance]],
        services: Services,
        added: Changed,
    ) -> None:
        def done(name: str) -> None:
            self.accept()
            added(name)

        def commit() -> None:
            make = recipe()
            self.buttons.setEnabled(False)
            services.tasks.start(
                lambda _: services.library.add(make())[0],
                done,
                ended=lambda: self.buttons.setEnabled(True),
                failed=self.refuse,
                replacing="adding",
            )

        super().__init__(parent, title, form, commit, "Add", closes=False)
        self.rejected.connect(lambda: services.tasks.abandon("adding"))


def new_instance(parent: QWidget, services: Services, added: Changed) -> None:
    family = Choice(
        {name: f"{p.title}, {name}: {f.summary}" for p in PROBLEMS.values() for name, f in p.families.items()}
    )
    family.setMinimumContentsLength(50)
    size, seed = NumberField("The size", "50"), NumberField("The seed", "1")

    def recipe() -> Callable[[], Instance]:
        choices = family.value, size.value(), seed.value()
        require_whole("The seed", choices[2], 0, MAX_SEED)
        return lambda: generate(*choices)

    _AddingDialog(
        parent, "New instance", Form(("Family", family), ("Size", size), ("Seed", seed)), recipe, services, added
    ).open()


def paste_table(parent: QWidget, services: Services, added: Changed) -> None:
    name, cells = QLineEdit("pasted"), configured(QPlainTextEdit(), accessibleName="Table", tabChangesFocus=True)
    cells.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    cells.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    cells.paste()
    hint = Label(
        "Paste points (x and y, or latitude and longitude under a header), or a square matrix of distances.", quiet=True
    )

    def recipe() -> Callable[[], Instance]:
        title, content = reading.clean_name(name.text()), cells.toPlainText()
        return lambda: replace(reading.parse_text(title, text.tidy(content)), name=title)

    _AddingDialog(
        parent, "Paste a table", Form(("Name", name), ("", hint), ("", cells)), recipe, services, added
    ).open()


def best_known(parent: QWidget, services: Services, entry: Entry, changed: Changed) -> None:
    cost, proven = (
        NumberField("The cost", blank="unknown"),
        configured(QCheckBox("Proven optimal"), checked=entry.proven_optimal),
    )
    cost.set_value(entry.best_known)

    def commit() -> None:
        facts = entry.name, cost.value(), proven.isChecked()
        require_finite("The cost", facts[1] or 0)
        services.tasks.start(lambda _: services.library.set_best_known(*facts), lambda _: changed(entry.name))

    FormDialog(
        parent, "Best-known cost", Form(("", Label(entry.name, bold=True)), ("Cost", cost), ("", proven)), commit
    ).open()


def mirror(parent: QWidget) -> None:
    address = QLineEdit(preferences.mirror(), placeholderText="the catalogue's own addresses")
    hint = Label(
        "A web folder of files named like berlin52.tsp and nug30.dat. Each must match its checksum.", quiet=True
    )
    form = Form(("Address", address), ("", hint))
    FormDialog(parent, "Download mirror", form, lambda: preferences.set_mirror(checked_mirror(address.text()))).open()
