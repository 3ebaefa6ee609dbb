"""The Results tab: a study's answer for each problem, and below it the details."""

from collections.abc import Callable, Sequence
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
from cantor_gui.results.instance_scope import InstanceScope
from cantor_gui.results.verifier import Verifier
from cantor_gui.workers import Task
from solver_core import paths
from solver_core.analysis.control import DEFAULT_MARGIN, NO_QUESTION, Question
from solver_core.analysis.export.formats import BUNDLE, FORMATS, export
from solver_core.analysis.layout import TOGETHER, problem_term, search_term
from solver_core.analysis.paper.tuning import ranked
from solver_core.analysis.report.answer import PEEKING, Answer
from solver_core.errors import InputError
from solver_core.formats.text import counted, listed
from solver_core.problems.registry import KINDS
from solver_core.studies.design.instance_choice import more_instances
from solver_core.studies.design.plan import FACTORIAL, OPERATORS_BY_SEARCH
from solver_core.studies.design.wording import extensions_in_words
from solver_core.studies.storage import listing
from solver_core.studies.storage.extension import Extension, extend_study, undo_extension
from solver_core.studies.storage.store import MAX_TITLE_LENGTH, create_study, read_study
from solver_core.watching.descriptions import roughly

if TYPE_CHECKING:
    from solver_core.analysis.report.report import Report

_NO_STUDY = "Run a study in the Studies tab, open one, or import a table of published results."
_SETTINGS = "settings_"
_GIST_LINES = 3
ADD, TAKE_BACK = "Add and run", "Take it back"


def _report_on(path: Path, question: Question) -> "Report":
    from solver_core.analysis.report.report import build_report  # Late, because it loads SciPy and matplotlib.

    study = read_study(path)
    try:
        return build_report(study, None, question)
    except InputError:  # What the question names has gone with an import or an extension.
        return build_report(study, None, Question(margin=question.margin))


