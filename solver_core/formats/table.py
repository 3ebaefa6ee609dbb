"""A table of points, or a square table of distances."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from solver_core.errors import InputError
from solver_core.formats.cells import NumberStyle, Row, find_delimiter, is_numeric, split_rows
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData, from_distances, from_globe, from_plane

_AXES = {
    "x": "x", "xcoord": "x", "easting": "x", "y": "y", "ycoord": "y", "northing": "y", "z": "z", "zcoord": "z",
    "lat": "lat", "latitude": "lat", "lon": "lon", "lng": "lon", "long": "lon", "longitude": "lon",
}  # fmt: skip
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")
_MAX_ROWS = TourData.max_size + 100


def read_table(name: str, content: str) -> Instance:
    delimiter = find_delimiter(content)
    rows = list(islice(split_rows(content, delimiter), _MAX_ROWS))
    if len(rows) == _MAX_ROWS:
        raise InputError(f"The table has more rows than the limit for a TSP, which is {TourData.max_size:,}.")
    header, body = _split_header(_without_empty_columns(rows))
    TourData.check_size(len(body))
    # A matrix's places may be called X and Y, but then its rows are too.
    axes = {} if header[-len(body) :] == [row.cells[0] for row in body] else _named_axes(header)
    style = NumberStyle(body, delimiter)
    first = None if axes else _first_matrix_column(header, body)
    if first is None:
        _refuse_lookalikes(header, body, axes)
        instance = _read_points(name, header, body, axes or _unnamed_axes(body), style)
    else:
        instance = _read_matrix(name, header, body, first, style)
    return replace(instance, notes=instance.notes + style.notes)


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Titles, comments and the header have no numbers. A matrix may instead repeat numeric labels on top."""
    start = next(
        (k for k, row in enumerate(rows) if any(map(is_numeric, row.cells)) and not _is_comment(row)), len(rows)
    )
    body = [row for row in rows[start:] if not _is_comment(row)]
    while len(body) > 1 and len(body[0].cells) > 1 and _is_title(body[0], body[1]):
        rows, start, body = body, 1, body[1:]
    labels = [row.cells[0] for row in body[1:]]
    if (
        len(body) > 2
        and body[0].cells[-len(labels) :] == labels
        and not (len(body[0].cells) > len(labels) and is_numeric(body[0].cells[0]))
    ):
        return body[0].cells, body[1:]
    above = [row.cells for row in reversed(rows[:start]) if len(row.cells) > 1]
    # A row of units may stand below the one that names the axes.
    return next(filter(_named_axes, above), above[0] if above else []), body


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    used = sorted({column for _, cells in rows for column, cell in enumerate(cells) if cell})
    if used[-1] + 1 == len(used):
        return rows
    return [Row(line, [cells[column] for column in used if column < len(cells)]) for line, cells in rows]


def _refuse_lookalikes(header: list[str], body: list[Row], axes: dict[str, int]) -> None:
    """Tables that would pass for points, and give a wrong tour."""
    if any(cell.lower().rstrip(":") in _TOTALS for cell in body[-1].cells):
        raise InputError(f"Line {body[-1].line} looks like a total, not a place. Remove it, or rename it.")
    if axes:
        return
    if len(set(filter(None, header)) & {row.cells[0] for row in body}) > 1:
        raise InputError("Rows and columns have the same names, as in a distance matrix, but the table is not square.")
    named = [title for title in header if title.lower() in _AXES]
    if len(named) == 1:
        raise InputError(f"The header names the coordinate {named[0]!r}, but not the other one.")


def _is_comment(row: Row) -> bool:
    if row.cells[0].startswith("```"):
        return True
    return row.cells[0].startswith("#") and (row.cells[0] == "#" or sum(map(is_numeric, row.cells)) < 2)


def _is_title(row: Row, following: Row) -> bool:
    """A line that stands above a header, though it holds a number such as a year."""
    return not any(map(is_numeric, following.cells)) and bool(_named_axes(following.cells))


