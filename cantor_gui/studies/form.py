"""The form that designs a study. Everything that decides its runs is in view, or named below it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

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
from solver_core.operators.registry import Operator
from solver_core.problems.registry import PROBLEMS
from solver_core.search.config import Limits, caps_work
from solver_core.search.evaluation import FASTEST, LEVELS
from solver_core.studies.design.draft import Design
from solver_core.studies.design.estimate import DESCENTS, ProposedBudget
from solver_core.studies.design.plan import Plan, TuningGrid
from solver_core.studies.design.presets import Preset, presets
from solver_core.studies.design.wording import chosen_settings

OWN_DESIGN = ""
_OWN_SUMMARY = "It stays in this list while you look at the others."
_OPERATOR_HELP = "CB: the paper's Cantor-set based operators, which cut a solution into parts and rearrange them."
_BUDGETS = {"seconds": "Seconds", "neighbors": "Neighbours", "iterations": "Iterations"}


def parse_levels(text: str, what: str) -> tuple[float, ...]:
    """Commas part levels too, except in a decimal that starts with 0, and wherever semicolons do the parting."""
    text = text.replace(",", ".") if ";" in text else re.sub(r"(?<![\d.])0,(?=\d)", "0.", text)
    return tuple(parse_number(word.removesuffix("n") or "1", what) for word in re.findall(r"[^\s,;]+", text))


class PlanForm(QWidget):
    """Shows and edits a `design`, which has the rules of what applies."""

    changed = Signal()

    def __init__(self, services: Services, collection: Collection, browse: Browse) -> None:
        super().__init__()
        self._collection = collection
        self.design, self._filling = Design(collection.entries), False
        self._proposed: ProposedBudget | None = None
        self.preset, self.summary, self.title = Choice(), Label(quiet=True), QLineEdit(maxLength=100)
        self.instances, self.operators, self.searches = InstancePicker(browse), OperatorPicker(services), SearchPicker()
        self.levels = {name: NumberField(f"A level of {label}") for name, label in FACTORS.items()}
        self.replications, self.seed = NumberField("Replications"), NumberField("The seed", "0")
        self.budget = {
            name: NumberField(f"The budget's {label.lower()}", blank="no limit") for name, label in _BUDGETS.items()
        }
        self.one_start = QCheckBox("One start for all replications")
        self.fit_cooling = QCheckBox("Scale annealing's cooling to end with the budget")
        self.settings, self.place = SettingsDialog(self, services), PlaceDialog(self, services)
        self.others, self.evaluation, self.control = Label(), Choice(), Choice()
        self.proposal, self.proposal_button = Label(quiet=True), button("", self._take_proposal)
        self._lay_out()
        self._recall(services)
        self.propose(None)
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
            self.evaluation.currentIndexChanged,
            self.control.currentIndexChanged,
        ):
            signal.connect(self._update)

    def _lay_out(self) -> None:
        self._limits = {name: boxed(row(label, (self.budget[name], 1))) for name, label in _BUDGETS.items()}
        self._budget_row = row(*((limit, 1) for limit in self._limits.values()))
        self._proposal_row = row((self.proposal, 1), self.proposal_button)
        self.control.setToolTip(tooltip("The operator that the results compare with each of the others."))
        self._level_row = row(*(part for name, label in FACTORS.items() for part in (label, (self.levels[name], 1))))
        for field in self.levels.values():
            field.setToolTip(tooltip("The levels to try, with spaces or commas between them."))
        self.settings_button = button(
            "Search settings…",
            lambda: self.settings.edit(self.design.problems, self.design.searches, self.design.fits_cooling),
        )
        self.summary.setFixedHeight(2 * self.fontMetrics().lineSpacing())  # Or the buttons would move under the mouse.
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._form = Form(
            ("Design", column(self.preset, self.summary)),
            ("Title", self.title),
            ("Instances", self.instances),
            ("Operators", self.operators),
            (" ", Label(_OPERATOR_HELP, quiet=True)),
            ("Control", self.control),
            ("Searches", self.searches),
            ("Levels", self._level_row),
            ("Replications", row((self.replications, 1), "Seed", (self.seed, 1), (self.one_start, 3))),
            ("Budget", self._budget_row),
            (" ", self._proposal_row),
            ("Evaluation", self.evaluation),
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
        choices = self.settings.choices(list(PROBLEMS), ("sa",))  # The only search that had settings then.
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
        """Fills every field."""
        self.design.grid, self.design.budget, self._filling = plan.grid, plan.budget, True
        self.instances.set_names(plan.instances)
        self.operators.tick(map(as_loaded, plan.operators))
        self.searches.tick(plan.searches)
        for name, field in self.levels.items():
            field.setText(" ".join(f"{level:.15g}" for level in getattr(plan.grid or TuningGrid(), name)))
        self.replications.set_value(plan.replications)
        self.seed.set_value(plan.seed)
        for name, field in self.budget.items():
            field.set_value(getattr(plan.budget, name))
        self._offer(plan.operators, "")
        self.evaluation.choose(plan.evaluation)
        self.control.choose("")
        self.control.choose(plan.control)
        self.one_start.setChecked(plan.one_start)
        self.fit_cooling.setChecked(plan.fit_cooling)
        self.settings.set_choices(plan.choices)
        self._filling = False
        self._update()

    def propose(self, budget: ProposedBudget | None) -> None:
        """Offers the budget that a trial has found, unless the design has one that is as long."""
        self._proposed, limits = budget, self.design.budget
        shown = budget is not None and (limits.seconds < budget.seconds if limits.seconds else not caps_work(limits))
        self._form.setRowVisible(self._proposal_row, shown)
        if budget:
            self.proposal_button.setText(f"Use {budget.seconds:,g} s")
            self.proposal.setText(
                f"The slowest, {budget.slowest.label}, reaches a local optimum of {budget.instance} in about "
                f"{budget.descent:,.2g} s. A budget of {budget.seconds:,g} s leaves time for {DESCENTS} or more."
            )

    def _take_proposal(self) -> None:
        if self._proposed:
            self.budget["seconds"].set_value(self._proposed.seconds)

    def plan(self) -> Plan:
        """Reads the fields into the design. Those that can hold a fault come last, so that the rest always count."""
        design = self.design
        design.entries, design.instances = self._collection.entries, tuple(self.instances.names())
        design.operators, design.searches = self.operators.ticked(), self.searches.ticked()
        design.one_start, design.fit_cooling = self.one_start.isChecked(), self.fit_cooling.isChecked()
        design.evaluation, design.control = self.evaluation.value, self.control.value
        if design.grid:
            levels = {name: parse_levels(field.text(), field.accessibleName()) for name, field in self.levels.items()}
            design.grid = TuningGrid(**levels)
        else:
            limits = {
                name: f.value() for name, f in self.budget.items() if name != "iterations" or design.counts_iterations
            }
            design.budget = Limits(**limits, target=design.budget.target)
            design.choices = self.settings.choices(
                design.problems or list(PROBLEMS), design.searches, design.fits_cooling
            )
        design.replications, design.seed = self.replications.value(), self.seed.value()
        return design.plan()

    def _offer(self, operators: Sequence[Operator], default_level: str) -> None:
        self.control.offer({"": "Your own operator, or else the leader"} | {o.key: o.label for o in operators})
        levels = {key: f"{key.capitalize()}: {words}" for key, words in LEVELS.items()}
        self.evaluation.offer({"": f"Default: {LEVELS[default_level or FASTEST]}"} | levels)

    def _show_what_applies(self) -> None:
        design = self.design
        rows: dict[Any, object] = {
            self._level_row: design.grid,
            self.searches: not design.grid,
            self._budget_row: not design.grid,
            self.control: not design.grid and design.operators[1:],
            self.evaluation: design.evaluation or (design.budget.seconds and not design.grid),
            self.fit_cooling: design.can_fit_cooling,
        }
        for line, applies in rows.items():
            self._form.setRowVisible(line, bool(applies))
        self._limits["iterations"].setVisible(design.counts_iterations)
        self.budget["iterations"].setPlaceholderText(
            "no limit" if caps_work(design.budget) else "each search's default"
        )
        self.settings_button.setEnabled(design.has_settings)

    def _update(self) -> None:
        if self._filling:
            return
        key, remarks, level = OWN_DESIGN, [], ""
        try:
            plan = self._valid = self.plan()
            key, level = self.design.preset_key(), plan.default_level
            self._own = self._own if key else plan
            remarks = [f"{text}." for text in chosen_settings(plan)] + _grid_in_words(plan.grid)
            remarks += [f"Runs stop at a cost of {plan.budget.target}."] * (plan.budget.target is not None)
        except InputError:
            pass  # The page says what is wrong.
        self._show_what_applies()
        self._offer(self.design.operators, level)
        own = {OWN_DESIGN: "Your own design"} if self._own or not key else {}
        self.preset.offer(own | {name: preset.title for name, preset in presets().items()})
        self.preset.choose(key)
        self.summary.setText(self.chosen_preset.summary if self.chosen_preset else _OWN_SUMMARY)
        self.title.setPlaceholderText(self.chosen_preset.title if self.chosen_preset else self.design.made_up_title)
        self.others.setText("\n".join([*remarks, *self.place.remarks()]))
        self.changed.emit()


def _grid_in_words(grid: TuningGrid | None) -> list[str]:
    parts = [
        f"{label} = {' | '.join(f'{level:.15g}' for level in getattr(grid, name))}"
        for name, label in FACTORS.items()
        if grid
    ]
    return [f"Annealing is tried with {'; '.join(parts)}."] * bool(parts)
