"""A table of algorithms' results: in long form, with a row for each, or with a column for each algorithm."""

import re
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats.instance_file import clean_name
from solver_core.formats.tables.cell_values import is_void
from solver_core.formats.tables.cells import Row
from solver_core.formats.tables.column_titles import words
from solver_core.formats.tables.options import TableOptions
from solver_core.formats.tables.records import read_records
from solver_core.formats.tables.table import RawTable
from solver_core.formats.text import listed, quoted
from solver_core.problems.doubts import Doubt

COST, DEVIATION = "cost", "deviation"
MAX_ALGORITHMS = 60
# Whole titles, the most telling first. Columns with the last role describe the instance, and are passed over.
_TITLES = {
    "instance": "instance, instances, instance name, benchmark, dataset, data set, file, name, problem",
    "algorithm": "algorithm, algorithm name, algo, method, solver, heuristic, operator",
    "search": "search",
    "replication": "replication, rep, run, trial, seed",
    "seconds": "seconds, time, time s, cpu, cpu s, cpu time, runtime, run time",
    "permutation": "permutation, solution, tour, sequence",
    "fact": "n, m, size, jobs, machines, cities, dimension, best known, best known cost, bks, bkv, optimum, optimal, "
    "opt, ub, lb, upper bound, lower bound",
}
_KINDS = {
    DEVIATION: {"deviation", "dbks", "gap", "rpd", "arpd", "prd"},
    COST: {"cost", "makespan", "length", "objective"},
}
_OTHER_MEASURES = {"time", "seconds", "cpu", "sd", "std", "stdev", "iterations", "evaluations"}
_FILLERS = {"mean", "average", "avg", "value", "result", "total", "tour"}


class ResultCell(NamedTuple):
    """One result as written. `kind` is COST, DEVIATION, or empty where the table does not say."""

    line: int
    instance: str
    algorithm: str
    value: float | None
    kind: str
    seconds: float | None = None
    permutation: tuple[int, ...] = ()


def read_results(content: bytes | str, name: str, wanted: TableOptions) -> tuple[list[ResultCell], list[str]]:
    """The results in a file's bytes or in pasted text, and notes on how they were read.

    `name` is the algorithm's, if the table has but one and does not name it.
    """
    table = read_records(content, wanted)
    roles = _roles(table)
    if "instance" not in roles or not any(table.titles):
        raise InputError(
            "A table of results needs a row of titles: instance, algorithm, and cost or deviation; or instance, "
            "and then the name of each algorithm."
        )
    for row in table.body:
        if len(row.cells) > len(table.titles):
            raise InputError(f"Line {row.line} has {len(row.cells)} cells, but there are {len(table.titles)} titles.")
    unused = {column for column in table.filled if any(_says(table, column, role) for role in _TITLES)}
    unused |= {column for column in table.filled if _OTHER_MEASURES.intersection(words(table.title(column)))}
    numeric = [column for column in table.numeric if column not in unused and column not in roles.values()]
    bare = [
        c for c in numeric if set(words(table.title(c))) <= _FILLERS.union(*_KINDS.values()) and words(table.title(c))
    ]
    is_long = "algorithm" in roles or "permutation" in roles or (numeric == bare and len(bare) < 3)
    cells = _long_form(table, roles, numeric, name) if is_long else _wide_form(table, roles["instance"], numeric)
    if len({cell.algorithm for cell in cells}) > MAX_ALGORITHMS:
        raise InputError(f"It has more algorithms than the limit of {MAX_ALGORITHMS}.")
    if not is_long and (skipped := [table.called(c) for c in table.filled if c not in (*numeric, roles["instance"])]):
        table.doubts.append(Doubt(f"Not read as algorithms: {listed(skipped, 20)}."))
    return cells, list(table.doubts)


def _says(table: RawTable, column: int, role: str) -> bool:
    title = table.title(column)
    return " ".join(words(title)) in _TITLES[role].split(", ") and not re.search(r"\d", title)  # 2-opt is no optimum.


def _roles(table: RawTable) -> dict[str, int]:
    roles = {}
    for role, titles in _TITLES.items():
        if columns := [column for column in table.filled if _says(table, column, role)]:
            roles[role] = min(columns, key=lambda c: titles.split(", ").index(" ".join(words(table.title(c)))))
    if free := [column for column in table.worded if column not in roles.values()]:
        roles.setdefault("instance", free[0])
    return roles


