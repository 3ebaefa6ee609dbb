"""Durations as spreadsheets and people write them: 0:12, 1:05:30, "1 day, 2:00:00" or "1 h 5 min"."""

import re

from solver_core.formats.tables.cells import CellGrid, Row
from solver_core.problems.doubts import Doubt

_CLOCK = re.compile(r"(?:(\d{1,4}) days?, )?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?")
_WORDED = re.compile(r"()(\d{1,4}) ?h[a-z]* ?(\d\d?) ?(?:m[a-z]*)?()")
_TOP, _WIDEST = 50, 2_100  # Rows and cells in which to look for durations.


def _seconds(cell: str) -> float | None:
    if not (match := _CLOCK.fullmatch(cell) or _WORDED.fullmatch(cell)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return round(((days * 24 + hours) * 60 + minutes) * 60 + seconds, 3)


def as_numbers(grid: CellGrid) -> CellGrid | None:
    """The grid with each duration in minutes, or in seconds if any has some. None if its top has hardly any."""
    if not grid.rows or len(grid.rows[0].cells) > _WIDEST:
        return None
    top = (cell for row in grid.rows[:_TOP] for cell in row.cells if ":" in cell or "h" in cell)
    if sum(_seconds(cell) is not None for cell in top) < 2:
        return None
    found = {cell: seconds for row in grid.rows for cell in row.cells if (seconds := _seconds(cell)) is not None}
    unit, size = ("s", 1) if any(seconds % 60 for seconds in found.values()) else ("min", 60)
    numbers = {cell: f"{seconds / size:.12g} {unit}" for cell, seconds in found.items()}
    rows = [Row(row.line, [numbers.get(cell, cell) for cell in row.cells]) for row in grid.rows]
    doubts = [
        Doubt(f"Durations are read as hours and minutes: {cell} is {numbers[cell]}. If it is not, write 0:{cell:0>5}.")
        for cell in found
        if cell.count(":") == 1 and found[cell]
    ]
    return grid._replace(rows=rows, doubts=(*grid.doubts, *doubts[:1]))
