"""The second step of reading a table: its kind and its columns' roles. What the user chose comes first."""

from collections.abc import Callable
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles, out_of_scope
from solver_core.formats.tables.header_and_body import HeaderAndBody
from solver_core.formats.tables.options import KINDS, ROLES, UNUSED
from solver_core.formats.tables.readers import assignment, jobs, matrix, operations, pairs, points
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose, fill_in
from solver_core.problems.instance import Instance


class _Reader(NamedTuple):
    assign: Callable[[RawTable], None]  # Gives roles to the columns that have none.
    build: Callable[[str, RawTable], tuple[Instance, str]]  # Also says what it read.


_READERS = {
    "points": _Reader(points.assign, points.build),
    "places": _Reader(points.assign, points.build),
    "matrix": _Reader(matrix.assign, matrix.build),
    "pairs": _Reader(pairs.assign, pairs.build),
    "flowshop": _Reader(jobs.assign, jobs.build),
    "qap": _Reader(assignment.assign, assignment.build),
}


def propose(frame: HeaderAndBody) -> RawTable:
    """Find a table's header, body and kind. The kind is None if none fits. Titles are better evidence than shapes."""
    kind = frame.wanted.implied_kind
    if kind in (None, "matrix") and (square := matrix.named(frame)):
        return _as_matrix(square)
    square = matrix.shaped(frame, strict=kind is None) if kind in (None, "matrix") else None
    if square and not (kind is None and column_titles.axes_in(" ".join(square.titles))):
        return _as_matrix(square)
    table = frame.proposed()
    table.take_wanted_roles()
    table.kind = kind or ("pairs" if pairs.is_titled(table) else points.titled_kind(table))
    if table.kind:
        return table
    if operations.keys(table):
        table.kind = "flowshop"
    elif pairs.is_shaped(table):
        table.kind = "pairs"
    elif jobs.is_titled(table):
        table.kind = "flowshop"
    elif len(table.body) > 3 and (square := matrix.shaped(frame, strict=False)):
        return _as_matrix(square)
    elif any(
        column_titles.score(title, axis) == column_titles.EXACT
        for title in table.titles
        for axis in ("x", "y", "lat", "lon")
    ):
        table.kind = "places" if any(column_titles.says(table.titles, axis) for axis in ("lat", "lon")) else "points"
    else:
        table.kind = points.shaped_kind(table) or ("flowshop" if jobs.is_shaped(table) else None)
    return table


def _as_matrix(table: RawTable) -> RawTable:
    """Make a table a matrix, with the user's roles over those that were proposed."""
    proposed, table.roles, table.kind = table.roles, {}, "matrix"
    table.take_wanted_roles()
    chosen = set(table.roles.values())
    table.roles = {column: role for column, role in proposed.items() if role not in chosen} | table.roles
    return table


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    """Make the instance of a table. Also returns a line that accounts for every column."""
    if table.kind is None and len(table.body) < 5 and column_titles.axes_in(" ".join(table.column(table.filled[0]))):
        raise InputError("The coordinates run along the rows. Transpose the table, so that each place has a row.")
    if table.kind is None:
        rows, columns = text.counted(len(table.body), "row"), text.counted(len(table.numeric), "column")
        raise InputError(
            Doubt(
                f"The table has {rows} and {columns} of numbers, and nothing shows what they are. A distance matrix "
                "must be square, and points need two columns or a header that names the coordinates.",
                choose("If they are processing times, read it as a flow shop", kind="flowshop"),
                fill_in("If there are coordinates among them, name those columns", columns="x=NUMBER,y=NUMBER"),
            )
        )
    reader = _READERS[table.kind]
    reader.assign(table)
    table.check_roles()
    instance, what = reader.build(name, table)
    out_of_scope.doubt_titles(table)
    kind = KINDS[table.kind]
    used = [
        f"{ROLES[role]} = {table.called(column)}"
        for role in kind.roles
        for column in table.having(role)
        if role != kind.repeated
    ]
    unused = [table.called(column) for column in table.filled if table.roles.get(column, UNUSED) == UNUSED]
    parts = [what, ", ".join(used), f"unused: {text.listed(unused, 12)}" if unused else ""]
    return instance, "; ".join(filter(None, parts))
