"""A table of distances: a square or one half of it, perhaps with names above, at the left or on the diagonal."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import oddities
from solver_core.formats.tables.cell_values import Numbers, counts, is_numeric, is_value, is_word, is_zero
from solver_core.formats.tables.cells import BLANKS, Row, trimmed
from solver_core.formats.tables.header_and_body import TOP, HeaderAndBody, gives_units, is_numbered
from solver_core.formats.tables.lazy_cells import WIDE, lazily
from solver_core.formats.tables.readers import roads
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData

Cells = list[Sequence[str]]
_HUGE = 999  # The least number that people put on a diagonal to bar it.


def _key(name: str) -> str:
    """Reduce a name to what is compared, so that "1.0" equals "1", and "OSLO" equals "Oslo"."""
    return f"{float(name):.15g}" if text.NUMBER.fullmatch(name) else " ".join(name.casefold().split())


def is_idle(diagonal: list[str]) -> bool:
    """Whether a diagonal holds what people put where a place meets itself: 0, a dash, a word, or one huge number."""
    numbers = {cell for cell in diagonal if is_value(cell) and not is_zero(cell)}
    if not numbers:
        return True
    marker = numbers.pop()
    huge = marker.startswith("-") or (text.NUMBER.fullmatch(marker) is not None and float(marker) >= _HUGE)
    return huge and not numbers and diagonal.count(marker) == len(diagonal) > 1


def diagonal_of(rows: Cells) -> list[str]:
    """Return the cells on a square's diagonal. Where a row is too short, its cell is blank."""
    return [cells[k] if k < len(cells) else "" for k, cells in enumerate(rows)]


def _flush_right(cells: Sequence[str], blanks: int, width: int) -> Sequence[str]:
    """Pad a row of an upper triangle on the left, so that it ends in the square's last column."""
    return [*[""] * (width - len(cells) + blanks), *cells[blanks:]]


def _is_triangle(lengths: list[int]) -> bool:
    """Whether rows of these lengths start with at most one cell, and each has one more than the last."""
    return len(lengths) > 1 and lengths[0] <= 1 and lengths == list(range(lengths[0], lengths[0] + len(lengths)))


def _squared(rows: Cells) -> Cells | None:
    """Arrange rows as the square that they are, or are a triangle of. Returns None if they are neither."""
    blanks = [0 if cells and cells[0] else next((k for k, cell in enumerate(cells) if cell), 0) for cells in rows]
    spans = [len(cells) - blank for cells, blank in zip(rows, blanks, strict=True)]
    if _is_triangle(spans):  # The lower one.
        return rows if is_idle(diagonal_of(rows)) else [[], *rows]
    if _is_triangle(spans[::-1]):  # The upper one.
        tips = [cells[blank] for cells, blank in zip(rows, blanks, strict=True) if cells]
        lacks_diagonal = spans[-1] == 1 and not is_idle(tips)  # Then the last place has no row.
        last: Cells = [[]] if lacks_diagonal else []
        padded = zip(rows + last, [*blanks, 0], strict=False)
        return [lazily(_flush_right, cells, blank, len(rows + last)) for cells, blank in padded]
    return rows if max(map(len, rows)) == len(rows) else None


def _picked(row: Row, columns: list[int], adjacent: bool) -> Sequence[str]:
    if adjacent:
        return trimmed(row.cells[columns[0] : columns[-1] + 1])
    cells = list(row.cells)
    return trimmed([cells[column] if column < len(cells) else "" for column in columns])


def _distances(table: RawTable, columns: list[int]) -> Cells:
    adjacent = bool(columns) and columns[-1] - columns[0] + 1 == len(columns)
    return [lazily(_picked, row, columns, adjacent) for row in table.body]


def _frames(frame: HeaderAndBody) -> Iterator[tuple[Row | None, list[Row]]]:
    """Yield each header and body that a matrix might have. Its first row can have a word, or no number at all."""
    if frame.wanted.header is not None:
        header = next((row for row in frame.grid.rows if row.line == frame.wanted.header), None)
        body = [row for row in frame.rows if row.line > frame.wanted.header]
        yield from ((header, body[k:]) for k in range(1 if header or frame.exact else frame.start + 1) if body[k:])
        return
    for start in range(min(len(frame.rows), TOP)):
        yield frame.rows[start - 1] if start else None, frame.rows[start:]


def named(frame: HeaderAndBody) -> RawTable | None:
    """Find the matrix whose header repeats the names of its rows, or return None."""
    for header, body in _frames(frame):
        if len(body) > WIDE and header and header.line > frame.rows[frame.start].line + 3:
            break  # Looking further would take long.
        if not frame.exact and not body[0].cells[0] and gives_units(body[0]):
            body = body[1:]
        if header is None or len(body) < 2 or not 0.5 < len(header.cells) / len(body) < 3:
            continue
        worded = [column for column, cell in enumerate(body[-1].cells) if is_word(cell)]
        for column in dict.fromkeys([0, 1, 2, *worded[:2]]):
            if table := _named_in(frame, header, body, column):
                return table
    return None


