"""Cost over a run, and for annealing its temperature and acceptance rate."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from cantor_gui.common.services import Services
from cantor_gui.common.theme import faded, legible
from cantor_gui.common.widgets import STRETCH, Choice, Label, column, configured, row
from solver_core.watching.history import TRACE_FIELDS

_COST, _BEST, _TEMPERATURE, _ACCEPTANCE = map(TRACE_FIELDS.index, ("cost", "best_cost", "temperature", "acceptance"))
_HEAT, _RATE = "#D55E00", "#009E73"


class Series(NamedTuple):
    label: str
    colour: str
    trace: np.ndarray


def _compact(value: float) -> str:
    for factor, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= (1e4 if suffix == "k" else factor):
            return f"{value / factor:.5g}{suffix}"
    return f"{value:.5g}"


def _key(line: str, colour: QColor, label: str) -> str:
    name = html.escape(label).replace(" ", "&nbsp;")
    return f"<span style='color:{colour.name(QColor.NameFormat.HexArgb)}'>{line}</span>&nbsp;{name}"


class _Axis(pg.AxisItem):
    logarithmic = False

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.logarithmic and high - low > 1.5:
            return [(1, list(range(int(np.ceil(low)), int(np.floor(high)) + 1)))]
        return super().tickValues(low, high, size)[:2]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [_compact(float(f"{10**value:.2g}") if self.logarithmic else value) for value in values]


class _Plots(pg.GraphicsLayoutWidget):
    empty = True

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.empty:
            super().paintEvent(event)
            return
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.setPen(self.palette().placeholderText().color())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Click Run to see the cost fall.")


class Curves(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self.series: Sequence[Series] = ()
        self._best_known: float | None = None
        self._cursor_at: tuple[float, float] | None = None
        self._look: object = None
        self.against = Choice({0: "seconds", 1: "neighbours"}, "Horizontal axis")
        self.against.setMinimumContentsLength(9)
        self.logarithmic = QCheckBox("Log scale")
        self._plots = _Plots()
        self._plots.setMinimumSize(260, 110)
        self._plots.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plots.ci.setContentsMargins(0, 4, 8, 0)
        self._plots.ci.setSpacing(0)
        self._cost, self._cooling = self._plot(0), self._plot(1)
        self._cooling.showAxis("right")
        self._cooling.getAxis("left").setTicks([[(0, "0%"), (1, "100%")], []])
        self._cooling.setYRange(-0.15, 1.15, padding=0)
        self._rate, self._heat = (self._curve(self._cooling, colour) for colour in (_RATE, _HEAT))
        self.legend = configured(Label(), textFormat=Qt.TextFormat.RichText)
        self._known, self._cursor = pg.InfiniteLine(angle=0), pg.InfiniteLine(angle=90)
        for line in (self._known, self._cursor):
            self._cost.addItem(line, ignoreBounds=True)
        self._curves: list[Any] = []
        layout = column((self._plots, 1), self.legend, row("Cost against", self.against, self.logarithmic, STRETCH))
        layout.setSpacing(2)
        self.setLayout(layout)
        services.remember("curves", against=self.against, logarithmic=self.logarithmic)
        self.against.currentIndexChanged.connect(self._draw)
        self.logarithmic.toggled.connect(self._draw)

    def _plot(self, position: int) -> Any:
        axes = {side: _Axis(side) for side in ("left", "bottom", "right")}
        plot = self._plots.addPlot(position, 0, axisItems=axes, enableMenu=False)
        plot.hideAxis("right")
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.disableAutoRange()
        for side in ("left", "right"):
            axes[side].setWidth(self.fontMetrics().horizontalAdvance("0.00000") + 10)
        return plot

    def _curve(self, plot: Any, colour: Any) -> Any:
        curve = pg.PlotCurveItem(pen=pg.mkPen(colour), antialias=True, connect="finite")
        plot.addItem(curve)
        return curve

    def show_series(self, series: Sequence[Series], best_known: float | None) -> None:
        self.series, self._best_known, self._cursor_at = series, best_known, None
        self._draw()

    def set_cursor(self, seconds: float, neighbors: float) -> None:
        self._cursor_at = seconds, neighbors
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()

    def _restyle(self, cooling: bool) -> None:
        """Rebuilds what does not change from frame to frame."""
        quiet = self.palette().placeholderText().color()
        self._plots.setBackground(self.palette().base().color())
        self._cooling.setVisible(cooling)
        self._cooling.setMaximumHeight(62 if cooling else 0)
        self._cost.showAxis("bottom", not cooling)
        self._cost.showAxis("right", cooling)
        self._cost.getAxis("right").setTicks([[], []])
        for plot in (self._cost, self._cooling):
            for side in ("left", "bottom", "right"):
                plot.getAxis(side).setPen(None if side == "right" else quiet)
                plot.getAxis(side).setTextPen(quiet)
            plot.getAxis("bottom").logarithmic = self.logarithmic.isChecked()
        for curve in self._curves:
            self._cost.removeItem(curve)
        colours = [legible(series.colour, self.palette()) for series in self.series]
        self._curves = [self._curve(self._cost, shade) for colour in colours for shade in (faded(colour, 0.45), colour)]
        keys = [("━", colour, series.label) for colour, series in zip(colours, self.series, strict=True)]
        if cooling:
            keys = [("━", colours[0], "best"), ("─", faded(colours[0], 0.6), "current")]
        keys += [("╌", quiet, "best known")] * (self._best_known is not None)
        keys += [("━", QColor(_HEAT), "temperature"), ("━", QColor(_RATE), "accepted")] * cooling
        self.legend.setText(" &nbsp;".join(_key(*key) for key in keys))
        self._known.setPen(pg.mkPen(quiet, style=Qt.PenStyle.DashLine))
        self._cursor.setPen(pg.mkPen(quiet))

    def _horizontal(self, values: Any) -> Any:
        """On a log scale the start, at zero, is left out."""
        return np.log10(np.where(values > 0, values, np.nan)) if self.logarithmic.isChecked() else values

    def _draw(self) -> None:
        self._plots.empty = not self.series
        self._plots.viewport().update()
        self.legend.setVisible(bool(self.series))
        if not self.series:
            return
        cooling = len(self.series) == 1 and not np.isnan(self.series[0].trace[0, _TEMPERATURE])
        look = (
            [s[:2] for s in self.series],
            cooling,
            self._best_known,
            self.palette().base().color(),
            self.logarithmic.isChecked(),
        )
        if look != self._look:
            self._look = look
            self._restyle(cooling)
        xs = [self._horizontal(series.trace[:, self.against.value]) for series in self.series]
        for x, series, current, best in zip(xs, self.series, self._curves[::2], self._curves[1::2], strict=True):
            best.setData(x, series.trace[:, _BEST])
            current.setVisible(not np.isnan(series.trace[0, _TEMPERATURE]))
            current.setData(x, series.trace[:, _COST])
        costs = [series.trace[:, _COST : _BEST + 1].ravel() for series in self.series]
        self._fit(np.concatenate(xs), np.concatenate([*costs, [] if self._best_known is None else [self._best_known]]))
        self._known.setVisible(self._best_known is not None)
        self._known.setValue(self._best_known or 0)
        at = float(self._horizontal(np.array(self._cursor_at or (np.nan, np.nan)))[self.against.value])
        self._cursor.setVisible(not np.isnan(at))
        self._cursor.setValue(np.nan_to_num(at))
        if cooling:
            self._draw_cooling(xs[0], self.series[0].trace)

    def _fit(self, xs: np.ndarray, costs: np.ndarray) -> None:
        xs = xs[np.isfinite(xs)]
        span = (xs.min(), xs.max()) if len(xs) and xs.max() > xs.min() else (0, 1)
        self._cost.setRange(xRange=span, yRange=(costs.min(), costs.max()), padding=0.03)
        if self._cooling.isVisible():
            self._cooling.setXRange(*span, padding=0.03)

    def _draw_cooling(self, x: np.ndarray, trace: np.ndarray) -> None:
        """The temperature has the right-hand axis, on a log scale."""
        temperatures = trace[:, _TEMPERATURE]
        heat = np.log(temperatures)
        self._heat.setData(x, 1 - (heat[0] - heat) / (heat[0] - heat[-1] or 1))
        self._rate.setData(x, trace[:, _ACCEPTANCE])
        ends = [(place, _compact(float(f"{temperatures[k]:.3g}"))) for place, k in ((1, 0), (0, -1))]
        self._cooling.getAxis("right").setTicks([ends, []])
