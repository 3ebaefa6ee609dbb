"""A table while it is being read: its header and body, each column's role, and the doubts so far."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables.cell_values import Numbers, are_measures, counts, is_value, is_void
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.options import KINDS, UNUSED, TableOptions

_SAMPLE = 200
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt")


@dataclass
class RawTable:
    """`titles` are the header's cells, lined up with the columns. Columns count from 0 here."""

    wanted: TableOptions
    separator: str
    header: Row | None
    titles: list[str]
    body: list[Row]
    doubts: list[str] = field(default_factory=list)
    loose_titles: list[str] = field(default_factory=list)  # A header's words, if they could not be lined up.
    has_split_cells: bool = False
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
        written = {column: [row.at(column) for row in sample if not is_void(row.at(column))] for column in self.filled}
        return [column for column, cells in written.items() if are_measures(cells)]

    @property
    def worded(self) -> list[int]:
        numeric = set(self.numeric)
        return [column for column in self.filled if column not in numeric and any(self.column(column, _SAMPLE))]

    def column(self, column: int, limit: int | None = None) -> list[str]:
        return [row.at(column) for row in self.body[:limit]]

    def counts(self, column: int) -> bool:
        return counts(self.column(column))

    def title(self, column: int) -> str:
        return self.titles[column] if column < len(self.titles) else ""

    def called(self, column: int) -> str:
        title = " ".join(self.title(column).split())
        return title[:40] if title and not is_value(title) else f"column {column + 1}"

    def having(self, role: str) -> list[int]:
        return sorted(column for column, given in self.roles.items() if given == role)

    def free(self, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if column not in self.roles]

    def offer(self, role: str, columns: Iterable[int]) -> None:
        """Give the role to the first free one, unless a column has it already."""
        if not self.having(role):
            self.roles |= dict.fromkeys(self.free(columns)[:1], role)

    def names(self) -> tuple[str, ...]:
        return tuple(self.column(self.having("name")[0])) if self.having("name") else ()

    def doubt_kind(self, doubt: str) -> None:
        if not self.wanted.implied_kind:
            self.doubts.append(doubt)

    def take_wanted_roles(self) -> None:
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
        assert self.kind is not None
        for role in set(self.roles.values()) - {UNUSED, KINDS[self.kind].repeated}:
            if len(columns := self.having(role)) > 1:
                raise InputError(f"Only one column can be {role}, not {text.listed(map(self.called, columns))}.")

    def check_totals(self) -> None:
        if self.wanted.skip is None or self.wanted.header is None:
            for line, cells in self.body[-2:]:
                if any(cell.lower().rstrip(":") in _TOTALS for cell in cells):
                    raise InputError(
                        f"Line {line} looks like a total. Skip it (--skip-lines {line}), or rename it if it is none."
                    )

    def check_rows(self) -> None:
        """Refuse rows that would pass for data, and give a wrong answer."""
        self.check_totals()
        lengths = sorted(len(row.cells) for row in self.body)
        width = max(len(self.titles), lengths[(len(lengths) - 1) // 2], max(self.roles, default=0) + 1)
        for line, cells in self.body:
            if any(map(is_value, cells[width:])):
                raise InputError(f"Line {line}: there are {len(cells)} values, but the table has {width} columns.")

    def numbers(self, columns: Sequence[int]) -> Numbers:
        """These columns' cells have the first say on the decimal mark."""
        used = ((row.line, [row.at(column) for column in columns]) for row in self.body)
        rows = chain(used, self.body) if len(self.numeric) > len(columns) else used
        numbers = Numbers(rows, self.separator, self.wanted.decimal, self.doubts)
        self.decimal = numbers.decimal
        return numbers
