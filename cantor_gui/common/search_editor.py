"""A search's settings, as its fields declare them. A blank one takes the default, which it shows in grey."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cantor_gui.common.operator_editor import known_operators
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Choice, Form, Label, NumberField, column, parse_number, tooltip
from solver_core.errors import InputError
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.algorithms.base import UNUSED, Search, Setting
from solver_core.search.registry import SEARCHES, all_settings
from solver_core.watching.descriptions import FITTED_TO_TIME

_SEPARATOR = " = "


class SearchEditor(QWidget):
    """The fields of one search's settings. It keeps what was typed for every problem and search."""

    changed = Signal()

    def __init__(self, services: Services, group: str) -> None:
        super().__init__()
        self._services = services
        self._typed: dict[str, str] = services.recall(f"{group}/searches", {}, lambda: self._typed)
        if not services.settings.contains(f"{group}/searches"):
            self._typed = _typed_in_version_1(services, group)
        self._problem, self._search = "", next(iter(SEARCHES.values()))
        self._instances: Sequence[Instance] = ()
        self._calibrated: dict[str, str] = {}
        self._fitted, self._fits_to_time = "", False
        self.fields: dict[str, Any] = {}
        self._meanings: dict[str, Label] = {}
        self._rows: dict[str, Any] = {}
        self._form = Form()
        for name, field in all_settings().items():
            chosen = field.choices or field.names_operator
            widget: Any = Choice() if chosen else NumberField(field.label)
            (widget.currentIndexChanged if chosen else widget.textChanged).connect(lambda *_, n=name: self._on_edit(n))
            widget.setAccessibleName(field.label)
            widget.setToolTip(tooltip(f"{field.help[0].upper()}{field.help[1:]}."))
            self.fields[name], self._meanings[name] = widget, Label(quiet=True)
            self._rows[name] = column(widget, self._meanings[name])
            self._rows[name].setSpacing(0)
            self._form.add(field.label, self._rows[name])
        self.setLayout(self._form)
        services.operators_changed.connect(self._fill)

    def show_search(self, problem: str, key: str, instances: Sequence[Instance], fitting: bool = False) -> None:
        """The defaults are worked out for these instances. With `fitting`, a budget decides the fitted setting."""
        self._fitted = SEARCHES[key].fitted if fitting else ""
        self._problem, self._search, self._instances, self._calibrated = problem, SEARCHES[key], instances, {}
        self._fill()

    def show_fitting_to_time(self, fits: bool) -> None:
        """Say whether the schedule, whose length is left blank, will be fitted to a time limit."""
        self._fits_to_time = fits
        self._explain()

    def show_calibrated(self, values: dict[str, str]) -> None:
        """What only a run can tell, such as automatic temperatures."""
        self._calibrated = values
        self._explain()

    def value(self, problem: str, key: str, n: int | None = None) -> Search:
        """A number may be a multiple of n, as in 50n. Where the search wants it plain, `n` is needed."""
        search, values, multiples = SEARCHES[key], dict[str, Any](), list[Setting]()
        for field in search.fields:
            text = self._typed.get(_key(problem, key, field.name), "").strip()
            if text and field.kind is not str:
                if text.endswith("n"):
                    multiples.append(field)
                values[field.name] = parse_number(text.removesuffix("n").rstrip("*× ") or "1", field.label)
            elif text:
                values[field.name] = text
        for field in multiples:
            if field.name not in search.multiples_of_n(values):
                values[field.name] = _multiple_of_n(field, values[field.name], n)
        return search.with_values(**values)

    def set_value(self, problem: str, search: Search) -> None:
        for name, value in search.values().items():
            self._typed[_key(problem, search.key, name)] = "" if value is None else str(value).removesuffix(".0")
        self._fill()
        self.changed.emit()

    def clear(self) -> None:
        self._typed.clear()
        self._fill()

    def _fill(self) -> None:
        """Show the chosen search's fields, with what was typed in them for this problem."""
        shown = {field.name: field for field in self._search.fields}
        for name, widget in self.fields.items():
            self._form.setRowVisible(self._rows[name], name in shown)
            text = "" if name == self._fitted else self._typed.get(_key(self._problem, self._search.key, name), "")
            widget.setEnabled(name != self._fitted)
            widget.blockSignals(True)
            if isinstance(widget, Choice):
                operators = (
                    known_operators(self._services) if name in shown and all_settings()[name].names_operator else []
                )
                labels = {
                    operator.key: operator.label for operator in reversed(operators)
                }  # The first with a key wins.
                field = shown.get(name, all_settings()[name])
                rebuilds = self._problem in PROBLEMS and PROBLEMS[self._problem].rebuild is not None
                applies = rebuilds or not field.names_operator  # A kick's one further choice is to rebuild.
                options = (field.choices if applies else {}) | dict(reversed(labels.items()))
                widget.offer({"": "Default", **options, text: options.get(text, text or "Default")})
                widget.choose(text)
            elif widget.text() != text:
                widget.setText(text)
                widget.setCursorPosition(0)
            widget.blockSignals(False)
        self._explain()

    def _on_edit(self, name: str) -> None:
        widget = self.fields[name]
        text = widget.value if isinstance(widget, Choice) else widget.text()
        self._typed[_key(self._problem, self._search.key, name)] = text
        self._calibrated = {}
        self._explain()
        self.changed.emit()

    def _worked_out(self) -> dict[str, str]:
        n = self._instances[0].n if len(self._instances) == 1 else None
        try:
            search = self.value(self._problem, self._search.key, n)
            each = [search.worked_out(instance) for instance in self._instances]
        except InputError:
            return {}
        return {
            field.name: _shared([values.get(field.name) or self._calibrated.get(field.name, "") for values in each])
            for field in search.fields
        }

    def _explain(self) -> None:
        """Show beside each field what its value, or its default, comes to on the instances."""
        values = self._worked_out() | {self._fitted: "scaled to the budget"}
        if self._fits_to_time:
            values[self._search.fitted] = FITTED_TO_TIME
        for field in self._search.fields:
            widget, meaning = self.fields[field.name], values.get(field.name, "")
            if meaning:  # While a setting is wrong, none is worked out, and the rows stay as they are.
                self._form.setRowVisible(self._rows[field.name], meaning != UNUSED)
            if isinstance(widget, Choice):
                widget.setItemText(0, f"Default: {meaning}" if meaning and not widget.value else "Default")
                self._meanings[field.name].show_text("")
            else:
                calibrated = "automatic: " if field.name in self._calibrated else ""
                widget.setPlaceholderText(calibrated + meaning or "default")
                self._meanings[field.name].show_text(meaning if widget.text().strip() not in ("", meaning) else "")


