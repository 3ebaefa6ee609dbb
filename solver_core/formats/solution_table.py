"""Reads a solution's table back, also after a spreadsheet has saved, sorted or changed it."""

from collections.abc import Sequence

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.records import cells_of
from solver_core.problems.assignment.data import distance_matrix
from solver_core.problems.assignment.rows import sides
from solver_core.problems.columns import names_or_numbers
from solver_core.problems.instance import Instance

_PLACES = ("stop", "position", "facility")
_TOP = 10


class _SavedTable:
    """The rows of a saved solution, under titles in small letters."""

    def __init__(self, titles: list[str], rows: list[Row], n: int) -> None:
        self.titles, self.rows, self.n = titles, rows, n

    def cells(self, *titles: str) -> list[str]:
        """Return the column under the first of these titles that the table has."""
        found = [self.titles.index(title) for title in titles if title in self.titles]
        return [row.at(found[0]) for row in self.rows] if found else []

    def elements(self, names: Sequence[str], written: list[str], numbers: list[str]) -> list[int]:
        """Turn a column of names, or else one of numbers, into labels from 0.

        Names go first where they tell the elements apart, since those are what people edit.
        """
        known = {name: k for k, name in enumerate(names_or_numbers(names, range(self.n)))}
        # An apostrophe keeps a name such as "=A" text in a spreadsheet.
        found = [known.get(name, known.get(name.removeprefix("'"), -1)) for name in written]
        if len(known) == self.n and found and -1 not in found:
            return found
        if not numbers and -1 in found:
            row = found.index(-1)
            raise InputError(f"Line {self.rows[row].line}: the instance has no {text.quoted(written[row])}.")
        return [text.whole_number(cell, row.line) - 1 for cell, row in zip(numbers, self.rows, strict=False)]


def read_table(content: bytes, instance: Instance) -> tuple[list[int], list[str]] | None:
    """Read a saved solution's table. Returns the labels from 1 and any notes, or None if it is no such table."""
    rows = cells_of(content).rows
    for top, header in enumerate(rows[:_TOP]):
        titles = [cell.casefold() for cell in header.cells]
        if set(titles) & set(_PLACES) and set(titles) & {"number", "name", "job", "location"}:
            table = _SavedTable(titles, [row for row in rows[top + 1 :] if len(row.cells) > 1], instance.n)
            break
    else:
        return None
    if "facility" in titles and instance.problem != "qap":
        raise InputError(f"This is an assignment, but {instance.name} is a {instance.data.label}.")
    if "facility" in titles:
        facilities, locations = sides(instance)
        placed = table.elements(facilities, table.cells("facility"), table.cells("number"))
        places = table.elements(locations, table.cells("location"), table.cells("location number"))
        first, second = (placed, places) if distance_matrix(instance) else (places, placed)
        instance.order_of(label + 1 for label in first)
        return [second[k] + 1 for k in np.argsort(first)], []
    order, notes = table.elements(instance.names, table.cells("name", "job"), table.cells("number")), []
    counts = [int(cell) for cell in table.cells("stop", "position") if cell.isdecimal()]
    if len(set(counts)) == len(order) and counts != sorted(counts):
        order = [order[k] for k in np.argsort(counts)]
        notes = ["The rows are taken in the order of their stop or position, which is not that of their lines."]
    is_closed = len(order) == instance.n + 1 and order[0] == order[-1]
    return [element + 1 for element in (order[:-1] if is_closed else order)], notes
