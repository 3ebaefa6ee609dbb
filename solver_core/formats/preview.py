"""A file's cells, the reading proposed for them, and the instance or the fault that follows from it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache, partial
from typing import Any

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError
from solver_core.formats import archives, flowshop, qaplib, text, tsplib
from solver_core.formats.size_and_numbers import SizeAndNumbers
from solver_core.formats.tables import arrays, durations, kind_detection, printed_lists, workbook
from solver_core.formats.tables.cell_values import counts, is_word
from solver_core.formats.tables.cells import CellGrid, Row, split_square, split_text
from solver_core.formats.tables.header_and_body import HeaderAndBody
from solver_core.formats.tables.lazy_cells import forget_rows
from solver_core.formats.tables.options import SEPARATORS, UNUSED, TableOptions
from solver_core.formats.tables.readers import assignment, matrix
from solver_core.problems.data import TooLarge
from solver_core.problems.doubts import Doubt, choose, fill_in, message_of, prefixed
from solver_core.problems.flow_shop.data import MAX_MACHINES
from solver_core.problems.goal import Goal
from solver_core.problems.instance import Instance

_PROBED_LINES = 25_000
_SMALLEST_MEANT = 3  # A smaller instance is more likely a few numbers that stand beside the table.
_Sheets = Mapping[str, Callable[[], CellGrid]]  # Tables by name, each read when it is asked for.


class _Source(Enum):
    """What can hold several tables."""

    WORKBOOK = auto()
    PRINTED = auto()  # JSON, or lists as a program prints them.
    ARRAY = auto()


@dataclass
class Preview:
    """A file as far as it could be read: its cells and doubts, and the instance or the error.

    `reading` holds the options that were used, with what was left open filled in as far as the reader came.
    """

    reading: TableOptions
    instance: Instance | None = None
    as_read: Instance | None = None  # Before its goal was applied, which may have failed.
    error: InputError | None = None
    summary: str = ""
    doubts: list[Doubt] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)  # Or a JSON object's tables, or a file's instances.
    is_table: bool = True  # Else its format says how it is read.
    is_collection: bool = False  # Each of its sheets is an instance.

    @property
    def fault(self) -> str:
        """The reason why there is no instance, or "". It is a Doubt if a choice would help."""
        return message_of(self.error) if self.error else ""

    def result(self) -> Instance:
        """Return the instance, or raise the fault if there is none."""
        if self.instance is None:
            raise InputError(self.fault)
        return self.instance

    def settle(self, **choices: object) -> None:
        """Record choices that the reader has made in `reading`."""
        self.reading = replace(self.reading, **choices)  # type: ignore[arg-type]


def preview(name: str, content: Any, wanted: TableOptions, checkpoint: Checkpoint = carry_on) -> Preview:
    """Read a file's bytes, pasted text or an array. It never raises InputError: a fault comes with its cells."""
    seen = Preview(wanted)
    try:
        wanted.implied_kind  # noqa: B018 - It refuses choices that contradict each other.
        if isinstance(content, bytes) and archives.is_workbook(content):
            sheets = {
                title: partial(workbook.read_sheet, content, title, checkpoint)
                for title in workbook.sheet_names(content)
            }
            seen = _from_sheets(name, dict(sheets), wanted, _Source.WORKBOOK)
        elif isinstance(content, bytes | str):
            seen = _from_text(name, content, wanted)
        else:
            seen = _from_array(name, content, wanted)
    except InputError as error:
        seen.error = error.with_traceback(None)
    forget_rows()
    if seen.instance is not None:
        # A published format needs a note only where a layout was chosen, or something was left out.
        needs_note = seen.is_table or seen.reading.layout or ";" in seen.summary
        noted = [f"{seen.summary}."] if seen.summary and needs_note else []
        notes = (*noted, *seen.doubts, *seen.instance.notes)
        seen.instance = replace(seen.instance, notes=notes, reading=seen.reading.to_json() if seen.summary else {})
    return seen


def _from_array(name: str, array: Any, wanted: TableOptions) -> Preview:
    grids = arrays.grids_of(array)
    rows = next(iter(grids.values())).rows
    if list(grids) == ["A", "B"]:
        wanted = wanted if wanted.implied_kind or wanted.sheet else replace(wanted, kind="qap")
    elif (
        wanted.header is None and len(grids) == 1 and rows and rows[0].cells[0] and not any(map(is_word, rows[0].cells))
    ):
        # A program's first row of numbers is a heading only where it holds a DataFrame's column labels.
        wanted = replace(wanted, header=int(hasattr(array, "columns") and len(rows) > len(np.asarray(array))))
    return _from_sheets(name, {key: partial(grids.__getitem__, key) for key in grids}, wanted, _Source.ARRAY)


