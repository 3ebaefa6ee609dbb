"""The form that designs a study. Everything that decides its runs is in view, or named below it."""

import re
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.common.operator_editor import as_loaded
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Form,
    Label,
    NumberField,
    boxed,
    button,
    column,
    parse_number,
    row,
    tooltip,
)
from cantor_gui.studies.options import PlaceDialog, SettingsDialog
from cantor_gui.studies.pickers import Browse, InstancePicker, OperatorPicker, SearchPicker
from solver_core.analysis.paper.tuning import FACTORS
from solver_core.errors import InputError
from solver_core.problems.registry import KINDS, PROBLEMS
from solver_core.search.config import Limits
from solver_core.search.registry import SEARCHES
from solver_core.studies.plan import Plan, TuningGrid
from solver_core.studies.presets import Preset, presets
from solver_core.studies.wording import chosen_settings

OWN_DESIGN = ""
_OWN_SUMMARY = "It stays in this list while you look at the others."
_BUDGETS = {"seconds": "Seconds", "neighbors": "Neighbours", "iterations": "Iterations"}


def parse_levels(text: str, what: str) -> tuple[float, ...]:
    """Commas part levels too, except in a decimal that starts with 0, and wherever semicolons do the parting."""
    text = text.replace(",", ".") if ";" in text else re.sub(r"(?<![\d.])0,(?=\d)", "0.", text)
    return tuple(parse_number(word.removesuffix("n") or "1", what) for word in re.findall(r"[^\s,;]+", text))


