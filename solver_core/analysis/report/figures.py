"""The figures. Each function draws on an empty matplotlib figure."""

import io
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import style, ticker
from matplotlib.figure import Figure

from solver_core.analysis.palette import COLOURS, looks
from solver_core.analysis.paper import tuning
from solver_core.analysis.report.comparisons import operators_differ
from solver_core.analysis.results import Results
from solver_core.analysis.statistics import rank_tests
from solver_core.problems.registry import PROBLEMS
from solver_core.search.registry import SEARCHES

_DBKS = "DBKS (%)"
_DASHES = ("--", "-", ":", "-.", (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)), (0, (6, 2, 2, 2)))
_FILLS = ("none", "full", "left", "right", "bottom", "top")
_SPARE_PANEL_LINES = 10
_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # A name may hold dollar signs.
    "font.size": 10,
    "axes.titlesize": 11,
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
    key: str
    title: str
    draw: Callable[[Figure], None]
    notes: tuple[str, ...] = ()

    def render(self, file_format: str, dark: bool = False, inches: float = 9, dpi: float = 200) -> bytes:
        styles: list[Any] = ["default", *(["dark_background"] if dark else []), _STYLE]
        with _style_lock, style.context(styles), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure, buffer = Figure(figsize=(inches, 5), layout="constrained"), io.BytesIO()
            self.draw(figure)
            figure.savefig(buffer, format=file_format, dpi=dpi, transparent=dark)
            return buffer.getvalue()


def short(name: str) -> str:
    return name if len(name) <= 22 else name[:21] + "…"


