"""A table of distances: a square or one half of it, perhaps with names above, at the left or on the diagonal."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables.cell_values import counts, is_numeric, is_value, is_word, is_zero
from solver_core.formats.tables.cells import BLANKS, Row, trimmed
from solver_core.formats.tables.header_and_body import TOP, HeaderAndBody, gives_units, is_numbered
from solver_core.formats.tables.table import RawTable
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData, from_distances

Cells = list[list[str]]


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _idle(diagonal: list[str]) -> bool:
    """Whether it holds what people put where a place meets itself: 0, a dash, a word, or one huge number."""
    numbers = {cell for cell in diagonal if is_value(cell) and not is_zero(cell)}
    if not numbers:
        return True
    marker = numbers.pop()
    huge = marker.startswith("-") or (text.NUMBER.fullmatch(marker) is not None and float(marker) >= 999)
    return huge and not numbers and diagonal.count(marker) == len(diagonal) > 1


def _diagonal(rows: Cells) -> list[str]:
    return [cells[k] if k < len(cells) else "" for k, cells in enumerate(rows)]


def _squared(rows: Cells) -> Cells | None:
    """The rows of the square that these are, or are a triangle of."""
    blanks = [next((k for k, cell in enumerate(cells) if cell), 0) for cells in rows]
    spans = [len(cells) - blank for cells, blank in zip(rows, blanks, strict=True)]
    if len(rows) > 1 and spans[0] <= 1 and spans == list(range(spans[0], spans[0] + len(rows))):
        return rows if _idle(_diagonal(rows)) else [[], *rows]
    if len(rows) > 1 and spans[-1] <= 1 and spans[::-1] == list(range(spans[-1], spans[-1] + len(rows))):
        rows = [cells[blank:] for cells, blank in zip(rows, blanks, strict=True)]
        rows += [[]] * (spans[-1] == 1 and not _idle([cells[0] for cells in rows]))
        return [[""] * (len(rows) - len(cells)) + cells for cells in rows]
    return rows if max(map(len, rows)) == len(rows) else None


def _distances(table: RawTable, columns: list[int]) -> Cells:
    if columns and columns[-1] - columns[0] + 1 == len(columns):
        return [trimmed(row.cells[columns[0] : columns[-1] + 1]) for row in table.body]
    return [trimmed([row.at(column) for column in columns]) for row in table.body]


def _frames(frame: HeaderAndBody) -> Iterator[tuple[Row | None, list[Row]]]:
    """Each header and body that a matrix might have. Its first row can have a word, or no number at all."""
    if frame.wanted.header is not None:
        header = next((row for row in frame.grid.rows if row.line == frame.wanted.header), None)
        body = [row for row in frame.rows if row.line > frame.wanted.header]
        yield from ((header, body[k:]) for k in range(1 if header or frame.exact else frame.start + 1) if body[k:])
        return
    for start in range(min(len(frame.rows), TOP)):
        yield frame.rows[start - 1] if start else None, frame.rows[start:]


def named(frame: HeaderAndBody) -> RawTable | None:
    """The matrix whose header repeats the names of its rows."""
    for header, body in _frames(frame):
        if not frame.exact and not body[0].cells[0] and gives_units(body[0]):
            body = body[1:]
        if header is None or len(body) < 2 or not 0.5 < len(header.cells) / len(body) < 3:
            continue
        for column in dict.fromkeys([0, 1, 2, *[k for k, cell in enumerate(body[-1].cells) if is_word(cell)][:2]]):
            labels = [row.at(column) for row in body]
            keys = {_key(label) for label in labels if any(map(str.isalnum, label))}
            shared = [k for k, title in enumerate(header.cells) if _key(title) in keys]
            if len(shared) < 2 or 2 * len(shared) <= len(body) or 2 * len(keys) <= len(body):
                continue
            numbered = 2 * sum(map(is_value, labels)) > len(keys) and sum(map(is_word, labels)) < 2
            if not numbered and any(is_numeric(title) and _key(title) not in keys for title in header.cells[1:]):
                continue
            table, width = frame.table(header, body), max(len(row.cells) for row in body)
            if column in shared or (len(header.cells) == width - 1 and column <= shared[0]):  # There is no corner cell.
                if numbered and not (counts(header.cells) and len(header.cells) < width):
                    continue
                table.titles = [""] * max(1, column + 1 - shared[0]) + table.titles
            elif table.separator == BLANKS:
                table.titles = table.titles[max(0, min(shared[0] - column - 1, len(table.titles) - width)) :]
            if numbered and not _numbers_are_names(table, column):
                continue
            remarks = {
                c for c in table.worded if any(map(is_word, table.column(c))) and _key(table.title(c)) not in keys
            }
            after = [c for c in table.filled if c > column or _key(table.title(c)) in keys]
            table.roles = {c: "distance" for c in after if c not in remarks} | {column: "name"}
            return table
    return None


def _numbers_are_names(table: RawTable, column: int) -> bool:
    """The first row of any symmetric matrix repeats its first column, so the corner and the diagonal must tell."""
    corner, labels, above = table.title(column), table.column(column), table.titles[column + 1 :]
    if is_value(corner) or set(above) != set(labels):
        return False
    diagonal = [row.at(column + 1 + above.index(row.at(column))) for row in table.body]
    if not _idle(diagonal) or (corner and corner in diagonal):
        return False
    return counts(labels) or all(map(is_value, diagonal)) or (is_word(corner) and not any(map(is_word, diagonal)))


def _starts_like_matrix(square: Cells) -> bool:
    """Words stand only on its diagonal, and a first row without numbers is the tip of a triangle."""
    diagonal = _diagonal(square[:2])
    edge = [*square[0][1:], *(cells[0] for cells in square[1:] if cells)]
    title = len(square) > 2 and not any(map(is_value, square[0][1:])) and any(map(is_value, square[1][2:]))
    title = title or (len(square) > 1 and is_word(diagonal[0]) and not is_word(diagonal[1]))
    shifted = len(square) > 2 and not square[0] and _idle(_diagonal(square[1:]))
    return not title and not shifted and not any(map(is_word, edge))


def shaped(frame: HeaderAndBody, strict: bool) -> RawTable | None:
    """The matrix that the rows' lengths show. If `strict`, its diagonal must show it too."""
    for header, body in _frames(frame):
        above = [row for row in frame.rows[:TOP] if row.line < body[0].line]
        counted = bool(above) and set(above[-1].cells) <= {str(len(body)), str(len(body) + 1)}
        if frame.wanted.header is None and len(above) > frame.start + (
            counted or is_numbered(above[-1]) if above else 0
        ):
            break
        if max(len(row.cells) for row in body) < len(body) - 1:
            continue
        table = frame.table(None, body)
        for lead in range(3):
            labels = table.column(table.filled[lead - 1]) if 0 < lead <= len(table.filled) else []
            if lead and not (counts(labels) or not any(map(is_value, labels))):
                break
            columns = table.filled[lead:]
            square = _squared(rows := _distances(table, columns))
            if square is None or not _starts_like_matrix(square):
                continue
            if not _idle(_diagonal(square)) and (strict or (lead and table.wanted.implied_kind != "matrix")):
                continue
            if square is not rows and len(square) < 3 and not table.wanted.implied_kind:
                continue
            if header and not counted and len(square) <= len(header.cells) <= table.width + 2:
                table = frame.table(header, body)
                table.titles = [""] * (columns[0] + len(square) - len(header.cells)) + table.titles
            if lead:
                table.roles[table.filled[lead - 1]] = "name"
            table.roles |= dict.fromkeys(columns, "distance")
            return table
    return None


