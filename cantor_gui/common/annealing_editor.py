"""Annealing's settings for one problem. A blank field takes the tuned default, which it shows in grey."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.common.glossary import TERMS
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Form, NumberField, row, tooltip
from solver_core.search.annealing import TUNED, Annealing

_UNITS = {None: "Default", "n": "Multiples of n", "absolute": "Absolute", "auto": "Automatic"}
_FIELDS = {"t0": "T0", "tf": "Tf", "alpha": "α", "delta": "δ"}


class AnnealingEditor(QWidget):
    changed = Signal()

    def __init__(self, services: Services, group: str, problem: str) -> None:
        super().__init__()
        self._tuned = TUNED[problem]
        self.unit = Choice(_UNITS)
        self.fields = {name: NumberField(term) for name, term in _FIELDS.items()}
        t0, tf, alpha, delta = self.fields.values()
        self._temperatures = row((t0, 1), "Tf", (tf, 1))
        cooling = row((alpha, 1), "δ", (delta, 1))
        self._form = Form(("Unit", self.unit), ("T0", self._temperatures), ("α", cooling))
        self.setLayout(self._form)
        services.remember(f"{group}-{problem}", unit=self.unit, **self.fields)
        self.unit.currentIndexChanged.connect(self._update)
        for name, field in self.fields.items():
            field.setToolTip(tooltip(TERMS[_FIELDS[name]]))
            field.textChanged.connect(self._update)
        self._update()

    def value(self) -> Annealing:
        used = ("alpha", "delta") if self.unit.value == "auto" else _FIELDS
        return Annealing(unit=self.unit.value, **{name: self.fields[name].value() for name in used})

    def set_value(self, annealing: Annealing) -> None:
        self.unit.choose(annealing.unit)
        for name, field in self.fields.items():
            field.set_value(getattr(annealing, name))

    def _update(self) -> None:
        self._form.setRowVisible(self._temperatures, self.unit.value != "auto")
        for name, field in self.fields.items():
            needed = self.unit.value == "absolute" and name in ("t0", "tf")
            field.setPlaceholderText(
                "needed" if needed else f"{getattr(self._tuned, name):g}" + "n" * (name != "alpha")
            )
        self.changed.emit()
