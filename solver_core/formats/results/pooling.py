"""Keeps rows of different algorithms, settings or measures from being pooled as runs of one algorithm."""

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.results import titles
from solver_core.formats.results.layout import level_of
from solver_core.formats.results.options import (
    ALGORITHM,
    INSTANCE,
    REPLICATION,
    SECONDS,
    VALUE,
)
from solver_core.formats.results.roles import MOST_CHOICES, Roles, varies
from solver_core.formats.tables.cell_values import is_numeric, is_void
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.options import UNUSED
from solver_core.problems.doubts import Doubt, Remedy, choose


def refuse_pooling(roles: Roles) -> None:
    """Refuse to take rows for runs of one algorithm, where a column without a role tells them apart."""
    groups = roles.rows_by(INSTANCE, ALGORITHM)
    proposed_seconds = [column for column in roles.raw.having(SECONDS) if column not in roles.chosen]
    for column in [*roles.raw.free(roles.table.worded), *roles.raw.free(roles.table.numeric), *proposed_seconds]:
        if varies(groups.values(), column) and (column in roles.table.worded or _is_setting(roles, column, groups)):
            levels = list(dict.fromkeys(roles.raw.column(column)))
            told_apart = f"{roles.raw.called(column)} ({text.listed(level or 'blank' for level in levels)})"
            cause = f"Rows that differ in {told_apart} would be pooled as runs of one algorithm."
            remedies = _remedies_for_pooling(roles, column, levels)
            if roles.raw.title(column) != SECONDS:  # That is the documented title of each run's own time.
                raise InputError(Doubt(cause, *remedies))
            roles.raw.doubts.append(Doubt(cause.replace("would be", "are"), *remedies))


def _is_setting(roles: Roles, column: int, groups: dict[tuple[str, ...], list[Row]]) -> bool:
    """Whether a column of numbers was set, as a time limit is, rather than measured: then its values recur."""
    varied = [rows for rows in groups.values() if varies([rows], column)]
    if roles.raw.having(REPLICATION):
        runs = [[roles.text_of(row, REPLICATION) for row in rows] for rows in varied]
        if any(len(set(labels)) < len(labels) for labels in runs):
            return True
    levels = [frozenset(row.at(column) for row in rows) for rows in varied]
    is_one_per_row = all(len(found) == len(rows) for found, rows in zip(levels, varied, strict=True))
    if roles.raw.having(REPLICATION) and is_one_per_row:
        return False
    if titles.mentions_effort_or_spread(roles.raw.title(column)):  # Measured times recur too, once rounded.
        is_whole = all(float(level_of(cell)).is_integer() for cell in levels[0] if text.NUMBER.fullmatch(cell))
        return is_whole and len(set(levels)) == 1 < len(levels) == len(groups)
    return 2 * len(set(levels)) <= len(levels) or not all(map(is_numeric, filter(None, levels[0])))


def _remedies_for_pooling(roles: Roles, column: int, levels: list[str]) -> list[Remedy]:
    name, spelled = roles.table.spelled(column), roles.table.spelled
    as_algorithm = f"{ALGORITHM}={spelled(*roles.raw.having(ALGORITHM), column)}"
    remedies = [choose("If it tells algorithms apart, say so", columns=as_algorithm)]
    if len(values := roles.raw.having(VALUE)) > 1 and not roles.raw.having(ALGORITHM):
        advice = f"If it names variants of {roles.table.listed(values)}, say that"
        remedies.append(choose(advice, columns=f"{as_algorithm},{VALUE}={spelled(*values)}"))
    conditions = [f"{name}={level}" for level in levels if not is_void(level)][: MOST_CHOICES // 2]
    if conditions:
        remedies.append(choose("To read only some of the rows, choose them", where=conditions))
    return [*remedies, choose("If they are runs, leave the column out", columns=f"{UNUSED}={name}")]
