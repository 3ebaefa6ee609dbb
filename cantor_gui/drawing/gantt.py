"""Draws a flow shop's schedule: a row for each machine, and a colour for each job."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPalette, QPen

from cantor_gui.common.theme import faded
from cantor_gui.drawing.scene import CHANGED, LABELLED_HEIGHT, OVERLAID, Picture, Scene, View
from cantor_gui.drawing.shapes import draw_boxes, draw_centred, draw_lines, on_screen, round_step, set_text_size
from solver_core.analysis.table import shown
from solver_core.problems.flow_shop.data import FlowShopData
from solver_core.problems.flow_shop.lateness import lateness, lateness_in_words
from solver_core.problems.flow_shop.rows import machine_name
from solver_core.problems.instance import Instance
from solver_core.watching.layouts.schedule import Schedule, schedule_of
from solver_core.watching.solution_export import cost_in_words

_FILL = 0.82  # The share of a row that its bars take.
_MANY_BARS = 1200
_TALLEST_ROW = 70
_LATE = QColor("#CC3311")
_DUE_LEVELS = 8  # The heights at which due dates are marked in turn, so that their lines seldom overlap.
_FARTHEST_DUE = 1.5  # In makespans. Room for a later due date would squeeze the schedule.
_LABEL_INK = QColor("#1C2128")


def job_colour(job: int) -> QColor:
    """Return a job's colour.

    Successive jobs lie a golden angle apart in hue, and all are light enough for dark labels.
    """
    return QColor.fromHslF((0.58 + 0.381966 * job) % 1, (0.62, 0.45)[job % 2], (0.69, 0.79, 0.62)[job % 3])


def _paint_labels(painter: QPainter, bars: np.ndarray, jobs: np.ndarray, names: Sequence[str], ink: QColor) -> None:
    """Label each bar with its job's name if that fits, and else with its number if that does."""
    if (size := min(11.0, bars[0, 3] - 2)) >= 7:
        set_text_size(painter, size)
        painter.setPen(ink)
        roomy = bars[:, 2] > 0.64 * size * (np.floor(np.log10(jobs + 1)) + 1) + 2
        for bar, job in zip(bars[roomy].tolist(), jobs[roomy].tolist(), strict=True):
            fits = names and 0 < painter.fontMetrics().horizontalAdvance(names[job]) < bar[2] - 2
            painter.drawText(QRectF(*bar), Qt.AlignmentFlag.AlignCenter, names[job] if fits else str(job + 1))


def _paint_marks(painter: QPainter, bars: np.ndarray, y: float, colour: QColor) -> None:
    """Draw a thin line as wide as each bar, at the height `y`."""
    marks = bars.copy()
    marks[:, 1], marks[:, 3] = y - 2, 3
    draw_boxes(painter, marks, colour)


class _Chart:
    """Turns times and machines into pixels. Zooming stretches time alone."""

    def __init__(self, view: View, machines: int, horizon: float, margin: float) -> None:
        self.labelled = view.area.height() > LABELLED_HEIGHT
        area = view.area.adjusted(margin, 16, -14, -22) if self.labelled else view.area.adjusted(4, 6, -4, -4)
        spare = max(0.0, area.height() - machines * _TALLEST_ROW) / 2
        self.area = area.adjusted(0, spare, 0, -spare)
        self.row, self.scale = self.area.height() / machines, view.zoom * max(1, self.area.width()) / horizon
        self.origin = self.area.center().x() - self.scale * horizon / 2 + view.pan[0]

    def x(self, time: np.ndarray) -> np.ndarray:
        return np.asarray(self.origin + self.scale * time)

    def boxes(self, starts: np.ndarray, ends: np.ndarray, machines: np.ndarray) -> np.ndarray:
        """Return the left, top, width and height of each operation's bar."""
        left, right = (np.clip(self.x(times), self.area.left(), self.area.right()) for times in (starts, ends))
        top = self.area.top() + self.row * (machines + (1 - _FILL) / 2)
        return np.stack(np.broadcast_arrays(left, top, right - left, self.row * _FILL), axis=-1)