def assign(table: RawTable) -> None:
    """For a table that was said to be a matrix, though neither its names nor its shape show one."""
    table.offer("name", table.worded[:1])
    if not table.having("distance"):
        table.roles |= dict.fromkeys(table.free(table.filled), "distance")


def _by_names(table: RawTable, rows: Cells, above: list[str], left: list[str]) -> tuple[Cells, list[str], list[int]]:
    """Rows and columns in the order of the rows' names. Also returns the names, and each row's line."""
    for names in (above, left):
        if len(set(map(_key, names))) < len(names):
            raise InputError("Rows and columns are named differently, and a name occurs twice. Make the names unique.")
    if all(len(a) == len(b) + 1 for a, b in pairwise(rows)):
        rows = [[""] * (len(above) - len(cells)) + cells for cells in rows]
    keys = list(map(_key, left))
    others = [name for name in above if _key(name) not in set(keys)]
    names = [*others, *left] if others == above[:1] else [*left, *others]
    source = {_key(name): k for k, name in enumerate(above)}
    found = {key: (Row(0, cells), row.line) for key, cells, row in zip(keys, rows, table.body, strict=True)}
    order = [source.get(_key(name), len(above)) for name in names]
    placed = [found.get(_key(name), (Row(0, []), 0)) for name in names]
    square = [[row.at(column) for column in order] for row, _ in placed]
    if odd := [*others, *(name for name in left if _key(name) not in source)]:
        both = any(is_value(square[a][b]) and is_value(square[b][a]) for a in range(len(names)) for b in range(a))
        if both or len(odd) > 2:
            raise InputError(
                "Rows and columns have the same names, as in a distance matrix, but the table is not square: "
                f"{text.listed(odd)} {'is' if len(odd) == 1 else 'are'} on one side only. Correct the names, or leave "
                "out what is no place (--columns unused=TITLE or --skip-lines LINE)."
            )
    return square, names, [line for _, line in placed]


