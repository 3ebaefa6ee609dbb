"""The first step of reading a table: its cells, with the separator worked out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables.cell_values import holds_two, is_numeric, is_value, is_word
from solver_core.formats.tables.lazy_cells import WIDE, lazily
from solver_core.problems.doubts import Doubt

MAX_ROWS = 1_000_100  # A from–to list of 1,000 places, both ways.
MAX_COLUMNS = 20_100
BLANKS = " "
_TOO_LONG = "The table has more rows than the limit of 1,000,000."
_SAMPLE_LINES = 40
# "1,5 2,5" is two numbers with decimal commas, and "1 236, 291" has three numbers.
_SPACED = re.compile(r"(^|\s)-?\d+,\d+ +-?\d+(,\d+)?\s*$|(^|\s)-?\d+ +-?\d+,\d+\s*$|^\s*\d+ +[\d.]+, +[\d.]+\s*$")
_WITHIN_ANGLE = re.compile(r"""(?<=\d[°º'′]) +(?=[\d.]+['′"″])|(?<=\d[°º'′"″]) +(?=[NSEW]\b)""")


class Row(NamedTuple):
    """A row's cells, and the line on which they stand."""

    line: int
    cells: Sequence[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class CellGrid(NamedTuple):
    """A table's cells, in rows that are not empty and have no empty cells at their ends.

    A workbook or a printed list has no separator.
    """

    rows: list[Row]
    separator: str = ""
    doubts: tuple[Doubt, ...] = ()
    hidden_lines: frozenset[int] = frozenset()  # Of a sheet.
    hidden_columns: frozenset[int] = frozenset()
    is_array: bool = False  # A program handed it over, so no row or column is dropped for its numbers alone.


def trimmed(cells: Sequence[str]) -> Sequence[str]:
    """Drop the empty cells at a row's end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells if end == len(cells) else cells[:end]


def grid_of(rows: Iterable[Sequence[str]]) -> CellGrid:
    """Make a grid of rows that have no lines of their own, and number them from 1."""
    return CellGrid(limited(Row(line, cells) for line, cells in enumerate(map(trimmed, rows), 1) if cells))


def limited(rows: Iterator[Row]) -> list[Row]:
    """List the rows, and refuse them if they are too many or too long."""
    if len(kept := list(islice(rows, MAX_ROWS + 1))) > MAX_ROWS:
        raise InputError(_TOO_LONG)
    if wide := next((row for row in kept if len(row.cells) > MAX_COLUMNS), None):
        raise InputError(f"Line {wide.line} has more cells than the limit of 20,000.")
    return kept


def split_text(content: str, separator: str | None) -> CellGrid:
    """Split delimited text into cells. Without a `separator`, one is worked out."""
    if content.count("\n") > MAX_ROWS and len(re.findall(r"\n(?=\S)", content)) > MAX_ROWS:
        raise InputError(_TOO_LONG)
    separator = separator or _find_separator(content)
    rows = limited(_split(content, separator))
    if separator == BLANKS:
        rows = _with_whole_names(rows)
    spanning = ((row.line, cell) for row in rows for cell in row.cells if "\n" in cell) if '"' in content else ()
    doubts = [
        Doubt(f"A quotation mark joins lines into one cell, up to line {line}. If they are rows, remove the mark.")
        for line, cell in spanning
        if any(map(is_numeric, re.split(f"[{separator}\n]", cell)[1:]))
    ]
    return CellGrid(rows, separator, tuple(doubts[:1]))


def split_square(content: bytes, encoding: str | None, separator: str | None) -> tuple[CellGrid, str] | None:
    """Split a large table that is about square. Returns its cells and encoding, or None for any other file.

    Its text is never held whole: a row is split from the file's bytes whenever it is needed.
    """
    if b"\0" in content[:400] and len(content) > 4 * WIDE**2 and encoding is None:
        content = text.decode(content)[0].encode()
    if not WIDE < content.count(b"\n") < 2 * MAX_COLUMNS or b"\0" in content:
        return None
    lines = [match.span() for match in re.finditer(rb"[^\r\n]*(?:\r\n?|\n|$)", content)]
    found = {text.decode(content[start:end], encoding)[1] for start, end in lines}
    encoding = text.FALLBACK if text.FALLBACK in found else found.pop()

    def decoded(start: int, end: int) -> str:
        return text.tidy(content[start:end].decode(encoding, errors="replace")).rstrip("\n")

    ends = [decoded(*span) for span in (*lines[:_SAMPLE_LINES], *lines[-_SAMPLE_LINES:])]
    if any(line.count('"') % 2 for line in ends) or any(re.match(r"\W*[\[{(]|.*_SECTION", line[:80]) for line in ends):
        return None
    mark = separator or _find_separator("\n".join(line[:2000] for line in ends))

    def cells(start: int, end: int) -> Sequence[str]:
        line = decoded(start, end)
        if mark == BLANKS or '"' in line or f"{mark} " in line or f" {mark}" in line:
            return next(_split(line, mark), Row(0, [])).cells
        return trimmed(line.strip(" ").split(mark))

    width = max(len(row.cells) for row in _split("\n".join(ends), mark))
    if width < WIDE or abs(sum(end - start > 2 for start, end in lines) - width) > _SAMPLE_LINES:
        return None
    rows = (Row(line, lazily(cells, *span)) for line, span in enumerate(lines, 1))
    return CellGrid(limited(row for row in rows if row.cells), mark), encoding


def _split(content: str, separator: str) -> Iterator[Row]:
    if separator == BLANKS:
        content = _WITHIN_ANGLE.sub("", content.replace("\t", " "))
    punctuated = separator == BLANKS and re.search(r"[(\[,;:]", content)
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    try:
        for record in reader:
            cells = trimmed([cell.strip() for cell in record])
            if punctuated:
                cells = [bare if is_numeric(bare := cell.lstrip("([").rstrip(")],;:")) else cell for cell in cells]
            if cells:
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}.") from None


def _numbers_in(cell: str) -> int:
    if is_value(cell):
        return 1
    return 2 if holds_two(cell) else 0


def _find_separator(content: str) -> str:
    """Choose the first separator that gives numbers in at least half of the sampled lines."""
    lines = [line[:2000] for line in content[:200_000].split("\n") if re.search(r"\d", line)]
    lines = ([line for line in lines if not line.startswith(("#", "%", "//"))] or lines)[:_SAMPLE_LINES]
    # Names and one number, as in "ta001,IG,1278,4 2 3 1", where the commas cannot be decimal ones.
    named = bool(lines) and all(re.search(r"[^\W\d_]\"?,.*,|,\"?[^\W\d_].*,", line) for line in lines)
    if named and not re.search("[\t;|]", "".join(lines)) and len({line.count(",") for line in lines}) == 1:
        return ","
    common = (BLANKS, ",") if any(map(_SPACED.search, lines)) else (",", BLANKS)
    # Each separator, with how many numbers it must give a line. Commas and spaces also occur within cells.
    trials = [("\t", 1), (";", 1), ("|", 1), (common[0], 2), (common[1], 2), (",", 1), (BLANKS, 1)]
    for separator, needed in trials:
        rows = [row.cells for line in lines for row in _split(line, separator) if len(row.cells) > 1]
        fitting = sum(sum(map(_numbers_in, cells)) >= needed for cells in rows)
        if 2 * fitting >= max(1, len(lines)):
            return separator
    return next((separator for separator in "\t;," if separator in content[:2000]), BLANKS)


def _with_whole_names(rows: list[Row]) -> list[Row]:
    """Join again the words of names such as "New York", where that makes rows split at spaces equally long."""

    def joined(row: Row) -> Row:
        runs = [(wordy, list(run)) for wordy, run in groupby(row.cells, is_word)]
        return Row(row.line, [cell for wordy, run in runs for cell in ([" ".join(run)] if wordy else run)])

    data = [row for row in rows if len(row.cells) < 30 and sum(map(is_value, row.cells)) > 1]
    if len({len(row.cells) for row in data}) < 2 or len({len(joined(row).cells) for row in data}) > 1:
        return rows
    lines = {row.line for row in data}
    return [joined(row) if row.line in lines else row for row in rows]