def _from_text(name: str, content: bytes | str, wanted: TableOptions) -> Preview:
    """Read text: as TSPLIB, as a printed list, or as delimited cells."""
    separator, encoding = SEPARATORS.get(wanted.separator or ""), None
    if isinstance(content, bytes) and (large := split_square(content, wanted.encoding, separator)):
        seen, encoding = _from_cells(name, "", lambda: large[0], wanted), large[1]
    else:
        decoded, encoding = (
            (text.tidy(content), None) if isinstance(content, str) else text.decode(content, wanted.encoding)
        )
        if not decoded.strip():
            raise InputError("There is nothing in it.")
        if tsplib.is_tsplib(decoded):
            return _from_tsplib(name, decoded, wanted)
        if grids := printed_lists.bracketed(decoded):
            seen = _from_sheets(name, {key: partial(grids.__getitem__, key) for key in grids}, wanted, _Source.PRINTED)
        else:
            _refuse_early(decoded, separator, wanted)
            seen = _from_cells(name, decoded, partial(split_text, decoded, separator), wanted)
            if wanted.sheet is not None and not seen.sheets:
                raise InputError(f"There is no sheet {wanted.sheet!r}: the file holds one table.")
    seen.settle(encoding=encoding)
    names = [n for n in (*seen.instance.names, *seen.instance.second_names) if not n.isascii()] if seen.instance else []
    if names and encoding == text.FALLBACK and not wanted.encoding:
        cause = f"The names are not UTF-8, and were read as Windows-1252, as in {text.quoted(names[0])}."
        remedy = fill_in("If that is wrong, save the file as UTF-8, or choose its encoding", encoding="cp1251")
        seen.doubts.append(Doubt(cause, remedy))
    return seen


def _refuse_early(content: str, separator: str | None, wanted: TableOptions) -> None:
    """Refuse a very long table quickly, if its top shows that it has a row for each place or job."""
    if content.count("\n") > 2 * _PROBED_LINES:
        top = "\n".join(content.split("\n", _PROBED_LINES)[:-1])
        seen = _from_cells("", top, partial(split_text, top, separator), wanted)
        if seen.is_table and isinstance(seen.error, TooLarge):
            raise InputError(f"The table has {content.count(chr(10)):,} lines, and {seen.error.limit}.")


def _from_tsplib(name: str, content: str, wanted: TableOptions) -> Preview:
    seen = Preview(wanted, is_table=False)
    try:
        if wanted.kind in ("qap", "flowshop"):
            raise InputError(f"This is a TSPLIB file, so it cannot be read as {wanted.kind}.")
        seen.instance = tsplib.read_tsplib(name, content)
        if replace(wanted.with_goal(Goal()), encoding=None) != TableOptions():
            seen.doubts.append(Doubt("A TSPLIB file says how it is read, so the choices for tables were not used."))
    except InputError as error:
        seen.error = error.with_traceback(None)
    return seen


def _from_sheets(name: str, sheets: _Sheets, wanted: TableOptions, source: _Source) -> Preview:
    """Read the wanted one of several tables, or two as a QAP, or else the likeliest."""
    if not sheets:
        raise InputError("There is nothing in it.")
    sheets = {title: cache(grid) for title, grid in sheets.items()}
    pair = _two_sheets(sheets, wanted)
    if pair and (wanted.implied_kind == "qap" or any(square.says("flow") for square in pair.values())):
        return _from_two_sheets(name, sheets, pair, wanted)
    titles = [workbook.chosen(list(sheets), wanted.sheet)] if wanted.sheet else list(sheets)
    tried = {title: _from_sheet(name, sheets, title, wanted, source) for title in titles}
    # A map service sends its waypoints along with the matrix. They must not stand in for a matrix that has a fault.
    prefers_square = source is not _Source.WORKBOOK and len(titles) > 1 and wanted.implied_kind in (None, "matrix")
    squares = [title for title in titles if prefers_square and _holds_distances(sheets[title](), wanted)]
    seen = _likeliest([tried[title] for title in squares or titles])
    others = [title for title in sheets if title and title != seen.reading.sheet]
    if others and seen.instance:
        seen.summary += f"; sheet {seen.reading.sheet}; unused sheets: {text.listed(others)}"
        _doubt_sheet(seen, [other for other in tried.values() if other is not seen], could_be_qap=bool(pair))
    elif others:
        seen.error = InputError(prefixed(f"Sheet {seen.reading.sheet}", seen.fault))
    return seen


