"""Which rows are a table's header and body, and which are titles, comments and footers."""

import re
from collections import Counter
from itertools import chain

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import counts, halves, holds_two, is_numeric, is_value, is_void, is_word
from solver_core.formats.tables.cells import BLANKS, CellGrid, Row
from solver_core.formats.tables.options import UNUSED, TableOptions
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose

TOP = 40  # The rows in which a header is looked for.
_LONGEST_COUNT = 18  # Digits.
_MARKER = re.compile(r"#+|%+|//")
_RULE = re.compile(r"[-=:+_| ]*(--|==)[-=:+_| ]*")
_UNIT = re.compile(
    r"[(\[].*[)\]]|°.?|deg\w*|k?m|mi|ft|s|h|min\w*|sec\w*|hours|met(re|er)s|[$€£%]|kg|EUR|USD|units?", re.IGNORECASE
)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    if first.startswith("```") or (not first[-1:].isalnum() and all(_RULE.fullmatch(c) for c in row.cells if c)):
        return True
    marker = _MARKER.match(first)
    # "#12,236,291" is a row with a name.
    return bool(marker and (first[marker.end() :][:1] in ("", " ") or sum(map(is_numeric, row.cells)) < 2))


def _lacks_values(row: Row) -> bool:
    """Whether a row is a name and placeholders, as in "Ash,n/a,n/a"."""
    return len(row.cells) > 1 and all(is_void(cell) and cell.lower() != "x" for cell in row.cells[1:])


def gives_units(row: Row) -> bool:
    """Whether a row gives the units under a header."""
    named = [cell for cell in row.cells[1:] if not is_void(cell)]
    return all(map(_UNIT.fullmatch, named)) and (bool(named) or is_void(row.cells[0]))


def is_numbered(row: Row) -> bool:
    """Whether a row numbers the columns, as in ",0,1" or "job,1,2,3"."""
    numbers = row.cells if is_value(row.cells[0]) else row.cells[1:]
    return len(numbers) > 1 and counts(numbers)


