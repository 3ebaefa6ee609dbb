"""The second step of reading results: each column's role.

What the user chose comes first, and then what titles say beyond doubt.
`value_columns` and `pooling` ask about the rest.
"""

from collections import defaultdict
from collections.abc import Iterable

from solver_core.errors import InputError
from solver_core.formats.results import titles
from solver_core.formats.results.layout import NEEDS_TITLES, ResultTable, level_of
from solver_core.formats.results.names import InstanceNames, KnownInstance, algorithm_key
from solver_core.formats.results.options import (
    ALGORITHM,
    BEST_KNOWN,
    INSTANCE,
    PERMUTATION,
    REPLICATION,
    SECONDS,
    SINGLE_ROLES,
    SIZE,
    VALUE,
)
from solver_core.formats.tables.cell_values import is_numeric
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.options import UNUSED, Columns
from solver_core.problems.doubts import Doubt, fill_in

MOST_CHOICES = 8
ENOUGH_ROWS = 3  # With fewer, a column could count the rows or repeat the instances' facts by chance.


class Roles:
    """Gives a table's columns their roles, in `table.raw.roles`. A column that nothing is known about gets none."""

    def __init__(self, table: ResultTable, names: InstanceNames) -> None:
        self.table, self.raw, self._names = table, table.raw, names
        self.chosen: set[int] = set()  # The columns whose roles the user gave.
        self.is_transposed = False  # Then each column of values is an instance.
        self.instances: dict[str, KnownInstance] = {}  # By their names in the table.

    def assign(self, wanted: Columns) -> None:
        """Take the `wanted` roles, and propose all others but that of the values."""
        self._take(wanted)
        self._find_instances()
        self._assign_by_titles()

    def text_of(self, row: Row, role: str) -> str:
        """Join the row's cells that have this role."""
        return " ".join(filter(None, (row.at(column) for column in self.raw.having(role))))

    def instance_of(self, row: Row) -> KnownInstance | None:
        """Return the instance that the row names, if it is known."""
        return self.instances.get(self.text_of(row, INSTANCE))

    def repeats_instances(self) -> bool:
        """Whether some instance has several rows."""
        return any(len(rows) > 1 for rows in self.rows_by(INSTANCE).values())

    def varies_within_instances(self, column: int) -> bool:
        """Whether the column differs between two rows of one instance."""
        return varies(self.rows_by(INSTANCE).values(), column)

    def rows_by(self, *roles: str) -> dict[tuple[str, ...], list[Row]]:
        """Group the rows by instance, and also by algorithm if that is among the `roles`."""
        groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in self.raw.body:
            instance = self.instance_of(row)
            if instance or self.is_transposed:
                algorithm = algorithm_key(self.text_of(row, ALGORITHM)) if ALGORITHM in roles else ""
                groups[instance.name if instance else "", algorithm].append(row)
        return groups

    def _take(self, wanted: Columns) -> None:
        for role, name in wanted:
            self.raw.roles |= dict.fromkeys(self.table.columns_called(name), role)  # A later choice overrides.
        self.chosen = set(self.raw.roles)
        for role in SINGLE_ROLES:
            if len(columns := self.raw.having(role)) > 1:
                raise InputError(f"Only one column can be {role}, not {self.table.listed(columns)}.")

    def titled(self, meaning: str) -> list[int]:
        """Return the free columns with a usual title for this meaning, the most telling first."""
        ranks = {column: titles.rank(self.raw.title(column), meaning) for column in self.raw.free(self.raw.filled)}
        return [column for _, column in sorted((rank, column) for column, rank in ranks.items() if rank is not None)]

    def _find_instances(self) -> None:
        """Take the column that names the most instances. If none does but the titles do, the table is transposed."""
        raw = self.raw
        if not raw.having(INSTANCE):
            titled = self.titled(INSTANCE)
            candidates = [*titled, *raw.free(self.table.worded), *raw.free(self.table.numeric[:1])]
            counts = {column: len(self._names.find(raw.column(column))) for column in candidates}
            in_titles = self._names.find(raw.title(column) for column in self.table.numeric)
            only_algorithms = not titled and raw.free(self.table.worded) in ([], self.titled(ALGORITHM))
            if not any(counts.values()) and (in_titles or (only_algorithms and self.table.worded)):
                self.is_transposed, self.instances = True, self._names.find(raw.titles)
                return
            if not candidates:
                raise InputError(Doubt(NEEDS_TITLES, fill_in("Name the instances' column", columns="instance=NUMBER")))
            raw.roles[max(counts, key=counts.__getitem__)] = INSTANCE
        self.instances = self._names.find(self.text_of(row, INSTANCE) for row in raw.body)

    def _assign_by_titles(self) -> None:
        """Give each role to the free column with a usual title for it, and mark row numbers and logs unused."""
        raw = self.raw
        if not raw.having(ALGORITHM):
            raw.offer(ALGORITHM, self.titled(ALGORITHM))
            if self.is_transposed:
                raw.offer(ALGORITHM, self.table.worded)
            for column in self.titled(titles.SEARCH):
                if len(set(raw.column(column))) > 1:
                    raw.roles[column] = ALGORITHM
        if not raw.having(REPLICATION):
            raw.roles |= dict.fromkeys(self.titled(REPLICATION), REPLICATION)
        raw.offer(SECONDS, (column for column in self.titled(SECONDS) if column in self.table.numeric))
        raw.offer(PERMUTATION, (column for column in self.titled(PERMUTATION) if not self._has_single_numbers(column)))
        raw.offer(SIZE, (column for column in self.titled(SIZE) if not self.varies_within_instances(column)))
        if titles.are_exported_runs(raw.titles):
            raw.offer(VALUE, [raw.titles.index("cost")])
            others = [column for column in raw.free(raw.filled) if raw.title(column) != "contender"]
            raw.roles |= dict.fromkeys(others, UNUSED)
        if len(bounds := self.best_known_columns()) == 1:
            raw.offer(BEST_KNOWN, bounds)
        raw.roles |= dict.fromkeys((c for c in self.titled(titles.LOG) if c in self.table.worded), UNUSED)
        raw.roles |= dict.fromkeys(filter(self._numbers_the_rows, raw.free(self.table.numeric)), UNUSED)

    def _has_single_numbers(self, column: int) -> bool:
        return column in self.table.numeric and not any(" " in cell for cell in self.raw.column(column))

    def best_known_columns(self) -> list[int]:
        """Return the free columns that are titled as the best-known cost, and have one for each instance."""
        return [
            column
            for column in self.raw.free(self.table.numeric)
            if titles.means_best_known(self.raw.title(column)) and not self.varies_within_instances(column)
        ]

    def _numbers_the_rows(self, column: int) -> bool:
        """Whether a column is an index: by its title or lack of one, or as the first and counting 1, 2, 3."""
        title, cells = self.raw.title(column), self.raw.column(column)
        written = list(filter(None, cells))
        if title in ("", "#") or titles.means(title, titles.ROW_NUMBER):
            is_one_per_row = len(set(written)) == len(written)
            is_labelled = bool(title) or column == self.raw.filled[0]
            return is_labelled and (is_one_per_row or not self.varies_within_instances(column))
        return column == self.raw.filled[0] and len(cells) >= ENOUGH_ROWS and self.raw.counts(column)


def varies(groups: Iterable[list[Row]], column: int) -> bool:
    """Whether the column has two values within one of these groups of rows."""
    for rows in groups:
        cells = {row.at(column) for row in rows}
        if len(cells) > 1 and len({level_of(cell) for cell in cells if cell or not any(map(is_numeric, cells))}) > 1:
            return True
    return False
