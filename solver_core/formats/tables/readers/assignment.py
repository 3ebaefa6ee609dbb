"""A QAP as a table: two square matrices, one above the other."""

from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import is_value, is_zero
from solver_core.formats.tables.cells import CellGrid, Row
from solver_core.formats.tables.options import TableOptions
from solver_core.formats.tables.table import RawTable
from solver_core.problems.assignment.data import AssignmentData, from_flows
from solver_core.problems.instance import Instance


def stacked(grids: dict[str, CellGrid], wanted: TableOptions) -> dict[str, CellGrid]:
    """Two printed square matrices as one table, if a QAP was asked for or one of them is called the flows."""
    sizes = {key: len(rows) for key, (rows, *_) in grids.items() if {len(row.cells) for row in rows} == {len(rows)}}
    squares = [key for key, size in sizes.items() if size > 1]
    joined = " and ".join(squares)
    is_qap = wanted.implied_kind == "qap" or (
        not wanted.implied_kind and {"flow", "flows"} & set(column_titles.words(joined))
    )
    if not is_qap or len(squares) != 2 or sizes[squares[0]] != sizes[squares[1]] or wanted.sheet not in (None, joined):
        return grids
    n, rows = sizes[squares[0]], [row.cells for key in squares for row in grids[key].rows]
    both = CellGrid([Row(line, cells) for line, cells in enumerate([[str(n)], *rows], 1)])
    return {joined: both} | {key: grid for key, grid in grids.items() if key not in squares}


def _blocks(table: RawTable, columns: list[int]) -> list[Row]:
    """Its rows, without the titles between the two matrices."""
    return [row for row in table.body if any(is_value(row.at(column)) for column in columns)]


def is_shaped(table: RawTable) -> bool:
    columns = table.numeric
    if (
        len(columns) < 3
        or len(table.body) > 2 * len(columns) + 5
        or len(rows := _blocks(table, columns)) != 2 * len(columns)
    ):
        return False
    if not all(is_zero(row.at(column)) for row, column in zip(rows, 2 * columns, strict=True)):
        return False
    table.doubt_kind(
        "Two square matrices are read as a QAP. If they are not one, say what they are (--read-as flowshop)."
    )
    return True


def assign(table: RawTable) -> None:
    table.offer("name", table.worded[:1])
    if not table.having("value"):
        table.roles |= dict.fromkeys(table.free(table.numeric), "value")


def build(name: str, table: RawTable) -> tuple[Instance, str]:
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