def _arranged(table: RawTable) -> tuple[Cells, list[str], list[int]]:
    columns, lines = table.having("distance"), [row.line for row in table.body]
    rows, left = _distances(table, columns), list(table.names())
    above = trimmed([table.title(column) for column in columns])
    if long := next((row for row, cells in zip(table.body, rows, strict=True) if 0 < len(above) < len(cells)), None):
        raise InputError(f"Line {long.line}: there are more distances than the header has names.")
    shared = set(map(_key, above)) & set(map(_key, left))
    moved = len(above) != len(left) or any(
        _key(a) != _key(b) and _key(a) in shared for a, b in zip(above, left, strict=True)
    )
    if len(shared) > 1 and moved and not (all(map(is_value, left)) and len(shared) < len(left)):
        return _by_names(table, rows, above, left)
    if table.separator == BLANKS and shared and all(len(cells) == len(rows) - 1 for cells in rows):
        rows = [[*cells[:k], "", *cells[k:]] for k, cells in enumerate(rows)]
    if (square := _squared(rows)) is None:
        raise InputError(
            f"A distance matrix must be square, or a triangle, but this has {text.counted(len(rows), 'row')} and "
            f"{text.counted(max(map(len, rows)), 'column')} of distances."
        )
    if len(square) > len(rows):
        lower = not square[0]
        lines, left = ([0, *lines], ["", *left] * bool(left)) if lower else ([*lines, 0], [*left, ""] * bool(left))
    diagonal = _diagonal(square)
    on_diagonal = diagonal if all(map(is_word, diagonal)) and len(set(diagonal)) == len(square) else []
    return square, next((names for names in (left, above, on_diagonal) if len(names) == len(square)), []), lines


def _mirror(table: RawTable, distances: np.ndarray) -> bool:
    """Fill a half that is blank or padded from the other one."""
    n = len(distances)
    below = np.tri(n, k=-1, dtype=bool)
    for view in (distances, distances.T) if n > 1 and table.wanted.layout != "full" else ():
        half, other = view[below], view.T[below]
        padding = half[~np.isnan(half)]
        constant = len(padding) and (padding == padding[0]).all() and not (other == padding[0]).all()
        if not len(padding) or (constant and (padding[0] <= 0 or n > 3 or table.wanted.layout == "half")):
            if len(padding) and table.wanted.layout is None:
                table.doubts.append(
                    f"One half of the matrix is all {f'{padding[0]:g}' if padding[0] else 'zero'}, which is taken for "
                    "padding: the other half holds both ways. If those are one-way distances, read it as written "
                    "(--layout full)."
                )
            view[below] = other
            return True
    if table.wanted.layout == "half" and not np.array_equal(distances, distances.T):
        raise InputError("Both halves of the matrix hold distances, so neither can be mirrored.")
    return False


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    TourData.check_size(len(table.body))
    table.check_totals()
    square, names, lines = _arranged(table)
    n, numbers = len(square), table.numbers(table.having("distance"))
    distances = np.full((n, n), np.nan)
    for k, (cells, line) in enumerate(zip(square, lines, strict=True)):
        distances[k, : len(cells)] = numbers.row([*cells[:k], "", *cells[k + 1 :]][: len(cells)], line)
    np.fill_diagonal(distances, 0)
    table.layout = "half" if _mirror(table, distances) else "full"
    for a, b in np.argwhere(np.isnan(distances)).tolist()[:1]:
        pair = f"{names[a]} to {names[b]}" if names else f"row {a + 1} to column {b + 1}"
        if cell := Row(0, square[a]).at(b):
            raise InputError(f"Line {lines[a]}: {pair} is {cell!r}. For a way that is barred, give a large number.")
        raise InputError(f"Line {lines[a] or lines[b]}: a value is missing, from {pair}.")
    if not _idle(_diagonal(square)):
        table.doubt_kind(
            "The table is square, so it is read as distances, but its diagonal is not zero and is ignored. "
            "Say what it holds (--read-as matrix, flowshop or points)."
        )
    elif names and table.titles and not set(map(_key, names)) & set(map(_key, table.titles)):
        table.doubt_kind(
            "Rows and columns are named differently, but are read as the same places in the same order. "
            "Say what the table holds (--read-as matrix or flowshop)."
        )
    elif table.header is None and n > 3 and table.wanted.header is None:
        _doubt_names(table, square)
    what = f"distances between {text.counted(n, 'place')}" + f", in {numbers.unit}" * bool(numbers.unit)
    what += ", one half mirrored" * (table.layout == "half")
    return replace(from_distances(name, distances), names=tuple(names)), what[0].upper() + what[1:]


def _doubt_names(table: RawTable, square: Cells) -> None:
    top, left = square[0][1:], [cells[0] if cells else "" for cells in square[1:]]
    if not square[0] and counts(left):
        table.doubts.append(
            "The first column is read as distances, but could be the places' numbers. If so, say so (--columns name=1)."
        )
    elif not any(square[-1]) and counts(top) and not is_value(left[0]):
        line = table.body[0].line
        table.doubts.append(
            f"Line {line} is read as distances, but could be the places' numbers. If so, skip it (--skip-lines {line})."
        )
    elif top == left and (counts(top) or (not square[0][0] and len(set(top)) == len(top))):
        line = table.body[0].line
        table.doubts.append(
            f"Line {line} and the first column are read as distances, but could be the places' numbers. "
            f"If so, make that line the header (--header-line {line} --columns name=1)."
        )
