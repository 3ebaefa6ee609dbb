"""The third step of reading results: from columns with roles to a list of results, as they are written."""

import re
from collections import defaultdict
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats.instance_file import clean_name
from solver_core.formats.results import titles
from solver_core.formats.results.names import algorithm_key, joined_spellings
from solver_core.formats.results.options import (
    ALGORITHM,
    BEST_KNOWN,
    COST,
    DEVIATION,
    INSTANCE,
    PERMUTATION,
    REPLICATION,
    SECONDS,
    VALUE,
)
from solver_core.formats.results.roles import Roles
from solver_core.formats.tables.cell_values import is_void
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.table import RawTable
from solver_core.formats.text import listed, quoted
from solver_core.problems.data import EXACT
from solver_core.problems.doubts import Doubt, choose, message_of

MAX_ALGORITHMS = 60
_LARGEST = 1e100  # Products and squares of larger numbers could overflow.


class ResultCell(NamedTuple):
    """One result as it is written.

    Attributes:
        kind: COST or DEVIATION, or "" where the table does not say.
        column: That of the value, or None where there is only a permutation.
        best_known: The best-known cost that the table gives for the instance.
        is_converted: Whether the cost was worked out from a deviation, and so is only as exact as that.
    """

    line: int
    column: int | None
    instance: str
    algorithm: str
    value: float | None
    kind: str
    seconds: float | None = None
    permutation: tuple[int, ...] = ()
    best_known: float | None = None
    is_converted: bool = False


def numbers_in(raw: RawTable, column: int | None) -> list[float | None]:
    """Read a column's numbers, with None for a blank or a dash. Whole numbers stay whole."""
    if column is None:
        return [None] * len(raw.body)
    numbers = raw.numbers([column])
    try:
        values = [None if is_void(row.at(column)) else numbers.read(row.at(column), row.line) for row in raw.body]
    except InputError as error:
        if not isinstance(fault := message_of(error), Doubt):
            raise
        unused = choose("If the column is not needed, leave it out", columns=f"unused={column + 1}")
        raise InputError(Doubt(fault.cause, *fault.remedies, unused)) from None
    for row, value in zip(raw.body, values, strict=True):
        if value is not None and abs(value) > _LARGEST:
            raise InputError(f"Line {row.line}: {quoted(row.at(column))} is too large to be a result.")
    return [int(v) if v is not None and v.is_integer() and abs(v) < EXACT else v for v in values]


def has_per_cent_signs(raw: RawTable, column: int) -> bool:
    """Whether the column's first cells end in a per cent sign."""
    return any(cell.endswith("%") for cell in raw.column(column, 20))


def _kind(raw: RawTable, column: int) -> str:
    if "%" in raw.title(column) or has_per_cent_signs(raw, column):
        return DEVIATION
    return titles.named_kind(raw.title(column))


def results_in(roles: Roles, default_name: str) -> list[ResultCell]:
    """List the table's results. `default_name` is the algorithm's, where the table has one and does not name it."""
    raw = roles.raw
    columns = raw.having(VALUE)
    kinds = {column: _kind(raw, column) for column in columns}
    values = {column: numbers_in(raw, column) for column in columns}
    is_one_result = sorted(kinds.values()) == [COST, DEVIATION] and all(
        titles.is_measure(raw.title(c)) for c in columns
    )
    if is_one_result:
        columns.sort(key=lambda column: kinds[column] != COST)  # The deviation stands in where the cost is missing.
    labels = dict.fromkeys(columns, "") if is_one_result else _column_labels(roles)
    seconds = numbers_in(raw, next(iter(raw.having(SECONDS)), None))
    if len(set(labels.values())) > 1:  # One column of times cannot be that of several algorithms or instances.
        seconds = numbers_in(raw, None)
    cells = []
    for k, row in enumerate(raw.body):
        instance, algorithm = roles.text_of(row, INSTANCE), roles.text_of(row, ALGORITHM)
        permutation = _permutation(roles.text_of(row, PERMUTATION), row.line)
        filled = [column for column in columns if values[column][k] is not None]
        if filled and raw.having(ALGORITHM) and not algorithm and (roles.instance_of(row) or roles.is_transposed):
            cause = f"Line {row.line}: the algorithm is missing."
            raise InputError(Doubt(cause, choose("Correct it, or skip the line", skip=(row.line,))))
        if permutation and not filled:
            name = clean_name(algorithm or default_name)
            cells.append(ResultCell(row.line, None, instance, name, None, COST, seconds[k], permutation))
        for column in filled[:1] if is_one_result else filled:
            if roles.is_transposed:
                instance, name = labels[column], algorithm
            else:
                name = f"{labels[column]} {algorithm}".strip()
            name, value = clean_name(name or default_name), values[column][k]
            cells.append(ResultCell(row.line, column, instance, name, value, kinds[column], seconds[k], permutation))
    if roles.is_transposed:
        cells = _without_other_rows(raw, cells)
    cells = _with_one_spelling(roles, _with_best_known(roles, cells))
    _refuse_repeated_runs(roles, cells)
    if len({cell.algorithm for cell in cells}) > MAX_ALGORITHMS:
        raise InputError(f"It has more algorithms than the limit of {MAX_ALGORITHMS}.")
    return cells


