"""Everything that a study shows, in order. The window and every export use this one list."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

from solver_core.analysis.paper import tables, tuning
from solver_core.analysis.paper.readings import VARIANTS, Reading, closest_reading, readings_of
from solver_core.analysis.paper.verdicts import Judge
from solver_core.analysis.report import comparisons, figures
from solver_core.analysis.report.anytime_views import anytime_views
from solver_core.analysis.report.figures import Plot
from solver_core.analysis.report.lead import lead, lead_table
from solver_core.analysis.report.runs import runs_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table
from solver_core.errors import InputError
from solver_core.search.config import caps_work
from solver_core.search.registry import SEARCH_LABELS, SEARCHES
from solver_core.studies.store import StoredStudy

Item = Table | Plot


@dataclass(frozen=True)
class Report:
    """`lead` is the answer, in a sentence for each problem. `caveats` is what a reader of any part must know."""

    results: Results
    lead: list[str]
    caveats: list[str]
    parts: dict[str, list[Item]]

    @property
    def title(self) -> str:
        return self.results.study.title

    @property
    def tables(self) -> list[Table]:
        return [item for items in self.parts.values() for item in items if isinstance(item, Table)]

    @property
    def plots(self) -> list[Plot]:
        return [item for items in self.parts.values() for item in items if isinstance(item, Plot)]


def build_report(study: StoredStudy, reading: Reading | None = None) -> Report:
    """With a reading, the findings and the paper's tables and figures are under it alone."""
    results, plan = Results(study), study.plan
    if reading and (plan.grid or len(reading.columns(plan.operators)) < len(VARIANTS)):
        lack = "a tuning study has no findings" if plan.grid else f"it needs {', '.join(reading.operators)}"
        raise InputError(f"This study cannot be shown under the {reading.key} reading: {lack}.")
    parts = {"Annealing tuning": _tuning(results)} if plan.grid else _comparison(results, reading)
    parts["Data"] = [*([] if plan.grid else [tables.wide_table(results)]), runs_table(results), _about(results)]
    return Report(results, lead(results), results.caveats(), {title: items for title, items in parts.items() if items})


def _tuning(results: Results) -> list[Item]:
    plot = Plot("main_effects_plot", "Main effects, drawn", partial(figures.draw_main_effects, results))
    return [
        *(tuning.ranking_table(results, problem) for problem in results.problems),
        tuning.effects_table(results),
        plot,
    ]


def _comparison(results: Results, reading: Reading | None) -> dict[str, list[Item]]:
    judge, present = Judge(results), readings_of(results.operators)
    findings: list[Item] = [judge.findings_table(reading or closest_reading(results.operators))]
    if len(compared := list(dict.fromkeys([*present, *filter(None, [reading])]))) > 1:
        findings.insert(0, judge.readings_table(compared))
    parts: dict[str, list[Item]] = {
        "Answer": [lead_table(results)],
        "Findings": findings,
        "As in the paper": _as_in_the_paper(results, reading),
        "Beyond the paper": _beyond(results),
        "Over time": anytime_views(results),
    }
    for each in present if len(present) > 1 and not reading else ():
        items = [judge.findings_table(each), *_as_in_the_paper(results, each)]
        parts[f"{each.title} reading"] = [
            replace(item, key=f"{item.key}_{each.key}", title=f"{item.title} ({each.key} reading)") for item in items
        ]
    return parts


def _as_in_the_paper(results: Results, reading: Reading | None) -> list[Item]:
    results = reading.applied_to(results) if reading else results
    problems = results.problems
    items: list[Item] = [tables.variants_table(results, problem) for problem in problems]
    items += [tables.summary_table(results, problem) for problem in problems]
    items += [comparisons.friedman_table(results), *(tables.time_table(results, problem) for problem in problems)]
    for problem in dict.fromkeys(blocks.problem for blocks in results.blocks):
        names = tables.numbered(problem, "Figure", 6, "figure", "DBKS by instance size")
        items.append(Plot(*names, partial(figures.draw_variants, results, problem), (tables.search_legend(results),)))
    return [replace(item, notes=(*item.notes, reading.note)) for item in items] if reading else items


def _beyond(results: Results) -> list[Item]:
    items: list[Item] = []
    if results.blocks and len(results.operators) > 1:
        note = (
            "Mean ranks; the lowest is best. A bar joins operators within the critical difference (CD) of "
            "Nemenyi's test at 5%, and all of them where Friedman's test shows no difference."
        )
        draw = partial(figures.draw_critical_differences, results)
        items.append(comparisons.wilcoxon_table(results))
        items.append(Plot("critical_difference", "Critical-difference diagram", draw, (note,)))
    if results.blocks:
        note = "The observations are those of the descriptive statistics."
        items.append(Plot("box_plots", "Box plots of DBKS", partial(figures.draw_boxes, results), (note,)))
        scans = (note for problem in results.problems for note in tables.scan_notes(results, problem))
        notes = ("Lower left is better.", tables.search_legend(results), *scans)
        draw = partial(figures.draw_quality_against_time, results)
        items.append(Plot("quality_time", "Quality against time", draw, notes))
    return items


def _settings(results: Results) -> list[list[Cell]]:
    users: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key in results.plan.searches:
        for name, searches in results.plan.written_out.items():
            if search := searches.get(key):
                values = [(field.label, search.values()[field.name]) for field in search.fields]
                listed = ", ".join(f"{label} = {value}" for label, value in values if value is not None)
                users[SEARCH_LABELS[key], listed].append(name)
    return [[label, f"{listed}, for {', '.join(names)}"] for (label, listed), names in users.items()]


def _about(results: Results) -> Table:
    plan, budget = results.plan, results.plan.budget
    starts = "one random start for all" if plan.one_start else "a new random start each"
    rows: list[list[Cell]] = [
        ["Runs", f"{len(results.finished):,} of {plan.size:,}"],
        ["Instances", ", ".join(plan.instances)],
        ["Operators", ", ".join(o.label + (f" ({o.key})" if o.name else "") for o in plan.operators)],
        ["Searches", ", ".join(SEARCH_LABELS[search] for search in plan.searches)],
        ["Replications", f"{plan.replications}, from {starts}"],
        ["Seed", str(plan.seed)],
    ]
    limits = {"{:,} s": budget.seconds, "{:,} neighbours": budget.neighbors, "{:,} iterations": budget.iterations}
    limits["a cost of {:,}"] = budget.target
    if given := [text.format(limit) for text, limit in limits.items() if limit is not None]:
        fitted = [
            f", with {field.label} of {search.label.lower()} scaled to fill it"
            for search in map(SEARCHES.__getitem__, plan.searches)
            for field in search.fields
            if field.name == search.fitted and plan.fit_cooling and caps_work(budget)
        ]
        rows.append(["Budget of a run", " or ".join(given) + "".join(fitted)])
    rows += [] if plan.grid else _settings(results)
    rows += [
        ["Plug-in", text] for text in dict.fromkeys(f"{s.path}, SHA-256 {s.sha256}" for s in results.study.plugins)
    ]
    for software in results.study.software:
        rows.append(["Software", ", ".join(f"{name} {version}" for name, version in software.items())])
    return Table("study", "About this study", [Column("item", "Item"), Column("value", "Value")], rows)
