"""The button that replays a study's runs, and says whether all come out as recorded."""

from collections.abc import Callable

from PySide6.QtWidgets import QProgressDialog, QWidget

from cantor_gui.common import dialogs
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import button
from cantor_gui.workers import Task, spawn
from solver_core.studies.running.workers import Workers, all_cores
from solver_core.studies.storage.store import StoredStudy
from solver_core.studies.verification import Verification, verify
from solver_core.watching.descriptions import roughly

SAMPLE = 100
ALL, SOME = "Replay all", f"Replay a sample of {SAMPLE}"


class Verifier:
    """Owns the `button`. `study` gives the study in view."""

    def __init__(self, parent: QWidget, services: Services, study: Callable[[], StoredStudy | None]) -> None:
        self._parent, self._services, self._study = parent, services, study
        self.button = button("Verify…", self._ask, "Replay the stored runs, to see that each comes out as recorded.")

    def _ask(self) -> None:
        study = self._study()
        assert study
        seconds = [run.seconds for runs in (study.records, study.race_runs) for run in runs if not run.error]
        text = f"Replaying all {len(seconds):,} runs takes about {roughly(sum(seconds) / all_cores())}."
        if answer := dialogs.ask(self._parent, text, *([ALL, SOME] if len(seconds) > SAMPLE else [ALL])):
            self._replay(study, SAMPLE if answer == SOME else None)

    def _replay(self, study: StoredStudy, sample: int | None) -> None:
        bar = QProgressDialog(
            "Replaying the study's runs…", "Stop", 0, 0, self._parent, minimumDuration=0, autoReset=False
        )
        bar.setWindowTitle(dialogs.TITLE)

        def work(task: Task) -> Verification:
            return verify(
                study, Workers(all_cores(), spawn=spawn), task.control, sample, lambda *counts: task.report(counts)
            )

        def show(counts: tuple[int, int]) -> None:
            bar.setMaximum(counts[1])
            bar.setValue(counts[0])

        def done(found: Verification) -> None:
            dialogs.tell(self._parent, str(found), warning=bool(found.faults))

        def ended() -> None:
            bar.reset()
            bar.deleteLater()

        task = self._services.tasks.start(work, done, progress=show, ended=ended)
        bar.canceled.connect(task.control.cancel)
        bar.show()