def _named_in(frame: HeaderAndBody, header: Row, body: list[Row], column: int) -> RawTable | None:
    """Make the matrix whose rows are named in this column, if the header repeats most of those names."""
    labels = [row.at(column) for row in body]
    keys = {_key(label) for label in labels if any(map(str.isalnum, label))}
    shared = [k for k, title in enumerate(header.cells) if _key(title) in keys]
    if len(shared) < 2 or 2 * len(shared) <= len(body) or 2 * len(keys) <= len(body):
        return None
    numbered = 2 * sum(map(is_value, labels)) > len(keys) and sum(map(is_word, labels)) < 2
    if not numbered:
        has_other_numbers = any(is_numeric(title) and _key(title) not in keys for title in header.cells[1:])
        is_row_of_a_list = header.line > frame.rows[frame.start].line and any(map(is_value, header.cells))
        if has_other_numbers or is_row_of_a_list:
            return None
    table, width = frame.table(header, body), max(len(row.cells) for row in body)
    lacks_corner = column in shared or (len(header.cells) == width - 1 and column <= shared[0])
    if lacks_corner:
        if numbered and not (counts(header.cells) and len(header.cells) < width):
            return None
        table.titles = [""] * max(1, column + 1 - shared[0]) + table.titles
    elif table.separator == BLANKS:  # The corner may have several words.
        table.titles = table.titles[max(0, min(shared[0] - column - 1, len(table.titles) - width)) :]
    if numbered and not _numbers_are_names(table, column):
        return None
    of_places = {c for c in table.filled if _key(table.title(c)) in keys}
    if any(c != column and c in of_places and is_word(body[0].at(c)) and is_word(body[-1].at(c)) for c in table.worded):
        return None  # Two rows of a from–to list.
    remarks = {c for c in table.worded if c not in of_places and any(map(is_word, table.column(c)))}
    distances = [c for c in table.filled if (c > column or c in of_places) and c not in remarks]
    table.roles = dict.fromkeys(distances, "distance") | {column: "name"}
    return table


def _numbers_are_names(table: RawTable, column: int) -> bool:
    """Whether a column of numbers that the header repeats holds the places' names.

    The first row of any symmetric matrix repeats its first column, so the corner and the diagonal must tell.
    """
    corner = table.title(column)
    labels, above = (list(map(_key, names)) for names in (table.column(column), table.titles[column + 1 :]))
    if is_value(corner) or set(above) != set(labels):
        return False
    diagonal = [row.at(column + 1 + above.index(label)) for row, label in zip(table.body, labels, strict=True)]
    if not is_idle(diagonal) or (corner and corner in diagonal):
        return False
    return counts(labels) or all(map(is_value, diagonal)) or (is_word(corner) and not any(map(is_word, diagonal)))


def _starts_like_matrix(square: Cells) -> bool:
    """Whether words stand only on a square's diagonal, and a first row without numbers is a triangle's tip."""
    diagonal = diagonal_of(square[:2])
    edge = [*square[0][1:], *(cells[0] for cells in square[1:] if cells)]
    title = len(square) > 2 and not any(map(is_value, square[0][1:])) and any(map(is_value, square[1][2:]))
    title = title or (len(square) > 1 and is_word(diagonal[0]) and not is_word(diagonal[1]))
    shifted = len(square) > 2 and not square[0] and is_idle(diagonal_of(square[1:]))
    return not title and not shifted and not any(map(is_word, edge))


def shaped(frame: HeaderAndBody, strict: bool) -> RawTable | None:
    """Find the matrix that the rows' lengths show, or return None. If `strict`, its diagonal must show it too."""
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
            if not is_idle(diagonal_of(square)) and (strict or (lead and table.wanted.implied_kind != "matrix")):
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
    """Give roles to the columns of a table that was said to be a matrix, though neither names nor shape show one."""
    table.offer("name", table.worded[:1])
    if not table.having("distance"):
        table.roles |= dict.fromkeys(table.free(table.filled), "distance")


