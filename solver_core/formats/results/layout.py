"""The first step of reading results: from a table as it was printed for people, to plain titles and rows."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from solver_core.errors import InputError
from solver_core.formats import archives, text
from solver_core.formats.results import titles
from solver_core.formats.results.decoration import PLUS_MINUS, without_decoration
from solver_core.formats.results.options import ALGORITHM, INSTANCE, Pairs
from solver_core.formats.tables import workbook
from solver_core.formats.tables.cell_values import are_measures, holds_two, is_numeric, is_value, is_void, is_word
from solver_core.formats.tables.cells import CellGrid, Row, split_text, trimmed
from solver_core.formats.tables.header_and_body import HeaderAndBody
from solver_core.formats.tables.options import SEPARATORS, TableOptions
from solver_core.formats.tables.records import cells_of
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose

NEEDS_TITLES = (
    "A table of results needs a row of titles: instance, algorithm, and cost or deviation; or instance, "
    "and then the name of each algorithm."
)
_SAMPLE = 200
_AROUND = re.compile(r"^[^\w.-]+|[^\w%]+$")
_LATEX_RULES = re.compile(r"\\\\|\\(?:hline|toprule|midrule|bottomrule)|\\(?:begin|end)\{tab.*")


@dataclass
class ResultTable:
    """A table with one title for each column and a name in every row.

    Attributes:
        raw: Its titles, body and doubts.
        grid: All the file's cells, read or not.
        headings: The algorithm and the measure that each column's title names. The measure may be "".
        has_two_headers: Whether the titles were joined from two rows.
    """

    raw: RawTable
    grid: CellGrid
    headings: list[tuple[str, str]]
    has_two_headers: bool = False

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which most of what is written is a number, even if unknown marks make it unreadable."""
        samples = {column: self._written(column) for column in self.raw.filled}
        return [column for column, cells in samples.items() if are_measures([_AROUND.sub("", c) or c for c in cells])]

    @cached_property
    def worded(self) -> list[int]:
        """The columns in which most of what is written is text."""
        return [column for column in self.raw.filled if column not in self.numeric and self._written(column)]

    def _written(self, column: int) -> list[str]:
        cells = [cell for cell in self.raw.column(column) if cell]
        return [cell for cell in cells[:: 1 + len(cells) // _SAMPLE] if not is_void(cell)]

    def columns_called(self, name: str | int) -> list[int]:
        """Find the columns that a user means: by title, measure, number or range, or several joined with "+"."""
        parts, columns = str(name).split("+"), list[int]()
        while parts:
            # A title may have a plus in it, so the longest that fits is taken.
            for count in range(len(parts), 0, -1):
                if found := self._called("+".join(parts[:count]).strip(), by_title=isinstance(name, str)):
                    break
            else:
                known = text.listed(filter(None, self.raw.titles), 12)
                raise InputError(
                    f"There is no column {parts[0].strip()!r}. Columns count from 1 to {self.raw.width}. "
                    f"The titles are {known}."
                )
            columns += found
            del parts[:count]
        return columns

    def _called(self, name: str, by_title: bool) -> list[int]:
        if span := re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", name):
            first, last = int(span[1]), int(span[2] or span[1])
            if 1 <= first <= last <= self.raw.width:
                return list(range(first - 1, last))
        if not name or not by_title:
            return []
        by_algorithm, by_measure = ([heading[part] for heading in self.headings] for part in (0, 1))
        for labels in (self.raw.titles, by_measure, by_algorithm):
            exact = [column for column, label in enumerate(labels) if label == name]
            if found := exact or [k for k, label in enumerate(labels) if label.casefold() == name.casefold()]:
                return found
        return []

    def spelled(self, *columns: int) -> str:
        """Write columns as a user would type them: by title where that is safe in a shell, and else by number."""

        def spelling(column: int) -> str:
            title = self.raw.title(column)
            is_safe = re.fullmatch(r"[^\W\d][\w .()%-]{0,39}", title) and self.columns_called(title) == [column]
            return title if is_safe else str(column + 1)

        return "+".join(map(spelling, columns))

    def listed(self, columns: list[int]) -> str:
        """Name columns for a message."""
        return text.listed(map(self.raw.called, columns), 20)

    def filtered(self, where: Pairs) -> "ResultTable":
        """Keep the rows that meet every condition. Several values for one column are alternatives."""
        allowed: dict[int, list[str]] = {}
        for name, value in where:
            allowed.setdefault(self.columns_called(name)[0], []).append(value)
        body = self.raw.body
        for column, values in allowed.items():
            present = {level_of(row.at(column)): row.at(column) for row in body}
            for value in values:
                if level_of(value) not in present:
                    raise InputError(
                        f"No row has {value!r} in {self.raw.called(column)}. "
                        f"Its values are {text.listed(present.values(), 12)}."
                    )
            levels = set(map(level_of, values))
            body = [row for row in body if level_of(row.at(column)) in levels]
        return replace(self, raw=replace(self.raw, body=body))


def level_of(cell: str) -> str:
    """Reduce a cell to what is compared, so that "RPD" equals "rpd", and "30.0" equals "30"."""
    if text.NUMBER.fullmatch(plain := cell.replace(",", ".")):
        return repr(float(plain))
    return " ".join(cell.casefold().split())


def read_cells(content: bytes | str, wanted: TableOptions) -> tuple[CellGrid, list[str]]:
    """Return the cells of a file or of pasted text, and a workbook's sheets."""
    if isinstance(content, bytes) and archives.is_workbook(content):
        grid, sheets = cells_of(content, wanted), workbook.sheet_names(content)
        if len(sheets) > 1 and not wanted.sheet:
            cause = f"Only the sheet {sheets[0]} is read, not {text.listed(sheets[1:])}."
            doubt = Doubt(cause, choose("To import another, name it", sheet=sheets[1]))
            grid = grid._replace(doubts=(*grid.doubts, doubt))
        return grid, sheets
    decoded = text.tidy(content) if isinstance(content, str) else text.decode(content, wanted.encoding)[0]
    decoded = PLUS_MINUS.sub("±", decoded)  # Its spaces must not part cells.
    separator = SEPARATORS.get(wanted.separator or "") or _separator_of_titles(decoded)
    if separator == "&":
        decoded = _LATEX_RULES.sub("", decoded).replace("\\%", "%").replace("\\_", "_")
    return split_text(decoded, separator), []


def _separator_of_titles(content: str) -> str | None:
    """Find the separator that gives a row of words as many cells as most rows have, if there is one."""
    top = "\n".join(content.split("\n", _SAMPLE)[:_SAMPLE])
    for separator in "\t;|&,":
        rows = [row.cells for row in split_text(top, separator).rows]
        width, count = max(Counter(map(len, rows)).items(), key=lambda item: (item[1], item[0]), default=(0, 0))
        titled = any(len(cells) == width and not any(cell[:1].isdigit() for cell in cells) for cells in rows)
        if width > 1 and 2 * count > len(rows) and titled:
            return separator
    return None


def lay_out(grid: CellGrid, wanted: TableOptions) -> ResultTable:
    """Find the titles and the rows among the cells, and undo what was done to them for print."""
    grid = without_decoration(grid)
    if not any(is_value(cell) or holds_two(cell) for row in grid.rows[: 5 * _SAMPLE] for cell in row.cells):
        raise InputError(
            "No cell holds a plain number, so it has no costs or deviations."
            if grid.rows
            else "There is nothing in it."
        )
    raw = HeaderAndBody(grid, wanted).proposed()
    if wanted.header is None and (overlooked := _overlooked_header(raw, grid)):
        raw = HeaderAndBody(grid, replace(wanted, header=overlooked.line)).proposed()
    if raw.header is None or not any(raw.titles):
        raise InputError(NEEDS_TITLES)
    table = _with_headings(raw, grid)
    raw, width = table.raw, len(table.raw.titles)
    raw.body = [row for row in raw.body if list(row.cells) != raw.titles]  # Joined files repeat their header.
    for line, cells in raw.body:
        if len(cells) > width:
            cause = f"Line {line} has {len(cells)} cells, but there are {width} titles."
            raise InputError(Doubt(cause, choose("Correct it, or skip the line", skip=(line,))))
    if not raw.body:
        raise InputError("No rows are left to read.")
    for column in table.worded:
        _fill_down(raw, column)
    return table


def _overlooked_header(raw: RawTable, grid: CellGrid) -> Row | None:
    """Return the true row of titles, if it was read as data, or a row of words such as "timeout" was taken for it."""
    if raw.header is None or not any(raw.titles):
        return raw.body[0] if _could_be_titles(raw.body[0]) else None
    header, skip = raw.header, raw.wanted.skip or ()
    if _has_usual_titles(header):
        return None
    above = [row for row in grid.rows if row.line < header.line and row.line not in skip]
    full = [row for row in above if len(row.cells) >= max(2, len(header.cells)) and all(row.cells[1:])]
    starts_with_an_instance = re.search(r"[^\W\d].*\d", header.at(0)) and re.search(r"\d", "".join(raw.column(0, 5)))
    return next((row for row in reversed(full) if _has_usual_titles(row) or starts_with_an_instance), None)


def _has_usual_titles(row: Row) -> bool:
    return any(titles.means(cell, role) for cell in row.cells for role in (INSTANCE, ALGORITHM))


def _could_be_titles(row: Row) -> bool:
    """Whether a row that seems to have numbers is the header, as one with "2opt" or with numbered runs is."""
    if _has_usual_titles(row):
        return True
    return is_word(row.cells[0]) and not any(is_numeric(cell.rstrip("% ")) for cell in row.cells)


def _two_headers(raw: RawTable, grid: CellGrid) -> tuple[Row, Row] | None:
    """Return the upper and the lower row of titles, if the upper one's cells span several columns each."""
    assert raw.header is not None
    above = [row for row in grid.rows if row.line < raw.header.line and row.line not in (raw.wanted.skip or ())]
    pairs = [(raw.header, raw.body[0])] if len(raw.body) > 1 else []
    if above and raw.wanted.header is None:
        pairs.append((above[-1], raw.header))
    for upper, lower in pairs:
        named = [cell for cell in lower.cells if cell]
        if any(map(is_numeric, named)) or not any(upper.cells[1:]):
            continue
        spans = len(set(filter(None, upper.cells))) < len(lower.cells)
        if (spans and len(set(named)) < len(named)) or (
            not lower.cells[0] and upper.cells[0] and all(map(is_word, named))
        ):
            return upper, lower
    return None


def _with_headings(raw: RawTable, grid: CellGrid) -> ResultTable:
    """Give each column one title, joined from two rows if need be, and split into its algorithm and measure."""
    headers = _two_headers(raw, grid)
    if headers is None:
        tidied = [" ".join(title.split()) for title in raw.titles]
        return ResultTable(replace(raw, titles=tidied), grid, list(map(titles.split, tidied)))
    upper, lower = headers
    joined, headings, spanning = [], [], ""
    spans_all = sum(map(bool, upper.cells[1:])) == 1  # Then it is a caption, such as "Algorithms".
    for column in range(max(len(upper.cells), len(lower.cells))):
        below = " ".join(lower.at(column).split())
        spanning = " ".join(upper.at(column).split()) or (spanning if below else "")
        joined.append(f"{spanning} {below}".strip())
        if not spanning or not below:
            headings.append((spanning or below, ""))
        elif (spans_all or titles.is_measure(spanning)) and not titles.is_measure(below):
            headings.append((below, spanning))
        else:
            headings.append((spanning, below))
    body = [row for row in raw.body if row.line > lower.line]
    return ResultTable(replace(raw, header=lower, titles=joined, body=body), grid, headings, has_two_headers=True)


def _fill_down(raw: RawTable, column: int) -> None:
    """Repeat each name in the blank cells below it, if the column writes a name on its first row alone."""
    cells = raw.column(column)
    starts = [k for k, cell in enumerate(cells) if cell]
    lengths = [end - start for start, end in pairwise([*starts, len(cells)])]
    most_have_blanks = 2 * sum(length > 1 for length in lengths) > len(lengths)
    is_titled = any(titles.means(raw.title(column), role) for role in (INSTANCE, ALGORITHM))
    # Where a name follows itself, the blanks between mean something else, such as "no variant".
    repeats = any(cells[a] == cells[b] for a, b in pairwise(starts))
    if not cells[0] or not most_have_blanks or repeats or (len(starts) == 1 and not is_titled):
        return
    for start, length in zip(starts, lengths, strict=True):
        for k in range(start + 1, start + length):
            filled = [raw.body[k].at(c) for c in range(len(raw.titles))]
            filled[column] = cells[start]
            raw.body[k] = Row(raw.body[k].line, trimmed(filled))
    usual = set(lengths[:-1])
    if len(lengths) > 2 and len(usual) == 1 and lengths[-1] > lengths[0] and raw.wanted.skip is None:
        extra = tuple(row.line for row in raw.body[starts[-1] + lengths[0] :])
        cause = f"{cells[starts[-1]]} would get more rows than the others, since no name is in {text.lines(extra)}."
        raise InputError(Doubt(cause, choose("Write the name there, or skip what is no result", skip=extra)))
