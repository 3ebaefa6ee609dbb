"""What is kept of a run while it goes. When a list is full, every other entry is dropped, so memory is bounded."""

import math
from typing import NamedTuple

import numpy as np

from solver_core.analysis.table import Cell, Column, Table
from solver_core.search.evolution.population import Census
from solver_core.search.run import SLICE_WORK
from solver_core.watching.stopwatch import Stopwatch

MAX_SAMPLES = 600
MAX_IMPROVEMENTS = 300
_MAX_ELEMENTS = 600_000  # In all kept improvements together, so that a large tour is small to hold and quick to save.
_HURRIED_SECONDS = 0.005
_UNHURRIED_NOTES = 200
TRACE_FIELDS = ("seconds", "neighbors", "cost", "best_cost", "temperature", "acceptance", "kicks")
NO_CENSUSES = np.zeros((0, 1 + len(Census._fields)))


class Frame(NamedTuple):
    """A solution, the one before its last move, and the run's counters at that moment."""

    order: np.ndarray
    previous: np.ndarray | None
    cost: float
    best_cost: float
    moves: int
    neighbors: int
    seconds: float


class _Stride:
    """Decides when a counter is next worth a note.

    Halting costs a tenth of a millisecond, so a hurried run halts less.
    """

    def __init__(self, least: int) -> None:
        self.least = self._size = least
        self.count, self.seconds, self._notes = 0, 0.0, 0

    @property
    def due(self) -> int:
        return self.count + self._size

    def note(self, count: int, seconds: float, hurry: bool) -> None:
        self._notes += 1
        passed = seconds - self.seconds
        if hurry and passed < _HURRIED_SECONDS and (self._notes > _UNHURRIED_NOTES or seconds > _HURRIED_SECONDS):
            self._size = min(2 * self._size, 2**40)
        elif passed > 4 * _HURRIED_SECONDS or not hurry:
            self._size //= 2
        self.count, self.seconds, self._size = count, seconds, max(self._size, self.least)


class History:
    """Advances a run, and halts it wherever there is something to note."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self.stopwatch = stopwatch
        run = self.run = stopwatch.watched
        self.improvements = [self.best_frame()]
        self._samples, self._filled = np.zeros((MAX_SAMPLES + 1, len(TRACE_FIELDS))), 0
        self._censuses: list[tuple[float, ...]] = []  # One with each sample, if the search keeps a population.
        self._sampling = _Stride(min(10_000, max(1, 2 * (run.planned_steps or 0) // MAX_SAMPLES)))
        self._improving = _Stride(1)
        self._longest_gap, self._sampled_moves = 0.05, 0
        self._sample(hurry=False)

    def advance(self, work: int = SLICE_WORK, **until: int) -> None:
        """Search for one slice, and note what is due.

        `until` holds `steps` or `moves`, as for `Run.advance`. Without either, the run is in a hurry.
        """
        run, sampling, improving, hurry = self.run, self._sampling, self._improving, not until
        until["steps"] = min(sampling.due, until.get("steps", sampling.due))
        self.stopwatch.advance(work, hurry, improvements=improving.due, **until)
        steps, improvements = int(run.tally.steps), int(run.tally.improvements)
        if steps >= sampling.due or (steps > sampling.count and run.seconds > sampling.seconds + self._longest_gap):
            self._sample(hurry)
        if improvements >= improving.due:
            self.improvements.append(self.frame(with_previous=False))
            if len(self.improvements) > min(MAX_IMPROVEMENTS, _MAX_ELEMENTS // run.instance.n):
                self.improvements = self.improvements[::2]
                improving.least *= 2
            improving.note(improvements, run.seconds, hurry)

    def _row(self) -> tuple[float, ...]:
        run, tally, units = self.run, self.run.tally, self.run.instance.data.in_user_units
        cooling, steps = (math.nan, math.nan), tally.steps - self._sampling.count
        if (temperature := run.temperature) is not None:
            cooling = (temperature, (tally.moves - self._sampled_moves) / steps if steps else math.nan)
        return run.seconds, tally.neighbors, units(tally.cost), units(tally.best_cost), *cooling, tally.kicks

    def _sample(self, hurry: bool) -> None:
        self._samples[self._filled] = self._row()
        self._filled += 1
        self._censuses += self._census_now()
        if self._filled > MAX_SAMPLES:
            self._filled = MAX_SAMPLES // 2 + 1
            self._samples[: self._filled] = self._samples[::2].copy()
            self._censuses = self._censuses[::2]
            self._sampling.least *= 2
            self._longest_gap *= 2
        self._sampled_moves = int(self.run.tally.moves)
        self._sampling.note(int(self.run.tally.steps), self.run.seconds, hurry)

    def trace(self) -> np.ndarray:
        """A copy of the samples, ending with the present. Its columns are TRACE_FIELDS."""
        samples, now = self._samples[: self._filled], self._row()
        return samples.copy() if tuple(samples[-1, 1:4]) == now[1:4] else np.vstack([samples, now])

    def _census_now(self) -> list[tuple[float, ...]]:
        if not (census := self.run.census):
            return []
        costs = map(self.run.instance.data.in_user_units, (census.lowest, census.median, census.highest))
        return [(self.run.seconds, *costs, census.diversity)]

    def censuses(self) -> np.ndarray:
        """The population at each sample and at present: the seconds, and the fields of a `Census`."""
        return np.array(self._censuses + self._census_now(), float) if self._censuses else NO_CENSUSES

    def frame(self, with_previous: bool = True) -> Frame:
        run, tally, units = self.run, self.run.tally, self.run.instance.data.in_user_units
        previous = run.previous_order() if with_previous and tally.moves else None
        counts = int(tally.moves), int(tally.neighbors), run.seconds
        return Frame(run.current_order(), previous, units(tally.cost), units(tally.best_cost), *counts)

    def best_frame(self) -> Frame:
        frame = self.frame(with_previous=False)
        return frame._replace(order=self.run.best_order(), cost=frame.best_cost)


def trace_table(trace: np.ndarray) -> Table:
    """A run's trace, for export."""
    rows: list[list[Cell]] = [
        [None if math.isnan(value) else int(value) if value.is_integer() else value for value in row]
        for row in trace.tolist()
    ]
    return Table("trace", "Trace", [Column(field, field) for field in TRACE_FIELDS], rows)