def _named_axes(header: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, title in enumerate(header):
        words = re.findall("[a-z]+", title.lower())
        if axis := next((_AXES[word] for word in words if word in _AXES), None):
            found.setdefault(axis, column)
    for wanted in (("lat", "lon"), ("x", "y", "z"), ("x", "y")):
        if found.keys() >= set(wanted):
            return {axis: found[axis] for axis in wanted}
    return {}


def _first_matrix_column(header: list[str], body: list[Row]) -> int | None:
    """Where the distances start, after any column of names. None if the table is not a matrix."""
    n, width = len(body), max(len(row.cells) for row in body)
    first = width - n
    if first not in (0, 1) or (first == 0 and not any(is_numeric(row.cells[0]) for row in body)):
        return None
    diagonal = [row.cells[first + k] if first + k < len(row.cells) else "" for k, row in enumerate(body)]
    empty = all(not is_numeric(cell) or not cell.strip("0.,") for cell in diagonal)
    numeric_columns = sum(map(is_numeric, body[0].cells))
    # Three points with a label each are square too.
    if n <= 3:
        return first if empty else None
    return first if numeric_columns >= n - 1 and (first == 0 or header or empty) else None


def _read_matrix(name: str, header: list[str], body: list[Row], first: int, style: NumberStyle) -> Instance:
    n = len(body)
    distances = np.zeros((n, n))
    for k, (line, cells) in enumerate(body):
        padded = cells[first:] + [""] * (n + first - len(cells))
        distances[k] = [0.0 if column == k else style.read(cell, line) for column, cell in enumerate(padded)]
    names = [row.cells[0] for row in body] if first else header[-n:]
    if first and sorted(header[-n:]) == sorted(names) and header[-n:] != names:
        raise InputError("The columns are named in another order than the rows.")
    return replace(from_distances(name, distances), names=tuple(names) if len(names) == n else ())


def _unnamed_axes(body: list[Row]) -> dict[str, int]:
    sample = [row.cells for row in body[:50]]
    columns = [
        column
        for column in range(max(map(len, sample)))
        if 2 * sum(column < len(cells) and is_numeric(cells[column]) for cells in sample) >= len(sample)
    ]
    if len(columns) == 3:
        counted = [cells[columns[0]].lstrip("0") for cells in sample if len(cells) > columns[0]]
        if any(counted == [str(k or "") for k in range(start, start + len(sample))] for start in (0, 1)):
            columns = columns[1:]
    if len(columns) != 2:
        raise InputError(
            f"The table has {len(body)} rows and {len(columns)} columns of numbers. A distance matrix must be square; "
            "points need two columns, or a header that names x and y, or latitude and longitude."
        )
    return dict(zip("xy", columns, strict=True))


def _read_points(name: str, header: list[str], body: list[Row], axes: dict[str, int], style: NumberStyle) -> Instance:
    width = max(len(header), len(body[0].cells), max(axes.values()) + 1)
    table = [cells + [""] * (width - len(cells)) for _, cells in body]
    for line, cells in body:
        if any(map(is_numeric, cells[width:])):
            raise InputError(f"Line {line}: there are {len(cells)} values, but the table has {width} columns.")
    points = np.array(
        [
            [style.read(cells[column], row.line) for column in axes.values()]
            for cells, row in zip(table, body, strict=True)
        ]
    )
    others = [column for column in range(width) if column not in axes.values()]
    worded = [column for column in others if table[0][column] and not is_numeric(table[0][column])]
    names = tuple(cells[(worded or others)[0]] for cells in table) if others else ()
    if "lat" not in axes:
        return replace(from_plane(name, points), names=names)
    for row, (latitude, longitude) in zip(body, points, strict=True):
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(f"Line {row.line}: latitude {latitude:g}, longitude {longitude:g} is not on the globe.")
    return replace(from_globe(name, points), names=names)