def _gist_of(report: "Report") -> str:
    """The answers in a few lines, to stand above a detail that has taken their place."""
    sentences = [] if report.is_of_the_paper else [answer.sentence for answer in report.answers[:_GIST_LINES]]
    caveats = {caveat for answer in report.answers for caveat in answer.caveats}
    rest = f"the answers, with {counted(len(caveats), 'caveat')}" if caveats else "the answers"
    return "\n".join([*sentences, f"Fold the details away to see {rest}."])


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
        self.scope = InstanceScope()
        self._make_actions()
        self.details = Details(services, self.apply_button)
        self._lay_out()
        for signal in (self.control.activated, self.search.activated, self.margin.editingFinished, self.scope.chosen):
            signal.connect(self._answer_anew)
        self.details.changed.connect(self._enable)
        self.details.table.opened.connect(self._on_activated)
        self.remembered = services.recall(
            "results/open", {}, lambda: {"path": str(self.path or ""), "item": self.details.key}
        )
        self._present(None, "")

    def _make_actions(self) -> None:
        choices = {"Export for a &paper…": [BUNDLE], **{f"{label}…": [key] for key, label in FORMATS.items()}}
        choices["&Everything…"] = list(FORMATS)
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
        self.verifier = Verifier(self, self._services, lambda: self.report.results.study if self.report else None)
        self.undo_button = button("Undo extension…", self._undo_extension, "Take the last extension back.")
        self.apply_button = button(
            "Apply this setting", self._apply, "Use the selected setting, or else the best, in runs and studies."
        )
        self.commands = {"export": self.export_actions[0], "picture": picture, "run": resume}

    def _lay_out(self) -> None:
        self.control.setToolTip(tooltip("The one that is compared with each of the others."))
        self.margin.setToolTip(tooltip("A difference within so many points of DBKS counts as equivalent."))
        self._search_part = boxed(row("Search", (self.search, 1)))
        choices = "Control", (self.control, 2), (self._search_part, 2), "Instances", (self.scope, 2)
        self._question = boxed(row(*choices, "Margin (points)", self.margin, STRETCH))
        self._answers = column(self.notes, STRETCH)
        self._answer_area, self._gist = scrolling(self._answers), Label(quiet=True)
        tools = (
            self.resume_button,
            self.undo_button,
            self.extend_button,
            self.verifier.button,
            self.open_button,
            self.import_button,
            self.export_button,
        )
        self._column = column(
            row((self.title, 1), *tools), self._question, (self._answer_area, 1), self._gist, self.details, margin=8
        )
        self.setLayout(self._column)

    @property
    def path(self) -> Path | None:
        return self.report.results.study.path if self.report else None

    @property
    def exporting(self) -> bool:
        return self._export in self._services.tasks.running

    def open(self, path: Path, then: Callable[[], object] = lambda: None, key: str = "") -> None:
        """Work the report out on a worker, show it unfolded at the item of this `key`, and call `then`."""
        path = path.resolve()
        question = self.report.question if self.report and path == self.path else NO_QUESTION

        def done(report: "Report") -> None:
            self._present(report, key or (self.details.key if path == self.path else ""))
            self._services.file_used.emit(path)
            then()

        def ended() -> None:
            self.title.setText(self.report.title if self.report else "No study is open")
            self._services.working.emit("Exporting…" if self.exporting else "")

        self.title.setText(waiting := f"Opening {path.name}…")
        self._services.said.emit("" if key or self.isVisible() else waiting)
        self._services.tasks.abandon(self.control)
        self._services.tasks.start(lambda _: _report_on(path, question), done, ended=ended, replacing=self)

    def reopen(self, path: Path) -> None:
        """Read the study at `path` again, if it is the one in view."""
        if path == self.path:
            self.open(path, key=self.details.key or "?")

    def close_study(self, path: Path) -> None:
        if path == self.path:
            self._present(None, "")

    def select(self, key: str) -> None:
        """Unfold the table or figure of this key."""
        self.details.select(key)

    def export_to(self, formats: Sequence[str], folder: Path) -> None:
        report, remarks = self.report, list[str]()
        assert report

        def work(task: Task) -> list[Path]:
            def wrote(files: list[Path]) -> None:
                task.report(f"Exporting… {counted(len(files), 'file')} so far, the last {files[-1].name}")

            checkpoint = task.control.checkpoint
            return export(report, formats, folder, checkpoint, for_excel=True, tell=remarks.append, wrote=wrote)

        def done(files: list[Path]) -> None:
            self._services.said.emit(written := f"Wrote {len(files)} files to {folder}")
            if remarks:
                dialogs.tell(self, "\n\n".join([written, *remarks]), warning=False)

        self._services.working.emit("Exporting…")
        working = self._services.working.emit
        self._export = self._services.tasks.start(work, done, progress=working, ended=lambda: working(""))

    def _ask_open(self) -> None:
        for path in dialogs.files_to_open(self, "Open a study", "Studies (*.cantor)"):
            self.open(path)

    def _ask_export(self, formats: list[str]) -> None:
        if self.path and (parent := dialogs.folder(self, "Export into a new folder inside")):
            self.export_to(formats, parent / paths.file_name(f"{self.path.stem}-export"))

    def _add_more(self, answer: Answer) -> None:
        """Show what following an answer's advice would add, and then add it if the user agrees."""
        assert self.report and answer.contest
        study, library, plan = self.report.results.study, self._services.library, self.report.results.plan
        made = self.report.results.finished
        seconds = sum(record.seconds for record in made) / len(made)

        def ask(more: Extension) -> None:
            if more.instances:
                names = listed([f"{instance.name} (n = {instance.n:,})" for instance in more.instances], 40)
                what, runs = (
                    f"{counted(len(more.instances), 'instance')}: {names}",
                    len(more.instances) * plan.replications,
                )
            else:
                what, runs = counted(answer.more, "replication"), answer.more * len(plan.instances)
            runs *= len(plan.contenders)
            text = f"Add {what}?\n\nThat is {runs:,} more runs, which search for {roughly(runs * seconds)} in all. "
            if dialogs.ask(self, f"{text}{PEEKING} The extension can be taken back.", ADD):
                self._grow(lambda _: extend_study(study.path, more), study.path)

        if answer.contest.blocks.instance:
            ask(Extension(replications=plan.replications + answer.more))
        else:
            self._services.tasks.start(
                lambda _: Extension(more_instances(study.instances, answer.problem, answer.more, library)),
                ask,
                replacing=self.scope,
            )

    def _undo_extension(self) -> None:
        assert self.report
        plan, path = self.report.results.plan, self.report.results.study.path
        last, runs = extensions_in_words(plan)[len(plan.earlier) - 1], plan.size - plan.earlier[-1].size
        if dialogs.ask(self, f"{last} Take that back, and delete its {runs:,} runs?", TAKE_BACK):
            self._services.tasks.start(lambda _: undo_extension(path), lambda _: self.reopen(path))

    def _run_longer(self) -> None:
        assert self.report
        study, path = self.report.results.study, listing.new_path("longer")
        plan, title = study.plan.with_longer_budget(), f"{study.title[: MAX_TITLE_LENGTH - 8]}, longer"
        self._grow(lambda _: create_study(path, plan, list(study.instances.values()), title, study.imports), path)

    def _grow(self, work: Callable[[Task], object], path: Path) -> None:
        """Do the `work`, which adds runs to the plan in this file, and then have them made."""

        def done(_: object) -> None:
            self.reopen(path)
            self.resume_wanted.emit(path)

        self._answer_area.setEnabled(False)  # A second click would add as much again.
        self._services.tasks.start(work, done, ended=lambda: self._answer_area.setEnabled(True))

    def _answer_anew(self) -> None:
        """Work the report out again for the control, margin, search and instances that are now chosen."""
        if not (report := self.report):
            return
        try:
            # Comparing across searches has other contenders than comparing within one.
            regrouped = (self.search.value == TOGETHER) != (report.question.search == TOGETHER)
            control = "" if regrouped else self.control.value
            question = Question(control, self.margin.value(), self.search.value, self.scope.only, self.scope.split)
        except InputError as error:
            self.margin.set_value(report.question.margin)
            self._services.said.emit(str(error))
            return
        if question != report.question:
            self._services.tasks.start(
                lambda _: report.asking(question),
                lambda asked: self._present(asked, self.details.key or "?"),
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
        self._gist.setText(_gist_of(report) if report else "")
        self.notes.show_text(" ".join(report.notes) if report and self.cards else _NO_STUDY)
        contenders = report.results.contenders if report else []
        is_grid = report and report.results.plan.compares == OPERATORS_BY_SEARCH
        searches = report.results.plan.searches if report and is_grid else ()
        self.control.offer({"": "Automatic"} | dict(contender.term for contender in contenders))
        self.search.offer({"": "The best"} | dict(map(search_term, searches)) | {TOGETHER: "All against all"})
        self.scope.show_question(report.results if report else None, question)
        self.control.choose(question.control)
        self.search.choose(question.search)
        self.margin.set_value(question.margin)
        self._question.setVisible(bool(report and (report.charts or question != NO_QUESTION)))
        self._search_part.setVisible(len(searches) > 1)
        # What a reader of these two has come for is a table: the best settings, or the paper's findings.
        if report and (report.results.plan.compares == FACTORIAL or report.is_of_the_paper):
            key = key or next(iter(report.parts.values()))[0].key
        self.details.show_parts(report.parts_to_read if report else {}, key)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.report:
            self.details.redraw()
            for card in self.cards:
                card.draw()

    def _enable(self) -> None:
        results, item = self.report.results if self.report else None, self.details.item
        unfinished = results is not None and len(results.finished) < results.size
        self.export_button.setEnabled(results is not None)
        self.verifier.button.setEnabled(bool(results and results.finished))
        self.extend_button.setEnabled(results is not None and not results.plan.imported_only)
        self.imports.undo.setEnabled(bool(results and results.study.imports))
        self.resume_button.setVisible(unfinished)
        self.undo_button.setVisible(bool(results and results.plan.earlier))
        next_action = self.resume_button if unfinished else self.export_button if results else self.open_button
        for made, role in ((self.resume_button, ""), (self.export_button, "menu"), (self.open_button, "")):
            styled(made, "primary" if made is next_action else role)
        self.commands["export"].setEnabled(results is not None)
        self.commands["run"].setEnabled(unfinished)
        self.commands["picture"].setEnabled(self.details.shows_figure or bool(self.report and self.report.charts))
        self.apply_button.setVisible(bool(item and item.key.startswith(_SETTINGS) and item.rows))
        self._column.setStretchFactor(self.details, 1 if item else 0)
        self._answer_area.setVisible(item is None)  # Half of the room would serve neither.
        self._gist.setVisible(item is not None and bool(self._gist.text()))

    def _print(self) -> None:
        assert self.report
        image = self.details.figure.image
        plots = [self.details.item] if self.details.shows_figure else self.report.charts.values()
        aspect = 0.8 * image.width() / image.height() if self.details.shows_figure and not image.isNull() else 2.5
        self._services.printing.emit([Printable(p.title, p.key, p.title, aspect, plotted(p.draw)) for p in plots])

    def _apply(self) -> None:
        assert self.report
        results = self.report.results
        problem = next(kind for kind in results.problems if _SETTINGS + results.file_key(kind) == self.details.key)
        setting = ranked(results, problem)[max(0, self.details.table.currentIndex().row())].setting
        self.setting_chosen.emit(KINDS[problem].key, search := setting.annealing())
        self._services.said.emit(
            f"{search.label} on {problem_term(problem).label} now uses {setting}, in runs and in the design."
        )

    def _on_activated(self, row: int) -> None:
        if self.report and self.details.key == "runs":
            self.replay_wanted.emit(self.report.results.study, self.report.results.records[row])
