"""Everything that a study shows, in order. The window and every export use this one list."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial

from solver_core.analysis.control import NO_QUESTION, Contest, Question, is_users
from solver_core.analysis.paper import tables, tuning
from solver_core.analysis.paper.readings import VARIANTS, Reading, closest_reading, readings_of
from solver_core.analysis.paper.verdicts import Judge
from solver_core.analysis.report import comparisons, figures, publication
from solver_core.analysis.report.answer import Answer, answers, summary_of
from solver_core.analysis.report.anytime_views import anytime_views
from solver_core.analysis.report.caveats import contests_with_caveats, study_notes
from solver_core.analysis.report.figures import Plot
from solver_core.analysis.report.ranking_chart import ranking_chart
from solver_core.analysis.report.runs import runs_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Paragraph, Table
from solver_core.errors import InputError
from solver_core.search.config import caps_work
from solver_core.search.registry import SEARCHES, search_labels
from solver_core.studies.design.wording import plan_facts
from solver_core.studies.storage.store import StoredStudy

Item = Table | Plot | Paragraph
BY_INSTANCE, TESTS, OVER_TIME, PAPER, DATA = "By instance", "Tests", "Over time", "The paper's tables", "Data"


@dataclass(frozen=True)
class Report:
    """The `answers`, each with its chart, and then the details in `parts`. `notes` hold for all of them."""

    results: Results
    question: Question
    contests: list[Contest]
    notes: list[str]
    fixed_parts: dict[str, list[Item]]  # Those that no question changes.

    @property
    def title(self) -> str:
        return self.results.study.title

    @cached_property
    def answers(self) -> list[Answer]:
        return answers(self.results, self.contests, self.question)

    @cached_property
    def charts(self) -> dict[str, Plot]:
        """By problem."""
        compared = (answer for answer in self.answers if answer.contest and answer.contest.comparisons)
        return {answer.problem: ranking_chart(answer, self.question.margin) for answer in compared}

    @property
    def summary(self) -> str:
        return summary_of(self.answers, self.notes)

    @property
    def lead(self) -> list[str]:
        """Each answer's sentence, setting and caveats, for the head of a document."""
        return [text for a in self.answers for text in (a.sentence, a.setting, *a.caveats) if text]

    @cached_property
    def parts(self) -> dict[str, list[Item]]:
        """The details under their headings."""
        results, margin, asked = self.results, self.question.margin, dict[str, list[Item]]()
        if not results.plan.grid:
            answered = [answer.contest for answer in self.answers]
            answered_first = sorted(self.contests, key=lambda contest: not any(contest is each for each in answered))
            by_instance = (publication.publication_table(results, contest) for contest in answered_first)
            asked[BY_INSTANCE] = [*by_instance, publication.methods(results, self.contests, margin)]
            control = comparisons.control_table(results, self.contests, margin)
            asked[TESTS] = [control, comparisons.lead_table(results, self.contests)]
        parts = {heading: asked.get(heading, []) + items for heading, items in self.fixed_parts.items()}
        return {heading: items for heading, items in parts.items() if items}

    @property
    def items(self) -> list[Item]:
        return [*self.charts.values(), *(item for items in self.parts.values() for item in items)]

    @property
    def tables(self) -> list[Table]:
        return [item for item in self.items if isinstance(item, Table)]

    @property
    def plots(self) -> list[Plot]:
        return [item for item in self.items if isinstance(item, Plot)]

    def asking(self, question: Question) -> "Report":
        """The same study with another control, margin or search. It does not read the file again."""
        report = replace(self, question=question, contests=contests_with_caveats(self.results, question))
        _ = report.parts, report.charts  # Worked out now, and not on the thread that shows them.
        return report


def build_report(study: StoredStudy, reading: Reading | None = None, question: Question = NO_QUESTION) -> Report:
    """With a reading, the findings and the paper's tables and figures are under it alone."""
    results, plan = Results(study), study.plan
    if reading and (plan.grid or len(reading.columns(plan.operators)) < len(VARIANTS)):
        lack = "a tuning study has no findings" if plan.grid else f"it needs {', '.join(reading.operators)}"
        raise InputError(f"This study cannot be shown under the {reading.key} reading: {lack}.")
    parts = {"Annealing tuning": _tuning(results)} if plan.grid else _comparison(results, reading)
    parts[DATA] = [*([] if plan.grid else [tables.wide_table(results)]), runs_table(results), _about(results)]
    return Report(results, question, [], study_notes(results), parts).asking(question)


def _tuning(results: Results) -> list[Item]:
    plot = Plot("main_effects_plot", "Main effects, drawn", partial(figures.draw_main_effects, results))
    return [
        *(tuning.ranking_table(results, problem) for problem in results.problems),
        tuning.effects_table(results),
        plot,
    ]