def _kind(table: RawTable, column: int) -> str:
    title = table.title(column)
    if "%" in title or any(cell.endswith("%") for cell in table.column(column, 20)):
        return DEVIATION
    return next((kind for kind, said in _KINDS.items() if said.intersection(words(title))), "")


def _values(table: RawTable, column: int | None) -> list[float | None]:
    """Each column has its own unit. Whole numbers stay whole."""
    if column is None:
        return [None] * len(table.body)
    numbers = table.numbers([column])
    values = [None if is_void(row.at(column)) else numbers.read(row.at(column), row.line) for row in table.body]
    return [
        int(value) if value is not None and value.is_integer() and abs(value) < 2**53 else value for value in values
    ]


def _wide_form(table: RawTable, instance: int, columns: list[int]) -> list[ResultCell]:
    names = [clean_name(" ".join(table.title(column).split())) for column in columns]
    for column, name in zip(columns, names, strict=True):
        if names.count(name) > 1 or not table.title(column):
            raise InputError(f"Column {column + 1} needs a title of its own: the name of its algorithm.")
    return [
        ResultCell(row.line, row.at(instance), name, value, kind)
        for column, name in zip(columns, names, strict=True)
        for kind in [_kind(table, column)]
        for row, value in zip(table.body, _values(table, column), strict=True)
        if value is not None
    ]


def _value_column(table: RawTable, columns: list[int], kind: str) -> int | None:
    """The plainest title wins, so that "cost" goes before "start cost", and "mean cost" before "best cost"."""
    alike = [column for column in columns if _kind(table, column) == kind]
    alike.sort(key=lambda column: len(set(words(table.title(column))) - _FILLERS))
    if alike[1:]:
        table.doubts.append(
            Doubt(f"Results are read from {table.called(alike[0])}, not {listed(map(table.called, alike[1:]))}.")
        )
    return next(iter(alike), None)


def _long_form(table: RawTable, roles: dict[str, int], numeric: list[int], name: str) -> list[ResultCell]:
    def text(row: Row, role: str) -> str:
        return row.at(roles[role]) if role in roles else ""

    kinds = [kind for kind in (COST, DEVIATION) if any(_kind(table, column) == kind for column in numeric)] or [""]
    columns = {kind: _value_column(table, numeric, kind) for kind in kinds}
    if set(columns.values()) == {None} and "permutation" not in roles:
        raise InputError("It has no column of costs or deviations.")
    values = {kind: _values(table, column) for kind, column in columns.items()}
    searches, cells, seen = {text(row, "search") for row in table.body}, [], dict[tuple[str, ...], int]()
    for k, (row, seconds) in enumerate(zip(table.body, _values(table, roles.get("seconds")), strict=True)):
        if "algorithm" in roles and not text(row, "algorithm"):
            raise InputError(f"Line {row.line}: the algorithm is missing.")
        algorithm = clean_name(f"{text(row, 'algorithm') or name} {text(row, 'search') * (len(searches) > 1)}")
        run = text(row, "instance").casefold(), algorithm, text(row, "replication")
        if run[2] and seen.setdefault(run, row.line) != row.line:
            raise InputError(f"Line {row.line} repeats the instance, algorithm and replication of line {seen[run]}.")
        kind = next((kind for kind in kinds if values[kind][k] is not None), kinds[0])
        labels = _labels(text(row, "permutation"), row.line)
        cells.append(ResultCell(row.line, text(row, "instance"), algorithm, values[kind][k], kind, seconds, labels))
    return cells


def _labels(cell: str, line: int) -> tuple[int, ...]:
    if is_void(cell):
        return ()
    if not re.fullmatch(r"[0-9\s,;>\[\]()-]+", cell) or re.search("[0-9]{10}", cell):
        raise InputError(f"Line {line}: {quoted(cell)} is not a permutation.")
    labels = tuple(map(int, re.findall("[0-9]+", cell)))
    return labels[:-1] if labels[1:] and labels[0] == labels[-1] else labels  # A tour may be written closed.