def _by_names(table: RawTable, rows: Cells, above: list[str], left: list[str]) -> tuple[Cells, list[str], list[int]]:
    """Put rows and columns in the order of the rows' names. Returns the cells, the names, and each row's line."""
    for names in (above, left):
        if len(set(map(_key, names))) < len(names):
            raise InputError("Rows and columns are named differently, and a name occurs twice. Make the names unique.")
    if all(len(a) == len(b) + 1 for a, b in pairwise(rows)):
        rows = [lazily(_flush_right, cells, 0, len(above)) for cells in rows]
    known = set(keys := list(map(_key, left)))
    others = [name for name in above if _key(name) not in known]
    names = [*others, *left] if others == above[:1] else [*left, *others]
    source = {_key(name): k for k, name in enumerate(above)}
    found = {key: (Row(0, cells), row.line) for key, cells, row in zip(keys, rows, table.body, strict=True)}
    order = [source.get(_key(name), len(above)) for name in names]
    placed = [found.get(_key(name), (Row(0, []), 0)) for name in names]
    square = [lazily(_picked, row, order, False) for row, _ in placed]
    if odd := [*others, *(name for name in left if _key(name) not in source)]:
        cell = [Row(0, cells).at for cells in square]
        both = any(is_value(cell[a](b)) and is_value(cell[b](a)) for a in range(len(names)) for b in range(a))
        if both or len(odd) > 2:
            cause = "Rows and columns have the same names, as in a distance matrix, but the table is not square: "
            cause += f"{text.listed(odd)} {'is' if len(odd) == 1 else 'are'} on one side only. Correct the names."
            unused = ",".join(f"unused={table.titles.index(name) + 1}" for name in others)
            lines = tuple(line for key, (_, line) in found.items() if key not in source)
            extra = {name: value for name, value in (("columns", unused), ("skip", lines)) if value}
            raise InputError(Doubt(cause, choose("Or leave out what is no place", **extra)))
    return square, names, [line for _, line in placed]


def arranged(table: RawTable) -> tuple[Cells, list[str], list[int]]:
    """Arrange a table as a square. Returns its cells, its names if it has any, and each row's line."""
    columns, lines = table.having("distance"), [row.line for row in table.body]
    rows, left = _distances(table, columns), list(table.names())
    above = list(trimmed([table.title(column) for column in columns]))
    if long := next((row for row, cells in zip(table.body, rows, strict=True) if 0 < len(above) < len(cells)), None):
        raise InputError(f"Line {long.line}: there are more distances than the header has names.")
    shared = set(map(_key, above)) & set(map(_key, left))
    moved = len(above) != len(left) or any(
        _key(a) != _key(b) and _key(a) in shared for a, b in zip(above, left, strict=True)
    )
    if len(shared) > 1 and moved and not (all(map(is_value, left)) and len(shared) < len(left)):
        return _by_names(table, rows, above, left)
    if table.separator == BLANKS and shared and all(len(cells) == len(rows) - 1 for cells in rows):
        rows = [lazily(lambda k, cells: [*cells[:k], "", *cells[k:]], k, cells) for k, cells in enumerate(rows)]
    if (square := _squared(rows)) is None:
        raise InputError(
            f"A distance matrix must be square, or a triangle, but this has {text.counted(len(rows), 'row')} and "
            f"{text.counted(max(map(len, rows)), 'column')} of distances."
        )
    if len(square) > len(rows):
        added = len(rows) if square[0] else 0  # A triangle without its diagonal lacks its first row, or its last.
        lines.insert(added, 0)
        if left:
            left.insert(added, "")
    diagonal = diagonal_of(square)
    on_diagonal = diagonal if all(map(is_word, diagonal)) and len(set(diagonal)) == len(square) else []
    return square, next((names for names in (left, above, on_diagonal) if len(names) == len(square)), []), lines


def _padding(distances: np.ndarray) -> list[float] | None:
    """List the one value below the diagonal. The list is empty if that half is blank, and None if it holds several."""
    found: set[float] = set()
    for k, row in enumerate(distances):
        if len(found := found | set(np.unique(row[:k][~np.isnan(row[:k])]).tolist())) > 1:
            return None
    return list(found)


def mirror(table: RawTable, distances: np.ndarray, padded: bool = True) -> bool:
    """Fill a blank half from the other one, and if `padded` also a half with a single value. Returns whether it did."""
    n, layout = len(distances), table.wanted.layout
    for view in (distances, distances.T) if n > 1 and layout != "full" else ():
        if (padding := _padding(view)) is None or (padding and not padded):
            continue
        if padding and (_padding(view.T) == padding or not (padding[0] <= 0 or n > 3 or layout == "half")):
            continue
        if padding and layout is None:
            cause = f"One half of the matrix is all {f'{padding[0]:g}' if padding[0] else 'zero'}, which is taken for "
            remedy = choose("If those are one-way distances, read it as written", layout="full")
            table.doubts.append(Doubt(f"{cause}padding: the other half holds both ways.", remedy))
        for k in range(n):
            view[k, :k] = view[:k, k]
        return True
    if layout == "half" and not np.array_equal(distances, distances.T, equal_nan=True):
        raise InputError("Both halves of the matrix hold distances, so neither can be mirrored.")
    return False


