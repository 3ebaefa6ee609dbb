"""The dialog that makes a study larger."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cantor_gui.browser.collection import Collection
from cantor_gui.common.dialogs import FormDialog
from cantor_gui.common.operator_picker import OperatorPicker
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Form, Label, NumberField, caveat
from cantor_gui.studies.contender_list import ContenderList
from cantor_gui.studies.pickers import Browse, InstancePicker, SearchPicker
from solver_core.errors import InputError
from solver_core.search.registry import SEARCHES
from solver_core.studies.design.plan import FACTORIAL, Plan
from solver_core.studies.storage.extension import Extension, extend_study, with_contenders


class ExtendDialog(FormDialog):
    """Asks what to add to the study at `path`. `extended` is called once the file has the larger design."""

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
        self.instances, self.operators, self.searches = (
            InstancePicker(browse),
            OperatorPicker(services),
            SearchPicker(services),
        )
        self.replications, self.count = NumberField("Replications", str(plan.replications)), Label(bold=True)
        self.warning, self.contenders = caveat(), ContenderList(services, list, lines=2)
        self.searches.tick(plan.searches)
        for key, box in self.searches.boxes.items():
            box.setEnabled(key not in plan.searches and plan.compares != FACTORIAL)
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
            ("More contenders", self.contenders),
            ("Replications in all", self.replications),
            ("", self.warning),
            ("", self.count),
        )
        for field in (self.operators, self.searches, self.contenders):  # Races have chosen who takes part.
            form.setRowVisible(field, not plan.races and (field is self.operators or plan.compares != FACTORIAL))
        super().__init__(parent, "Extend the study", form, self._extend, "Extend and run", closes=False)
        for signal in (
            self.instances.changed,
            self.operators.changed,
            self.searches.changed,
            self.contenders.changed,
            self.replications.textChanged,
        ):
            signal.connect(self._count)
        self._count()

    def _extension(self) -> Extension:
        """What is to be added, but for the instances, which are still to be loaded."""
        searches = [SEARCHES[key] for key in self.searches.ticked()]
        return Extension((), self.operators.ticked(), searches, self.replications.value(), self.contenders.listed)

    def _larger(self) -> Plan:
        plan = self._plan
        if self.replications.value() < plan.replications:
            raise InputError(f"The study has {plan.replications:,} replications already.")
        names = tuple(dict.fromkeys([*plan.instances, *self.instances.names()]))
        return replace(
            with_contenders(plan, self._extension()), instances=names, replications=self.replications.value()
        )

    def _count(self) -> None:
        try:
            size = self._larger().size
            self.count.show_text(f"{size - self._plan.size:,} more runs, {size:,} in all.")
            self.warning.show_text(" ".join(self._larger().warnings()))
        except InputError as error:
            self.count.show_text(str(error), error=True)

    def _extend(self) -> None:
        larger = self._larger()
        if larger.size == self._plan.size:
            raise InputError("Add an instance, an operator, a search, a contender or replications.")
        loaders, more = list(map(self._collection.loader, self.instances.names())), self._extension()

        def done(_: int) -> None:
            self.accept()
            self._extended()

        self.buttons.setEnabled(False)
        self._services.tasks.start(
            lambda _: extend_study(self._path, more._replace(instances=[load() for load in loaders])),
            done,
            ended=lambda: self.buttons.setEnabled(True),
            failed=self.refuse,
        )

    def reject(self) -> None:
        if self.buttons.isEnabled():  # The change to the file cannot be called back.
            super().reject()
