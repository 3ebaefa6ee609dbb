"""Finds the columns that hold the results. Where others could as well, it refuses, and names the choices."""

from collections import defaultdict
from typing import NoReturn

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.results import titles
from solver_core.formats.results.layout import level_of
from solver_core.formats.results.options import (
    ALGORITHM,
    BEST_KNOWN,
    COST,
    DEVIATION,
    PERMUTATION,
    SIZE,
    VALUE,
)
from solver_core.formats.results.roles import ENOUGH_ROWS, MOST_CHOICES, Roles
from solver_core.formats.tables.cell_values import is_numeric
from solver_core.formats.tables.options import UNUSED
from solver_core.problems.doubts import Doubt, choose


def value_columns(roles: Roles) -> list[int]:
    """Return the columns that hold the results, unless others could as well."""
    raw = roles.raw
    facts = {*roles.best_known_columns(), *roles.titled(titles.INSTANCE_FACT), *roles.titled(SIZE)}
    numeric = [c for c in raw.free(roles.table.numeric) if c not in facts or roles.varies_within_instances(c)]
    candidates = [column for column in numeric if not titles.mentions_effort_or_spread(raw.title(column))]
    if not candidates and raw.having(PERMUTATION):
        return []
    if not candidates:
        choices = [f"{VALUE}={roles.table.spelled(column)}" for column in roles.table.numeric[-MOST_CHOICES:]]
        remedies = [choose("If one holds the results, name it", columns=choices)] if choices else []
        raise InputError(Doubt("It has no column of costs or deviations.", *remedies))
    if roles.is_transposed:
        return _one_measure(roles, candidates)
    has_long_form = raw.having(ALGORITHM) or raw.having(PERMUTATION)
    if has_long_form or all(titles.is_measure(raw.title(column)) for column in candidates):
        if not any(titles.named_kind(raw.title(column)) for column in candidates):  # "Flow time" may be it.
            candidates = [column for column in numeric if not titles.is_effort_or_spread(raw.title(column))]
        return _one_result(roles, candidates)
    return _one_for_each_algorithm(roles, _one_measure(roles, candidates))


def _one_result(roles: Roles, candidates: list[int]) -> list[int]:
    """Choose the result of a table that has a row for each. A plain cost and a plain deviation may share it."""
    raw = roles.raw
    plain = [column for column in candidates if titles.is_plain_result(raw.title(column))]
    if plain:
        if any(map(roles.varies_within_instances, plain)):
            candidates = [c for c in candidates if c in plain or roles.varies_within_instances(c)]
        elif len(raw.body) > 1:
            candidates = [c for c in candidates if c in plain or len(set(raw.column(c))) > 1]
    kinds = sorted(titles.named_kind(raw.title(column)) for column in plain)
    if len(candidates) == 1 or (candidates == plain and kinds == [COST, DEVIATION]):
        return candidates
    likeliest_first = sorted(candidates, key=lambda column: column not in plain)
    choices = [f"{VALUE}={roles.table.spelled(column)}" for column in likeliest_first[:MOST_CHOICES]]
    remedies = [choose("Say which it is", columns=choices)]
    together = f"{VALUE}={_spans(candidates)}"
    if all(titles.is_run(raw.title(column)) for column in candidates):
        remedies.insert(0, choose("If each is a run, name them all", columns=together))
    elif not any(titles.is_measure(raw.title(column)) for column in candidates):
        remedies.append(choose("If each is an algorithm of its own, name them all", columns=together))
    raise InputError(Doubt(f"More than one column could be the result: {roles.table.listed(candidates)}.", *remedies))


def _one_measure(roles: Roles, candidates: list[int]) -> list[int]:
    """Refuse columns of which several belong to one algorithm, as "GA best" and "GA mean" do."""
    headings = {column: roles.table.headings[column] for column in candidates}
    by_measure: dict[str, list[int]] = defaultdict(list)
    for column, (_, measure) in headings.items():
        by_measure[measure].append(column)
    if len({name for name, _ in headings.values()}) == len(set(headings.values())):
        return candidates
    if all(map(titles.is_run, by_measure)):
        return candidates
    choices = []
    for measure, columns in by_measure.items():
        is_name = measure.replace(" ", "").isalnum() and roles.table.columns_called(measure) == columns
        choices.append(f"{VALUE}={measure if is_name else roles.table.spelled(*columns)}")
    cause = f"More than one column could be an algorithm's result: {roles.table.listed(candidates)}."
    remedies = [choose("Say which to compare", columns=choices[:MOST_CHOICES])]
    if not roles.is_transposed:
        remedies.append(choose("If each is an algorithm, name them all", columns=f"{VALUE}={_spans(candidates)}"))
    raise InputError(Doubt(cause, *remedies))


