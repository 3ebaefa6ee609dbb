"""Tables and figures of anytime results. Each figure's numbers are in a table too."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from solver_core.analysis.anytime import AXES, TARGETS, Anytime, BudgetAxis, Course, anytime
from solver_core.analysis.layout import problem_term, search_term
from solver_core.analysis.paper.tables import OPERATOR, PROBLEM, SEARCH, column_key, scan_notes
from solver_core.analysis.report.figures import Plot, legend, log_ticks, panels, short, tick_labels
from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table, Term

NO_TRACES = "These runs have no traces, since they were made before study format 2."
_TABLED_TARGETS = (10, 5, 1, 0.1, 0)
_CONVERGENCE = "The median and the quartiles of DBKS over all runs. A run that has ended keeps its last cost."
_ENDED = "A line is dotted once half of its operator's runs have ended, and stops where all have."
_ECDF = f"The share of all runs' targets that are reached. The targets are DBKS of {', '.join(map(str, TARGETS))}."
_RANKS = "Mean ranks by the best cost so far, with the blocks of the Friedman test. The lowest is best."
_SUCCESS = (
    "Over all runs on all instances. The expected time is all that the runs spent before they reached the target "
    "or ended, divided by the number that reached it."
)


def _tabled(course: Course) -> list[int]:
    """The places of the budgets that tables list: 1, 2, 5, 10 and so on, and the last."""
    last = len(course.budgets) - 1
    return [k for k, budget in enumerate(course.budgets) if k == last or f"{budget:.1e}"[:3] in ("1.0", "2.0", "5.0")]


def _by_budget(
    results: Results, groups: Sequence[Anytime], kinds: dict[str, str], style: str, cells: Callable[[Course, int], Any]
) -> tuple[list[Column], list[list[Cell]]]:
    columns = [PROBLEM, SEARCH, Column("axis", "Budget in"), Column("budget", "Budget", ",.3g")]
    for operator, (key, label) in itertools.product((column.term for column in results.ran), kinds.items()):
        columns.append(Column(column_key(f"{key} {operator.key}", columns), f"{operator.label}{label}", style))
    rows: list[list[Cell]] = [
        [
            *(problem_term(group.problem), search_term(group.search), Term(*course.axis[:2])),
            (float if course.axis is AXES[0] else int)(course.budgets[k]),
            *(float(f"{value:.6g}") for value in np.ravel(cells(course, k))),
        ]
        for group in groups
        for course in group.courses.values()
        for k in _tabled(course)
    ]
    return columns, rows


def _leaders(results: Results, course: Course, k: int) -> str:
    ranks = course.ranks[:, k]
    leaders = [operator.label for operator, rank in zip(results.ran, ranks, strict=True) if rank == ranks.min()]
    return "all level" if len(leaders) == len(ranks) else " and ".join(leaders)


def _last_change(results: Results, group: Anytime, axis: BudgetAxis) -> str:
    course = group.courses[axis.key]
    leaders = [_leaders(results, course, k) for k in range(len(course.budgets))]
    spells = [(leader, next(at)) for leader, at in itertools.groupby(range(len(leaders)), leaders.__getitem__)]
    told = [
        f"{leader} from {np.format_float_positional(course.budgets[k], 2, fractional=False, trim='-')}"
        for leader, k in spells[-3:]
    ]
    earlier = "…, " if len(spells) > len(told) else ""
    return f"{group.title}, best rank by {axis.label.lower()}: {earlier}{', then '.join(told)}."


def _success_rows(results: Results, group: Anytime) -> Iterator[list[Cell]]:
    courses = list(group.courses.values())
    for target, (k, operator) in itertools.product(_TABLED_TARGETS if courses else (), enumerate(results.ran)):
        at = k, TARGETS.index(target)
        successes, runs = int(courses[0].successes[at]), courses[0].runs
        yield [
            *(problem_term(group.problem), search_term(group.search), float(target), operator.term),
            *(runs, successes, successes / runs),
            *(float(course.spent[at]) / successes if successes else None for course in courses),
        ]


def _tables(results: Results, groups: Sequence[Anytime], notes: list[str]) -> list[Table]:
    by_budget = partial(_by_budget, results, groups)
    quartiles = by_budget({"q1": "\nQ1", "median": "\nmedian", "q3": "\nQ3"}, ".2f", lambda c, k: c.quartiles[:, k])
    reached = by_budget({"reached": ""}, ".1%", lambda c, k: c.reached[:, k])
    columns, rows = by_budget({"rank": ""}, ".2f", lambda c, k: c.ranks[:, k])
    leaders = [_leaders(results, c, k) for group in groups for c in group.courses.values() for k in _tabled(c)]
    ranks = [*columns, Column("leader", "Leader")], [[*row, name] for row, name in zip(rows, leaders, strict=True)]
    columns = [PROBLEM, SEARCH, Column("target", "Target DBKS", "g"), OPERATOR, Column("runs", "Runs")]
    columns += [Column("successes", "Reached it"), Column("success_rate", "Success rate", ".0%")]
    columns += [Column(f"expected_{axis.key}", f"Expected\n{axis.label.lower()}", ".3g") for axis in AXES]
    rows = [row for group in groups for row in _success_rows(results, group)]
    return [
        Table("success", "Success rate and expected time", columns, rows, [*notes, _SUCCESS], stub=4),
        Table("convergence", "Convergence, in numbers", *quartiles, [*notes, _CONVERGENCE], stub=4),
        Table("ecdf", "Targets reached (ECDF), in numbers", *reached, [*notes, _ECDF], stub=4),
        Table("budget_ranks", "Ranks against budget, in numbers", *ranks, [*notes, _RANKS], stub=4),
    ]


def _convergence(axes: Any, course: Course, k: int, look: dict[str, Any]) -> Any:
    budgets, (low, median, high) = course.budgets, course.quartiles[k].T
    half, whole = budgets.searchsorted(np.quantile(course.ends[k], (0.5, 1))) + 1
    axes.fill_between(budgets[:whole], low[:whole], high[:whole], color=look["color"], alpha=0.15, linewidth=0)
    if k == 0:
        lowest, highest = course.quartiles.min(), course.quartiles.max()
        axes.set_yscale("symlog", linthresh=1, linscale=0.7)
        axes.set(
            ylabel="DBKS (%)", ylim=(lowest - max(0.05, 0.2 * abs(lowest)), highest + max(0.05, 0.2 * abs(highest)))
        )
        wide, steps = highest > 10 * max(1, lowest), (1, 3) if highest < 1e4 else (1,)
        axes.yaxis.set_major_locator(
            ticker.SymmetricalLogLocator(None, steps, 1, 10) if wide else ticker.MaxNLocator(4)
        )
        axes.yaxis.set_major_formatter(tick_labels(1, highest))
    axes.plot(budgets[half - 1 : whole], median[half - 1 : whole], ":", color=look["color"])
    return axes.plot(budgets[:half], median[:half], **look)[0]


def _ecdf(axes: Any, course: Course, k: int, look: dict[str, Any]) -> Any:
    axes.set(ylabel="Targets reached (%)", ylim=(-2, 102))
    return axes.plot(course.budgets, 100 * course.reached[k], **look)[0]


def _ranks(axes: Any, course: Course, k: int, look: dict[str, Any]) -> Any:
    axes.set(ylabel="Mean rank", ylim=(len(course.ranks) + 0.2, 0.8))
    return axes.plot(course.budgets, course.ranks[k], **look)[0]


def _draw(
    results: Results, groups: Sequence[Anytime], axis: BudgetAxis, line: Callable[..., Any], figure: Figure
) -> None:
    lines = {}
    for axes, group in zip(panels(figure, len(groups)), groups, strict=True):
        course = group.courses[axis.key]
        for k, operator in enumerate(results.ran):
            every = (k % min(6, len(course.budgets)), 6)
            look = {**operator.look, "markersize": 4, "markevery": every}
            lines[short(operator.label)] = line(axes, course, k, look)
        axes.set(title=search_term(group.search).label, xlabel=axis.label)
        if course.budgets[0] > 0:
            log_ticks(axes)
    legend(figure, lines)


def _plots(results: Results, problem: str, groups: Sequence[Anytime], notes: list[str]) -> Iterator[Plot]:
    budget, title = results.plan.budget, problem_term(problem).label
    key = results.file_key(problem)
    main = AXES[1] if budget.neighbors and not budget.seconds else AXES[0]
    for axis in AXES:
        draw = partial(_draw, results, groups, axis, _convergence)
        heading = f"{title}: convergence by {axis.label.lower()}"
        yield Plot(f"convergence_{axis.key}_{key}", heading, draw, (*notes, _CONVERGENCE, _ENDED))
    draw = partial(_draw, results, groups, main, _ecdf)
    yield Plot(f"ecdf_{key}", f"{title}: targets reached (ECDF)", draw, (*notes, _ECDF))
    if len(results.ran) > 1:
        draw, changes = partial(_draw, results, groups, main, _ranks), (_last_change(results, g, main) for g in groups)
        yield Plot(f"budget_ranks_{key}", f"{title}: ranks against budget", draw, (*notes, _RANKS, *changes))


def anytime_views(results: Results) -> list[Table | Plot]:
    """The figures of a study's results over time, and then their tables."""
    groups = anytime(results)
    traced, left_out = [group for group in groups if group.courses], sum(group.left_out for group in groups)
    notes = []
    if left_out:
        some = f"{left_out:,} replications are left out: they have runs without traces, made before study format 2."
        notes.append(some if traced else NO_TRACES)
    if zero := [name for name, best in results.reference.items() if best == 0]:
        notes.append(f"Left out, because DBKS is undefined above a best cost of 0: {', '.join(zero)}.")
    notes_on_scans = {problem: scan_notes(results, problem) for problem in results.problems}
    plots = [
        plot
        for problem, alike in itertools.groupby(traced, lambda group: group.problem)
        for plot in _plots(results, problem, list(alike), notes + notes_on_scans[problem])
    ]
    return [*plots, *_tables(results, traced, [*notes, *itertools.chain(*notes_on_scans.values())])]
