"""The dialogs that add to the library or change it."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Form, Label, NumberField, configured
from solver_core import preferences
from solver_core.errors import require_finite, require_whole
from solver_core.library.catalogue import Entry
from solver_core.library.downloads import checked_mirror
from solver_core.library.generators import generate
from solver_core.problems.registry import PROBLEMS
from solver_core.search.config import MAX_SEED

Changed = Callable[[str], object]  # Told the name of the instance.


def new_instance(parent: QWidget, services: Services, added: Changed) -> None:
    """Ask for a family, a size and a seed, and add that instance to the library."""
    family = Choice(
        {name: f"{p.title}, {name}: {f.summary}" for p in PROBLEMS.values() for name, f in p.families.items()}
    )
    family.setMinimumContentsLength(60)
    size, seed = NumberField("The size", "50"), NumberField("The seed", "1")

    def done(name: str) -> None:
        dialog.accept()
        added(name)

    def commit() -> None:
        choices = family.value, size.value(), seed.value()
        require_whole("The seed", choices[2], 0, MAX_SEED)
        dialog.buttons.setEnabled(False)
        services.tasks.start(
            lambda _: services.library.add(generate(*choices))[0],
            done,
            ended=lambda: dialog.buttons.setEnabled(True),
            failed=dialog.refuse,
            replacing="adding",
        )

    form = Form(("Family", family), ("Size", size), ("Seed", seed))
    dialog = FormDialog(parent, "New instance", form, commit, "Add", closes=False)
    dialog.rejected.connect(lambda: services.tasks.abandon("adding"))
    dialog.open()


def best_known(parent: QWidget, services: Services, entry: Entry, changed: Changed) -> None:
    """Ask for the best-known cost of one of the user's own instances."""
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
    """Ask for the address to download from."""
    address = QLineEdit(preferences.mirror(), placeholderText="the catalogue's own addresses")
    hint = Label(
        "A web folder of files named like berlin52.tsp and nug30.dat. Each must match its checksum.", quiet=True
    )
    form = Form(("Address", address), ("", hint))
    FormDialog(parent, "Download mirror", form, lambda: preferences.set_mirror(checked_mirror(address.text()))).open()
