"""Everything that a study shows, in order. The window and every export use this one list."""

from dataclasses import dataclass
from functools import partial

from solver_core.analysis import figures, tables, tuning
from solver_core.analysis.figures import Plot
from solver_core.analysis.findings import findings_table
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.registry import SEARCH_LABELS
from solver_core.studies.store import Study


@dataclass(frozen=True)
class Report:
    results: Results
    caveats: list[str]
    parts: dict[str, list[Table | Plot]]

    @property
    def title(self) -> str:
        return self.results.study.path.stem

    @property
    def tables(self) -> list[Table]:
        return [item for items in self.parts.values() for item in items if isinstance(item, Table)]

    @property
    def plots(self) -> list[Plot]:
        return [item for items in self.parts.values() for item in items if isinstance(item, Plot)]


def build_report(study: Study) -> Report:
    results = Results(study)
    parts = {"Annealing tuning": _tuning(results)} if study.plan.grid else _comparison(results)
    parts["Data"] = [
        *([] if study.plan.grid else [tables.wide_table(results)]),
        tables.runs_table(results),
        _about(results),
    ]
    return Report(results, results.caveats(), {heading: items for heading, items in parts.items() if items})


def _tuning(results: Results) -> list[Table | Plot]:
    plot = Plot("main_effects_plot", "Main effects, drawn", partial(figures.draw_main_effects, results))
    return [
        *(tuning.ranking_table(results, problem) for problem in results.problems),
        tuning.effects_table(results),
        plot,
    ]


def _comparison(results: Results) -> dict[str, list[Table | Plot]]:
    problems, legend = results.problems, (figures.search_legend(results),)
    paper: list[Table | Plot] = [tables.variants_table(results, problem) for problem in problems]
    paper += [tables.summary_table(results, problem) for problem in problems]
    paper += [tables.friedman_table(results), *(tables.time_table(results, problem) for problem in problems)]
    for problem in dict.fromkeys(blocks.problem for blocks in results.blocks()):
        number = 6 if problem == "tsp" else 7
        title = f"Figure {number}. {problem.upper()}: DBKS by instance size"
        paper.append(Plot(f"figure{number}", title, partial(figures.draw_variants, results, problem), legend))
    beyond: list[Table | Plot] = []
    if results.blocks():
        if len(results.operators) > 1:
            note = (
                "Mean ranks; the lowest is best. A bar joins operators within the critical difference (CD) of "
                "Nemenyi's test at 5%."
            )
            draw = partial(figures.draw_critical_differences, results)
            beyond += [
                tables.wilcoxon_table(results),
                Plot("critical_difference", "Critical-difference diagram", draw, (note,)),
            ]
        beyond += [
            Plot(
                "box_plots",
                "Box plots of DBKS",
                partial(figures.draw_boxes, results),
                ("The observations are those of tables 3 and 4.",),
            ),
            Plot(
                "quality_time",
                "Quality against time",
                partial(figures.draw_quality_against_time, results),
                ("Lower left is better.", *legend),
            ),
        ]
    return {"Findings": [findings_table(results)], "As in the paper": paper, "Beyond the paper": beyond}


def _about(results: Results) -> Table:
    plan = results.plan
    rows: list[list[Cell]] = [
        ["Runs", f"{len(results.finished):,} of {plan.size:,}"],
        ["Instances", ", ".join(plan.instances)],
        ["Operators", ", ".join(o.label + (f" ({o.key})" if getattr(o, "name", "") else "") for o in plan.operators)],
        ["Searches", ", ".join(SEARCH_LABELS[search] for search in plan.searches)],
        [
            "Replications",
            f"{plan.replications}, from {'one random start for all' if plan.one_start else 'a new random start each'}",
        ],
        ["Seed", str(plan.seed)],
    ]
    if budget := [
        f"{limit:,} {unit}"
        for limit, unit in ((plan.budget.seconds, "s"), (plan.budget.neighbors, "neighbours"))
        if limit
    ]:
        rows.append(
            [
                "Budget of a run",
                " or ".join(budget) + (", with annealing's δ scaled to fill it" if plan.fit_cooling else ""),
            ]
        )
    if "sa" in plan.searches and not plan.grid:
        for schedule in dict.fromkeys(plan.schedules.values()):
            names = ", ".join(name for name, used in plan.schedules.items() if used == schedule)
            rows.append(["Annealing", f"{schedule}, for {names}"])
    for software in results.study.software:
        rows.append(["Software", ", ".join(f"{name} {version}" for name, version in software.items())])
    return Table("study", "About this study", [Column("item", "Item"), Column("value", "Value")], rows)