def _comparison(results: Results, reading: Reading | None) -> dict[str, list[Item]]:
    parts: dict[str, list[Item]] = {BY_INSTANCE: [], TESTS: []}
    if results.blocks:
        note = "The observations are those of the tests."
        parts[BY_INSTANCE] = [Plot("box_plots", "Box plots", partial(figures.draw_boxes, results), (note,))]
    if results.blocks and len(results.contenders) > 1:
        note = (
            "Mean ranks; the lowest is best. A bar joins those of which no two differ in the table of Wilcoxon tests, "
            "at 5% after Holm's correction. A dashed line joins just its two ends."
        )
        draw = partial(figures.draw_critical_differences, results)
        diagram = Plot("critical_difference", "Critical-difference diagram", draw, (note,))
        parts[TESTS] = [comparisons.wilcoxon_table(results), diagram]
    if results.plan.imported_only:
        parts[TESTS] += [
            comparisons.friedman_table(results),
            *(tables.summary_table(results, p) for p in results.problems),
        ]
        return parts
    parts[OVER_TIME] = [*anytime_views(results), *_quality_against_time(results)]
    paper = {PAPER: _of_the_paper(results, reading)}
    asks_otherwise = results.plan.control or results.algorithms or any(map(is_users, results.operators))
    return paper | parts if reading or (readings_of(results.operators) and not asks_otherwise) else parts | paper


def _of_the_paper(results: Results, reading: Reading | None) -> list[Item]:
    judge, present = Judge(results), readings_of(results.operators)
    items: list[Item] = [judge.findings_table(reading or closest_reading(results.operators))]
    if len(compared := list(dict.fromkeys([*present, *filter(None, [reading])]))) > 1:
        items.insert(0, judge.readings_table(compared))
    items += _as_in_the_paper(results, reading)
    for each in present if len(present) > 1 and not reading else ():
        items += [
            replace(item, key=f"{item.key}_{each.key}", title=f"{item.title} ({each.key} reading)")
            for item in (judge.findings_table(each), *_as_in_the_paper(results, each))
        ]
    return items


def _as_in_the_paper(results: Results, reading: Reading | None) -> list[Table | Plot]:
    results = reading.applied_to(results) if reading else results
    problems = results.problems
    items: list[Table | Plot] = [tables.variants_table(results, problem) for problem in problems]
    items += [tables.summary_table(results, problem) for problem in problems]
    items += [comparisons.friedman_table(results), *(tables.time_table(results, problem) for problem in problems)]
    for problem in dict.fromkeys(blocks.problem for blocks in results.blocks):
        names = tables.numbered(problem, "Figure", 6, "figure", "DBKS by instance size")
        items.append(Plot(*names, partial(figures.draw_variants, results, problem), (tables.search_legend(results),)))
    return [replace(item, notes=(*item.notes, reading.note)) for item in items] if reading else items


def _quality_against_time(results: Results) -> list[Item]:
    scans = (note for problem in results.problems for note in tables.scan_notes(results, problem))
    notes = ("Lower left is better.", tables.search_legend(results), *scans)
    draw = partial(figures.draw_quality_against_time, results)
    return [Plot("quality_time", "Quality against time", draw, notes)] if results.blocks else []


def _settings(results: Results) -> list[list[Cell]]:
    """Each search's settings, and the iterations that end it for want of a budget, with their instances."""
    plan, users = results.plan, defaultdict[tuple[str, str], list[str]](list)
    for key in plan.searches:
        for name, instance in results.study.instances.items():
            search = plan.written_out[name].get(key, SEARCHES[key])
            values = [(field.label, search.values()[field.name]) for field in search.fields]
            if search.endless and not plan.budget.iterations and not caps_work(plan.budget):
                values.append(("iterations", search.default_iterations(instance)))
            if listed := ", ".join(f"{label} = {value}" for label, value in values if value is not None):
                users[search_labels()[key], listed].append(name)
    return [[label, f"{listed}, for {', '.join(names)}"] for (label, listed), names in users.items()]


def _about(results: Results) -> Table:
    plan, study = results.plan, results.study
    rows: list[list[Cell]] = [["Runs", f"{len(results.finished):,} of {plan.size:,}"]]
    rows += [list(fact) for fact in plan_facts(plan, len(plan.instances))]
    rows += [] if plan.grid else _settings(results)
    rows += [["Imported", " ".join([f"From {table.source}.", *table.notes])] for table in study.imports]
    rows += [["Plug-in", file] for file in dict.fromkeys(f"{s.path}, SHA-256 {s.sha256}" for s in study.plugins)]
    for software in study.software:
        rows.append(["Software", ", ".join(f"{name} {version}" for name, version in software.items())])
    return Table("study", "About this study", [Column("item", "Item"), Column("value", "Value")], rows)
