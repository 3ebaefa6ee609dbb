"""A study's less common choices."""

import time
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QLineEdit, QSpinBox, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.annealing_editor import AnnealingEditor
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import Form, Label, button, column, configured, row
from solver_core import paths
from solver_core.search.annealing import Annealing
from solver_core.studies.runner import MAX_WORKERS, all_cores


class Options(dialogs.FormDialog):
    def __init__(self, parent: QWidget, services: Services) -> None:
        self.editors = {problem: AnnealingEditor(services, "study", problem) for problem in ("tsp", "qap")}
        self.one_start = QCheckBox("Start every replication from the same permutation")
        self.fit_cooling = configured(QCheckBox("Under a budget, scale δ so that cooling ends with it"), checked=True)
        self.file = configured(QLineEdit(), placeholderText="a new file in your data folder", accessibleName="File")
        self.workers = configured(
            QSpinBox(), minimum=0, maximum=MAX_WORKERS, specialValueText=f"All cores ({all_cores()})"
        )
        self.scheduler = QLineEdit(placeholderText="none, or a Dask address like tcp://host:8786")
        services.remember(
            "study",
            one_start=self.one_start,
            fit_cooling=self.fit_cooling,
            workers=self.workers,
            scheduler=self.scheduler,
        )
        annealing = [
            column(Label(f"Annealing on {problem.upper()}", bold=True), editor)
            for problem, editor in self.editors.items()
        ]
        where = Form(
            ("File", row(self.file, button("Choose…", self._choose_file))),
            ("Workers", self.workers),
            ("Scheduler", self.scheduler),
        )
        body = column(row(*((part, 1) for part in annealing)), self.one_start, self.fit_cooling, where)
        super().__init__(parent, "Study options", body, self.annealing, "Done", kept=True)
        self.buttons.removeButton(self.buttons.button(QDialogButtonBox.StandardButton.Cancel))  # Edits apply at once.
        self.setMinimumWidth(540)

    def annealing(self) -> dict[str, Annealing]:
        return {problem: editor.value() for problem, editor in self.editors.items()}

    def _choose_file(self) -> None:
        if path := dialogs.file_to_save(self, "Study file", "study.cantor"):
            self.file.setText(str(path))

    def new_path(self, preset: str) -> Path:
        if self.file.text().strip():
            return Path.home() / Path(self.file.text().strip()).expanduser()
        folder, stem = paths.home() / "studies", f"{preset}-{time.strftime('%Y-%m-%d')}"
        folder.mkdir(parents=True, exist_ok=True)
        return next(path for k in range(1, 10**6) if not (path := folder / f"{stem}-{k}.cantor").exists())