class GanttScene(Scene):
    """Draws a flow shop's Gantt chart. Its variant 1 picks out the critical path."""

    variants: ClassVar[dict[int, str]] = {0: "All operations", 1: "Critical path"}
    variants_help = "The critical path is the chain of operations that sets the makespan."
    legend = "Red marks the jobs that have changed place."
    aspect = 2.0

    def __init__(self, instance: Instance, variant: int | None = None) -> None:
        super().__init__(instance, variant)
        assert isinstance(instance.data, FlowShopData)
        self._data = instance.data
        self._machines = [machine_name(instance, k) for k in range(self._data.machines)]
        self._rows = [*self._machines, "Due"] if instance.due else self._machines
        self._due = np.array(instance.due) * 10**self._data.time_decimals
        if instance.due:
            self.note = "Dots are due dates. Red marks late jobs."
        self._margin = min(130, max(38, 14 + 7 * max(map(len, self._rows))))  # For their names.
        self._colours = np.array([job_colour(job).rgba() for job in range(instance.n)], np.uint32)
        # The axis stays put while a run goes, so that the schedule can be seen to shrink.
        makespan = max(1, self._data.makespan(np.arange(instance.n)))
        self._horizon = 1.04 * self._due[self._due <= _FARTHEST_DUE * makespan].max(initial=makespan)

    def _laid_out(self, view: View, order: np.ndarray, live: bool = True) -> tuple[Schedule, _Chart]:
        """Return an order's schedule and its chart. A `live` chart keeps one time axis for the whole run."""
        schedule = schedule_of(self._data, order)
        return schedule, _Chart(
            view, len(self._rows), max(self._horizon if live else 1, schedule.ends[-1, -1]), self._margin
        )

    def centre(self, area: QRectF, picture: Picture) -> QPointF:
        return _Chart(View(area), len(self._rows), 1, self._margin).area.center()

    def paint(self, painter: QPainter, view: View, picture: Picture, palette: QPalette) -> None:
        order = np.arange(self.instance.n) if picture.order is None else picture.order
        schedule, chart = self._laid_out(view, order, on_screen(painter))
        boxes = chart.boxes(schedule.starts, schedule.ends, np.arange(self._data.machines))
        if chart.labelled:
            self._paint_axes(painter, chart, palette)
        painter.setOpacity(0.3 if self.variant else 1)
        if on_screen(painter) and np.count_nonzero(boxes[..., 2]) > _MANY_BARS:
            self._paint_by_pixels(painter, chart, schedule, order)
        else:
            for job, bars in zip(order.tolist(), boxes, strict=True):
                draw_boxes(painter, bars[bars[:, 2] > 0], QColor(int(self._colours[job])))
        painter.setOpacity(1)
        jobs, ink = np.repeat(order, self._data.machines), palette.placeholderText().color()
        _paint_labels(painter, boxes.reshape(-1, 4), jobs, self.instance.names, ink if self.variant else _LABEL_INK)
        if self.variant:
            self._paint_critical_path(painter, schedule, order, boxes, palette)
        if self.instance.due:
            self._paint_due_dates(painter, chart, schedule, order, boxes)
        if picture.overlay is not None:  # Under the last machine, the jobs that stand where the overlay has them.
            _paint_marks(painter, boxes[picture.overlay == order, -1], chart.area.bottom(), QColor(OVERLAID))
        if picture.previous is not None:  # Above the first machine, the jobs that have moved.
            _paint_marks(painter, boxes[picture.previous != order, 0], chart.area.top(), CHANGED)
        painter.setPen(QPen(palette.text().color(), 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for bar in boxes[order == picture.marked].reshape(-1, 4).tolist():
            painter.drawRect(QRectF(*bar))
        self._paint_makespan(
            painter, chart, int(schedule.ends[-1, -1]), lateness_in_words(self.instance, order), palette
        )

    def _paint_by_pixels(self, painter: QPainter, chart: _Chart, schedule: Schedule, order: np.ndarray) -> None:
        """Draw the bars by asking which job each pixel shows, so that the time does not grow with the jobs."""
        width = max(1, round(chart.area.width() * painter.device().devicePixelRatioF()))
        times = (np.linspace(chart.area.left(), chart.area.right(), width) - chart.origin) / chart.scale
        for machine, (starts, ends) in enumerate(zip(schedule.starts.T, schedule.ends.T, strict=True)):
            position = np.minimum(np.searchsorted(ends, times, "right"), len(order) - 1)
            line = self._colours[order[position]] * ((starts[position] <= times) & (times < ends[position]))
            top = chart.area.top() + chart.row * (machine + (1 - _FILL) / 2)
            image = QImage(line.data, width, 1, QImage.Format.Format_ARGB32_Premultiplied)
            painter.drawImage(QRectF(chart.area.left(), top, chart.area.width(), chart.row * _FILL), image)

    def _paint_due_dates(
        self, painter: QPainter, chart: _Chart, schedule: Schedule, order: np.ndarray, boxes: np.ndarray
    ) -> None:
        """Mark the due dates in a row of their own, each with a line to its job's end if that is late."""
        late, levels, area = lateness(self.instance, order) > 0, min(_DUE_LEVELS, len(order)), chart.area
        heights = area.bottom() - chart.row * _FILL * (1 - (np.arange(len(order)) % levels + 0.5) / levels)
        due, ends = chart.x(self._due[order]), chart.x(schedule.ends[:, -1])
        dots, tips = (np.column_stack([np.clip(x, area.left(), area.right()), heights]) for x in (due, ends))
        draw_lines(painter, dots[late], tips[late], _LATE, 1.5 if len(order) < 100 else 1)
        painter.setPen(QPen(_LATE, 2 if len(order) < 100 else 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRects([QRectF(*bar) for bar in boxes[late, -1].tolist() if bar[2]])
        radius = float(np.clip(chart.row / 12, 1.5, 4.5))
        painter.setPen(QPen(_LABEL_INK, 0.7))
        for job, dot in zip(order[dots[:, 0] == due].tolist(), dots[dots[:, 0] == due].tolist(), strict=True):
            painter.setBrush(QColor(int(self._colours[job])))
            painter.drawEllipse(QPointF(*dot), radius, radius)

    def _paint_critical_path(
        self, painter: QPainter, schedule: Schedule, order: np.ndarray, boxes: np.ndarray, palette: QPalette
    ) -> None:
        positions, machines = schedule.critical_path().T
        bars = boxes[positions, machines]
        for position, bar in zip(positions.tolist(), bars.tolist(), strict=True):
            painter.fillRect(QRectF(*bar), QColor(int(self._colours[order[position]])))
        below = bars[:, 1] + bars[:, 3]
        corners = np.column_stack([bars[:, 0], below, bars[:, 0] + bars[:, 2], below]).reshape(-1, 2)
        draw_lines(painter, corners[:-1], corners[1:], palette.text().color(), 2)
        _paint_labels(painter, bars, order[positions], self.instance.names, _LABEL_INK)

    def _paint_axes(self, painter: QPainter, chart: _Chart, palette: QPalette) -> None:
        area, unit = chart.area, 10**self._data.time_decimals
        set_text_size(painter, 11)
        painter.setPen(palette.placeholderText().color())
        for machine in range(0, len(self._rows), int(np.ceil(13 / chart.row))):
            name = painter.fontMetrics().elidedText(self._rows[machine], Qt.TextElideMode.ElideRight, self._margin - 4)
            draw_centred(painter, area.left() - self._margin / 2, area.top() + chart.row * (machine + 0.5), name)
        first, last = ((x - chart.origin) / chart.scale / unit for x in (area.left(), area.right()))
        step = round_step(last - first, area.width() / 70)
        times = step * np.arange(max(0, np.ceil(first / step - 1e-9)), np.floor(last / step) + 1)
        for time, x in zip(times.tolist(), chart.x(times * unit).tolist(), strict=True):
            draw_centred(painter, x, area.bottom() + 11, shown(time))
        tops = np.column_stack([chart.x(times * unit), np.full(len(times), area.top())])
        draw_lines(painter, tops, tops + np.array([0, area.height() + 3]), faded(palette.mid().color(), 0.5), 0.6)

    def _paint_makespan(self, painter: QPainter, chart: _Chart, makespan: int, late: str, palette: QPalette) -> None:
        top = np.array([[float(chart.x(np.array(makespan))), chart.area.top()]])
        if chart.area.left() <= top[0, 0] <= chart.area.right() + 1:
            draw_lines(painter, top, top + np.array([0, chart.area.height()]), palette.text().color(), 1)
            if chart.labelled:
                set_text_size(painter, 11)
                painter.setPen(palette.text().color())
                label = f"makespan {cost_in_words(self.instance, self._data.in_time_units(makespan))}"
                label = f"{late} · {label}" if late else label
                painter.drawText(QRectF(top[0, 0] - 300, top[0, 1] - 17, 300, 15), Qt.AlignmentFlag.AlignRight, label)

    def describe(self, position: QPointF, view: View, picture: Picture) -> str:
        order = np.arange(self.instance.n) if picture.order is None else picture.order
        schedule, chart = self._laid_out(view, order)
        machine, time = int((position.y() - chart.area.top()) // chart.row), (position.x() - chart.origin) / chart.scale
        if not chart.area.contains(position) or machine >= self._data.machines:
            return ""
        place = int(np.searchsorted(schedule.ends[:, machine], time, "right"))
        if place == len(order) or schedule.starts[place, machine] > time:
            return ""
        start, end = (shown(self._data.in_time_units(int(times[place, machine]))) for times in schedule)
        job, where = self.name_of(int(order[place]), "job"), f"machine {machine + 1}"
        where = self._machines[machine] if self.instance.second_names else where
        words = f"{job}, place {place + 1}, on {where}: {start} to {end} {self.instance.unit}".strip()
        if not self.instance.due:
            return words
        late = lateness(self.instance, order)[place]
        return f"{words}; due at {self.instance.due[order[place]]:,.10g}, {f'{late:,.10g} late' if late else 'on time'}"
