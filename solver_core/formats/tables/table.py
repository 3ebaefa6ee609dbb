"""A table while it is being read: its header and body, each column's role, and the doubts so far."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import UNITS, Numbers, are_measures, counts, is_value, is_void, is_word
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.lazy_cells import WIDE
from solver_core.formats.tables.options import KINDS, UNUSED, TableOptions
from solver_core.problems.doubts import Doubt, Remedy, choose

_SAMPLE = 200
_NAME_TITLES = ("name", "names", "label")
TOTALS = ("total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt")


@dataclass
class RawTable:
    """A table that is being read. `titles` are the header's cells, lined up with the columns, which count from 0."""

    wanted: TableOptions
    separator: str
    header: Row | None
    titles: list[str]
    body: list[Row]
    lines: list[int]  # Of all rows, whether read or not.
    doubts: list[Doubt] = field(default_factory=list)
    loose_titles: list[str] = field(default_factory=list)  # A header's words, if they could not be lined up.
    has_split_cells: bool = False
    is_array: bool = False  # As in CellGrid.
    roles: dict[int, str] = field(default_factory=dict)
    kind: str | None = None
    layout: str | None = None
    decimal: str | None = None

    @cached_property
    def width(self) -> int:
        return max([len(self.titles), *(len(row.cells) for row in self.body)])

    @cached_property
    def filled(self) -> list[int]:
        """The columns that have a title or a cell."""
        used = {column for column, title in enumerate(self.titles) if title}
        for row in self.body:
            if len(used) < self.width:
                used.update(column for column, cell in enumerate(row.cells) if cell)
        return sorted(used)

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which most of what is written is a number."""
        sample = self.body[: max(3, min(_SAMPLE, 20_000 // max(1, self.width)))]
        columns = zip_longest(*(row.cells for row in sample), fillvalue="")
        return [k for k, cells in enumerate(columns) if are_measures([cell for cell in cells if not is_void(cell)])]

    @property
    def worded(self) -> list[int]:
        """The columns that have cells, but are not numeric."""
        numeric = set(self.numeric)
        return [column for column in self.filled if column not in numeric and any(self.column(column, _SAMPLE))]

    def column(self, column: int, limit: int | None = None) -> list[str]:
        return [row.at(column) for row in self.body[:limit]]

    def counts(self, column: int) -> bool:
        return counts(self.column(column))

    def title(self, column: int) -> str:
        return self.titles[column] if column < len(self.titles) else ""

    def called(self, column: int) -> str:
        """Name a column for a message: by its title, or else by its number."""
        title = " ".join(self.title(column).split())
        return title[:40] if title and not is_value(title) else f"column {column + 1}"

    def having(self, role: str) -> list[int]:
        """Return the columns that have this role."""
        return sorted(column for column, given in self.roles.items() if given == role)

    def free(self, columns: Iterable[int]) -> list[int]:
        """Return those of the columns that have no role yet."""
        return [column for column in columns if column not in self.roles]

    def offer(self, role: str, columns: Iterable[int]) -> None:
        """Give the role to the first of these columns that has none, unless a column has this role already."""
        if not self.having(role):
            self.roles |= dict.fromkeys(self.free(columns)[:1], role)

    def titled_name(self) -> list[int]:
        """Return the free columns whose title is just "name" or "label". They hold names even if those are numbers."""
        titled = (k for k, title in enumerate(self.titles[:_SAMPLE]) if title.strip().casefold() in _NAME_TITLES)
        return [column for column in self.free(titled) if any(self.column(column, _SAMPLE))]

    def names(self) -> tuple[str, ...]:
        return tuple(self.column(self.having("name")[0])) if self.having("name") else ()

    def doubt_kind(self, cause: str, *remedies: Remedy) -> None:
        """Add a doubt about what the table holds, unless the user has said that."""
        if not self.wanted.implied_kind:
            self.doubts.append(Doubt(cause, *remedies))

    def is_chosen(self, axis: int) -> bool:
        """Whether the user has said exactly which rows (axis 0) or columns (axis 1) hold the numbers."""
        if axis:
            return any(role not in (UNUSED, "name", "due", "weight") for role, _ in self.wanted.columns)
        return self.wanted.header is not None and self.wanted.skip is not None

    def unit(self, numbers: Numbers, columns: Iterable[int]) -> str:
        """Return the one unit that the cells have, or else these columns' titles. Titles that disagree are a doubt."""
        units = sorted({column_titles.unit_of(self.title(column)) for column in columns} - {""})
        if len(units) > 1 and any(set(units) <= set(sizes) for sizes in UNITS):
            self.doubts.append(Doubt(f"The titles give different units, {text.listed(units)}. Convert them to one."))
        return numbers.unit or (units[0] if len(units) == 1 else "")

    def take_wanted_roles(self) -> None:
        """Give the columns the roles that the user has chosen."""
        by_title = {title.strip().casefold(): column for column, title in reversed(list(enumerate(self.titles)))}
        given = [str(column).casefold() for _, column in self.wanted.columns]
        if not all(column in by_title for column in given):  # Then a number is a position, even if it is a title too.
            by_title = {title: column for title, column in by_title.items() if not title.isdigit()}
        for role, spec in self.wanted.columns:
            for column in self._columns_called(spec, by_title):
                if self.roles.setdefault(column, role) != role:
                    raise InputError(f"{self.called(column)} cannot be both {self.roles[column]} and {role}.")

    def _columns_called(self, spec: str | int, by_title: dict[str, int]) -> Sequence[int]:
        if isinstance(spec, str) and spec.casefold() in by_title:
            return [by_title[spec.casefold()]]
        span = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", str(spec))
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= self.width:
            return range(int(span[1]) - 1, int(span[2] or span[1]))
        titled = f" The titles are {text.listed([title for title in self.titles if title], 12)}." if by_title else ""
        raise InputError(f"There is no column {spec!r}. Columns count from 1 to {self.width}.{titled}")

    def check_roles(self) -> None:
        """Refuse a role that several columns have, unless it is the one that many may have."""
        assert self.kind is not None
        for role in set(self.roles.values()) - {UNUSED, KINDS[self.kind].repeated}:
            if len(columns := self.having(role)) > 1:
                raise InputError(f"Only one column can be {role}, not {text.listed(map(self.called, columns))}.")

    def check_totals(self) -> None:
        """Refuse a last row that is called a total."""
        for line, cells in () if self.is_chosen(0) else self.body[-2:]:
            if any(cell.lower().rstrip(":") in TOTALS for cell in cells):
                remedy = choose("Rename it if it is none, or skip it", skip=(line,))
                raise InputError(Doubt(f"Line {line} looks like a total.", remedy))

    def check_rows(self) -> None:
        """Refuse rows that would pass for data, and give a wrong answer."""
        for k, (line, cells) in enumerate(self.body[1:-1], 1):
            starts_anew = line > self.body[k - 1].line + 1 or (self.header and cells == self.header.cells)
            if starts_anew and any(map(is_word, cells)) and not any(map(is_value, cells)):
                rest = choose("To read the first alone, skip the rest", skip=tuple(range(line, self.lines[-1] + 1)))
                only = choose("If the rows go on, skip that line", skip=(line,))
                raise InputError(Doubt(f"Line {line} has no numbers, as if a second table began there.", rest, only))
        lengths = sorted(len(row.cells) for row in self.body)
        width = max(len(self.titles), lengths[(len(lengths) - 1) // 2], max(self.roles, default=0) + 1)
        for line, cells in self.body:
            if any(map(is_value, cells[width:])):
                raise InputError(f"Line {line}: there are {len(cells)} values, but the table has {width} columns.")

    def numbers(self, columns: Sequence[int]) -> Numbers:
        """Return a reader of numbers for these columns, whose cells have the first say on the decimal mark."""
        wide = len(columns) >= WIDE
        used = [] if wide else [Row(row.line, [row.at(column) for column in columns]) for row in self.body]
        rest = self.body if wide or len(self.numeric) > len(columns) else []
        numbers = Numbers(used or rest, rest, self.separator, self.wanted.decimal, self.doubts)
        self.decimal, numbers.are_roads = numbers.decimal, self.kind in ("matrix", "pairs")
        return numbers