def _refuse_gaps(table: RawTable, square: Cells, gaps: np.ndarray, names: list[str], lines: list[int]) -> None:
    """Refuse a cell without a distance, unless the user has declared it or its mirror image a missing road."""
    for a in np.flatnonzero(gaps.any(axis=1)).tolist():
        row = Row(lines[a], list(square[a]))
        for b in np.flatnonzero(gaps[a]).tolist():
            cell = row.at(b)
            is_twin = table.layout == "half" and not cell and bool(Row(0, square[b]).at(a))
            if not is_twin and not roads.stands_for_no_road(table, cell):
                pair = f"{names[a]} to {names[b]}" if names else f"row {a + 1} to column {b + 1}"
                raise roads.gap(f"Line {lines[a] or lines[b]}: {pair}", cell)


def _doubt_totals(table: RawTable, distances: np.ndarray, lines: list[int]) -> None:
    """Doubt a last row and column of sums, which make the matrix one place larger and leave it square."""
    if len(distances) > 3 and lines[-1] and not table.is_chosen(oddities.ROWS):
        last, above = distances[-1, :-1], distances[:-1, :-1]
        if last.any() and any(np.allclose(last, above.sum(axis=0) / count) for count in (1, len(last), len(last) - 1)):
            remedy = choose(
                "If so, leave both out", skip=(lines[-1],), columns=f"unused={table.having('distance')[-1] + 1}"
            )
            cause = f"Line {lines[-1]} and the last column are read as a place, but look like totals or means."
            table.doubts.append(Doubt(cause, remedy))


def _numbers_of(table: RawTable, numbers: Numbers, square: Cells, lines: list[int]) -> np.ndarray:
    """Read a square's cells, with 0 on the diagonal and NaN where a cell holds no distance."""
    distances, marker = np.full((len(square), len(square)), np.nan), table.wanted.no_road
    for k, (cells, line) in enumerate(zip(square, lines, strict=True)):
        if marker and is_word(marker):  # A word for no road would be refused as no number, where a dash is not.
            cells = ["-" if roads.stands_for_no_road(table, cell) else cell for cell in cells]
        distances[k, : len(cells)] = numbers.row(cells, line, ignored=k)
    np.fill_diagonal(distances, 0)
    return distances


def _doubt_shape(table: RawTable, square: Cells, names: list[str]) -> None:
    """Doubt a square whose diagonal, names or first row are not those of a distance matrix."""
    if not is_idle(diagonal_of(square)):
        table.doubt_kind(
            "The table is square, so it is read as distances, but its diagonal is not zero and is ignored.",
            choose("Say what it holds", kind=["matrix", "flowshop", "points"]),
        )
    elif names and table.titles and not set(map(_key, names)) & set(map(_key, table.titles)):
        table.doubt_kind(
            "Rows and columns are named differently, but are read as the same places in the same order.",
            choose("Say what the table holds", kind=["matrix", "flowshop"]),
        )
    elif table.header is None and len(square) > 3 and table.wanted.header is None:
        _doubt_names(table, square)


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    """Make the tour instance in a matrix, and say what was read."""
    TourData.check_size(len(table.body))
    table.check_totals()
    square, names, lines = arranged(table)
    n, numbers = len(square), table.numbers(table.having("distance"))
    distances = _numbers_of(table, numbers, square, lines)
    table.layout = "half" if mirror(table, distances) else "full"
    _refuse_gaps(table, square, np.isnan(distances), names, lines)
    _doubt_shape(table, square, names)
    _doubt_totals(table, distances, lines)
    unit = table.unit(numbers, table.having("name"))
    what = f"Distances between {text.counted(n, 'place')}"
    if unit:
        what += f", in {unit}"
    if table.layout == "half":
        what += ", one half mirrored"
    return roads.instance_of(name, table, distances, names, unit), what


def _doubt_names(table: RawTable, square: Cells) -> None:
    """Doubt a first row or column that is read as distances, but could number the places."""
    top, left = list(square[0][1:]), [cells[0] if cells else "" for cells in square[1:]]
    line, numbers = table.body[0].line, "read as distances, but could be the places' numbers."
    if not square[0] and counts(left):
        table.doubts.append(Doubt(f"The first column is {numbers}", choose("If so, say so", columns="name=1")))
    elif not any(square[-1]) and counts(top) and not is_value(left[0]):
        table.doubts.append(Doubt(f"Line {line} is {numbers}", choose("If so, skip it", skip=(line,))))
    elif top == left and (counts(top) or (not square[0][0] and len(set(top)) == len(top))):
        remedy = choose("If so, make that line the header", header=line, columns="name=1")
        table.doubts.append(Doubt(f"Line {line} and the first column are {numbers}", remedy))
