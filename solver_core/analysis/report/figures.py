"""The figures. Each function draws on an empty matplotlib figure."""

import io
import textwrap
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import style, ticker
from matplotlib.figure import Figure

from solver_core.analysis.blocks import Blocks
from solver_core.analysis.layout import TOGETHER, problem_term
from solver_core.analysis.palette import COLOURS
from solver_core.analysis.paper import tuning
from solver_core.analysis.results import Results
from solver_core.formats.text import counted
from solver_core.search.registry import SEARCHES
from solver_core.statistics import rank_tests
from solver_core.studies.design.factorial import FACTORS

_DBKS = "DBKS (%)"
_DASHES = ("--", "-", ":", "-.", (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)), (0, (6, 2, 2, 2)))
_FILLS = ("none", "full", "left", "right", "bottom", "top")
_SPARE_PANEL_LINES = 10
_NARROW_INCHES, _PAGE_INCHES = 5, 7  # A journal's column is below the first, and its page below the second.
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # A name may hold dollar signs.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#888888",
    "grid.alpha": 0.2,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "cantor-lab",
}
_style_lock = threading.Lock()  # matplotlib's style is global.


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn when it is wanted. `key` names its files."""

    key: str
    title: str
    draw: Callable[[Figure], None]
    notes: tuple[str, ...] = ()

    def render(self, file_format: str, dark: bool = False, inches: float = 9, dpi: float = 200) -> bytes:
        """Draw it as a file of this format, so many `inches` wide. A `dark` one is transparent, for a dark ground."""
        styles: list[Any] = ["default", *(["dark_background"] if dark else []), _STYLE]
        points = 7 if inches < _NARROW_INCHES else 8 if inches < _PAGE_INCHES else 10
        styles.append({"font.size": points, "axes.titlesize": points + 1, "lines.markersize": 0.6 * points})
        with _style_lock, style.context(styles), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure, buffer = Figure(figsize=(inches, min(5, 0.8 * inches)), layout="constrained"), io.BytesIO()
            self.draw(figure)
            figure.savefig(buffer, format=file_format, dpi=dpi, transparent=dark)
            return buffer.getvalue()


def is_narrow(figure: Figure) -> bool:
    """Whether a `figure` is only as wide as a journal's column, so that nothing can stand beside its axes."""
    return bool(figure.get_figwidth() < _NARROW_INCHES)


def short(name: str) -> str:
    """A `name` that fits a figure. It is cut in the middle, since names often differ only at their ends."""
    return name if len(name) <= 30 else f"{name[:14]}…{name[-15:]}"


def tick_labels(low: float, high: float) -> ticker.Formatter:
    """One style for a whole logarithmic axis from `low` to `high`: all plain numbers, or all powers of ten."""

    def power(value: float, _: int) -> str:
        digits, exponent = f"{value:.1e}".replace(".0", "").split("e")
        return f"{digits}×".removeprefix("1×") + "10" + str(int(exponent)).translate(_RAISED) if value else "0"

    return ticker.FuncFormatter(power if low < 1e-4 or high > 1e4 else lambda value, _: f"{value:,g}")


