"""The form that plans a study."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QGridLayout,
    QListView,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from cantor_gui.common.operator_editor import known_operators
from cantor_gui.common.services import Services
from cantor_gui.common.theme import swatch
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Form,
    Label,
    NumberField,
    action,
    button,
    column,
    configured,
    parse_number,
    row,
    tooltip,
)
from cantor_gui.studies.options import Options
from solver_core.analysis.palette import colour
from solver_core.analysis.tuning import FACTORS
from solver_core.operators.registry import Operator
from solver_core.search.registry import SEARCH_LABELS
from solver_core.search.settings import Limits
from solver_core.studies.plan import Grid, Plan
from solver_core.studies.presets import Preset, presets

_BUDGETS = {"": "None", "seconds": "Seconds", "neighbors": "Neighbours"}


def _flowing_list(name: str, lines: int) -> QListWidget:
    made = configured(QListWidget(), accessibleName=name)
    made.setFlow(QListView.Flow.LeftToRight)
    made.setWrapping(True)
    made.setResizeMode(QListView.ResizeMode.Adjust)
    made.setSpacing(2)
    made.setIconSize(QSize(12, 12))
    made.setMinimumHeight(lines * (made.fontMetrics().height() + 7) + 4)
    made.setMaximumHeight(made.minimumHeight())
    return made


class PlanForm(QWidget):
    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._operators: list[Operator] = []
        self.preset = Choice({key: preset.title for key, preset in presets().items()})
        self.summary = Label(quiet=True)
        self.instances, self.operators = _flowing_list("Instances", 6), _flowing_list("Operators", 4)
        self.instances.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        remove = action(self.instances, "Remove", self._remove, QKeySequence.StandardKey.Delete)
        remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.instances.addAction(remove)
        self.add_button = button("Add selected", lambda: None, "Add the instances that are selected on the left.")
        self.remove_button, self.clear_button = (
            button("Remove", self._remove),
            button("Clear", lambda: self.set_instances([])),
        )
        self.searches = {key: QCheckBox(label) for key, label in SEARCH_LABELS.items()}
        self.levels = {name: NumberField(f"A level of {label}") for name, label in FACTORS.items()}
        self.replications, self.seed = NumberField("Replications"), NumberField("The seed", "0")
        self.budget, self.amount = Choice(_BUDGETS, "Budget"), NumberField("The budget", "0.1")
        self.options = Options(self, services)
        self._lay_out()
        self._offer_operators()
        self.apply_preset()
        services.operators_changed.connect(self._offer_operators)
        self.preset.activated.connect(self.apply_preset)
        for signal in (
            self.operators.itemChanged,
            self.budget.currentIndexChanged,
            self.options.finished,
            *(box.toggled for box in self.searches.values()),
            *(field.textChanged for field in (self.replications, self.seed, self.amount, *self.levels.values())),
        ):
            signal.connect(self._update)

    def _lay_out(self) -> None:
        self._search_boxes = QGridLayout()
        for k, box in enumerate(self.searches.values()):
            self._search_boxes.addWidget(box, *divmod(k, 2))
        self._budget_row = row((self.budget, 1), (self.amount, 1))
        self._form = Form(
            ("Preset", self.preset),
            ("", self.summary),
            ("", row("Instances", STRETCH, self.add_button, self.remove_button, self.clear_button)),
            ("", self.instances),
            ("", row("Operators")),
            ("", self.operators),
            ("", self._search_boxes),
            *((FACTORS[name], field) for name, field in self.levels.items()),
            ("Replications", row((self.replications, 1), "Seed", (self.seed, 1))),
            ("Budget", self._budget_row),
        )
        for field in self.levels.values():
            field.setToolTip(tooltip("The levels to try, with spaces between them."))
        self.options_button = button(
            "More options…", self.options.open, "Annealing's settings, the file, workers and a cluster."
        )
        self.setLayout(column(self._form, row(STRETCH, self.options_button), STRETCH))

    @property
    def chosen_preset(self) -> Preset:
        return presets()[self.preset.value]

    def apply_preset(self) -> None:
        plan = self.chosen_preset.plan
        self.summary.setText(self.chosen_preset.summary)
        self.tick_operators(plan.operators)
        for key, box in self.searches.items():
            box.setChecked(key in plan.searches)
        for name, field in self.levels.items():
            field.setText(" ".join(f"{level:g}" for level in getattr(plan.grid or Grid(), name)))
        self.replications.set_value(plan.replications)
        self.budget.choose("")
        self.set_instances(plan.instances)

    def instance_names(self) -> list[str]:
        return [self.instances.item(k).text() for k in range(self.instances.count())]

    def set_instances(self, names: Iterable[str]) -> None:
        names = list(dict.fromkeys(names))
        self.instances.clear()
        self.instances.addItems(names)
        self._update()

    def _remove(self) -> None:
        gone = {item.text() for item in self.instances.selectedItems()}
        if not gone:
            self._services.said.emit("Select the instances to remove from the study first.")
        self.set_instances(name for name in self.instance_names() if name not in gone)

    def _ticked_operators(self) -> tuple[Operator, ...]:
        return tuple(
            o for k, o in enumerate(self._operators) if self.operators.item(k).checkState() == Qt.CheckState.Checked
        )

    def _offer_operators(self) -> None:
        self.tick_operators(self._ticked_operators())
        self._update()

    def tick_operators(self, ticked: tuple[Operator, ...]) -> None:
        """The ticked ones come first, since this is the order of the tables."""
        known = known_operators(self._services)
        self._operators = [*(o for o in ticked if o in known), *(o for o in known if o not in ticked)]
        self.operators.clear()
        for operator in self._operators:
            item = QListWidgetItem(swatch(colour(operator)), operator.label)
            item.setToolTip(tooltip(operator.summary))
            item.setCheckState(Qt.CheckState.Checked if operator in ticked else Qt.CheckState.Unchecked)
            self.operators.addItem(item)

    def plan(self) -> Plan:
        tuning, grid = self.chosen_preset.plan.grid is not None, None
        if tuning:
            words = {name: field.text().replace(";", " ").split() for name, field in self.levels.items()}
            grid = Grid(
                **{
                    name: tuple(parse_number(w.rstrip(","), f"A level of {FACTORS[name]}") for w in words[name])
                    for name in words
                }
            )
        return Plan(
            instances=tuple(self.instance_names()),
            operators=self._ticked_operators(),
            searches=("sa",) if tuning else tuple(key for key, box in self.searches.items() if box.isChecked()),
            replications=self.replications.value(),
            seed=self.seed.value(),
            budget=Limits(**{self.budget.value: self.amount.value()}) if self.budget.value and not tuning else Limits(),
            fit_cooling=self.options.fit_cooling.isChecked(),
            one_start=self.options.one_start.isChecked(),
            grid=grid,
        )

    def _update(self) -> None:
        tuning = self.chosen_preset.plan.grid is not None
        for field in self.levels.values():
            self._form.setRowVisible(field, tuning)
        for line in (self._search_boxes, self._budget_row):
            self._form.setRowVisible(line, not tuning)
        self.amount.setEnabled(bool(self.budget.value))
        self.changed.emit()