def _one_for_each_algorithm(roles: Roles, candidates: list[int]) -> list[int]:
    """Refuse a column that would become an algorithm, though its title or its numbers suggest otherwise."""
    raw = roles.raw
    for column in candidates:
        if not raw.title(column) or raw.titles.count(raw.title(column)) > 1:
            cause = f"Column {column + 1} needs a title of its own: the name of its algorithm."
            raise InputError(Doubt(cause, choose("Or leave it out", columns=f"{UNUSED}={column + 1}")))
    if odd := [column for column in candidates if titles.is_measure(raw.title(column))]:
        _ask_about(roles, odd, candidates, "it is not titled like one")
    if odd := [column for column in candidates if titles.mentions_bound(raw.title(column))]:
        _ask_about(roles, odd, candidates, "it is titled like a bound")
    with_sign = [column for column in candidates if "%" in raw.title(column)]
    bare = [c for c in candidates if c not in with_sign and not titles.named_kind(raw.title(c))]
    if with_sign and bare:
        _ask_about(roles, with_sign, candidates, "the others are not titled as per cent")
    if odd := [column for column in candidates if _repeats(roles, column, "n")]:
        _ask_about(roles, odd, candidates, "it holds the instances' sizes")
    if odd := [column for column in candidates if _describes_the_rows(roles, column, candidates)]:
        _ask_about(roles, odd, candidates, "it only counts, or always has the same whole number")
    for column in candidates if len(candidates) > 1 else ():
        if not _repeats(roles, column, "best_known"):
            continue
        if not titles.is_like_an_algorithm(raw.title(column)):
            _ask_about(roles, [column], candidates, "it holds the best-known costs")
        cause = f"{raw.called(column)} has the best-known cost on every instance, and is read as an algorithm."
        spelled = f"{BEST_KNOWN}={roles.table.spelled(column)}"
        raw.doubts.append(Doubt(cause, choose("If it is none, say so", columns=spelled)))
    return candidates


def _describes_the_rows(roles: Roles, column: int, candidates: list[int]) -> bool:
    """Whether a column counts 1, 2, 3 or repeats one whole number, where the other candidates have decimals."""
    cells = roles.raw.column(column)
    is_constant = len(set(cells)) == 1 and cells[0].isdecimal() and cells[0] != "0"
    if len(cells) <= ENOUGH_ROWS or not (is_constant or roles.raw.counts(column)):
        return False
    others = [set(roles.raw.column(other)) for other in candidates if other != column]
    return any(len(found) > 1 and not all(map(str.isdecimal, filter(is_numeric, found))) for found in others)


def _repeats(roles: Roles, column: int, fact: str) -> bool:
    """Whether the column holds this attribute of each row's instance."""
    pairs = [(row.at(column), getattr(known, fact)) for row in roles.raw.body if (known := roles.instance_of(row))]
    return len(pairs) >= ENOUGH_ROWS and all(level_of(cell) == level_of(str(value)) for cell, value in pairs)


def _ask_about(roles: Roles, odd: list[int], candidates: list[int], why: str) -> NoReturn:
    spelled = roles.table.spelled
    remedies = [choose("If it is none, leave it out", columns=f"{UNUSED}={spelled(*odd)}")]
    if len(odd) == 1 and not roles.raw.having(BEST_KNOWN) and not _repeats(roles, odd[0], "n"):
        remedies.append(choose("If it is the best-known cost, say so", columns=f"{BEST_KNOWN}={spelled(*odd)}"))
    remedies.append(choose("If it is one, name them all", columns=f"{VALUE}={spelled(*candidates)}"))
    cause = f"{roles.table.listed(odd)} would be read as an algorithm, but {why}."
    raise InputError(Doubt(cause, *remedies))


def _spans(columns: list[int]) -> str:
    """Write columns by number, as in "2-4+7"."""
    return "+".join(text.spans(column + 1 for column in columns))