class HeaderAndBody:
    """Finds a table's header and body among a grid's rows.

    `rows` are those that may be the header or data, and `start` is the place among them of the first that looks like
    data. The reading is `exact` if the user has given both the header and the lines to skip.
    """

    def __init__(self, grid: CellGrid, wanted: TableOptions) -> None:
        self.grid, self.wanted = grid, wanted
        skip = set(wanted.skip or ())
        self.exact = wanted.header is not None and wanted.skip is not None
        kept = [row for row in grid.rows if row.line not in skip]
        self.rows = [row for row in kept if self.exact or not _is_comment(row)]
        self._comments = [row for row in kept if not self.exact and _is_comment(row)]
        self._doubts = list(grid.doubts)
        valued = [row for row in self.rows[: 5 * TOP] if any(is_value(c) or holds_two(c) for c in row.cells[:50])]
        if not valued:
            raise InputError("This is not a TSPLIB, QAPLIB or flow shop file, nor a table with numbers in it.")
        sample = valued[len(valued) // 3 :][:TOP]
        self._width = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
        self._numeric = [
            column
            for column in range(min(self._width, 50))
            if 2 * sum(is_value(row.at(column)) or holds_two(row.at(column)) for row in sample) > len(sample)
        ]
        while not self.exact and len(self.rows) > 1 and self._is_footer(self.rows[-1]):
            self.rows.pop()
        # In a matrix with words on its diagonal, no row looks like data.
        nearly = (k for k, row in enumerate(self.rows) if sum(map(is_value, row.cells)) > 1)
        self.start = next(chain((k for k, row in enumerate(self.rows) if self._is_data(row)), nearly), 0)

    def _is_data(self, row: Row) -> bool:
        """Whether a row has a value, and no word in a column of numbers."""
        if len(row.cells) == 1:
            return is_numeric(row.cells[0]) or holds_two(row.cells[0])
        words = any(is_word(row.at(column)) and not holds_two(row.at(column)) for column in self._numeric)
        return not words and any(is_value(cell) or holds_two(cell) for cell in row.cells)

    def _is_footer(self, row: Row) -> bool:
        """Whether a last row is an end mark or a remark. Skipping a remark adds a doubt."""
        written = " ".join(row.cells)
        if written.upper() in ("EOF", "END", "-1"):
            return True
        if self._is_data(row) or not is_word(row.cells[0]):
            return False
        prose = len(row.cells) == 1 or self.grid.separator == BLANKS
        if prose and (":" in written or (len(row.cells) == 1 and 0 in self._numeric)):
            return True
        if prose and sum(map(is_word, written.split()[:50])) > 2:
            self._doubts.append(Doubt(f"Line {row.line} is skipped as a remark. If it is a row, give it its numbers."))
            return True
        return False

    def table(self, header: Row | None, body: list[Row]) -> RawTable:
        """Make a table of this header and body, with the doubts so far."""
        if not body:
            raise InputError("No rows are left to read.")
        titles, lines = list(header.cells) if header else [], [row.line for row in self.grid.rows]
        table = RawTable(self.wanted, self.grid.separator, header, titles, body, lines, is_array=self.grid.is_array)
        table.doubts += self._doubts
        return table

    def proposed(self) -> RawTable:
        """Propose the header and body of a table whose columns have roles. A matrix looks for its own."""
        header, start = self._chosen_header() if self.wanted.header is not None else self._header()
        body, doubts = self.rows[start:], list[Doubt]()
        if not self.exact and len(body) > 1:
            header, body = self._without_numeric_top(header, body, doubts)
        table = self.table(header, body)
        if self.wanted.header is None:
            table.doubts += doubts
        self._doubt_skipped(table, self.rows[start].line if doubts else 0)
        _split_coordinates(table)
        if header:
            _line_up(table)
        return table

    def doubt_left_out(self, table: RawTable, body: list[Row]) -> None:
        """Doubt a block of numbers that the reading passes over, and what is read though the sheet hides it."""
        read = {row.line for row in body}
        others = [row for row in self.rows if row.line not in read and row is not table.header]
        block = [row.line for row in others if sum(map(is_value, row.cells[:50])) > 1]
        if len(block) > 1 and not self.exact and (self.wanted.header is None or block[-1] > self.wanted.header):
            cause = f"The numbers in {text.lines(block)} could be data, but are not read."
            first = min(read | {table.header.line} if table.header else read)
            instead = choose("To read them instead, skip the others", skip=tuple(range(first, max(read) + 1)))
            table.doubts.append(Doubt(cause, choose("If they are none, skip them", skip=tuple(block)), instead))
        if (hidden := sorted(read & self.grid.hidden_lines)) and not self.exact:
            remedy = choose("To leave out what is hidden, skip it", skip=tuple(hidden))
            table.doubts.append(Doubt(f"The sheet hides {text.lines(hidden)}, but all rows are read.", remedy))
        hidden = [c for c in sorted(self.grid.hidden_columns) if table.roles.get(c, UNUSED) not in (UNUSED, "name")]
        if hidden and not table.is_chosen(1):
            remedy = choose("To leave out what is hidden, say so", columns=",".join(f"unused={c + 1}" for c in hidden))
            cause = f"The sheet hides {text.listed(map(table.called, hidden))}, which is read all the same."
            table.doubts.append(Doubt(cause, remedy))

    def _chosen_header(self) -> tuple[Row | None, int]:
        """Return the header that the user has named, and the place in `rows` where the body starts."""
        if not self.wanted.header:
            return None, 0 if self.exact else self.start
        header = next((row for row in self.grid.rows if row.line == self.wanted.header), None)
        if header is None:
            raise InputError(f"Line {self.wanted.header} is empty, so it cannot be the header.")
        return header, sum(row.line <= header.line for row in self.rows)

    def _header(self) -> tuple[Row | None, int]:
        """Find the likeliest header, and the place in `rows` where the body starts."""
        start = self._start_below_facts()
        header = self._header_above(start)
        # What stands below the header is a row, however faulty, unless it gives the units.
        while header and start and self.rows[start - 1].line > header.line and not gives_units(self.rows[start - 1]):
            start -= 1
        return header, start

    def _start_below_facts(self) -> int:
        """Return where the data starts, given that lines such as "Year,2024" may stand above the header."""
        top = self.rows[:TOP]
        for k, row in enumerate(top[:-1]):
            if k > self.start and not self._is_data(row) and self._is_data(top[k + 1]) and len(row.cells) > 1:
                no_row_above = all(len(above.cells) < self._width or not self._is_data(above) for above in top[:k])
                no_header_above = not any(column_titles.is_header(above.cells) for above in top[:k])
                is_titles = column_titles.is_header(row.cells) or (no_row_above and not any(map(is_value, row.cells)))
                return k + 1 if no_header_above and is_titles else self.start
        return self.start

    def _header_above(self, start: int) -> Row | None:
        """Choose among the rows above the data: one with known titles, or a full row of words, or the nearest."""
        line = self.rows[start].line
        nearest_first = sorted([*self.rows[:start], *self._comments], reverse=True)
        above = [row for row in nearest_first if row.line < line and (len(row.cells) > 1 or self._width == 1)]
        plain = [row for row in above if not _is_comment(row) and not _lacks_values(row)]
        # Names that recur below show a row of a list whose number is faulty.
        body = self.rows[start : start + TOP]
        names_below = {(column, cell) for row in body for column, cell in enumerate(row.cells[:3]) if is_word(cell)}
        plain = [row for row in plain if len(names_below.intersection(enumerate(row.cells))) < 2] or plain
        titled = [row for row in [*plain, *above] if column_titles.is_header(row.cells)]
        plain.sort(key=gives_units)  # Units are the titles only where there are no others.
        full = [row for row in plain[:3] if len(row.cells) >= self._width and not any(map(is_value, row.cells))]
        if self.grid.separator == BLANKS:  # Any sentence would be a full row of words.
            full = []
        return next(chain(titled, full, plain), None)

    def _without_numeric_top(
        self, header: Row | None, body: list[Row], doubts: list[Doubt]
    ) -> tuple[Row | None, list[Row]]:
        """Take a count, sizes or numbered titles off the body's top. Returns the header and body."""
        (line, cells), rest = body[0], body[1:]
        if len(cells) == 1 < self._width and cells[0].isdecimal():
            if cells[0].lstrip("0") != str(len(rest)):
                cause = f"Line {line} gives the count {text.quoted(cells[0])}, but {len(rest):,} rows follow."
                if len(cells[0]) > _LONGEST_COUNT or int(cells[0]) > len(rest):
                    remedy = choose("If no row is missing, skip the line", skip=(line,))
                    raise InputError(Doubt(f"{cause} The file may be cut short.", remedy))
                remedies = [choose("To read them all, skip the count", skip=(line,))]
                if count := int(cells[0]):
                    surplus = tuple(row.line for row in rest[count:])
                    remedies.append(choose("To read as many as it gives, skip the others", skip=surplus))
                raise InputError(Doubt(cause, *remedies))
            return header, rest
        if self.wanted.header is not None or (header and len(header.cells) == self._width):
            return header, body
        as_row = choose("If it is a row, say that there is no header", header=0)
        if is_numbered(body[0]) and len(cells) == self._width - 1 and counts([row.cells[0] for row in rest]):
            return body[0], rest
        if is_numbered(body[0]) and len(cells) >= self._width:
            if not cells[0] or column_titles.says(cells[:1], "job") or column_titles.says(cells[:1], "machine"):
                return body[0], rest
            small = all(re.fullmatch(r"-?1?\d", cell) for row in rest[:TOP] for cell in row.cells)
            if len(cells) > 3 or (cells[0] == "0" and not small):
                doubts.append(Doubt(f"The numbers in line {line} are taken for titles.", as_row))
                return body[0], rest
        counted = str(len(rest)) in cells[: 2 if len(cells) < self._width else 1]  # Of pairs, after that of places.
        counted = counted and all(map(is_numeric, cells)) and len(rest) > 2
        if counted and (len(cells) < self._width or cells[1:] in (["2"], ["3"], cells[:1])):
            doubts.append(Doubt(f"The numbers in line {line} are taken for the table's size, and skipped.", as_row))
            return header, rest
        if counted or is_numbered(body[0]) or self._stands_out(body):
            cause = f"The numbers in line {line} are read as a row, but may be a heading."
            doubts.append(Doubt(cause, choose("If so, skip the line", skip=(line,))))
        return header, body

    def _stands_out(self, body: list[Row]) -> bool:
        """Whether the first row has whole numbers above decimals, or lies far from all others."""
        for column in self._numeric if len(body) > 4 else ():
            first, *rest = (row.at(column) for row in body[: 5 * TOP])
            if all(text.NUMBER.fullmatch(cell) for cell in (first, *rest)):
                low, high = min(map(float, rest)), max(map(float, rest))
                far = high > low and max(low - float(first), float(first) - high) > 4 * (high - low)
                if far or ("." not in "".join(body[0].cells) and all("." in cell for cell in rest)):
                    return True
        return False

    def _doubt_skipped(self, table: RawTable, doubted_line: int) -> None:
        """Doubt a line of numbers that is not read, and a row that is read though it starts with #."""
        if self.wanted.header is not None:
            return
        for row in sorted([*self._comments, *(row for row in self.rows[:TOP] if row.line < table.body[0].line)]):
            values = sum(is_value(cell.lstrip("#%/")) for cell in row.cells)
            alike = len(row.cells) >= self._width and 2 * values >= max(1, len(self._numeric))
            named = row is table.header and (column_titles.is_header(row.cells) or is_numbered(row))
            if alike and not named and row.line != doubted_line:
                cause = f"Line {row.line} has numbers, but is not read as a row."
                table.doubts.append(Doubt(cause, choose("If it is one, correct it; if not, skip it", skip=(row.line,))))
                break
        marked = [row.line for row in table.body if row.cells[0].startswith("#")]
        if 0 < len(marked) < len(table.body):
            cause = f"Line {marked[0]} starts with #, but is read as a row."
            table.doubts.append(Doubt(cause, choose("If it is a comment, skip it", skip=(marked[0],))))


def _split_coordinates(table: RawTable) -> None:
    """Split each column that has both coordinates in its cells into two."""
    for column in reversed(range(min(max(len(row.cells) for row in table.body), 50))):
        sample, title = table.column(column, TOP), "".join(table.titles[column : column + 1])
        axes = column_titles.axes_in(title)
        if 2 * sum(bool(halves(cell)) if axes else holds_two(cell) for cell in sample) <= len(sample):
            continue
        if not axes and sample[0].upper().startswith("POINT"):  # Well-known text gives the longitude first.
            axes = ["x", "y"]
        table.has_split_cells = True
        table.body = [
            Row(line, [*cells[:column], *(halves(cells[column]) or (cells[column], "")), *cells[column + 1 :]])
            if column < len(cells)
            else Row(line, cells)
            for line, cells in table.body
        ]
        if column < len(table.titles):
            table.titles[column : column + 1] = axes or [f"{title} (first half)", f"{title} (second half)"]


def _line_up(table: RawTable) -> None:
    """Put each title above its column, though a comment mark, spaces or row names may have shifted them."""
    assert table.header is not None
    width = Counter(len(row.cells) for row in table.body[:TOP]).most_common(1)[0][0]
    found, first = table.titles, table.column(0, TOP)
    labelled = counts(first) or all(map(is_word, first))
    if marker := _MARKER.match(found[0]):
        found[0] = found[0][marker.end() :].strip()
        if not found[0] and table.separator == BLANKS and not (labelled and len(found) == width):
            del found[0]
    if table.separator == BLANKS and len(found) > width:
        found = re.split(r"\0(?![(\[]|(?:coord\w*|pos|position|name)(?:\0|$))", "\0".join(found), flags=re.IGNORECASE)
        found = [title.replace("\0", " ") for title in found]
    if (
        len(found) == width - 1
        and labelled
        and not any(column_titles.says(found[:1], m) for m in ("name", "id", "job"))
    ):
        found = ["", *found]
    if (
        table.separator == BLANKS
        and any(map(is_value, found))
        and not (column_titles.is_header(found) or is_numbered(table.header))
    ):
        table.header, table.titles = None, []  # A title with a year in it.
    elif len(found) == width or (len(found) > width and table.separator != BLANKS):
        table.titles = found
    elif table.separator != BLANKS:
        table.titles = found
        if any(is_value(cell) for row in table.body[:TOP] for cell in row.cells[len(found) :]):
            table.loose_titles = found
    elif column_titles.is_header(found):
        table.titles, table.loose_titles = [], found
    else:
        table.header, table.titles = None, []