def _from_sheet(name: str, sheets: _Sheets, title: str, wanted: TableOptions, source: _Source) -> Preview:
    grid, as_text = sheets[title](), ""
    if source is not _Source.ARRAY:  # Its first row may give sizes, as those of published files do.
        lines = {row.line: ";".join(row.cells) for row in grid.rows}
        as_text = "\n".join(lines.get(line, "") for line in range(1, max(lines, default=0) + 1))
    seen = _from_cells(name, as_text, lambda: grid, replace(wanted, sheet=None))
    seen.sheets = list(sheets) if any(sheets) else []
    seen.is_table, seen.is_collection = True, False
    seen.settle(sheet=title or None)
    return seen


def _from_two_sheets(name: str, sheets: _Sheets, pair: dict[str, assignment.Square], wanted: TableOptions) -> Preview:
    seen = Preview(replace(wanted, kind="qap", sheet=None), sheets=list(sheets))
    first, second = pair
    seen.instance, seen.summary = assignment.from_squares(name, (pair[first], pair[second]), seen.doubts)
    seen.summary += f"; sheets {first} and {second}"
    if unused := [title for title in sheets if title not in pair]:
        seen.summary += f"; unused sheets: {text.listed(unused)}"
    seen.rows = [*sheets[first]().rows, *sheets[second]().rows]
    return seen


def _holds_distances(grid: CellGrid, wanted: TableOptions) -> bool:
    """Whether the cells are a square with nothing on its diagonal, whatever faults its other cells have."""
    square = assignment.square_in(grid, replace(wanted, columns=(), header=None))
    return square is not None and len(square.cells) > 1 and matrix.is_idle(matrix.diagonal_of(square.cells))


def _likeliest(tried: list[Preview]) -> Preview:
    """Choose the first table that gives an instance of some size, or any instance, or else the longest."""
    readable = sorted((seen for seen in tried if seen.instance), key=lambda seen: seen.result().n < _SMALLEST_MEANT)
    return readable[0] if readable else max(tried, key=lambda seen: len(seen.rows))


def _doubt_sheet(seen: Preview, others: list[Preview], could_be_qap: bool) -> None:
    """Add a doubt if another sheet may be the one that was meant: it is readable, or at least as long."""
    rivals = [
        other.reading.sheet or ""
        for other in others
        if (other.instance.n >= _SMALLEST_MEANT if other.instance else len(other.rows) >= max(2, len(seen.rows)))
    ]
    if rivals:
        cause = f"The sheet {seen.reading.sheet} is read, but there is a table in {text.listed(rivals)} too."
        remedies = [choose("Choose the one to read", sheet=[seen.reading.sheet, *rivals[:3]])]
        if could_be_qap:
            remedies.append(choose("If the two are a QAP's flows and distances, say so", kind="qap"))
        seen.doubts.append(Doubt(cause, *remedies))


def _two_sheets(sheets: _Sheets, wanted: TableOptions) -> dict[str, assignment.Square]:
    """Return the two sheets that hold square matrices of one size, if there are just two."""
    chosen = wanted.sheet and wanted.sheet.partition(" and ")[0] not in set(sheets) - {wanted.sheet}
    if len(sheets) < 2 or chosen or wanted.implied_kind not in (None, "qap"):
        return {}
    found = {
        title: assignment.square_in(grid(), replace(wanted, columns=(), header=None), title)
        for title, grid in sheets.items()
    }
    squares = {title: square for title, square in found.items() if square and len(square.cells) > 1}
    return squares if len(squares) == 2 and len({len(square.cells) for square in squares.values()}) == 1 else {}


def _from_cells(name: str, content: str, grid: Callable[[], CellGrid], wanted: TableOptions) -> Preview:
    """Read one table: as a published QAP or flow shop if its `content` starts with sizes, and else from its `grid`."""
    seen = Preview(wanted)
    try:
        sized = SizeAndNumbers(content, wanted)
        if wanted.columns or wanted.header or not _read_sized(name, sized, seen):
            _read_table_or_durations(name, grid(), seen)
            if seen.reading.kind == "matrix" and not wanted.implied_kind and qaplib.is_half(sized):
                cause = "A size and one matrix are read as distances. If this is a QAP, its second matrix is missing."
                seen.doubts.append(Doubt(cause, choose("If it is not, say so", kind="matrix")))
            if len(sized.head) == 2 and not wanted.implied_kind and seen.instance and _shop_too(sized):
                cause = f"The numbers in line {sized.line} could also be a flow shop's jobs and machines."
                seen.doubts.append(Doubt(cause, choose("If they are, say so", kind="flowshop")))
    except InputError as error:
        seen.error = error.with_traceback(None)
    if not seen.rows and (seen.doubts or seen.fault):
        seen.rows = [
            Row(k, words.split()[:200]) for k, words in enumerate(content.split("\n", 500)[:500], 1) if words.strip()
        ]
    return seen