def _column_labels(roles: Roles) -> dict[int, str]:
    """Return what each column of values names: an algorithm, an instance if the table is transposed, or nothing."""
    raw, table = roles.raw, roles.table
    columns = raw.having(VALUE)
    if not roles.is_transposed:
        is_named_elsewhere = bool(raw.having(ALGORITHM) or raw.having(PERMUTATION))
        if len(columns) == 1 and (is_named_elsewhere or titles.is_measure(raw.title(columns[0]))):
            return {columns[0]: ""}
        names_nothing = is_named_elsewhere or all(titles.is_measure(raw.title(column)) for column in columns)
        if names_nothing and all(titles.is_run(raw.title(column)) for column in columns):
            return dict.fromkeys(columns, "")
    labels = {}
    for column in columns:
        name, measure = table.headings[column]
        siblings = [other for other in table.numeric if other != column and table.headings[other][0] == name]
        is_one_of_several = any(not titles.mentions_effort_or_spread(raw.title(other)) for other in siblings)
        needs_measure = any(other in columns for other in siblings) and not titles.is_run(measure)
        is_shortened = (is_one_of_several or table.has_two_headers or roles.is_transposed) and not needs_measure
        labels[column] = name if is_shortened else raw.title(column) or raw.called(column)
    return labels


def _without_other_rows(raw: RawTable, cells: list[ResultCell]) -> list[ResultCell]:
    """Leave out a transposed table's rows of sizes, times and the like."""
    names = dict.fromkeys(cell.algorithm for cell in cells)
    tests = (titles.mentions_effort_or_spread, titles.is_about_instances, titles.is_summary)
    others = [name for name in names if any(applies(name) for applies in tests)]
    if others:
        raw.doubts.append(Doubt(f"Not read as algorithms: {listed(others)}. If they are, rename them."))
    return [cell for cell in cells if cell.algorithm not in others]


def _with_best_known(roles: Roles, cells: list[ResultCell]) -> list[ResultCell]:
    """Give each result the best-known cost that the table states: in a column, or as if it were an algorithm."""
    raw = roles.raw
    stated: dict[str, float | None] = {}
    if raw.having(ALGORITHM) and len({cell.algorithm for cell in cells}) > 1:
        names = [name for name in dict.fromkeys(c.algorithm for c in cells) if titles.means_best_known(name)]
        if len(names) == 1:
            stated = {cell.instance: cell.value for cell in cells if cell.algorithm == names[0]}
            cells = [cell for cell in cells if cell.algorithm != names[0]]
            raw.doubts.append(Doubt(f"{names[0]} is read as the best-known cost. If it is an algorithm, rename it."))
    on_line: dict[int, float] = {}
    for column in raw.having(BEST_KNOWN):
        for row, cost in zip(raw.body, numbers_in(raw, column), strict=True):
            if cost is not None:
                on_line[row.line] = stated[roles.text_of(row, INSTANCE)] = cost
    return [cell._replace(best_known=on_line.get(cell.line, stated.get(cell.instance))) for cell in cells]


def _with_one_spelling(roles: Roles, cells: list[ResultCell]) -> list[ResultCell]:
    """Give each algorithm one spelling, and add a doubt where names were joined or left apart."""
    if not roles.raw.having(ALGORITHM):
        return cells
    instances_of: dict[str, set[str]] = defaultdict(set)
    for cell in cells:
        known = roles.instances.get(cell.instance)
        instances_of[cell.algorithm].add(known.name if known else cell.instance)
    joined = joined_spellings(instances_of)
    if joined:
        spellings = listed(f"{later} as {first}" for later, first in joined.items())
        roles.raw.doubts.append(Doubt(f"Spellings are joined: {spellings}. If they are rivals, name them apart."))
    kept = [name for name in instances_of if name not in joined]
    keys = list(map(algorithm_key, kept))
    if alike := [name for name, key in zip(kept, keys, strict=True) if keys.count(key) > 1]:
        cause = f"{listed(alike)} have results on the same instances, and are read as different algorithms."
        roles.raw.doubts.append(Doubt(f"{cause} If they are one, spell them alike."))
    return [cell._replace(algorithm=joined.get(cell.algorithm, cell.algorithm)) for cell in cells]


def _refuse_repeated_runs(roles: Roles, cells: list[ResultCell]) -> None:
    """Refuse two rows with the same instance, algorithm and replication."""
    rows: dict[int, Row] = {row.line: row for row in roles.raw.body}
    first_lines: dict[tuple[str, str, str], int] = {}
    for cell in cells:
        replication = roles.text_of(rows[cell.line], REPLICATION)
        first = first_lines.setdefault((cell.instance.casefold(), cell.algorithm, replication), cell.line)
        if replication and first != cell.line:
            cause = f"Line {cell.line} repeats the instance, algorithm and replication of line {first}."
            unused = f"unused={roles.table.spelled(*roles.raw.having(REPLICATION))}"
            raise InputError(Doubt(cause, choose("If it is another run, leave their numbers out", columns=unused)))


def _permutation(cell: str, line: int) -> tuple[int, ...]:
    if is_void(cell):
        return ()
    if not re.fullmatch(r"[0-9\s,;>\[\]()-]+", cell) or re.search("[0-9]{10}", cell):
        raise InputError(f"Line {line}: {quoted(cell)} is not a permutation.")
    labels = tuple(map(int, re.findall("[0-9]+", cell)))
    is_closed_tour = len(labels) > 1 and labels[0] == labels[-1]
    return labels[:-1] if is_closed_tour else labels
