"""A landscape for a reader: two sentences, two tables and two figures."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_core.analysis.landscape.measures import Landscape, OperatorMeasures
from solver_core.analysis.landscape.sampling import ASPECTS
from solver_core.analysis.palette import looks
from solver_core.analysis.table import Cell, Column, Table, Term
from solver_core.cancellation import carry_on
from solver_core.errors import require_choice
from solver_core.formats.text import listed
from solver_core.operators.registry import export_name
from solver_core.paths import opened_to_write

if TYPE_CHECKING:  # matplotlib is slow to load, and the command needs it only to export.
    from solver_core.analysis.report.figures import Plot

HINTS = "These measures are hints. Only a study at equal time decides which operator is better."
HELP = {
    "Depends on": "how closely the size of a change in cost follows the share of an aspect that was changed, up to 1.",
    "Aspects": "edges are who stands beside whom, positions who stands where, and order who comes before whom.",
    "A blind walk": "the cost after each of 200 random moves. A smooth line means that neighbours have similar costs.",
    "Local optima": "where descents end. If the better ones lie nearer the best solution, fitness–distance is near 1.",
    "Ruggedness": "how much one blind move changes the cost. At 0 not at all; at 1 as much as a new random solution.",
    "Neutrality": "the share of moves that leave the cost as it is. A search can drift on such plateaus, or stall.",
    "Spread": "how much the costs of random solutions vary, in per cent of their mean.",
}
_MEASURES = {"ruggedness": "Ruggedness", "neutrality": "Neutrality", "fitness_distance": "Fitness–distance"}
_CLEAR = 0.1  # A weaker correlation says nothing.


def _moving(landscape: Landscape) -> list[OperatorMeasures]:
    """Return the operators that have a move at this size."""
    return [each for each in landscape.operators if any(each.changes.values())]


def least_rugged(landscape: Landscape) -> list[OperatorMeasures]:
    """Return the two least rugged operators that have a move, and any that is within a tenth of the first."""
    ranked = sorted((each.ruggedness.value, k) for k, each in enumerate(_moving(landscape)) if each.ruggedness.value)
    return [_moving(landscape)[k] for place, (value, k) in enumerate(ranked) if place < 2 or value < 1.1 * ranked[0][0]]


def story(landscape: Landscape) -> str:
    """Say what the cost depends on, which operator keeps most of that, and which are least rugged."""
    name, moving = landscape.instance.name, _moving(landscape)
    strengths = {aspect: found.value for aspect, found in landscape.depends_on.items() if found.value is not None}
    if not strengths:
        return f"No sampled move changes the cost of {name}, so nothing tells the operators apart."
    aspect = max(strengths, key=strengths.__getitem__)
    if strengths[aspect] < _CLEAR:
        said = f"The cost of {name} follows none of edges, positions and order clearly."
    else:
        said = f"The cost of {name} depends most on {ASPECTS[aspect].lower()}."
        by_change = sorted(moving, key=lambda each: each.changes[aspect])
        ends = {each.operator.label: each.changes[aspect] for each in by_change[:1] + by_change[-1:]}
        shares = [f"{label} changes {100 * share:.2g}%" for label, share in ends.items()]
        if shares:
            said += f" Of its {ASPECTS[aspect].lower()}, one move of {', and one of '.join(shares)}."
    smooth = [each.operator.label for each in least_rugged(landscape)]
    return f"{said} Least rugged here: {listed(smooth)}." if len(smooth) > 1 else said


def spread_in_words(landscape: Landscape) -> str:
    """Say how much random solutions' costs vary, or return "" where that is undefined."""
    value, error = landscape.spread
    return "" if value is None else f"The spread of random solutions' costs is {value:.3g}% ± {error:.1g}."


def tables(landscape: Landscape) -> list[Table]:
    """Make two tables: the instance's measures, and the operators'."""
    name, error = landscape.instance.name, Column("error", "Standard error", ".2g")
    rows = [[Term(key, f"Depends on {ASPECTS[key].lower()}"), *found] for key, found in landscape.depends_on.items()]
    rows.append([Term("spread", "Spread (%)"), *landscape.spread])
    columns = [Column("operator", "Operator")]
    for key, label in _MEASURES.items():
        columns += [Column(key, label, ".3f"), Column(f"{key}_error", "±", ".3f")]
    columns += [Column(key, label, ".1%") for key, label in ASPECTS.items()]
    by_operator: list[list[Cell]] = []
    for each in landscape.operators:
        measures = *each.ruggedness, *each.neutrality, *each.fitness_distance, *each.changes.values()
        by_operator.append([Term(export_name(each.operator), each.operator.label), *measures])
    sampled = (
        f"± is a standard error, from up to {landscape.samples:,} moves. The last four columns are what a move changes."
    )
    return [
        Table(
            "landscape_instance",
            f"The cost of {name}",
            [Column("measure", "Measure"), Column("value", "Value", ".3f"), error],
            rows,
        ),
        Table(
            "landscape_operators", f"The operators on {name}", columns, by_operator, (sampled, *landscape.notes, HINTS)
        ),
    ]


