"""A flow shop as a list of operations: a row for each job and machine, with its time."""

import graphlib
from itertools import combinations, pairwise

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import Numbers, counts, is_void, is_zero, unreadable
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose, fill_in
from solver_core.problems.flow_shop.data import check_shape

LAYOUT = "operation-rows"


def _distinct(table: RawTable, column: int) -> list[str]:
    return list(dict.fromkeys(table.column(column)))


def _numbers_things(table: RawTable, column: int) -> bool:
    """Whether a column's different values are 0, 1, 2, … or 1, 2, 3, …"""
    return counts(sorted(_distinct(table, column), key=lambda cell: (len(cell), cell)))


def _meetings(table: RawTable, pair: list[int]) -> int:
    """Count the different pairs of cells in two columns."""
    return len(set(zip(*map(table.column, pair), strict=True)))


def _says(table: RawTable, column: int, meaning: str) -> bool:
    return column_titles.says([table.title(column)], meaning)


def _measures(table: RawTable, keys: list[int]) -> list[int]:
    """List the columns that may hold times. Those that number the rows or a job's steps come last."""
    columns = [column for column in table.free(table.numeric) if column not in keys and not table.counts(column)]
    return sorted(columns, key=lambda c: (_numbers_things(table, c), _says(table, c, "aside"), c < max(keys)))


def keys(table: RawTable) -> list[int]:
    """Find the columns of jobs and machines: two whose names meet in nearly every combination, and hardly twice in any.

    Returns an empty list if there are none.
    """
    rows, found = len(table.body), list[list[int]]()
    for pair in map(list, combinations(table.filled[:6], 2)) if 2 < len(table.filled) < 20 and rows > 3 else ():
        first, second = (set(table.column(column)) for column in pair)
        met = _meetings(table, pair)
        if not min(len(first), len(second)) > 1 or 10 * met < max(9 * rows, 7 * len(first) * len(second)):
            continue
        titled, measures = any(_says(table, column, "machine") for column in pair), _measures(table, pair)
        numbered = [column for column in pair if column in table.numeric]
        if not measures or max(len(first), len(second)) == rows or (len(measures) > 2 and not titled):
            continue
        is_full = met == len(first) * len(second)
        are_ids = len(numbered) == 1 and is_full and all(map(str.isdecimal, table.column(numbered[0])))
        plain = are_ids or all(_numbers_things(table, c) or _says(table, c, "job") for c in numbered)
        if numbered and not titled and not (plain and measures[0] > pair[1] and rows > 5):
            continue
        # In a from–to list the same places are on both sides, and none is any way from itself.
        alike = [row.at(measures[0]) for row in table.body if row.at(pair[0]) == row.at(pair[1])]
        are_times = is_full and not any(map(is_zero, alike)) and (first != second or len(set(alike)) > 1)
        if titled or are_times or not first & second:
            found.append(pair)
    # Beside a column of machines, one that numbers the steps fits too.
    return min(found, key=lambda pair: (sum(c in table.numeric for c in pair), -pair[1]), default=[])


def assign(table: RawTable) -> None:
    """Find the columns of jobs, machines and times.

    Titles tell jobs from machines; failing that, jobs are more numerous.
    """
    found = keys(table) or [*table.worded, *table.numeric][:2]
    votes = {column: _says(table, column, "machine") - _says(table, column, "job") for column in found}
    guessed = not table.having("name") and not table.having("machine") and len(set(votes.values())) < 2
    for role in ("name", "machine"):
        table.offer(role, sorted(found, key=lambda column: (votes[column], -len(_distinct(table, column)))))
    measures = [] if table.having("time") else _measures(table, found)
    table.offer("time", measures)
    if [len(table.having(role)) for role in ("name", "machine", "time")] != [1, 1, 1]:
        cause = "A list of operations needs one column each of jobs, machines and times."
        raise InputError(Doubt(cause, fill_in("Name them", columns="job=1,machine=2,time=3")))
    (job,), (machine,) = table.having("name"), table.having("machine")
    numbering = (c for c in table.numeric if len(_distinct(table, c)) == len(_distinct(table, machine)))
    table.offer(
        "step", (c for c in numbering if _numbers_things(table, c) and _meetings(table, [job, c]) == len(table.body))
    )
    if guessed:
        cause = f"Each row is read as an operation, with its job in {table.called(job)} and its machine in "
        swapped = choose("If it is the other way round, say so", columns=f"job={machine + 1},machine={job + 1}")
        table.doubts.append(Doubt(f"{cause}{table.called(machine)}.", swapped))
    if rivals := [column for column in measures[1:] if not _numbers_things(table, column)]:
        cause = f"This reading takes {table.called(measures[0])} for the time, and not {table.called(rivals[0])}."
        table.doubts.append(Doubt(cause, choose("To use that, name its column", columns=f"time={rivals[0] + 1}")))


def _machine_order(table: RawTable, job: int, machine: int) -> list[str]:
    """Order the machines: by a column that numbers each job's steps, or else as the jobs list them."""
    steps = table.having("step")
    if not steps and _numbers_things(table, machine):
        steps = [machine]
    routes: dict[str, list[str]] = {}
    for row in sorted(table.body, key=lambda row: text.number(row.at(steps[0]), row.line)) if steps else table.body:
        routes.setdefault(row.at(job), []).append(row.at(machine))
    sorter = graphlib.TopologicalSorter(dict.fromkeys(_distinct(table, machine), ()))
    for before, after in {step: None for route in routes.values() for step in pairwise(route)}:
        sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError:
        cause = "The jobs do not all pass the machines in one order"
        if steps:
            raise InputError(f"{cause}, so this is a job shop. Only flow shops are solved.") from None
        table.doubts.append(
            Doubt(f"{cause}, as listed. If this is a job shop, the result is wrong; else sort the rows.")
        )
        return _distinct(table, machine)


def time_in(table: RawTable, numbers: Numbers, row: Row, column: int) -> float:
    """Read one processing time. A blank or a dash is 0 if the user has said that it is a skipped machine."""
    if not is_void(cell := row.at(column)):
        return numbers.read(cell, row.line)
    if table.wanted.blank_time != "skip":
        raise unreadable(cell, row.line, choose("If the job skips that machine, say so", blank_time="skip"))
    return 0.0


def times_of(table: RawTable, numbers: Numbers) -> tuple[np.ndarray, list[str], list[str]]:
    """Read the times by job and machine. Also returns the jobs' names and the machines'."""
    job, machine, time = (table.having(role)[0] for role in ("name", "machine", "time"))
    given: dict[tuple[str, str], float] = {}
    for row in table.body:
        if not all(operation := (row.at(job), row.at(machine))):
            raise unreadable("", row.line)
        if operation in given:
            cause = f"Line {row.line}: {' on '.join(operation)} was given before, and a job passes a machine once."
            raise InputError(Doubt(cause, choose("Correct it, or skip the line", skip=(row.line,))))
        given[operation] = time_in(table, numbers, row, time)
    jobs, machines = _distinct(table, job), _machine_order(table, job, machine)
    check_shape(len(jobs), len(machines))
    if gaps := [f"{a} on {b}" for a in jobs for b in machines if (a, b) not in given]:
        table.doubts.append(Doubt(f"No time is given for {text.listed(gaps)}, so it is taken to be 0. Add any other."))
    return np.array([[given.get((a, b), 0) for b in machines] for a in jobs]), jobs, machines
