"""Runs as curves: their colours, their scales, and their figure for export."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver_core.analysis.palette import LAST_MOVE, colour, told_apart
from solver_core.search.config import Config
from solver_core.watching.history import TRACE_FIELDS

COST, BEST, TEMPERATURE, ACCEPTANCE, KICKS = (
    TRACE_FIELDS.index(name) for name in ("cost", "best_cost", "temperature", "acceptance", "kicks")
)
AXES = {0: "seconds", 1: "neighbours"}


def distinct_colours(configs: Iterable[Config]) -> list[str]:
    """A colour for each run: its operator's, unless that could be taken for an earlier run's or for the last move's."""
    return told_apart([colour(config.operator) for config in configs], [LAST_MOVE])


class Series(NamedTuple):
    """One run's curve. The columns of `trace` are TRACE_FIELDS."""

    label: str
    colour: str
    trace: np.ndarray

    @property
    def wanders(self) -> bool:
        """Whether its current cost ever differs from its best."""
        return bool((self.trace[:, COST] != self.trace[:, BEST]).any())

    @property
    def cools(self) -> bool:
        return not np.isnan(self.trace[0, TEMPERATURE])

    def kicked(self) -> np.ndarray:
        """Which samples follow a kick or a restart."""
        return np.diff(self.trace[:, KICKS], prepend=0) > 0


def telling_top(series: Sequence[Series], lowest: float, highest: float) -> float:
    """Where the axis of costs should end, so that the gaps between several runs' results fill a third of it.

    The first costs are often ten times the last, and would flatten those gaps. A single run is shown whole.
    """
    if len(series) < 2:
        return highest
    worst = max(float(one.trace[-1, BEST]) for one in series)
    return min(highest, lowest + max(3 * (worst - lowest), 0.02 * (highest - lowest)))


class Scales(NamedTuple):
    """What the axes show. `across` is a column of the trace, and with `gap`, costs are per cent above `best_known`."""

    across: int
    log_x: bool
    gap: bool
    best_known: float | None

    def x(self, values: np.ndarray) -> np.ndarray:
        """A trace's horizontal coordinates. On a log scale the start, at zero, is left out."""
        return np.where(values > 0, values, np.nan) if self.log_x else values

    def _gaps(self, costs: np.ndarray) -> np.ndarray:
        assert self.best_known
        return np.asarray(100 * (costs - self.best_known) / abs(self.best_known))

    def floor(self, series: Sequence[Series]) -> float:
        """The height at which a log scale draws a gap of zero or less: a power of ten below all others."""
        gaps = np.concatenate([self._gaps(s.trace[:, BEST]) for s in series]) if self.gap else np.zeros(0)
        return float(10 ** np.floor(np.log10(gaps[gaps > 0].min(initial=1) / 2)))

    def y(self, costs: np.ndarray, floor: float) -> np.ndarray:
        return np.maximum(floor, self._gaps(costs)) if self.gap else costs

    def touches_floor(self, series: Sequence[Series]) -> bool:
        return self.gap and any(self._gaps(s.trace[-1:, BEST])[0] <= 0 for s in series)


def draw_figure(series: Sequence[Series], scales: Scales, figure: Any) -> None:
    """Draw the curves into a matplotlib figure."""
    axes, floor, lines = figure.add_subplot(), scales.floor(series), []
    for k, one in enumerate(series):
        x, alone = scales.x(one.trace[:, scales.across]), len(series) == 1
        best, cost = (scales.y(one.trace[:, column], floor) for column in (BEST, COST))
        label = "best" if alone else f" {one.label}"  # The space keeps a name that starts with an underscore.
        lines += axes.plot(x, best, color=one.colour, linewidth=1.6, label=label, zorder=3)
        if one.wanders:
            current = axes.plot(x, cost, color=one.colour, linewidth=0.6, alpha=0.45, label="current")
            lines += current if alone else []
        if (kicked := one.kicked()).any():
            style = {"marker": "|", "linestyle": "", "markersize": 5, "transform": axes.get_xaxis_transform()}
            marks = axes.plot(
                x[kicked],
                np.full(kicked.sum(), 0.98 - 0.035 * k),
                color=one.colour,
                label="kicks and restarts",
                **style,
            )
            lines += marks if alone else []
    if scales.best_known is not None and (scales.touches_floor(series) or not scales.gap):
        level = floor if scales.gap else scales.best_known
        lines.append(axes.axhline(level, color="#666666", linestyle="--", linewidth=0.9, label="best known"))
    axes.set(xlabel=AXES[scales.across].capitalize(), ylabel="Gap to the best known (%)" if scales.gap else "Cost")
    axes.set(xscale="log" if scales.log_x else "linear", yscale="log" if scales.gap else "linear")
    if not scales.gap:
        axes.set_ylim(top=telling_top(series, *axes.dataLim.intervaly))
        bottom = min(scales.best_known or np.inf, *(one.trace[-1, BEST] for one in series))
        axes.set_ylim(bottom=bottom - 0.05 * (axes.get_ylim()[1] - bottom))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
        # Less than a power of ten may have no major tick at all.
        low, high = axis.get_view_interval()
        axis.set_minor_formatter("{x:,.10g}" if axis.get_scale() == "log" and high < 5 * low else "")
    figure.legend(handles=lines, loc="outside upper center", ncols=4 if len(series) == 1 else 2)