def write_tables(landscape: Landscape, path: Path) -> None:
    """Write both tables into one file, whose extension gives the format."""
    from solver_core.analysis.export import latex, spreadsheets

    require_choice("The file's extension", extension := path.suffix.lower(), (".csv", ".xlsx", ".tex"))
    with opened_to_write(path) as file:
        if extension == ".xlsx":
            spreadsheets.write_workbook(file, tables(landscape), [story(landscape)], carry_on)
        else:
            texts = (
                spreadsheets.as_csv(t) if extension == ".csv" else latex.as_latex(t, ()) for t in tables(landscape)
            )
            file.write("\n".join(texts).encode())


def _bars(axes: Any, landscape: Landscape, measure: str) -> None:
    """Draw a bar for each operator's value of one measure."""
    from solver_core.analysis.report.figures import short

    found = [getattr(each, measure) for each in landscape.operators]
    colours = [look["color"] for look in looks([each.operator for each in landscape.operators])]
    axes.barh(
        range(len(found)),
        [f.value or 0 for f in found],
        xerr=[f.error or 0 for f in found],
        color=colours,
        ecolor="#888888",
    )
    axes.set_yticks(range(len(found)), [short(each.operator.label) for each in landscape.operators])
    axes.set(title=measure.capitalize(), xlim=(0, None), ylim=(len(found) - 0.5, -0.5))


def _draw_aspects(landscape: Landscape, figure: Any) -> None:
    from solver_core.analysis.report.figures import short

    figure.set_figheight(max(2.8, 0.34 * figure.get_figwidth()))
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(2, 3))
    found, places, height = landscape.depends_on.values(), np.arange(len(ASPECTS)), 0.8 / len(landscape.operators)
    left.barh(
        places,
        [f.value or 0 for f in found],
        0.55,
        xerr=[f.error or 0 for f in found],
        color="#8a8f98",
        ecolor="#888888",
    )
    left.set(title="What the cost depends on", xlabel="Rank correlation", ylim=(len(ASPECTS) - 0.5, -0.5))
    left.set_yticks(places, ASPECTS.values())
    for k, look in enumerate(looks([each.operator for each in landscape.operators])):
        shares, label = (
            [100 * share for share in landscape.operators[k].changes.values()],
            landscape.operators[k].operator.label,
        )
        bars = right.barh(
            places - 0.4 + (k + 0.5) * height, shares, height, color=look["color"], label=f" {short(label)}"
        )
        right.bar_label(
            bars, [f"{share:.0f}" if share >= 10 else f"{share:.2g}" for share in shares], padding=2, fontsize=7
        )
    right.set(title="What one move changes", xlabel="Share (%)", xlim=(0, 105))
    figure.legend(loc="outside right upper")


def _draw_details(landscape: Landscape, figure: Any) -> None:
    figure.set_figheight(max(5, 0.5 * figure.get_figwidth()))
    (walks, optima), (rugged, neutral) = figure.subplots(2, 2, height_ratios=(3, 2))
    for each, look in zip(landscape.operators, looks([each.operator for each in landscape.operators]), strict=True):
        walks.plot(each.walk, color=look["color"], linewidth=1)
        optima.plot(*np.array(each.optima).reshape(-1, 2).T, linestyle="", markersize=4, alpha=0.8, **look)
    if not any(each.optima for each in landscape.operators):
        optima.text(0.5, 0.5, "No local optima have been sampled.", ha="center", transform=optima.transAxes)
    walks.set(title="A blind walk", xlabel="Moves", ylabel="Cost")
    optima.set(title="Local optima", xlabel="Features that the best solution lacks", ylabel="Cost")
    _bars(rugged, landscape, "ruggedness")
    _bars(neutral, landscape, "neutrality")


def plots(landscape: Landscape) -> list["Plot"]:
    """Return two figures: the aspects, and then the walks, local optima, ruggedness and neutrality."""
    from solver_core.analysis.report.figures import Plot

    name = landscape.instance.name
    return [
        Plot(
            "landscape_aspects",
            f"{name}: what the cost depends on, and what a move changes",
            partial(_draw_aspects, landscape),
        ),
        Plot(
            "landscape_walks",
            f"{name}: walks, local optima, ruggedness and neutrality",
            partial(_draw_details, landscape),
        ),
    ]
