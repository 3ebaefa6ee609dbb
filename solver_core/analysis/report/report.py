"""Everything that a study shows, in order. The window and every export use this one list."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial

from solver_core.analysis.control import NO_QUESTION, Contest, Question, is_users
from solver_core.analysis.layout import TOGETHER
from solver_core.analysis.paper import tables, tuning
from solver_core.analysis.paper.readings import VARIANTS, Reading, closest_reading, readings_of
from solver_core.analysis.paper.verdicts import FindingsTest
from solver_core.analysis.report import comparisons, figures, publication, race_findings
from solver_core.analysis.report.answer import Answer, answers, state_in_words, summary_of
from solver_core.analysis.report.anytime_views import anytime_views
from solver_core.analysis.report.caveats import contests_with_caveats, study_notes
from solver_core.analysis.report.figures import Plot
from solver_core.analysis.report.ranking_chart import ranking_chart
from solver_core.analysis.report.runs import runs_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Paragraph, Table
from solver_core.errors import InputError
from solver_core.search.config import caps_work
from solver_core.studies.design.plan import FACTORIAL
from solver_core.studies.design.races import DISCOVERY
from solver_core.studies.design.wording import plan_facts, settings_in_words
from solver_core.studies.storage.store import StoredStudy

Item = Table | Plot | Paragraph
BY_INSTANCE, TESTS, OVER_TIME, PAPER, DATA = "By instance", "Tests", "Over time", "The paper's tables", "Data"
RACES = "Races"


@dataclass(frozen=True)
class Report:
    """A study's `answers`, each with its chart, and then the details in `parts`. `notes` hold for all of them.

    `contests` are those of whole problems, even if the question splits the answers.
    """

    results: Results
    question: Question
    contests: list[Contest]
    notes: list[str]
    fixed_parts: dict[str, list[Item]]  # Those that no control, margin or split changes.

    @property
    def title(self) -> str:
        """The study's title, and whether it is extended, unfinished, or shown in part."""
        title, state = self.results.study.title, state_in_words(self.results)
        return f"{title} ({', '.join(state)})" if state else title

    @cached_property
    def answers(self) -> list[Answer]:
        contests = contests_with_caveats(self.results, self.question) if self.question.split else self.contests
        return answers(self.results, contests, self.question)

    @cached_property
    def charts(self) -> dict[str, Plot]:
        """The answers' charts, by the answers' keys."""
        compared = (answer for answer in self.answers if answer.contest and answer.contest.comparisons)
        return {answer.key: ranking_chart(answer, self.question.margin) for answer in compared}

    @property
    def summary(self) -> str:
        return summary_of(self.answers, self.notes)

    @property
    def lead(self) -> list[str]:
        """Each answer's sentences and caveats, for the head of a document."""
        return [
            text for a in self.answers for text in (a.sentence, *a.findings, a.setting, a.speed, *a.caveats) if text
        ]

    @cached_property
    def parts(self) -> dict[str, list[Item]]:
        """The details under their headings."""
        results, margin, asked = self.results, self.question.margin, dict[str, list[Item]]()
        if results.plan.compares != FACTORIAL:
            answered = {(a.problem, a.contest.blocks.search) for a in self.answers if a.contest}
            answered_first = sorted(self.contests, key=lambda c: (c.blocks.problem, c.blocks.search) not in answered)
            asked[BY_INSTANCE] = [publication.publication_table(results, contest) for contest in answered_first]
            asked[BY_INSTANCE].append(publication.methods(results, self.contests, margin))
            asked[TESTS] = [
                comparisons.control_table(results, self.contests, margin),
                *comparisons.split_tables(results, self.question),
                *comparisons.speed_tables(results, self.contests, margin),
                comparisons.lead_table(results, self.contests),
            ]
            asked[RACES] = [*race_findings.race_tables(results, race_findings.variant_contests(results, margin))]
        parts = {heading: asked.get(heading, []) + items for heading, items in self.fixed_parts.items()}
        return {heading: items for heading, items in parts.items() if items}

    @property
    def is_of_the_paper(self) -> bool:
        """Whether the study repeats the paper's experiment, and asks nothing else."""
        return next(iter(self.parts), "") == PAPER

    @cached_property
    def parts_to_read(self) -> dict[str, list[Item]]:
        """The `parts` without what says nothing of this study. Exports of data keep all.

        That is the paper's findings and figures, if the user's own operator is studied and the paper's three are not,
        and quality against time, if all runs fill the same time.
        """
        results, plan = self.results, self.results.plan
        idle: list[str] = []
        if any(map(is_users, results.operators)) and not readings_of(results.operators):
            idle += ["findings", "figure"]
        searches = (contender.search for contender in plan.contenders)
        if plan.budget.seconds and all(search.endless or (search.fitted and plan.fit_cooling) for search in searches):
            idle += ["quality_time", "table6", "table7", "time_"]
        kept = {
            heading: [item for item in items if not item.key.startswith(tuple(idle))]
            for heading, items in self.parts.items()
        }
        return {heading: items for heading, items in kept.items() if items}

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
        """The report on the same study for another `question`."""
        if (question.only, question.search == TOGETHER) != (self.question.only, self.question.search == TOGETHER):
            return build_report(self.results.study, None, question)
        contests = contests_with_caveats(self.results, replace(question, split=""))
        report = replace(self, question=question, contests=contests)
        _ = report.parts, report.charts  # Worked out now, and not on the thread that shows them.
        return report