def _shop_too(sized: SizeAndNumbers) -> bool:
    """Whether the numbers would also make exactly one flow shop."""
    try:
        return len(shops := flowshop.shops(sized)) == 1 and bool(shops[0].layout)
    except InputError:
        return False


def _read_sized(name: str, sized: SizeAndNumbers, seen: Preview) -> bool:
    """Read a QAP or a flow shop under a line of sizes into `seen`. Returns False if the file is neither."""
    kind = seen.reading.implied_kind
    if not sized.head or kind not in (None, "qap", "flowshop"):
        return False
    if line := flowshop.due_dates_line(sized):
        if kind == "qap":
            raise InputError(f"Line {line} starts a flow shop's due dates, so the file cannot be read as a QAP.")
        seen.is_table = False
        seen.settle(kind="flowshop")
        seen.instance, seen.summary = flowshop.read_shop_with_due_dates(name, sized, line)
        return True
    if kind != "flowshop" and (size := qaplib.size_after_cost(sized)):
        seen.is_table = False
        seen.settle(kind="qap")
        seen.instance, seen.summary = qaplib.read_matrices(name, size, sized.values()[2:], sized.values()[:1])
        if sized.others:
            seen.summary += f"; skipped: {text.lines(list(sized.others))}"
        return True
    announced = kind == "flowshop" or (kind is None and flowshop.is_announced(sized))
    is_qap = not announced and qaplib.fits(sized)
    possible = kind != "qap" and not (sized.is_table and sized.widths[0] <= 3 and not announced)
    shops = flowshop.shops(sized) if possible and sized.widths[0] <= 5 else []
    if shops and _is_shop(sized, shops, announced, is_qap, seen):
        _read_shops(name, sized, shops, seen)
    elif is_qap or (not announced and qaplib.resembles(sized)):
        seen.is_table = False
        seen.settle(kind="qap")
        seen.instance, seen.summary = qaplib.read_qaplib(name, sized)
        seen.doubts += qaplib.doubts(sized)
    else:
        return False
    worded = [line for line, words in sized.others.items() if words.upper() != "EOF"]
    if worded and not seen.is_collection:
        seen.summary += f"; skipped: {text.lines(worded)}"
    return True


def _is_shop(sized: SizeAndNumbers, shops: list[flowshop.Shop], announced: bool, is_qap: bool, seen: Preview) -> bool:
    """Decide whether numbers that fit a flow shop are one, and add a doubt where they fit something else too."""
    first, rows = shops[0], sized.widths[1:]
    whole = all(shop.layout in (flowshop.PAIRS, "job-rows", "machine-rows") for shop in shops)
    if first.layout == flowshop.PAIRS or (first.layout == flowshop.CUT_PAIRS and not is_qap):
        return True
    if announced:
        return whole or not sized.is_table
    if not whole:
        short = bool(rows) and rows[0] == first.jobs and not sized.is_table and first.machines <= MAX_MACHINES
        return not is_qap and short and (bool(first.layout) or 1 < len(rows) <= first.machines or sized.widths[0] > 3)
    few = first.layout == "job-rows" and first.machines <= 3  # Like the count and the dimension of points.
    if few and (first.machines < 3 or counts([f"{value:g}" for value in sized.values(1)[::3]])):
        return False
    if len(shops) == 1 and first.machines == first.jobs * (2 if is_qap else 1) > 1:
        matrices = sized.values(1).reshape(-1, first.jobs, first.jobs)
        hollow = not matrices.diagonal(axis1=1, axis2=2).any() or (is_qap and (matrices == matrices.mT).all())
        if is_qap:
            cause = f"Line {sized.line} could give a QAP's size and cost, or a flow shop's jobs and machines."
            cause += f" It is read as a {'QAP' if hollow else 'flow shop'}."
            seen.doubts.append(Doubt(cause, choose("Say which it is", kind=["qap", "flowshop"])))
        return not hollow
    if is_qap:
        seen.doubts.append(Doubt("The numbers would also fit a QAP.", choose("If they are one, say so", kind="qap")))
    if sized.is_table or few:
        cause = f"The numbers in line {sized.line} are taken for a flow shop's jobs and machines."
        seen.doubts.append(
            Doubt(cause, choose("If they are a row, say what the table holds", kind=["matrix", "points"]))
        )
    return True


