"""A memetic search's population over the run: the spread of its members' costs, and its diversity."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from cantor_gui.common.theme import faded, legible
from cantor_gui.common.widgets import column, row, tooltip
from cantor_gui.solve.curves import Axis
from cantor_gui.solve.readout import Readout
from solver_core.analysis.table import shown
from solver_core.watching.history import NO_CENSUSES

_COST, _DIVERSITY = "#0072B2", "#009E73"
_NOTHING = "Run memetic search, and this shows its population."


class PopulationPanel(QWidget):
    """Two plots against time, each under a line with its latest figures."""

    def __init__(self) -> None:
        super().__init__()
        self.censuses = NO_CENSUSES
        self.spread, self.diversity = Readout(), Readout()
        self._costs = self._plot("The band reaches from the best member to the worst, and the thin line is the median.")
        self._shares = self._plot("The share of a member's edges or placements that another member lacks.")
        self._shares.getAxis("left").suffix = "%"
        self._best, self._median, self._worst, self._apart = (pg.PlotCurveItem(antialias=True) for _ in range(4))
        self._band = pg.FillBetweenItem(self._best, self._worst)
        for item in (self._band, self._best, self._median):
            self._costs.addItem(item)
        self._shares.addItem(self._apart)
        halves = column(self.spread, (self._costs, 1)), column(self.diversity, (self._shares, 1))
        for half in halves:
            half.setSpacing(0)
        self.setLayout(row((halves[0], 3), (halves[1], 2)))
        self._restyle()
        self.show_censuses(NO_CENSUSES)

    def _plot(self, meaning: str) -> pg.PlotWidget:
        plot = pg.PlotWidget(axisItems={side: Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        plot.getAxis("bottom").timed = True
        plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("000.000k") + 8)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.getPlotItem().setContentsMargins(0, self.fontMetrics().height() // 2, 4, 0)
        plot.setMinimumSize(120, 70)
        plot.setToolTip(tooltip(meaning))
        return plot

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._restyle()

    def _restyle(self) -> None:
        palette = self.palette()
        for plot in (self._costs, self._shares):
            plot.setBackground(palette.base().color())
            for axis in map(plot.getAxis, ("left", "bottom")):
                axis.setPen(palette.placeholderText().color())
                axis.setTextPen(palette.placeholderText().color())
        cost = legible(_COST, palette)
        self._best.setPen(cost)
        self._median.setPen(faded(cost, 0.5))
        self._band.setBrush(faded(cost, 0.2))
        self._apart.setPen(legible(_DIVERSITY, palette))

    def show_censuses(self, censuses: np.ndarray) -> None:
        """Plot a run's censuses, whose columns are the seconds and the fields of a `Census`."""
        self.censuses = censuses
        # Until there are two members, the cost is that of the start, which would dwarf all others.
        several = np.flatnonzero(censuses[:, -1] > 0)
        seconds, best, median, worst, apart = censuses[several[0] if len(several) else 0 :].T
        for curve, values in ((self._best, best), (self._median, median), (self._worst, worst)):
            curve.setData(seconds, values)
        self._apart.setData(seconds, 100 * apart)
        for plot in (self._costs, self._shares):
            plot.setVisible(len(censuses) > 0)
        if not len(censuses):
            self.spread.show_text(_NOTHING)
            self.diversity.show_text("")
            return
        self._shares.setYRange(0, max(1, 100 * apart.max()))
        self.spread.show_text(
            f"Members' costs: best {shown(best[-1])}, median {shown(median[-1])}, worst {shown(worst[-1])}"
        )
        self.diversity.show_text(f"Diversity: two members differ by {apart[-1]:.1%}")
