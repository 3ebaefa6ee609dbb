"""The due dates and weights in a flow shop's table: in columns beside the jobs, or in rows under them."""

from dataclasses import replace
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import UNITS, Numbers, is_value, is_void
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.oddities import COLUMNS
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose
from solver_core.problems.goal import MAKESPAN, TARDINESS
from solver_core.problems.instance import Instance

_SECONDS = UNITS[1]
_OTHER_UNITS = {"day", "days", "week", "weeks", "shift", "shifts"}
_MASSES = {"kg", "g", "t", "lb", "lbs", "tons", "tonnes"}


class Series(NamedTuple):
    """A value for each job, as it is written: each cell with its line."""

    title: str
    cells: list[tuple[str, int]]


def _role_of(title: str) -> str:
    if column_titles.says([title], "due"):
        return "due"
    return "weight" if column_titles.says([title], "weight") and not _MASSES & set(column_titles.words(title)) else ""


def assign(table: RawTable) -> None:
    """Give their roles to the columns that are titled as due dates, and then to one that is titled as weights."""
    for role in ("due", "weight"):
        titled = [column for column in table.free(table.filled) if _role_of(table.title(column)) == role]
        if table.having(role) or not titled or (role == "weight" and not table.having("due")):
            continue
        usable = [column for column in titled if all(map(is_value, table.column(column)))]
        table.offer(role, [column for column in usable if not _is_in_other_unit(table.title(column))])
        if not table.having(role) and role == "due":
            table.doubts.append(
                Doubt(
                    f"The due dates in {table.called(titled[0])} are not used. Give each job's as a number: the time "
                    "from the schedule's start, in the unit of the machines' times."
                )
            )


def _is_in_other_unit(title: str) -> bool:
    return bool(_OTHER_UNITS & set(column_titles.words(title)))


def in_columns(table: RawTable, rows: list[Row]) -> dict[str, Series]:
    """The due dates and weights that these `rows` have in the columns with those roles."""
    return {
        role: Series(table.title(column), [(row.at(column), row.line) for row in rows])
        for role in ("due", "weight")
        for column in table.having(role)
    }


def by_job(table: RawTable) -> dict[str, Series]:
    """The same in a list of operations, where any of a job's rows may give them, and those that do must agree."""
    (job,), found = table.having("name"), {}
    for role, (title, cells) in in_columns(table, table.body).items():
        given: dict[str, tuple[str, int]] = {}
        for name, (cell, line) in zip(table.column(job), cells, strict=True):
            earlier = given.setdefault(name, (cell, line))[0]
            if is_void(earlier):
                given[name] = cell, line
            elif not is_void(cell) and cell != earlier:
                raise InputError(f"Line {line}: {name} has {cell} as its {title or role}, but had {earlier} before.")
        found[role] = Series(title, list(given.values()))
    return found


def take_rows(table: RawTable) -> dict[str, Row]:
    """Take the rows that are named as due dates and weights out of a table whose rows are machines."""
    if table.having("due") or table.having("weight"):
        raise InputError("Each row is a machine, so no column can hold due dates or weights. Name their rows so.")
    named = {_role_of(name): row for name, row in reversed(list(zip(table.names(), table.body, strict=False)))}
    found: dict[str, Row] = {role: named[role] for role in ("due", "weight") if role in named and "due" in named}
    if len(found) == len(table.body):
        return {}
    table.body[:] = [row for row in table.body if row not in found.values()]
    return found


def in_rows(table: RawTable, rows: dict[str, Row], columns: list[int]) -> dict[str, Series]:
    """The due dates and weights in the `rows` that `take_rows` gave, for the jobs in these `columns`."""
    return {
        role: Series(row.at(table.having("name")[0]), [(row.at(column), row.line) for column in columns])
        for role, row in rows.items()
    }


def _values(table: RawTable, series: Series) -> tuple[list[float], str]:
    """Read a series. Also returns its unit, or ""."""
    numbers = Numbers([(line, [cell]) for cell, line in series.cells], [], table.separator, table.decimal, table.doubts)
    values = [numbers.read(cell, line) for cell, line in series.cells]
    return values, numbers.unit or column_titles.unit_of(series.title)


def with_due_dates(shop: Instance, table: RawTable, found: dict[str, Series]) -> Instance:
    """The `shop` with these due dates, in the unit of its times, and these weights."""
    if "weight" in found:
        shop = replace(shop, weights=tuple(_values(table, found["weight"])[0]))
        if min(shop.weights) < 0:
            cell, line = found["weight"].cells[shop.weights.index(min(shop.weights))]
            raise InputError(f"Line {line}: the weight {cell} is negative.")
    if "due" not in found:
        return shop
    due, unit = _values(table, found["due"])
    if unit in _SECONDS and shop.unit in _SECONDS:
        due = [float(f"{date * _SECONDS[unit] / _SECONDS[shop.unit]:.12g}") for date in due]
    elif (unit and unit != shop.unit) or _is_in_other_unit(found["due"].title):
        table.doubts.append(Doubt("The due dates are taken to be in the unit of the times. If not, convert them."))
    if table.wanted.objective is None and not table.is_chosen(COLUMNS):
        cause = f"{found['due'].title or 'A column'} is read as due dates, which finishing all soonest may miss."
        table.doubts.append(Doubt(cause, choose("Say which matters", objective=[TARDINESS, MAKESPAN])))
    if "weight" not in found and table.wanted.objective == TARDINESS:
        _doubt_priorities(table)
    return replace(shop, due=tuple(due))


def _doubt_priorities(table: RawTable) -> None:
    """A priority of 1 may be the highest or the lowest, so it is never taken for a weight unasked."""
    for column in table.free(table.numeric):
        if "priority" in column_titles.words(table.title(column)):
            remedy = choose("If a higher number matters more, make it the weight", columns=f"weight={column + 1}")
            table.doubts.append(Doubt(f"{table.called(column)} is not used, so all jobs weigh the same.", remedy))
