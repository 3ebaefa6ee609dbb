"""The form that designs a study. Everything that decides its runs is in view, or named below it."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.common import dialogs
from cantor_gui.common.operator_editor import as_loaded
from cantor_gui.common.operator_picker import OperatorPicker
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
from cantor_gui.studies.contender_list import ContenderList
from cantor_gui.studies.options import PlaceDialog, SettingsDialog
from cantor_gui.studies.pickers import Browse, InstancePicker, SearchPicker
from solver_core.errors import InputError
from solver_core.problems.registry import PROBLEMS
from solver_core.search.config import Limits, caps_work
from solver_core.search.evaluation import FASTEST, LEVELS
from solver_core.studies.design.contender import SearchTable, choices_of, contender_key, grid
from solver_core.studies.design.draft import Design
from solver_core.studies.design.estimate import DESCENTS, ProposedBudget
from solver_core.studies.design.factorial import FACTORS, Levels, levels_of
from solver_core.studies.design.plan import ALL_CONTENDERS, FACTORIAL, Plan
from solver_core.studies.design.plan_json import plan_from_json, plan_to_json
from solver_core.studies.design.presets import Preset, presets
from solver_core.studies.design.wording import chosen_settings, contender_labels, made_up_title

OWN_DESIGN = ""
_OWN_SUMMARY = "It stays in this list while you look at the others."
_OPERATOR_HELP = "CB: the paper's Cantor-set based operators, which cut a solution into parts and rearrange them."
_COMPARISONS = {False: "Operators, within each search", True: "Whole algorithms, from a list"}
_TUNING_HELP = (
    "Races find each operator's best settings on half of the instances, and the comparison is made on the other half."
)
_RARE_PRESETS = ("stochastic", "readings", "tuning")
_BUDGETS = {"seconds": "Seconds", "neighbors": "Neighbours", "iterations": "Iterations"}


def parse_levels(text: str, what: str) -> tuple[float, ...]:
    """The numbers in a `text`. Commas part them too, except after a leading 0 and where there are semicolons."""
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
        self.report_button = button(
            "See its finished report", self._open_report, "Our own run of this design, in your web browser."
        )
        self.instances, self.operators, self.searches = (
            InstancePicker(browse),
            OperatorPicker(services),
            SearchPicker(services),
        )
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
        self.compares, self.contenders = Choice(_COMPARISONS), ContenderList(services, lambda: self.design.problems)
        self.tune, self.tuning_runs = QCheckBox("Tune each operator first"), NumberField("The runs for tuning", "500")
        self.preset.tuck_away(_RARE_PRESETS, services.advanced)
        self._lay_out()
        self._recall(services)
        self.propose(None)
        self.preset.activated.connect(self.apply_preset)
        self.compares.activated.connect(self._on_comparison_chosen)
        for signal in (
            *(
                part.changed
                for part in (self.instances, self.operators, self.searches, self.settings.editor, collection)
            ),
            *(box.toggled for box in (self.one_start, self.fit_cooling, self.tune)),
            self.contenders.changed,
            self.tuning_runs.textChanged,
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
        self.summary.setMinimumHeight(
            2 * self.fontMetrics().lineSpacing()
        )  # Or the buttons would move under the mouse.
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._operator_help = Label(_OPERATOR_HELP, quiet=True)
        self.tune.setToolTip(tooltip(_TUNING_HELP))
        self._tuning_budget = boxed(row("with", (self.tuning_runs, 1), "runs each"))
        self._tuning_row = row(self.tune, (self._tuning_budget, 1), STRETCH)
        self._form = Form(
            ("Design", column(row((self.preset, 1), self.report_button), self.summary)),
            ("Title", self.title),
            ("Instances", self.instances),
            ("Compare", self.compares),
            ("Contenders", self.contenders),
            ("Operators", self.operators),
            (" ", self._operator_help),
            ("Control", self.control),
            ("Searches", self.searches),
            ("Levels", self._level_row),
            ("Replications", row((self.replications, 1), "Seed", (self.seed, 1), (self.one_start, 3))),
            ("Budget", self._budget_row),
            (" ", self._proposal_row),
            ("Evaluation", self.evaluation),
            (" ", self.fit_cooling),
            (" ", self._tuning_row),
            (" ", row(self.settings_button, button("Where it runs…", self.place.open), STRETCH)),
            (" ", self.others),
        )
        self._form.setVerticalSpacing(6)
        self.setLayout(column(self._form, STRETCH))

    def _recall(self, services: Services) -> None:
        """Take up the last design that could run as `_valid`, and the last that was no preset as `_own`."""

        def state() -> dict[str, str]:
            return {"design": plan_to_json(self._valid), "own": plan_to_json(self._own) if self._own else ""}

        stored = services.recall("study/design", {}, state)
        self._own: Plan | None = None
        self._old_choices: SearchTable = {}  # Version 1.0 kept them apart from its design.
        self._valid = next(iter(presets().values())).plan
        try:
            self._own = plan_from_json(json.loads(stored["own"])) if stored.get("own") else None
            self._valid = (
                plan_from_json(json.loads(stored["design"])) if stored else self._as_version_1_left_it(services)
            )
        except (InputError, ValueError, KeyError, TypeError):
            services.said.emit("The last study design could not be read.")
        self.set_plan(self._valid)
        if self._old_choices:
            self.settings.set_choices(self._old_choices)
        services.remember("study", title=self.title, tune=self.tune, tuning_runs=self.tuning_runs)

    def _as_version_1_left_it(self, services: Services) -> Plan:
        boxes = {name: str(services.settings.value(f"study/{name}", "")) for name in ("one_start", "fit_cooling")}
        choices = self.settings.choices(list(PROBLEMS), ("sa",))  # The only search that had settings then.
        self._old_choices = choices
        return replace(self._valid, one_start=boxes["one_start"] == "1", fit_cooling=boxes["fit_cooling"] != "0")

    @property
    def chosen_preset(self) -> Preset | None:
        return presets().get(self.preset.value)

    @property
    def study_title(self) -> str:
        return self.title.text().strip() or self.title.placeholderText()

    def _open_report(self) -> None:
        assert self.chosen_preset
        path = self.chosen_preset.report
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
            dialogs.tell(self, f"No web browser could be started. The report is the file {path}")

    def apply_preset(self) -> None:
        """Fill the form from the chosen preset. The user's own design stays in the list, to go back to."""
        if plan := self.chosen_preset.plan if self.chosen_preset else self._own:
            self.set_plan(plan)

    def _on_comparison_chosen(self) -> None:
        """Begin an empty list of contenders with those of the grid."""
        if self.compares.value and not self.contenders.listed:
            with suppress(InputError):
                self.contenders.show_contenders(grid(self.operators.ticked(), self.searches.ticked()))
        self._update()

    @property
    def runs_for_tuning(self) -> int | None:
        """How many runs tune each operator, or None if the operators are not to be tuned."""
        return self.tuning_runs.value() if self.tune.isChecked() and self.design.can_be_tuned else None

    def set_plan(self, plan: Plan) -> None:
        """Fill every field from a `plan`."""
        levels = levels_of(plan.contenders) if plan.compares == FACTORIAL else None
        is_list = plan.compares == ALL_CONTENDERS
        self.design.levels, self.design.budget, self._filling = levels, plan.budget, True
        self.compares.choose(is_list)
        self.contenders.show_contenders(plan.contenders if is_list else ())
        self.tune.setChecked(False)
        self.instances.set_names(plan.instances)
        self.operators.tick(map(as_loaded, plan.operators))
        self.searches.tick(plan.searches)
        for name, field in self.levels.items():
            field.setText(" ".join(f"{level:.15g}" for level in getattr(levels or Levels(), name)))
        self.replications.set_value(plan.replications)
        self.seed.set_value(plan.seed)
        for name, field in self.budget.items():
            field.set_value(getattr(plan.budget, name))
        self.design.operators, self.design.listed = plan.operators, plan.contenders if is_list else None
        self._offer("")
        self.evaluation.choose(plan.evaluation)
        self.control.choose("")
        self.control.choose(plan.control)
        self.one_start.setChecked(plan.one_start)
        self.fit_cooling.setChecked(plan.fit_cooling)
        self.settings.set_choices({} if is_list or levels else choices_of(plan.contenders))
        self._filling = False
        self._update()

    def propose(self, budget: ProposedBudget | None) -> None:
        """Offer the budget that a trial has found, unless the design has one that is as long."""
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
        """Read the fields into the design, and return its plan. Those that can hold a fault are read last."""
        design = self.design
        design.entries, design.instances = self._collection.entries, tuple(self.instances.names())
        design.operators, design.searches = self.operators.ticked(), self.searches.ticked()
        design.one_start, design.fit_cooling = self.one_start.isChecked(), self.fit_cooling.isChecked()
        design.evaluation, design.control = self.evaluation.value, self.control.value
        design.listed = tuple(self.contenders.listed) if self.compares.value and not design.levels else None
        if design.levels:
            levels = {name: parse_levels(field.text(), field.accessibleName()) for name, field in self.levels.items()}
            design.levels = Levels(**levels)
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

    def _offer(self, default_level: str) -> None:
        """Offer the design's operators or contenders as the control, and name the default level of evaluation."""
        controls = {operator.key: operator.label for operator in self.design.operators}
        if (listed := self.design.listed) is not None:
            controls = dict(zip(map(contender_key, listed), contender_labels(listed), strict=True))
        self.control.offer({"": "Your own operator, or else the leader"} | controls)
        levels = {key: f"{key.capitalize()}: {words}" for key, words in LEVELS.items()}
        self.evaluation.offer({"": f"Default: {LEVELS[default_level or FASTEST]}"} | levels)

    def _show_what_applies(self) -> None:
        design = self.design
        rows: dict[Any, object] = {
            self._level_row: design.levels,
            self.compares: not design.levels,
            self.contenders: design.listed is not None,
            self.operators: design.listed is None,
            self._operator_help: design.listed is None,
            self.searches: design.is_grid,
            self._budget_row: not design.levels,
            self.control: not design.levels and self.control.count() > 2,
            self.evaluation: design.evaluation or (design.budget.seconds and not design.levels),
            self._tuning_row: design.can_be_tuned,
            self.fit_cooling: design.can_fit_cooling,
        }
        for line, applies in rows.items():
            self._form.setRowVisible(line, bool(applies))
        self._limits["iterations"].setVisible(design.counts_iterations)
        self.budget["iterations"].setPlaceholderText(
            "no limit" if caps_work(design.budget) else "each search's default"
        )
        self.settings_button.setEnabled(design.has_settings)
        self.settings_button.setVisible(design.listed is None)
        self._tuning_budget.setVisible(self.tune.isChecked() and design.can_be_tuned)

    def _update(self) -> None:
        if self._filling:
            return
        key, remarks, level, title = OWN_DESIGN, [], "", ""
        try:
            plan = self._valid = self.plan()
            key, level = self.design.preset_key(), plan.default_level
            title = made_up_title(plan)
            self._own = self._own if key else plan
            remarks = [f"{text}." for text in chosen_settings(plan)] + _levels_in_words(self.design.levels)
            if plan.budget.target is not None:
                remarks.append(f"Runs stop at a cost of {plan.budget.target}.")
        except InputError:
            pass  # The page says what is wrong.
        self._offer(level)
        self._show_what_applies()
        own = {OWN_DESIGN: "Your own design"} if self._own or not key else {}
        self.preset.offer(own | {name: preset.title for name, preset in presets().items()})
        self.preset.choose(key)
        self.summary.setText(self.chosen_preset.summary if self.chosen_preset else _OWN_SUMMARY)
        self.report_button.setVisible(bool(self.chosen_preset and self.chosen_preset.report))
        self.title.setPlaceholderText(self.chosen_preset.title if self.chosen_preset else title)
        self.others.setText("\n".join([*remarks, *self.place.remarks()]))
        self.changed.emit()


def _levels_in_words(levels: Levels | None) -> list[str]:
    if not levels:
        return []
    parts = (f"{label} = {' | '.join(f'{v:.15g}' for v in getattr(levels, name))}" for name, label in FACTORS.items())
    return [f"Annealing is tried with {'; '.join(parts)}."]
