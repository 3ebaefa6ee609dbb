"""The dialog that makes a study larger."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Form, Label, NumberField, caveat
from cantor_gui.studies.pickers import Browse, InstancePicker, OperatorPicker, SearchPicker
from solver_core.errors import InputError
from solver_core.studies.design.plan import Plan
from solver_core.studies.storage.extension import extend_study


class ExtendDialog(FormDialog):
    """`extended` is called once the file has the larger design."""

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        collection: Collection,
        browse: Browse,
        path: Path,
        plan: Plan,
        extended: Callable[[], object],
    ) -> None:
        self._services, self._collection, self._extended = services, collection, extended
        self._path, self._plan = path, plan
        self.instances, self.operators, self.searches = InstancePicker(browse), OperatorPicker(services), SearchPicker()
        self.replications, self.count = NumberField("Replications", str(plan.replications)), Label(bold=True)
        self.warning = caveat()
        self.searches.tick(plan.searches)
        for key, box in self.searches.boxes.items():
            box.setEnabled(key not in plan.searches and not plan.grid)
        self.operators.tick((), without=plan.operators)
        form = Form(
            (
                "",
                Label(
                    "Only the runs that are missing will be made. A new search has its default settings.", quiet=True
                ),
            ),
            ("More instances", self.instances),
            ("More operators", self.operators),
            ("Searches", self.searches),
            ("Replications in all", self.replications),
            ("", self.warning),
            ("", self.count),
        )
        super().__init__(parent, "Extend the study", form, self._extend, "Extend and run", closes=False)
        for signal in (
            self.instances.changed,
            self.operators.changed,
            self.searches.changed,
            self.replications.textChanged,
        ):
            signal.connect(self._count)
        self._count()

    def _larger(self) -> Plan:
        plan = self._plan
        if self.replications.value() < plan.replications:
            raise InputError(f"The study has {plan.replications:,} replications already.")
        return replace(
            plan,
            instances=tuple(dict.fromkeys([*plan.instances, *self.instances.names()])),
            operators=(*plan.operators, *self.operators.ticked()),
            searches=self.searches.ticked(),
            replications=self.replications.value(),
        )

    def _count(self) -> None:
        try:
            size = self._larger().size
            self.count.show_text(f"{size - self._plan.size:,} more runs, {size:,} in all.")
            self.warning.show_text(" ".join(self._larger().unequal_shortcuts()))
        except InputError as error:
            self.count.show_text(str(error), error=True)

    def _extend(self) -> None:
        larger = self._larger()
        if larger.size == self._plan.size:
            raise InputError("Add an instance, an operator, a search or replications.")
        loaders, operators = list(map(self._collection.loader, self.instances.names())), self.operators.ticked()

        def done(_: int) -> None:
            self.accept()
            self._extended()

        self.buttons.setEnabled(False)
        self._services.tasks.start(
            lambda _: extend_study(
                self._path, [load() for load in loaders], operators, larger.searches, larger.replications
            ),
            done,
            ended=lambda: self.buttons.setEnabled(True),
            failed=self.refuse,
        )

    def reject(self) -> None:
        if self.buttons.isEnabled():  # The change to the file cannot be called back.
            super().reject()
