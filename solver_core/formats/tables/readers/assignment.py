"""A QAP as a table: two square matrices, one above the other, side by side, or on two sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles, oddities
from solver_core.formats.tables.cell_values import is_value, is_word
from solver_core.formats.tables.cells import CellGrid, Row, trimmed
from solver_core.formats.tables.header_and_body import HeaderAndBody
from solver_core.formats.tables.options import TableOptions
from solver_core.formats.tables.readers import matrix
from solver_core.formats.tables.table import TOTALS, RawTable
from solver_core.problems.assignment.data import AssignmentData, distance_matrix, from_flows
from solver_core.problems.doubts import Doubt
from solver_core.problems.instance import Instance

_SLACK = 4  # The titles and remarks that one matrix may have more than the other.
_MOST_ROWS = AssignmentData.max_size + 10
_SAMPLE = 40  # The sums that are checked.


class Square(NamedTuple):
    """One of a QAP's two matrices. `title` is what is written above it, in its corner or on its sheet."""

    table: RawTable
    cells: matrix.Cells
    names: list[str]
    lines: list[int]
    title: str

    @property
    def is_plain(self) -> bool:
        """Whether the square is surely a matrix, and not half of some other table."""
        titles = set(self.table.titles) & set(self.names)
        return len(self.cells) > 2 and (matrix.is_idle(matrix.diagonal_of(self.cells)) or len(titles) > 2)

    def says(self, *words: str) -> bool:
        """Whether its title has a word that starts with one of these."""
        return any(word.startswith(words) for word in column_titles.words(self.title))


def _ends_in_totals(lines: Sequence[Sequence[str]]) -> bool:
    """Whether the last of these rows, or columns, sums the others. Its first cell, and theirs, may be a label."""
    *above, last = (
        [float(cell) if text.NUMBER.fullmatch(cell := written.replace(",", ".")) else 0.0 for written in line[1:]]
        for line in lines
    )
    if sum(total > 0 for total in last) < 3:
        return False
    above = [line for line in above if any(line)]
    sums = ([*map(sum, zip_longest(*above[labels:], fillvalue=0.0))][: len(last)] for labels in (0, 1))
    return any(len(found) == len(last) and np.allclose(found, last) for found in sums)