class PlanForm(QWidget):
    changed = Signal()

    def __init__(self, services: Services, collection: Collection, browse: Browse) -> None:
        super().__init__()
        self._collection = collection
        self._tuning, self._filling = False, False
        self.preset, self.summary, self.title = Choice(), Label(quiet=True), QLineEdit(maxLength=100)
        self.instances, self.operators, self.searches = InstancePicker(browse), OperatorPicker(services), SearchPicker()
        self.levels = {name: NumberField(f"A level of {label}") for name, label in FACTORS.items()}
        self.replications, self.seed = NumberField("Replications"), NumberField("The seed", "0")
        self.budget = {
            name: NumberField(f"The budget's {label.lower()}", blank="no limit") for name, label in _BUDGETS.items()
        }
        self.one_start = QCheckBox("Start every replication from the same permutation")
        self.fit_cooling = QCheckBox("Scale δ so that annealing's cooling ends with the budget")
        self.settings, self.place = SettingsDialog(self, services), PlaceDialog(self, services)
        self.others = Label()
        self._lay_out()
        self._recall(services)
        self.preset.activated.connect(self.apply_preset)
        for signal in (
            *(
                part.changed
                for part in (self.instances, self.operators, self.searches, self.settings.editor, collection)
            ),
            *(box.toggled for box in (self.one_start, self.fit_cooling)),
            *(
                field.textChanged
                for field in (self.replications, self.seed, *self.budget.values(), *self.levels.values())
            ),
            self.place.finished,
        ):
            signal.connect(self._update)

    def _lay_out(self) -> None:
        self._limits = {name: boxed(row(label, (self.budget[name], 1))) for name, label in _BUDGETS.items()}
        self._budget_row = row(*((limit, 1) for limit in self._limits.values()))
        self._level_row = row(*(part for name, label in FACTORS.items() for part in (label, (self.levels[name], 1))))
        for field in self.levels.values():
            field.setToolTip(tooltip("The levels to try, with spaces or commas between them."))
        self.settings_button = button(
            "Search settings…", lambda: self.settings.edit(self._problems(), self.searches.ticked(), self._fitting())
        )
        self.summary.setFixedHeight(2 * self.fontMetrics().lineSpacing())  # Or the buttons would move under the mouse.
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._form = Form(
            ("Design", column(self.preset, self.summary)),
            ("Title", self.title),
            ("Instances", self.instances),
            ("Operators", self.operators),
            ("Searches", self.searches),
            ("Levels", self._level_row),
            ("Replications", row((self.replications, 1), "Seed", (self.seed, 1), (self.one_start, 3))),
            ("Budget", self._budget_row),
            (" ", self.fit_cooling),
            (" ", row(self.settings_button, button("Where it runs…", self.place.open), STRETCH)),
            (" ", self.others),
        )
        self._form.setVerticalSpacing(6)
        self.setLayout(column(self._form, STRETCH))

    def _recall(self, services: Services) -> None:
        """`_own` is the last design that was no preset, and `_valid` the last that could run."""

        def state() -> dict[str, str]:
            return {"design": self._valid.to_json(), "own": self._own.to_json() if self._own else ""}

        stored = services.recall("study/design", {}, state)
        self._own: Plan | None = None
        self._valid = next(iter(presets().values())).plan
        try:
            self._own = Plan.from_json(stored["own"]) if stored.get("own") else None
            self._valid = Plan.from_json(stored["design"]) if stored else self._as_version_1_left_it(services)
        except (InputError, ValueError, KeyError, TypeError):
            services.said.emit("The last study design could not be read.")
        self.set_plan(self._valid)
        services.remember("study", title=self.title)

    def _as_version_1_left_it(self, services: Services) -> Plan:
        boxes = {name: str(services.settings.value(f"study/{name}", "")) for name in ("one_start", "fit_cooling")}
        choices = self.settings.choices(list(PROBLEMS), self._valid.searches)
        return replace(
            self._valid, one_start=boxes["one_start"] == "1", fit_cooling=boxes["fit_cooling"] != "0", choices=choices
        )

    @property
    def chosen_preset(self) -> Preset | None:
        return presets().get(self.preset.value)

    @property
    def study_title(self) -> str:
        return self.title.text().strip() or self.title.placeholderText()

    def apply_preset(self) -> None:
        """The user's own design stays in the list, to go back to."""
        if plan := self.chosen_preset.plan if self.chosen_preset else self._own:
            self.set_plan(plan)

    def set_plan(self, plan: Plan) -> None:
        self._tuning, self._filling = plan.grid is not None, True
        self.instances.set_names(plan.instances)
        self.operators.tick(map(as_loaded, plan.operators))
        self.searches.tick(plan.searches)
        for name, field in self.levels.items():
            field.setText(" ".join(f"{level:.15g}" for level in getattr(plan.grid or TuningGrid(), name)))
        self.replications.set_value(plan.replications)
        self.seed.set_value(plan.seed)
        for name, field in self.budget.items():
            field.set_value(getattr(plan.budget, name))
        self._target = plan.budget.target
        self.one_start.setChecked(plan.one_start)
        self.fit_cooling.setChecked(plan.fit_cooling)
        self.settings.set_choices(plan.choices)
        self._filling = False
        self._update()

    def _problems(self) -> list[str]:
        entries = self._collection.entries
        kinds = {entries[name].kind for name in self.instances.names() if name in entries}
        return [key for key in PROBLEMS if any(KINDS[kind].key == key for kind in kinds)]

    def _budgeted(self) -> bool:
        return any(self.budget[name].text().strip() for name in ("seconds", "neighbors"))

    def _fits_cooling(self) -> bool:
        return self._budgeted() and not self._tuning and any(SEARCHES[key].fitted for key in self.searches.ticked())

    def _fitting(self) -> bool:
        return self._fits_cooling() and self.fit_cooling.isChecked()

    def _counts_iterations(self) -> bool:
        return any(SEARCHES[key].endless for key in self.searches.ticked())

    def plan(self) -> Plan:
        levels = {
            name: parse_levels(field.text(), field.accessibleName())
            for name, field in self.levels.items()
            if self._tuning
        }
        counted = [name for name in self.budget if name != "iterations" or self._counts_iterations()]
        budget = {name: self.budget[name].value() for name in counted if not self._tuning}
        return Plan(
            instances=tuple(self.instances.names()),
            operators=self.operators.ticked(),
            searches=self.searches.ticked(),
            replications=self.replications.value(),
            seed=self.seed.value(),
            budget=Limits(**budget, target=self._target),
            fit_cooling=self.fit_cooling.isChecked() or not self._fits_cooling(),
            one_start=self.one_start.isChecked(),
            grid=TuningGrid(**levels) if self._tuning else None,
            choices={}
            if self._tuning
            else self.settings.choices(self._problems() or list(PROBLEMS), self.searches.ticked(), self._fitting()),
        )

    def _is_preset(self, plan: Plan, preset: Preset) -> bool:
        """A preset may have settings for problems that it has no instance of."""
        return replace(plan, choices={}) == replace(preset.plan, choices={}) and all(
            plan.chosen(problem, key) == preset.plan.chosen(problem, key)
            for problem in self._problems()
            for key in plan.searches
        )

    def _update(self) -> None:
        if self._filling:
            return
        self._form.setRowVisible(self._level_row, self._tuning)
        for line in (self.searches, self._budget_row):
            self._form.setRowVisible(line, not self._tuning)
        self._form.setRowVisible(self.fit_cooling, self._fits_cooling())
        self._limits["iterations"].setVisible(self._counts_iterations() and not self._tuning)
        self.budget["iterations"].setPlaceholderText("no limit" if self._budgeted() else "each search's default")
        adjustable = not self._tuning and any(SEARCHES[key].fields for key in self.searches.ticked())
        self.settings_button.setEnabled(adjustable and bool(self._problems()))
        key, remarks = OWN_DESIGN, []
        try:
            plan = self._valid = self.plan()
            key = next((key for key, preset in presets().items() if self._is_preset(plan, preset)), OWN_DESIGN)
            self._own = self._own if key else plan
            remarks = [f"{text}." for text in chosen_settings(plan)] + _grid_in_words(plan.grid)
            remarks += [f"Runs stop at a cost of {self._target}."] * (self._target is not None)
        except InputError:
            pass  # The designer says what is wrong.
        own = {OWN_DESIGN: "Your own design"} if self._own or not key else {}
        self.preset.offer(own | {name: preset.title for name, preset in presets().items()})
        self.preset.choose(key)
        self.summary.setText(self.chosen_preset.summary if self.chosen_preset else _OWN_SUMMARY)
        self.title.setPlaceholderText(self.chosen_preset.title if self.chosen_preset else self._made_up_title())
        self.others.setText("\n".join([*remarks, *self.place.remarks()]))
        self.changed.emit()

    def _made_up_title(self) -> str:
        names, operators = self.instances.names(), [operator.label for operator in self.operators.ticked()]
        who = " and ".join(operators) if len(operators) < 3 else f"{len(operators)} operators"
        return f"{who} on {names[0] if len(names) == 1 else f'{len(names)} instances'}"[:100]


def _grid_in_words(grid: TuningGrid | None) -> list[str]:
    parts = [
        f"{label} = {' | '.join(f'{level:.15g}' for level in getattr(grid, name))}"
        for name, label in FACTORS.items()
        if grid
    ]
    return [f"Annealing is tried with {'; '.join(parts)}."] * bool(parts)