def build_report(study: StoredStudy, reading: Reading | None = None, question: Question = NO_QUESTION) -> Report:
    """The report on a `study`. With a `reading`, the findings and the paper's tables and figures are under it alone."""
    results, plan = question.results(study), study.plan
    if reading and (not results.is_grid or len(reading.columns(plan.operators)) < len(VARIANTS)):
        lack = f"it needs {', '.join(reading.operators)}" if results.is_grid else "only a grid has the paper's findings"
        raise InputError(f"This study cannot be shown under the {reading.key} reading: {lack}.")
    if plan.compares == FACTORIAL:
        parts = {"Annealing tuning": _factorial(results), DATA: []}
    else:
        parts = _comparison(results, reading) | {DATA: [tables.wide_table(results)]}
    parts[DATA] += [runs_table(results), _about(results)]
    if plan.races:
        parts = {RACES: [race_findings.racing_table(results)], **parts}
    return Report(results, question, [], study_notes(results), parts).asking(question)


def _factorial(results: Results) -> list[Item]:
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
            "at 5% after Holm's correction over all pairs. A dashed line joins just its two ends. A verdict on a "
            "control that was chosen beforehand is corrected only over its rivals, so it can show a difference that "
            "this diagram does not."
        )
        draw = partial(figures.draw_critical_differences, results)
        diagram = Plot("critical_difference", "Critical-difference diagram", draw, (note,))
        parts[TESTS] = [comparisons.wilcoxon_table(results), diagram]
    if not results.plan.imported_only:
        parts[OVER_TIME] = [*anytime_views(results), *_quality_against_time(results)]
    if not results.is_grid or results.plan.goal == DISCOVERY:  # The paper's tables and findings are about a grid.
        summaries = (tables.summary_table(results, problem) for problem in results.problems)
        parts[TESTS] += [comparisons.friedman_table(results), *summaries]
        return parts
    paper = {PAPER: _of_the_paper(results, reading)}
    asks_otherwise = results.plan.control or results.algorithms or any(map(is_users, results.operators))
    return paper | parts if reading or (readings_of(results.operators) and not asks_otherwise) else parts | paper


def _of_the_paper(results: Results, reading: Reading | None) -> list[Item]:
    test, present = FindingsTest(results), readings_of(results.operators)
    items: list[Item] = [test.findings_table(reading or closest_reading(results.operators))]
    if len(compared := list(dict.fromkeys([*present, *filter(None, [reading])]))) > 1:
        items.insert(0, test.readings_table(compared))
    items += _as_in_the_paper(results, reading)
    for each in present if len(present) > 1 and not reading else ():
        items += [
            replace(item, key=f"{item.key}_{each.key}", title=f"{item.title} ({each.key} reading)")
            for item in (test.findings_table(each), *_as_in_the_paper(results, each))
        ]
    return items


def _as_in_the_paper(results: Results, reading: Reading | None) -> list[Table | Plot]:
    results = reading.applied_to(results) if reading else results
    problems = results.problems
    items: list[Table | Plot] = [tables.variants_table(results, problem) for problem in problems]
    items += [tables.summary_table(results, problem) for problem in problems]
    items += [comparisons.friedman_table(results), *(tables.time_table(results, problem) for problem in problems)]
    for problem in dict.fromkeys(blocks.problem for blocks in results.blocks):
        names = tables.numbered(results, problem, "Figure", 6, "figure", "DBKS by instance size")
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
    for name in (name for name in results.facts if name in results.study.instances):
        instance = results.study.instances[name]
        for search in dict.fromkeys(plan.search_of(contender, instance) for contender in plan.contenders):
            values = [settings_in_words(search)]
            if search.endless and not plan.budget.iterations and not caps_work(plan.budget):
                values.append(f"iterations = {search.default_iterations(instance)}")
            if listed := ", ".join(filter(None, values)):
                users[search.label, listed].append(name)
    return [[label, f"{listed}, for {', '.join(names)}"] for (label, listed), names in users.items()]


def _about(results: Results) -> Table:
    plan, study = results.plan, results.study
    rows: list[list[Cell]] = [["Runs", f"{len(results.finished):,} of {results.size:,}"]]
    rows += [list(fact) for fact in plan_facts(plan, len(plan.instances))]
    rows += [] if plan.compares == FACTORIAL else _settings(results)
    rows += [["Imported", " ".join([f"From {table.source}.", *table.notes])] for table in study.imports]
    rows += [["Plug-in", file] for file in dict.fromkeys(f"{s.path}, SHA-256 {s.sha256}" for s in study.plugins)]
    for software in study.software:
        rows.append(["Software", ", ".join(f"{name} {version}" for name, version in software.items())])
    return Table("study", "About this study", [Column("item", "Item"), Column("value", "Value")], rows)
