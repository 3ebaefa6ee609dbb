"""What is kept of a run while it goes. When a list is full, every other entry is dropped, so memory is bounded."""

import math
from typing import NamedTuple

import numpy as np

from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.run import SLICE_WORK, Run

MAX_SAMPLES = 600
MAX_IMPROVEMENTS = 300
TRACE_FIELDS = ("seconds", "neighbors", "cost", "best_cost", "temperature", "acceptance")


class Frame(NamedTuple):
    """A solution, the one before its last move, and the run's counters at that moment."""

    order: np.ndarray
    previous: np.ndarray | None
    cost: float
    best_cost: float
    moves: int
    neighbors: int
    seconds: float


class History:
    """Advances a run, and halts it wherever there is something to note."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.improvements = [self.best_frame()]
        self._samples, self._filled = np.zeros((MAX_SAMPLES + 1, len(TRACE_FIELDS))), 0
        self._sample_steps = min(10_000, max(1, 2 * (run.planned_steps or 0) // MAX_SAMPLES))
        self._sample_seconds, self._improvement_stride = 0.05, 1
        self._sampled_steps = self._sampled_moves = self._noted_improvements = 0
        self._sample()

    def advance(self, work: int = SLICE_WORK, **until: int) -> None:
        """`until` holds `steps` or `moves`, as for `Run.advance`."""
        run, tally = self.run, self.run.tally
        next_sample = self._sampled_steps + self._sample_steps
        next_improvement = self._noted_improvements + self._improvement_stride
        until["steps"] = min(next_sample, until.get("steps", next_sample))
        run.advance(work, improvements=next_improvement, **until)
        overdue = (
            tally.steps > self._sampled_steps
            and run.seconds > self._samples[self._filled - 1, 0] + self._sample_seconds
        )
        if tally.steps >= next_sample or overdue:
            self._sample()
        if tally.improvements >= next_improvement:
            self._noted_improvements = next_improvement
            self.improvements.append(self.frame(with_previous=False))
            if len(self.improvements) > MAX_IMPROVEMENTS:
                self.improvements = self.improvements[::2]
                self._improvement_stride *= 2

    def _row(self) -> tuple[float, ...]:
        run, tally, units = self.run, self.run.tally, self.run.instance._data.in_user_units
        cooling, steps = (math.nan, math.nan), tally.steps - self._sampled_steps
        if (temperature := run.temperature) is not None:
            cooling = (temperature, (tally.moves - self._sampled_moves) / steps if steps else math.nan)
        return run.seconds, tally.neighbors, units(tally.cost), units(tally.best_cost), *cooling

    def _sample(self) -> None:
        self._samples[self._filled] = self._row()
        self._filled += 1
        self._sampled_steps, self._sampled_moves = int(self.run.tally.steps), int(self.run.tally.moves)
        if self._filled > MAX_SAMPLES:
            self._filled = MAX_SAMPLES // 2 + 1
            self._samples[: self._filled] = self._samples[::2].copy()
            self._sample_steps *= 2
            self._sample_seconds *= 2

    def trace(self) -> np.ndarray:
        """A copy of the samples, ending with the present. Its columns are TRACE_FIELDS."""
        samples = self._samples[: self._filled]
        return samples.copy() if samples[-1, 1] == self.run.tally.neighbors else np.vstack([samples, self._row()])

    def frame(self, with_previous: bool = True) -> Frame:
        run, tally, units = self.run, self.run.tally, self.run.instance._data.in_user_units
        previous = run.previous_order() if with_previous and tally.moves else None
        counts = int(tally.moves), int(tally.neighbors), run.seconds
        return Frame(run.current_order(), previous, units(tally.cost), units(tally.best_cost), *counts)

    def best_frame(self) -> Frame:
        frame = self.frame(with_previous=False)
        return frame._replace(order=self.run.best_order(), cost=frame.best_cost)


def trace_table(trace: np.ndarray) -> Table:
    rows: list[list[Cell]] = [
        [None if math.isnan(value) else int(value) if value.is_integer() else value for value in row]
        for row in trace.tolist()
    ]
    return Table("trace", "Trace", [Column(field, field) for field in TRACE_FIELDS], rows)