def panels(figure: Figure, count: int, widest: int = 3) -> list[Any]:
    columns = min(count, 2 if count <= 4 else widest)
    rows = -(-count // columns)
    figure.set_figheight(max(5, 2.7 * rows))
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _series(results: Results, k: int, search: str) -> dict[str, Any]:
    place = [key for key in SEARCHES if key in results.plan.searches].index(search)
    look = {"linestyle": _DASHES[place % len(_DASHES)], "fillstyle": _FILLS[place % len(_FILLS)]}
    return look | looks(results.shown)[k]


def legend(figure: Figure, lines: dict[str, Any]) -> None:
    # The space stops matplotlib from hiding a name that starts with an underscore.
    labels = [f" {label}" for label in lines]
    figure.set_figheight(max(figure.get_figheight(), 0.22 * len(labels) + 0.4))
    grid, count = figure.axes[0].get_gridspec(), len(figure.axes)
    if grid and count < grid.nrows * grid.ncols and len(labels) <= _SPARE_PANEL_LINES:
        spare = figure.add_subplot(grid[count])
        spare.set_axis_off()
        spare.legend(list(lines.values()), labels, loc="center", handlelength=3)
    else:
        figure.legend(list(lines.values()), labels, loc="outside right center", handlelength=3)


def _series_label(results: Results, k: int, search: str) -> str:
    return f"{short(results.shown[k].label)}, {search.upper()}"


def draw_variants(results: Results, problem: str, figure: Figure) -> None:
    axes, instances, lines = figure.add_subplot(), results.instances(problem), {}
    for search in results.plan.searches:
        means = np.array([results.means(instance.name, search, "deviation") for instance in instances], dtype=float)
        for k in results.cantor_columns():
            (lines[_series_label(results, k, search)],) = axes.plot(means[:, k], **_series(results, k, search))
    step = -(-len(instances) // 40)
    labels = [f"{short(instance.name)} ({instance.n})" for instance in instances]
    axes.set_xticks(range(0, len(instances), step), labels[::step], rotation=40, ha="right", rotation_mode="anchor")
    axes.set(xlabel="Instance (n)", ylabel=f"Mean {_DBKS}", xlim=(-0.5, len(instances) - 0.5))
    legend(figure, lines)


def draw_boxes(results: Results, figure: Figure) -> None:
    all_blocks = results.blocks
    for axes, blocks in zip(panels(figure, len(all_blocks), widest=2), all_blocks, strict=True):
        labels = [short(operator.label) for operator in results.shown]
        ink = {"color": axes.xaxis.label.get_color()}
        drawn = axes.boxplot(
            blocks.values, tick_labels=labels, orientation="horizontal", patch_artist=True, medianprops=ink, widths=0.6
        )
        for box, look in zip(drawn["boxes"], looks(results.shown), strict=True):
            box.set_facecolor(look["color"])
        axes.invert_yaxis()
        axes.set(title=f"{blocks.title}\n(N = {len(blocks.values)})", xlabel=_DBKS)


def draw_critical_differences(results: Results, figure: Figure) -> None:
    all_blocks, k = results.blocks, len(results.shown)
    for axes, blocks in zip(panels(figure, len(all_blocks), widest=2), all_blocks, strict=True):
        ranks, ink = np.array(rank_tests.friedman(blocks.exact).mean_ranks), axes.xaxis.label.get_color()
        difference, order = rank_tests.critical_difference(len(blocks.values), k), np.argsort(ranks, kind="stable")
        reach, bars, apart = 0, 0, difference if operators_differ(blocks) else k
        for first, rank in enumerate(ranks[order]):
            last = int(np.searchsorted(ranks[order], rank + apart, side="right")) - 1
            if last > max(reach, first):
                bars, reach = bars + 1, last
                axes.plot(
                    [rank - 0.04, ranks[order[last]] + 0.04], [-0.45 * bars] * 2, color=ink, linewidth=3, zorder=3
                )
        for place, index in enumerate(order):
            left, operator = place < k / 2, results.shown[index]
            depth, edge = -0.45 * bars - 1 - min(place, k - 1 - place), 0.8 if left else k + 0.2
            axes.plot([ranks[index], ranks[index], edge], [0, depth, depth], color=looks(results.shown)[index]["color"])
            axes.text(
                edge,
                depth,
                f" {short(operator.label)} ({ranks[index]:.2f}) ",
                ha="right" if left else "left",
                va="center",
            )
        axes.set(
            title=f"{blocks.title}\n(CD = {difference:.2f})", xlim=(0.8, k + 0.2), ylim=(-0.45 * bars - 1 - k / 2, 0)
        )
        axes.set(xticks=range(1, k + 1), yticks=[])
        axes.xaxis.tick_top()
        axes.grid(False)
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set(visible=True, bounds=(1, k))


def draw_quality_against_time(results: Results, figure: Figure) -> None:
    problems, lines = list(dict.fromkeys(blocks.problem for blocks in results.blocks)), {}
    for axes, problem in zip(panels(figure, len(problems)), problems, strict=True):
        for search in results.plan.searches:
            instances, deviations = results.by_instance(problem, search, "deviation")
            for k in range(len(results.shown) if instances else 0):
                seconds = np.mean(
                    np.array(
                        [results.means(instance.name, search, "seconds")[k] for instance in instances], dtype=float
                    )
                )
                look = _series(results, k, search) | {
                    "markersize": 9,
                    "linestyle": "",
                }
                (lines[_series_label(results, k, search)],) = axes.plot(
                    max(1e-7, float(seconds)), deviations[:, k].mean(), **look
                )
        axes.set(title=PROBLEMS[problem].title, xscale="log", xlabel="Mean run time (s)", ylabel=f"Mean {_DBKS}")
        low, high = axes.get_xlim()
        axes.set_xlim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
        axes.xaxis.set_major_locator(ticker.LogLocator(numticks=5))
        axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    legend(figure, lines)


def draw_main_effects(results: Results, figure: Figure) -> None:
    grid = figure.subplots(len(results.problems), len(tuning.FACTORS), sharey="row", squeeze=False)
    for row, problem in zip(grid, results.problems, strict=True):
        for axes, (factor, levels) in zip(row, tuning.main_effects(results, problem).items(), strict=True):
            axes.plot(
                [f"{level:g}" for level in levels], [means[0] for means in levels.values()], "o-", color=COLOURS[1]
            )
            axes.set_xlabel(tuning.FACTORS[factor])
        row[0].set_ylabel(f"{PROBLEMS[problem].title}: mean {_DBKS}")