def log_ticks(axes: Any) -> None:
    """Make the x axis logarithmic, and wide enough for two labels."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    if high < 100 * low:
        axes.set_xlim(low := 10 ** np.floor(np.log10(low / 1.2)), high := 10 ** np.ceil(np.log10(1.2 * high)))
    axes.xaxis.set_major_locator(ticker.LogLocator(numticks=5))
    axes.xaxis.set_major_formatter(tick_labels(low, high))
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())


def panels(figure: Figure, count: int, widest: int = 3) -> list[Any]:
    """Add so many axes, in a grid of at most `widest` columns."""
    columns = 1 if is_narrow(figure) else min(count, 2 if count <= 4 else widest)
    rows = -(-count // columns)
    figure.set_figheight(max(figure.get_figheight(), (2 if is_narrow(figure) else 2.7) * rows))
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _series(results: Results, k: int, search: str) -> dict[str, Any]:
    place = [key for key in (*SEARCHES, TOGETHER) if key in results.searches].index(search)
    look = {"linestyle": _DASHES[place % len(_DASHES)], "fillstyle": _FILLS[place % len(_FILLS)]}
    return look | results.ran[k].look


def legend(figure: Figure, lines: dict[str, Any]) -> None:
    """Name these lines by their keys: in a spare panel, or else beside or below the figure."""
    # The space stops matplotlib from hiding a name that starts with an underscore.
    labels = [f" {label}" for label in lines]
    if is_narrow(figure):
        columns = 2 if max(map(len, labels)) < 22 else 1
        figure.set_figheight(figure.get_figheight() + 0.15 * len(labels) / columns)
        figure.legend(list(lines.values()), labels, loc="outside lower center", ncols=columns)
        return
    figure.set_figheight(max(figure.get_figheight(), 0.22 * len(labels) + 0.4))
    grid, count = figure.axes[0].get_gridspec(), len(figure.axes)
    if grid and count < grid.nrows * grid.ncols and len(labels) <= _SPARE_PANEL_LINES:
        spare = figure.add_subplot(grid[count])
        spare.set_axis_off()
        spare.legend(list(lines.values()), labels, loc="center", handlelength=3)
    else:
        figure.legend(list(lines.values()), labels, loc="outside right center", handlelength=3)


def _series_label(results: Results, k: int, search: str) -> str:
    label = short(results.ran[k].label)
    return label if search == TOGETHER else f"{label}, {search.upper()}"


def draw_variants(results: Results, problem: str, figure: Figure) -> None:
    """Draw the paper's figure 6 or 7: DBKS over a problem's instances, in order of size."""
    axes, instances, lines = figure.add_subplot(), results.instances(problem), {}
    for search in results.searches:
        means = np.array([results.means(instance.name, search, "deviation") for instance in instances], dtype=float)
        for k in results.cantor_columns():
            (lines[_series_label(results, k, search)],) = axes.plot(means[:, k], **_series(results, k, search))
    step = -(-len(instances) // int(4.5 * figure.get_figwidth()))
    labels = [f"{short(instance.name)} ({instance.n})" for instance in instances]
    axes.set_xticks(range(0, len(instances), step), labels[::step], rotation=40, ha="right", rotation_mode="anchor")
    axes.set(xlabel="Instance (n)", ylabel=f"Mean {_DBKS}", xlim=(-0.5, len(instances) - 0.5))
    legend(figure, lines)


def draw_boxes(results: Results, figure: Figure) -> None:
    """Draw a box for each contender, in a panel for each problem and search."""
    all_blocks = results.blocks
    for axes, blocks in zip(panels(figure, len(all_blocks), widest=2), all_blocks, strict=True):
        labels, ink = [short(contender.label) for contender in blocks.contenders], {"color": ink_of(axes)}
        values = list(map(blocks.column, range(len(labels))))
        drawn = axes.boxplot(
            values, tick_labels=labels, orientation="horizontal", patch_artist=True, medianprops=ink, widths=0.6
        )
        for box, contender in zip(drawn["boxes"], blocks.contenders, strict=True):
            box.set_facecolor(contender.look["color"])
        axes.invert_yaxis()
        axes.set(title=f"{blocks.title}\n(N = {len(blocks)})", xlabel=blocks.measure if blocks.in_cost else _DBKS)


def ink_of(axes: Any) -> Any:
    """The colour of text, in the light or the dark style."""
    return axes.xaxis.label.get_color()


def draw_critical_differences(results: Results, figure: Figure) -> None:
    """Draw the critical-difference diagrams one below the other, so that each has the figure's whole width."""
    grid = figure.add_gridspec(len(results.blocks), 1)
    depths = [_draw_ranks(figure.add_subplot(grid[k]), blocks) for k, blocks in enumerate(results.blocks)]
    grid.set_height_ratios(depths)
    figure.set_figheight(0.22 * sum(depths) + 0.9 * len(depths))