def _multiple_of_n(field: Setting, factor: float, n: int | None) -> float | str:
    """The value of a setting that was typed as `factor` times n, where `n` is None for several instances."""
    if n is not None:
        return round(factor * n) if field.kind is int else factor * n
    if not field.takes_multiples_of_n:
        raise InputError(f"{field.label} must be a plain number here, not a multiple of n.")
    return f"{factor:g}n"


def _key(problem: str, search: str, field: str) -> str:
    return f"{problem} {search} {field}"


def _shared(values: list[str]) -> str:
    """What all instances have in common, such as "100n"."""
    for texts in (set(values), {value.partition(_SEPARATOR)[0] for value in values}):
        if len(texts) == 1:
            return texts.pop() or "automatic"
    return "by instance" if values else ""


def _typed_in_version_1(services: Services, group: str) -> dict[str, str]:
    """Read the settings that version 1 stored. It had one search with any, and kept a choice by its label."""
    typed = {}
    for problem in PROBLEMS:
        for key, search in SEARCHES.items():
            for field in search.fields:
                text = str(services.settings.value(f"{group}-{problem}/{field.name}") or "")
                by_label = {label: value for value, label in field.choices.items()}
                typed[_key(problem, key, field.name)] = by_label.get(text, "") if field.choices else text
    return {key: text for key, text in typed.items() if text}
