"""The Results tab: a study's answer for each problem, and below it the details."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Signal

from cantor_gui.common import dialogs
from cantor_gui.common.commands import Tab
from cantor_gui.common.services import Services
from cantor_gui.common.widgets import (
    STRETCH,
    Choice,
    Label,
    NumberField,
    action,
    boxed,
    button,
    column,
    configured,
    heading,
    menu_button,
    row,
    scrolling,
    styled,
    tooltip,
)
from cantor_gui.drawing.printing import Printable, plotted
from cantor_gui.results.answer_card import AnswerCard
from cantor_gui.results.details import Details
from cantor_gui.results.import_menu import ImportMenu
from cantor_gui.workers import Task
from solver_core import paths
from solver_core.analysis.blocks import search_term
from solver_core.analysis.control import DEFAULT_MARGIN, NO_QUESTION, Question
from solver_core.analysis.export.formats import FORMATS, export
from solver_core.analysis.paper.tuning import ranked
from solver_core.analysis.report.answer import Answer
from solver_core.errors import InputError
from solver_core.problems.registry import PROBLEMS
from solver_core.studies.design.instance_choice import more_instances
from solver_core.studies.storage import listing
from solver_core.studies.storage.extension import extend_study
from solver_core.studies.storage.store import MAX_TITLE_LENGTH, create_study, read_study

if TYPE_CHECKING:
    from solver_core.analysis.report.report import Report

_NO_STUDY = "Run a study in the Studies tab, open one, or import a table of published results."
_SETTINGS = "settings_"


def _report_on(path: Path, question: Question) -> "Report":
    from solver_core.analysis.report.report import build_report  # Late, because it loads SciPy and matplotlib.

    report = build_report(read_study(path))
    known = any(contender.term.key == question.control for contender in report.results.contenders)
    question = question if known else replace(question, control="")  # Its import may have been undone.
    return report if question == NO_QUESTION else report.asking(question)


class ResultsTab(Tab):
    """Shows one study's `report`. Whatever makes new runs is left to the Studies tab, by a signal."""

    replay_wanted = Signal(object, object)  # A StoredStudy, and one of its records.
    resume_wanted = Signal(object)
    extend_wanted = Signal(object)
    setting_chosen = Signal(str, object)  # A problem, and the Search to use on it.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.report: Report | None = None
        self.cards: list[AnswerCard] = []
        self._export: Task | None = None
        self.title, self.notes = heading("No study is open", 1), Label(quiet=True)
        self.control, self.search = Choice(name="Control"), Choice(name="Search")
        self.margin = configured(NumberField("The margin", str(DEFAULT_MARGIN)), minimumWidth=56)
        self._make_actions()
        self.details = Details(services, self.apply_button)
        self._lay_out()
        for signal in (self.control.activated, self.search.activated, self.margin.editingFinished):
            signal.connect(self._ask)
        self.details.changed.connect(self._enable)
        self.details.table.opened.connect(self._on_activated)
        self.remembered = services.recall(
            "results/open", {}, lambda: {"path": str(self.path or ""), "item": self.details.key}
        )
        self._present(None, "")

    def _make_actions(self) -> None:
        choices = {"Export &everything…": list(FORMATS), **{f"{label}…": [key] for key, label in FORMATS.items()}}
        self.export_actions = [
            action(self, text, partial(self._ask_export, formats)) for text, formats in choices.items()
        ]
        picture = action(self, "Export this &figure…", self._print)
        self.imports = ImportMenu(self, self._services, lambda: self.path, self.open)
        self.open_button = button("Open…", self._ask_open)
        self.import_button = menu_button("Import", [self.imports.file, self.imports.paste, self.imports.undo])
        self.export_button = menu_button("Export", [*self.export_actions, picture])
        resume = action(self, "&Resume", lambda: self.resume_wanted.emit(self.path))
        self.resume_button = button("Resume", resume.trigger, "Make the runs that are missing.")
        self.extend_button = button("Extend…", lambda: self.extend_wanted.emit(self.path), "Add to this study.")
        self.apply_button = button(
            "Apply this setting", self._apply, "Use the selected setting, or else the best, in runs and studies."
        )
        self.commands = {"export": self.export_actions[0], "picture": picture, "run": resume}

    def _lay_out(self) -> None:
        self.control.setToolTip(tooltip("The one that is compared with each of the others."))
        self.margin.setToolTip(tooltip("A difference within so many points of DBKS counts as equivalent."))
        self._search_part = boxed(row("Search", (self.search, 1)))
        self._question = boxed(
            row("Control", (self.control, 1), (self._search_part, 1), "Margin", self.margin, (STRETCH, 2))
        )
        self._answers = column(self.notes, STRETCH)
        self._answer_area = scrolling(self._answers)
        tools = self.resume_button, self.extend_button, self.open_button, self.import_button, self.export_button
        self._column = column(
            row((self.title, 1), *tools), self._question, (self._answer_area, 1), self.details, margin=8
        )
        self.setLayout(self._column)

    @property
    def path(self) -> Path | None:
        return self.report.results.study.path if self.report else None

    @property
    def exporting(self) -> bool:
        return self._export in self._services.tasks.running

    def open(self, path: Path, then: Callable[[], object] = lambda: None, key: str = "") -> None:
        """Works the report out on a worker, shows it unfolded at the item of this `key`, and calls `then`."""
        path = path.resolve()
        question = self.report.question if self.report and path == self.path else NO_QUESTION

        def done(report: "Report") -> None:
            self._present(report, key or self.details.key * (path == self.path))
            self._services.file_used.emit(path)
            then()

        def ended() -> None:
            self.title.setText(self.report.title if self.report else "No study is open")
            self._services.working.emit("Exporting…" * self.exporting)

        self.title.setText(waiting := f"Opening {path.name}…")
        self._services.said.emit(waiting * (not key and not self.isVisible()))
        self._services.tasks.abandon(self.control)
        self._services.tasks.start(lambda _: _report_on(path, question), done, ended=ended, replacing=self)

    def reopen(self, path: Path) -> None:
        """Its file has changed."""
        if path == self.path:
            self.open(path, key=self.details.key or "?")

    def close_study(self, path: Path) -> None:
        if path == self.path:
            self._present(None, "")

    def select(self, key: str) -> None:
        """Unfolds the table or figure of this key."""
        self.details.select(key)

    def export_to(self, formats: Sequence[str], folder: Path) -> None:
        report, remarks = self.report, list[str]()
        assert report

        def work(task: Task) -> list[Path]:
            return export(report, formats, folder, task.control.checkpoint, for_excel=True, tell=remarks.append)

        def done(files: list[Path]) -> None:
            self._services.said.emit(written := f"Wrote {len(files)} files to {folder}")
            if remarks:
                dialogs.tell(self, "\n\n".join([written, *remarks]), warning=False)

        self._services.working.emit("Exporting…")
        self._export = self._services.tasks.start(work, done, ended=lambda: self._services.working.emit(""))

    def _ask_open(self) -> None:
        for path in dialogs.files_to_open(self, "Open a study", "Studies (*.cantor)"):
            self.open(path)

    def _ask_export(self, formats: list[str]) -> None:
        if self.path and (parent := dialogs.folder(self, "Export into a new folder inside")):
            self.export_to(formats, parent / paths.file_name(f"{self.path.stem}-export"))

    def _add_more(self, answer: Answer) -> None:
        assert self.report and answer.contest
        study, library, lone = self.report.results.study, self._services.library, answer.contest.blocks.instance

        def work(_: Task) -> int:
            if lone:
                return extend_study(study.path, replications=study.plan.replications + answer.more)
            return extend_study(study.path, more_instances(study, answer.problem, answer.more, library))

        self._grow(work, study.path)

    def _run_longer(self) -> None:
        assert self.report
        study, path = self.report.results.study, listing.new_path("longer")
        plan, title = study.plan.with_longer_budget(), f"{study.title[: MAX_TITLE_LENGTH - 8]}, longer"
        self._grow(lambda _: create_study(path, plan, list(study.instances.values()), title, study.imports), path)

    def _grow(self, work: Callable[[Task], object], path: Path) -> None:
        """Does the work, which adds runs to the plan in this file, and then has them made."""

        def done(_: object) -> None:
            self.reopen(path)
            self.resume_wanted.emit(path)

        self._answer_area.setEnabled(False)  # A second click would add as much again.
        self._services.tasks.start(work, done, ended=lambda: self._answer_area.setEnabled(True))

    def _ask(self) -> None:
        if not (report := self.report):
            return
        try:
            question = Question(self.control.value, self.margin.value(), self.search.value)
        except InputError as error:
            self.margin.set_value(report.question.margin)
            self._services.said.emit(str(error))
            return
        if question != report.question:
            self._services.tasks.start(
                lambda _: report.asking(question),
                lambda asked: self._present(asked, self.details.key),
                replacing=self.control,
            )

    def _present(self, report: "Report | None", key: str) -> None:
        self.report, question = report, report.question if report else NO_QUESTION
        self.title.setText(report.title if report else "No study is open")
        for card in self.cards:
            card.discard()
        self.cards = []
        for k, answer in enumerate(report.answers if report else ()):
            assert report
            self.cards.append(card := AnswerCard(self._services, report, answer, self._add_more, self._run_longer))
            self._answers.insertWidget(k, card)
            card.draw()
        self.notes.show_text(" ".join(report.notes) if report and self.cards else _NO_STUDY)
        contenders, searches = (report.results.contenders, report.results.searches) if report else ([], ())
        self.control.offer({"": "Automatic"} | dict(contender.term for contender in contenders))
        self.search.offer({"": "The best"} | dict(map(search_term, searches)))
        self.control.choose(question.control)
        self.search.choose(question.search)
        self.margin.set_value(question.margin)
        self._question.setVisible(bool(report and report.charts))
        self._search_part.setVisible(len(searches) > 1)
        tuning = next((item.key for item in report.items), "") if report and report.results.plan.grid else ""
        self.details.show_parts(report.parts if report else {}, key or tuning)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.report:
            self.details.redraw()
            for card in self.cards:
                card.draw()

    def _enable(self) -> None:
        results, item = self.report.results if self.report else None, self.details.item
        unfinished = results is not None and len(results.finished) < results.plan.size
        self.export_button.setEnabled(results is not None)
        self.extend_button.setEnabled(results is not None and not results.plan.imported_only)
        self.imports.undo.setEnabled(bool(results and results.study.imports))
        self.resume_button.setVisible(unfinished)
        next_action = self.resume_button if unfinished else self.export_button if results else self.open_button
        for made, role in ((self.resume_button, ""), (self.export_button, "menu"), (self.open_button, "")):
            styled(made, "primary" if made is next_action else role)
        self.commands["export"].setEnabled(results is not None)
        self.commands["run"].setEnabled(unfinished)
        self.commands["picture"].setEnabled(self.details.shows_figure or bool(self.report and self.report.charts))
        self.apply_button.setVisible(bool(item and item.key.startswith(_SETTINGS) and item.rows))
        self._column.setStretchFactor(self.details, 4 if item else 0)

    def _print(self) -> None:
        assert self.report
        image = self.details.figure.image
        plots = [self.details.item] if self.details.shows_figure else self.report.charts.values()
        aspect = 0.8 * image.width() / image.height() if self.details.shows_figure and not image.isNull() else 2.5
        self._services.printing.emit([Printable(p.title, p.key, p.title, aspect, plotted(p.draw)) for p in plots])

    def _apply(self) -> None:
        assert self.report
        problem = self.details.key.removeprefix(_SETTINGS)
        setting = ranked(self.report.results, problem)[max(0, self.details.table.currentIndex().row())].setting
        self.setting_chosen.emit(problem, search := setting.annealing())
        self._services.said.emit(
            f"{search.label} on {PROBLEMS[problem].title} now uses {setting}, in runs and in the design."
        )

    def _on_activated(self, row: int) -> None:
        if self.report and self.details.key == "runs":
            study = self.report.results.study
            self.replay_wanted.emit(study, study.records[row])