def _draw_ranks(axes: Any, blocks: Blocks) -> float:
    """Draw one critical-difference diagram, and return its height in lines of text."""
    contenders, ranks, ink = blocks.complete.contenders, blocks.friedman.mean_ranks, ink_of(axes)
    count, columns = len(contenders), [blocks.contenders.index(contender) for contender in contenders]
    order = sorted(range(count), key=ranks.__getitem__)
    spans, pairs = rank_tests.alike_groups(
        order, lambda a, b: blocks.pair(columns[a], columns[b]).holm_p < rank_tests.LEVEL
    )
    for line, members in enumerate([*spans, *pairs], 1):
        look = {"linewidth": 3} if line <= len(spans) else {"linewidth": 1, "linestyle": "--"}
        at = [ranks[order[place]] for place in members]
        axes.plot(at, [-0.5 * line] * len(at), color=ink, marker="o", markersize=5, zorder=3, **look)
    bars, reach = 0.5 * (len(spans) + len(pairs)), 0.02 * count
    for place, k in enumerate(order):
        left, label = place < count / 2, f" {short(contenders[k].label)} ({ranks[k]:.2f}) "
        if is_narrow(axes.figure):
            label = textwrap.fill(label, 16, drop_whitespace=False)
        depth, edge = -bars - 1 - min(place, count - 1 - place), 1 - reach if left else count + reach
        axes.plot([ranks[k], ranks[k], edge], [0, depth, depth], color=contenders[k].look["color"])
        axes.text(edge, depth, label, ha="right" if left else "left", va="center")
    height = bars + 0.5 + -(-count // 2)
    correction = (
        f"Bars join those that do not differ after Holm's correction over all {counted(len(blocks.pairs), 'pair')}"
    )
    axes.set(title=f"{blocks.title} (N = {len(blocks.complete)})", xlim=(1 - reach, count + reach), ylim=(-height, 0))
    axes.set_xlabel(textwrap.fill(correction, int(9 * axes.figure.get_figwidth())))
    axes.set(xticks=range(1, count + 1), yticks=[])
    axes.xaxis.tick_top()
    axes.grid(False)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    return height


def draw_quality_against_time(results: Results, figure: Figure) -> None:
    """Draw mean DBKS against mean run time, in a panel for each problem."""
    problems, lines = list(dict.fromkeys(blocks.problem for blocks in results.blocks)), {}
    for axes, problem in zip(panels(figure, len(problems)), problems, strict=True):
        for search in results.searches:
            instances, deviations = results.by_instance(problem, search, "deviation")
            for k in range(len(results.ran) if instances else 0):
                seconds = np.mean(
                    np.array(
                        [results.means(instance.name, search, "seconds")[k] for instance in instances], dtype=float
                    )
                )
                look = _series(results, k, search) | {
                    "linestyle": "",
                }
                (lines[_series_label(results, k, search)],) = axes.plot(
                    max(1e-7, float(seconds)), deviations[:, k].mean(), **look
                )
        axes.set(title=problem_term(problem).label, xlabel="Mean run time (s)", ylabel=f"Mean {_DBKS}")
        log_ticks(axes)
    legend(figure, lines)


def draw_main_effects(results: Results, figure: Figure) -> None:
    """Draw the mean DBKS at each level of each factor of a factorial design."""
    across = 2 if is_narrow(figure) else len(FACTORS)
    rows = len(results.problems) * len(FACTORS) // across
    figure.set_figheight(max(figure.get_figheight(), 1.5 * rows))
    grid = figure.subplots(rows, across, sharey="row", squeeze=False).reshape(len(results.problems), -1)
    for row, problem in zip(grid, results.problems, strict=True):
        for axes, (factor, levels) in zip(row, tuning.main_effects(results, problem).items(), strict=True):
            axes.plot(
                [f"{level:g}" for level in levels], [means[0] for means in levels.values()], "o-", color=COLOURS[1]
            )
            axes.set_xlabel(FACTORS[factor])
        row[0].set_ylabel(f"{problem_term(problem).label}: mean {_DBKS}")
