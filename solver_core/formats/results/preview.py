"""A table of results as far as it could be read: its cells and their roles, and the results or the fault."""

from dataclasses import dataclass, field

from solver_core.errors import InputError
from solver_core.formats.results import layout, titles
from solver_core.formats.results.names import InstanceNames, KnownInstance
from solver_core.formats.results.options import ALGORITHM, ROLES, VALUE, ResultOptions
from solver_core.formats.results.pooling import refuse_pooling
from solver_core.formats.results.reading import ResultCell, results_in
from solver_core.formats.results.roles import Roles
from solver_core.formats.results.value_columns import value_columns
from solver_core.formats.results.values import interpreted
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.options import UNUSED
from solver_core.formats.text import lines, listed
from solver_core.problems.doubts import Doubt, fill_in

_MOST_NAMED = 200


@dataclass
class ResultsPreview:
    """What has been found out about a table. `read` fills it in step by step, so it also explains a refusal.

    Attributes:
        rows: The cells of every line.
        header: The line of the titles, or 0.
        skipped: The lines that are neither the header nor in the body.
        filtered_out: The lines of the body that a condition leaves out.
        roles: The roles, by column from 0.
        chosen: The columns whose roles the user gave.
        levels: The values of each column by which rows could be chosen.
        matches: Each name of an instance in the table, with the instance that it means, or None.
        notes: How it was read and what was left out. Some are Doubts.
    """

    rows: list[Row] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    header: int = 0
    skipped: set[int] = field(default_factory=set)
    filtered_out: set[int] = field(default_factory=set)
    roles: dict[int, str] = field(default_factory=dict)
    chosen: set[int] = field(default_factory=set)
    levels: dict[int, list[str]] = field(default_factory=dict)
    matches: dict[str, KnownInstance | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def read(self, content: bytes | str, name: str, wanted: ResultOptions, names: InstanceNames) -> list[ResultCell]:
        """Return the results on known instances, each as a cost or a deviation in per cent.

        Args:
            content: A file's bytes, or pasted text.
            name: The algorithm's name, where the table has one algorithm and does not name it.
            wanted: The user's choices.
            names: The instances that the table may name.
        """
        grid, self.sheets = layout.read_cells(content, wanted.table)
        self.rows = grid.rows
        whole = layout.lay_out(grid, wanted.table)
        self._show(whole)
        table = whole.filtered(wanted.where)
        self.filtered_out = {row.line for row in whole.raw.body} - {row.line for row in table.raw.body}
        roles = Roles(table, names)
        try:
            roles.assign(wanted.columns)
            if not table.raw.having(VALUE):
                table.raw.roles |= dict.fromkeys(value_columns(roles), VALUE)
            refuse_pooling(roles)
        finally:
            self.roles, self.chosen = dict(table.raw.roles), roles.chosen
            self.levels = {
                column: list(dict.fromkeys(filter(None, table.raw.column(column))))
                for column in range(len(self.titles))
                if self.roles.get(column, UNUSED) in (ALGORITHM, UNUSED)
            }
        cells = results_in(roles, name)
        self.matches = {cell.instance: roles.instances.get(cell.instance) for cell in cells}
        self.notes = [_account(table, wanted, self.skipped), *self._notes_on_names(names, wanted)]
        cells = [cell for cell in cells if self.matches.get(cell.instance)]
        if cells:
            cells = interpreted(roles, cells, wanted.values)
        self.notes += dict.fromkeys(table.raw.doubts)
        return cells

    def _show(self, table: layout.ResultTable) -> None:
        assert table.raw.header is not None
        self.titles, self.header = table.raw.titles, table.raw.header.line
        read = {row.line: row for row in table.raw.body} | {self.header: Row(self.header, self.titles)}
        self.skipped = {row.line for row in self.rows} - set(read)
        self.rows = [read.get(row.line, row) for row in self.rows]

    def _notes_on_names(self, names: InstanceNames, wanted: ResultOptions) -> list[str]:
        """Say which names were matched loosely or left out. Refuses a match for a name that is not there."""
        written = {name.casefold() for name in self.matches}
        if absent := [theirs for theirs, _ in wanted.match if theirs.casefold() not in written]:
            raise InputError(f"The table has no instance called {listed(absent)}. It has {listed(self.matches, 12)}.")
        notes: list[str] = []
        renamed = [
            f"{name} as {known.name}" for name, known in self.matches.items() if known and not names.exactly(name)
        ]
        if renamed:
            notes.append(f"Names are read as follows: {listed(renamed, 12)}.")
        unknown = [name for name, known in self.matches.items() if not known]
        summaries = [name for name in unknown if not name or titles.is_summary(name)]
        for name in summaries:
            del self.matches[name]
        if unwanted := [name for name in unknown if name in summaries or name.casefold() in names.chosen]:
            notes.append(f"Left out: {listed((name or 'rows without an instance' for name in unwanted), _MOST_NAMED)}.")
        if missing := [name for name in unknown if name not in unwanted]:
            cause = f"Not found in the {names.place}, and so left out: {listed(missing, _MOST_NAMED)}."
            notes.append(Doubt(cause, fill_in("If one has another name there, match it", match=f"{missing[0]}=NAME")))
        return notes


def _account(table: layout.ResultTable, wanted: ResultOptions, skipped: set[int]) -> str:
    """Say in one line what every column was taken for, and which rows were chosen."""
    raw = table.raw
    parts = [f"{role} = {table.listed(raw.having(role))}" for role in ROLES if role != UNUSED and raw.having(role)]
    if unused := [column for column in raw.filled if raw.roles.get(column, UNUSED) == UNUSED]:
        parts.append(f"unused: {table.listed(unused)}")
    if wanted.where:
        conditions = (f"{raw.called(table.columns_called(name)[0])} is {value}" for name, value in wanted.where)
        parts.append(f"only rows where {listed(conditions)}")
    if below_header := sorted(line for line in skipped if raw.header and line > raw.header.line):
        parts.append(f"skipped: {lines(below_header)}")
    return f"Columns: {'; '.join(parts)}."