def _without_totals(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Drop a last row or column of sums. Returns the rows, and what was left out."""
    left_out = []
    if len(rows) > 3 and _ends_in_totals([row.cells[:_SAMPLE] for row in rows]):
        rows, left_out = rows[:-1], [f"line {rows[-1].line}"]
    columns = list(zip_longest(*(row.cells for row in rows[:_SAMPLE] if len(row.cells) > 3), fillvalue=""))
    if columns and _ends_in_totals(columns):
        left_out.append(f"the last column down to line {rows[-1].line}")
        rows = [Row(line, cells[: len(columns) - 1]) for line, cells in rows]
    return rows, left_out


def square_in(grid: CellGrid, wanted: TableOptions, title: str = "") -> Square | None:
    """Read cells as a square matrix. Returns None if they are none, or other numbers than totals stand around it."""
    rows, totals = grid.rows, list[str]()
    # The last row of an array is dropped only if it is called a total.
    may_have_totals = not grid.is_array or any(row.at(0).lower() in TOTALS for row in rows[-1:])
    if len(rows) <= _MOST_ROWS and may_have_totals:
        rows, totals = _without_totals(rows)
    try:
        frame = HeaderAndBody(grid._replace(rows=rows), replace(wanted, kind="matrix"))
        if (table := matrix.named(frame) or matrix.shaped(frame, strict=False)) is None:
            return None
        cells, names, lines = matrix.arranged(table)
    except InputError:
        return None
    above = [row for row in frame.rows if row.line < table.body[0].line and row is not table.header]
    if any(sum(map(is_value, row.cells)) > 1 for row in above):
        return None
    if totals:
        table.doubts.append(Doubt(f"The numbers in {text.listed(totals)} are totals of a matrix, and are left out."))
    words = [title, *(cell for row in above for cell in row.cells), *map(table.title, table.having("name"))]
    return Square(table, cells, names, lines, " ".join(words))


def _halves(grid: CellGrid) -> Iterator[tuple[list[Row], list[Row]]]:
    """Yield each way to part the cells near their middle: one above the other, or side by side."""
    rows, width = grid.rows, max((len(row.cells) for row in grid.rows), default=0)
    offsets = sorted(range(-_SLACK, _SLACK + 1), key=abs)
    if 2 * width - 2 * _SLACK <= len(rows) <= 2 * (width + _SLACK + 1) <= 2 * _MOST_ROWS:
        cuts = [k for offset in offsets if 1 < (k := len(rows) // 2 + offset) < len(rows) - 1]
        # A title belongs to the matrix below it, so a cut after a row of numbers is tried first.
        yield from ((rows[:k], rows[k:]) for k in sorted(cuts, key=lambda k: not any(map(is_value, rows[k - 1].cells))))
    if 2 * (len(rows) - _SLACK) <= width <= 2 * (len(rows) + _SLACK):
        for k in (k for offset in offsets if 1 < (k := width // 2 + offset) < width - 1):
            left, right = (
                [Row(row.line, cells) for row in rows if (cells := trimmed(row.cells[side]))]
                for side in (slice(k), slice(k, None))
            )
            yield left, right


def two_squares(grid: CellGrid, wanted: TableOptions) -> tuple[Square, Square] | None:
    """Read cells as two matrices of equal size, or return None."""
    grid = grid._replace(rows=[row for row in grid.rows if row.line not in (wanted.skip or ())])
    found = []
    for upper, lower in _halves(grid):
        first = square_in(grid._replace(rows=upper), wanted)
        second = first and square_in(grid._replace(rows=lower), wanted)
        if first and second and len(first.cells) == len(second.cells):
            if first.is_plain and second.is_plain:
                return first, second
            found.append((first, second))
    return found[0] if found and wanted.implied_kind == "qap" else None


def _values(square: Square, doubts: list[Doubt]) -> np.ndarray:
    """Read a square's numbers. A blank half is mirrored and other blanks are 0, each with a doubt."""
    table, n = square.table, len(square.cells)
    numbers, values = table.numbers(table.having("distance")), np.full((n, n), np.nan)
    for k, (cells, line) in enumerate(zip(square.cells, square.lines, strict=True)):
        values[k, : len(cells)] = numbers.row(cells, line, ignored=k if is_word(Row(0, cells).at(k)) else -1)
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
    where = f"The matrix from line {table.body[0].line}"
    if matrix.mirror(table, values, padded=False):
        table.doubts.append(Doubt(f"{where} has a blank half, which is mirrored. If it is all 0, write that."))
    if np.isnan(values).any():
        table.doubts.append(Doubt(f"{where} has cells without a number, which are read as 0. Fill in any other."))
    oddities.doubt_repeats(table, square.names, "one")
    doubts += table.doubts
    return np.where(np.isnan(values), 0, values)


def from_squares(name: str, squares: tuple[Square, Square], doubts: list[Doubt]) -> tuple[Instance, str]:
    """Make the QAP of two squares, and say what was read.

    Titles tell which matrix holds the distances; failing that, numbered rows do.
    """
    a, b = squares
    AssignmentData.check_size(n := len(a.cells))
    instance = from_flows(name, _values(a, doubts), _values(b, doubts))
    first, second = map(_like_distances, squares)
    distances_in = None if first == second else int(second > first)
    instance = replace(instance, names=tuple(a.names), second_names=tuple(b.names), distances_in=distances_in)
    which = "second" if distance_matrix(instance) else "first"
    return instance, f"A QAP of size {n}, with the distances in its {which} matrix"


def _like_distances(square: Square) -> tuple[int, bool]:
    """Rate how much a square looks like the distances: by its title first, and then by having no names."""
    by_title = square.says("dist") + bool(column_titles.unit_of(square.title)) - square.says("flow")
    return by_title, not any(map(is_word, square.names))


def _blocks(table: RawTable, columns: list[int]) -> list[Row]:
    """Return a table's rows, without the titles between its two matrices."""
    return [row for row in table.body if any(is_value(row.at(column)) for column in columns)]


def assign(table: RawTable) -> None:
    """Give roles to the columns of a QAP whose columns or header the user has chosen."""
    table.offer("name", table.worded[:1])
    if not table.having("value"):
        table.roles |= dict.fromkeys(table.free(table.numeric), "value")


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    """Make the QAP in the chosen columns, and say what was read."""
    columns = table.having("value")
    AssignmentData.check_size(n := len(columns))
    table.body = _blocks(table, columns)
    if len(table.body) != 2 * n:
        raise InputError(
            f"A QAP is two square matrices, one above the other. {text.counted(n, 'column')} of numbers need "
            f"{2 * n:,} rows, but there are {len(table.body):,}."
        )
    numbers = table.numbers(columns)
    values = np.array([[numbers.read(row.at(column), row.line) for column in columns] for row in table.body])
    return replace(from_flows(name, *values.reshape(2, n, n)), names=table.names()[:n]), f"A QAP of size {n}"