def _read_shops(name: str, sized: SizeAndNumbers, shops: list[flowshop.Shop], seen: Preview) -> None:
    """Read the wanted one of a file's flow shops into `seen`, or else the first."""
    wanted, shop = seen.reading, shops[0]
    seen.is_table = False
    seen.settle(kind="flowshop")
    if len(shops) > 1:
        labels = [flowshop.label(sized, shop, number) for number, shop in enumerate(shops, 1)]
        seen.sheets = labels if len(set(labels)) == len(labels) else [str(k + 1) for k in range(len(shops))]
        label = workbook.chosen(seen.sheets, wanted.sheet or seen.sheets[0])
        shop, name = shops[seen.sheets.index(label)], f"{name}-{label}" if label.isdigit() else label
        seen.is_collection = True
        seen.settle(sheet=label)
        if not wanted.sheet:
            cause = f"The file holds {len(shops)} instances, and this is the first."
            seen.doubts.append(
                Doubt(cause, fill_in("Import the file to get them all, or choose another", sheet="NUMBER"))
            )
    seen.instance, seen.summary, layout = flowshop.read_shop(name, sized, shop, wanted.layout)
    seen.settle(layout=layout)
    if (
        shop.jobs == shop.machines > 1
        and shop.layout != flowshop.PAIRS
        and not wanted.layout
        and not flowshop.is_announced(sized)
    ):
        cause = "There are as many jobs as machines, so the sizes do not tell which way the times run."
        remedy = choose("If it is a job, say so", layout="job-rows")
        seen.doubts.append(Doubt(f"{cause} Each row is read as a machine, as Taillard has it.", remedy))


def _read_table_or_durations(name: str, grid: CellGrid, seen: Preview) -> None:
    """Read a table into `seen`, with cells such as 0:12 as times, unless it is a tour without them.

    In a table of places, such cells are angles or opening hours.
    """
    converted = None if seen.reading.implied_kind in ("points", "places", "qap") else durations.as_numbers(grid)
    if converted:
        plain = Preview(seen.reading)
        with suppress(InputError):
            _read_table(name, grid, plain)
        if plain.reading.kind not in ("points", "places") and (plain.reading.kind == "flowshop" or not plain.instance):
            grid = converted
    _read_table(name, grid, seen)


def _read_table(name: str, grid: CellGrid, seen: Preview) -> None:
    """Read a table into `seen`, as a QAP if it is two squares, and else as the kind that its columns suggest."""
    seen.rows = grid.rows
    seen.settle(separator=next((key for key, mark in SEPARATORS.items() if mark == grid.separator), None))
    wanted = seen.reading
    is_open = wanted.implied_kind in (None, "qap") and not wanted.columns and not wanted.header
    if is_open and (squares := assignment.two_squares(grid, wanted)):
        seen.settle(kind="qap")
        seen.instance, seen.summary = assignment.from_squares(name, squares, seen.doubts)
        if not wanted.implied_kind and not any(square.says("flow") for square in squares):
            last = squares[0].table.body[-1].line
            remedies = [choose("Say what they are", kind=["qap", "flowshop"])]
            if rest := tuple(range(last + 1, grid.rows[-1].line + 1)):
                remedies.append(choose("To read the first alone, skip the rest", skip=rest))
            seen.doubts.append(Doubt("Two square matrices are read as a QAP.", *remedies))
        return
    table = kind_detection.propose(frame := HeaderAndBody(grid, wanted))
    proposed_rows = list(table.body)
    try:
        seen.instance, seen.summary = kind_detection.build(name, table)
        frame.doubt_left_out(table, proposed_rows)
    finally:
        header, body = table.header.line if table.header else 0, {row.line: row for row in table.body}
        skipped = tuple(row.line for row in grid.rows if row.line != header and row.line not in body)
        columns = tuple((table.roles.get(column, UNUSED), column + 1) for column in table.filled)
        seen.settle(
            kind=table.kind, columns=columns, header=header, skip=skipped, layout=table.layout, decimal=table.decimal
        )
        body[header] = Row(header, table.titles or (table.header.cells if table.header else []))
        seen.rows, seen.titles = [body.get(row.line, row) for row in grid.rows], table.titles
        seen.doubts += table.doubts
    if skipped:
        seen.summary += f"; skipped: {text.lines(skipped)}"
