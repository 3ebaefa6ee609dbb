"""Cost over a run, with its kicks, and for annealing its temperature and acceptance rate. The wheel zooms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.theme import faded, legible
from cantor_gui.common.widgets import STRETCH, Choice, button, column, row, tooltip
from cantor_gui.solve.series import ACCEPTANCE, AXES, BEST, COST, KICKS, TEMPERATURE, Scales, Series, telling_top
from solver_core.analysis.palette import LAST_MOVE

_HEAT, _RATE = LAST_MOVE, "#8F7CE8"


def _compact(value: float) -> str:
    for factor, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= (1e4 if suffix == "k" else factor):
            return f"{value / factor:.6g}{suffix}"
    return f"{value:.5g}"


def _time(seconds: float) -> str:
    unit, factor = next((pair for pair in (("s", 1), ("ms", 1e3)) if seconds * pair[1] >= 1), ("µs", 1e6))
    return f"{seconds * factor:.6g} {unit}"


def _without_shared_search(labels: list[str]) -> list[str]:
    """Labels such as "Swap, annealing" without the search, if there are several and all have the same."""
    operators, _, searches = zip(*(label.rpartition(", ") for label in labels), strict=True)
    return list(operators) if len(labels) > 1 and all(operators) and len(set(searches)) == 1 else labels


class Axis(pg.AxisItem):
    """An axis with short labels. Its values may be logarithms, or seconds."""

    logarithmic, timed, suffix = False, False, ""

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.logarithmic and high - low > 0.7:
            room, decades = max(1, size) / (high - low), range(int(np.floor(low)), int(np.floor(high)) + 1)
            steps = np.log10([1, 2, 5]) if room > (50 if self.orientation == "left" else 200) else [0]
            ticks = (decade + step for decade in decades[:: int(np.ceil(16 / room))] for step in steps)
            return [(1, [tick for tick in ticks if low <= tick <= high])]
        return super().tickValues(low, high, size)[:2]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        shown = (float(f"{10 ** min(value, 300):.3g}") if self.logarithmic else value for value in values)
        return [_time(value) if self.timed and value > 0 else _compact(value) + self.suffix for value in shown]


class _Plot(pg.PlotWidget):
    """The plot of costs. It paints its own legend, since a label that changes would have the tab laid out again."""

    def __init__(self, curves: "Curves") -> None:
        super().__init__(axisItems={side: Axis(side) for side in ("left", "bottom", "right")}, enableMenu=False)
        self._curves = curves

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._curves.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._curves.series:
            super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            palette, metrics = self._curves.palette(), self.fontMetrics()
            if not self._curves.series:
                painter.fillRect(self.rect(), palette.base())
                painter.setPen(palette.placeholderText().color())
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Click Run to see the cost fall.")
                return
            right, top = self.width() - 52, 1
            for mark, colour, label in reversed(self._curves.legend):
                width = metrics.horizontalAdvance(label) + 30
                if right - width < 70:
                    right, top = self.width() - 52, top + metrics.height()
                box = QRect(right := right - width, top, width, metrics.height())
                painter.fillRect(box, faded(palette.base().color(), 0.8))
                painter.setPen(colour)
                painter.drawText(box.adjusted(17, 0, 0, 0), mark)
                painter.setPen(palette.text().color())
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, label)


class Curves(QWidget):
    """The plot of one or more runs, with the choices of its axes."""

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.series: Sequence[Series] = ()
        self.legend: list[tuple[str, QColor, str]] = []
        self.zoomed, self._whole = False, False
        self._best_known: float | None = None
        self._cursor_at: tuple[float, float] | None = None
        self._look: object = None
        self.measure = Choice({False: "Cost", True: "Gap, log scale"}, "Vertical axis")
        self.measure.setToolTip(tooltip("The gap is in per cent above the best-known cost, so it needs one."))
        self.against, self.logarithmic = Choice(AXES, "Horizontal axis"), QCheckBox("Log scale")
        self.measure.setMinimumContentsLength(11)
        self.plot = _Plot(self)
        self.plot.setMinimumSize(260, 100)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._item = self.plot.getPlotItem()
        self._item.hideButtons()
        self._item.disableAutoRange()
        self._item.setContentsMargins(0, self.fontMetrics().height(), 0, 0)
        self._item.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("000.000k") + 8)
        self._shares = self._second_axis()
        self._known, self._cursor = pg.InfiniteLine(angle=0), pg.InfiniteLine(angle=90)
        for line in (self._known, self._cursor):
            self._item.addItem(line, ignoreBounds=True)
        self._rate, self._heat = (self._curve(self._shares, faded(colour, 0.8)) for colour in (_RATE, _HEAT))
        self._lines: list[tuple[Any, Any, Any]] = []
        self.fit_button = button(
            "Show all", self._show_all, "Show all of the curves. The wheel zooms, and dragging pans."
        )
        choices = column(
            self.measure, row("against", (self.against, 1)), row(self.logarithmic, self.fit_button), STRETCH
        )
        self.setLayout(row((self.plot, 1), choices))
        services.remember("curves", measure=self.measure, against=self.against, logarithmic=self.logarithmic)
        for signal in (self.measure.currentIndexChanged, self.against.currentIndexChanged, self.logarithmic.toggled):
            signal.connect(self.fit)
        self._item.vb.sigRangeChangedManually.connect(lambda: setattr(self, "zoomed", True))

    def _second_axis(self) -> Any:
        """A view from 0 to 1 that shares the horizontal axis."""
        shares, axis = pg.ViewBox(enableMouse=False, enableMenu=False), self._item.getAxis("right")
        self._item.scene().addItem(shares)
        shares.setZValue(-200)
        shares.setYRange(-0.03, 1.03, padding=0)
        axis.linkToView(shares)
        axis.setWidth(44)
        self._item.showAxis("right")
        self._item.vb.sigResized.connect(lambda view: shares.setGeometry(view.sceneBoundingRect()))
        self._item.vb.sigXRangeChanged.connect(lambda _, span: shares.setXRange(*span, padding=0))
        return shares

    def _curve(self, owner: Any, colour: Any, pixels: float = 1) -> Any:
        curve = pg.PlotCurveItem(pen=pg.mkPen(colour, width=pixels), antialias=True, connect="finite")
        owner.addItem(curve)
        return curve

    @property
    def scales(self) -> Scales:
        gap = self.measure.value and bool(self._best_known)
        return Scales(self.against.value, self.logarithmic.isChecked(), gap, self._best_known)

    def show_series(self, series: Sequence[Series], best_known: float | None) -> None:
        if [s.label for s in series[:1]] != [s.label for s in self.series[:1]]:
            self.zoomed = self._whole = False
        self.series, self._best_known, self._cursor_at = series, best_known, None
        self.measure.setVisible(bool(best_known))
        self._draw()

    def set_cursor(self, seconds: float, neighbors: float) -> None:
        self._cursor_at = seconds, neighbors
        self._draw()

    def fit(self) -> None:
        """Go back to the view that suits the curves."""
        self.zoomed = self._whole = False
        self._draw()

    def _show_all(self) -> None:
        self.zoomed, self._whole = False, True
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()

    def _restyle(self, scales: Scales, cooling: bool) -> None:
        """Rebuilds what does not change from frame to frame."""
        quiet = self.palette().placeholderText().color()
        self.plot.setBackground(self.palette().base().color())
        for side, logarithmic in (("left", scales.gap), ("bottom", scales.log_x), ("right", False)):
            axis = self._item.getAxis(side)
            axis.logarithmic, axis.suffix = logarithmic, "%" if side == "left" and scales.gap else ""
            axis.setPen(None if side == "right" else quiet)
            axis.setTextPen(quiet)
            axis.timed, axis.picture = side == "bottom" and AXES[scales.across] == "seconds", None
        self._item.getAxis("right").setTicks([[(0, "0%"), (1, "100%")] if cooling else [], []])
        for current, best, kicks in self._lines:
            self._item.removeItem(current)
            self._item.removeItem(best)
            self._shares.removeItem(kicks)
        self._lines = [
            (
                self._curve(self._item, faded(colour, 0.45)),
                self._curve(self._item, colour, self.devicePixelRatioF()),
                self._curve(self._shares, colour),
            )
            for colour in (legible(series.colour, self.palette()) for series in self.series)
        ]
        self._known.setPen(pg.mkPen(quiet, style=Qt.PenStyle.DashLine))
        self._cursor.setPen(pg.mkPen(quiet))

    def _draw(self) -> None:
        self.plot.viewport().update()
        if not self.series:
            return
        scales, first = self.scales, self.series[0]
        cooling, floor = len(self.series) == 1 and first.cools, scales.floor(self.series)
        if (look := ([s[:2] for s in self.series], cooling, scales, self.palette().base().color())) != self._look:
            self._look = look
            self._restyle(scales, cooling)

        def across(values: np.ndarray) -> np.ndarray:
            return np.log10(scales.x(values)) if scales.log_x else values

        def up(costs: np.ndarray) -> np.ndarray:
            return np.log10(scales.y(costs, floor)) if scales.gap else costs

        xs = [across(series.trace[:, scales.across]) for series in self.series]
        for k, (x, series, (current, best, kicks)) in enumerate(zip(xs, self.series, self._lines, strict=True)):
            best.setData(x, up(series.trace[:, BEST]))
            current.setVisible(series.wanders and (len(self.series) == 1 or self._whole))
            current.setData(x, up(series.trace[:, COST]))
            marks = x[series.kicked() & np.isfinite(x)]
            kicks.setData(np.repeat(marks, 2), np.tile([1 - 0.08 * k, 0.94 - 0.08 * k], len(marks)), connect="pairs")
        known = scales.best_known is not None and (scales.touches_floor(self.series) or not scales.gap)
        level = up(np.array([scales.best_known] if known else [], float))
        self._known.setVisible(known)
        self._known.setValue(level.sum())
        at = float(across(np.array(self._cursor_at or (np.nan, np.nan)))[scales.across])
        self._cursor.setVisible(not np.isnan(at))
        self._cursor.setValue(np.nan_to_num(at))
        if not self.zoomed:
            self._fit(
                np.concatenate(xs),
                np.concatenate([level, *(up(s.trace[:, COST : BEST + 1]).ravel() for s in self.series)]),
            )
        self._draw_cooling(xs[0], first.trace if cooling else None)
        self._describe(known, cooling)

    def _fit(self, xs: np.ndarray, ys: np.ndarray) -> None:
        xs = xs[np.isfinite(xs)]
        span = (xs.min(), xs.max()) if len(xs) and xs.max() > xs.min() else (0, 1)
        top = ys.max() if self._whole or self.scales.gap else telling_top(self.series, float(ys.min()), float(ys.max()))
        self._item.setRange(xRange=span, yRange=(ys.min(), top), padding=0.03)

    def _draw_cooling(self, x: np.ndarray, trace: np.ndarray | None) -> None:
        """The temperature falls from top to bottom, on a log scale."""
        for curve in (self._heat, self._rate):
            curve.setVisible(trace is not None)
        if trace is not None:
            heat = np.log(trace[:, TEMPERATURE])
            self._heat.setData(x, 1 - (heat[0] - heat) / (heat[0] - heat[-1] or 1))
            self._rate.setData(x, trace[:, ACCEPTANCE])

    def _describe(self, known: bool, cooling: bool) -> None:
        palette, first = self.palette(), self.series[0]
        labels = _without_shared_search([series.label for series in self.series])
        colours = (legible(series.colour, palette) for series in self.series)
        self.legend = [("━", colour, label) for colour, label in zip(colours, labels, strict=True)]
        colour, quiet = self.legend[0][1], palette.placeholderText().color()
        if len(self.series) == 1 and first.wanders:
            self.legend = [("━", colour, "best"), ("─", faded(colour, 0.6), "current")]
        if kicks := int(sum(series.trace[-1, KICKS] for series in self.series)):
            alone = len(self.series) == 1
            self.legend.append(
                ("╹", colour if alone else quiet, f"{kicks:,} kicks and restarts" if alone else "kicks and restarts")
            )
        if known:
            self.legend.append(("╌", quiet, "best known"))
        if cooling:
            hot, cold = (_compact(float(f"{first.trace[k, TEMPERATURE]:.3g}")) for k in (0, -1))
            self.legend += [("━", QColor(_HEAT), f"temperature, {hot} to {cold}"), ("━", QColor(_RATE), "accepted")]
