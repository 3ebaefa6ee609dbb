"""A from–to list: a row for each pair of places, with their distance."""

from itertools import combinations, islice

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.cell_values import is_value, is_void, unreadable
from solver_core.formats.tables.readers import roads
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose, fill_in
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData

_NAMED_GAPS = 5


def _names_an_axis(title: str) -> bool:
    return any(column_titles.says([title], axis) for axis in ("lat", "lon", "x", "y"))


def _titled_ends(table: RawTable) -> list[int]:
    """Find the two columns whose titles say from and to, if there are such."""
    ends = []
    for role in ("from", "to"):
        scores = {
            column: column_titles.score(title, role)
            for column, title in enumerate(table.titles[:50])
            if not _names_an_axis(title)
        }
        ends += [column for column, score in scores.items() if score == max(scores.values()) > 0][:1]
    return ends if len(set(ends)) == 2 else []


def _shaped_ends(table: RawTable) -> list[int]:
    """Find two columns in which the same places recur, though hardly a pair does."""
    for ends in combinations(table.free(table.filled)[:4], 2) if 2 < len(table.filled) < 50 else ():
        first, second = map(table.column, ends)
        places, rows = {*first, *second}, len(first)
        numbered = ends[0] in table.numeric
        if numbered and (not all(place.isdecimal() for place in places) or 4 * rows < len(places) * (len(places) - 1)):
            continue
        shared = len(set(first) & set(second))
        recur = len(places) <= rows and max(len(set(first)), len(set(second))) < rows and 3 * shared >= len(places)
        # Names that lead on to each other are a list too, though one that lacks pairs.
        recur = recur or (not numbered and 2 * shared >= len(set(first)) > 2 > sum(map(str.__eq__, first, second)))
        if recur and 10 * len(set(zip(first, second, strict=True))) >= 8 * rows and set(table.numeric) - set(ends):
            return list(ends)
    return []


def is_titled(table: RawTable) -> bool:
    """Whether a table's titles say from and to."""
    if not (ends := _titled_ends(table)):
        return False
    first, second = (set(table.column(column)) for column in ends)
    # Points may have time windows, from and to.
    return not column_titles.axes_in(" ".join(table.titles)) or (bool(first & second) and bool(_shaped_ends(table)))


def is_shaped(table: RawTable) -> bool:
    """Whether the same places recur in two of a table's columns."""
    if (ends := _shaped_ends(table)) and ends[0] in table.numeric:
        table.doubt_kind(
            f"This reading takes {text.listed(map(table.called, ends))} for the numbers of two places.",
            choose("Say what the table holds", kind=["pairs", "points", "matrix", "flowshop"]),
        )
    return bool(ends)


def assign(table: RawTable) -> None:
    """Find the columns of the two places and of the distance."""
    ends = _titled_ends(table) or _shaped_ends(table) or [*table.worded, *table.numeric]
    table.offer("from", ends)
    table.offer("to", ends)
    measures = [c for c in table.free(table.numeric) if c > min(ends, default=0) or not table.counts(c)]
    measures = [c for c in measures if not _names_an_axis(table.title(c))] or measures
    if not table.having("distance") and len(measures) > 1:
        measures.sort(key=lambda column: -column_titles.score(table.title(column), "distance"))
        others = text.listed(map(table.called, measures[1:]))
        cause = f"This reading takes {table.called(measures[0])} for the distance, and not {others}."
        table.doubts.append(Doubt(cause, choose("To use another, name it", columns=f"distance={measures[1] + 1}")))
    table.offer("distance", measures)
    if not all(map(table.having, ("from", "to", "distance"))):
        cause = "A from–to list needs two places and a distance."
        raise InputError(Doubt(cause, fill_in("Name them", columns="from=1,to=2,distance=3")))


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    """Make the tour instance in a from–to list, and say what was read."""
    table.check_totals()
    table.check_rows()
    origin, destination, distance = (table.having(role)[0] for role in ("from", "to", "distance"))
    places = list(dict.fromkeys(row.at(column) for row in table.body for column in (origin, destination)))
    if all(place.isdecimal() and len(place) < 19 for place in places):
        places.sort(key=int)
    TourData.check_size(n := len(places))
    index, numbers = {place: k for k, place in enumerate(places)}, table.numbers([distance])
    given: dict[tuple[int, int], float] = {}
    for row in table.body:
        a, b = row.at(origin), row.at(destination)
        if not a or not b:
            raise unreadable("", row.line)
        if a != b:
            cell = row.at(distance)
            barred = not is_value(cell) and roads.stands_for_no_road(table, cell)
            if not barred and is_void(cell):
                raise roads.gap(f"Line {row.line}: {a} to {b}", cell)
            value = np.inf if barred else numbers.read(cell, row.line)
            if given.setdefault((index[a], index[b]), value) != value:
                raise InputError(f"Line {row.line}: {a} to {b} was given before, with another distance.")
    directed = any(given.get((b, a), value) != value for (a, b), value in given.items())
    listed = len(given)
    if not directed:
        given |= {(b, a): value for (a, b), value in given.items()}
    missing = (n * (n - 1) - len(given)) // (1 if directed else 2)
    if missing and not roads.stands_for_no_road(table, ""):
        pairs = ((a, b) for a in range(n) for b in range(0 if directed else a, n) if a != b and (a, b) not in given)
        named = ", ".join(f"{places[a]} to {places[b]}" for a, b in islice(pairs, _NAMED_GAPS))
        why = " Other pairs differ by direction, so both ways are needed." if directed else ""
        cause = f"The list of {n:,} places lacks {text.counted(missing, 'pair')}: {named}"
        remedy = choose("Add what is missing, or say that those roads do not exist", no_road=roads.BLANK)
        raise InputError(Doubt(f"{cause}{', …' if missing > _NAMED_GAPS else ''}.{why}", remedy))
    distances = np.full((n, n), np.nan)
    np.fill_diagonal(distances, 0)
    for (i, j), value in given.items():
        distances[i, j] = value if value < np.inf else np.nan
    unit, what = table.unit(numbers, [distance]), f"{text.counted(n, 'place')} from {text.counted(listed, 'pair')}"
    if listed < len(given):
        what += ", each the same both ways"
    if unit:
        what += f", in {unit}"
    return roads.instance_of(name, table, distances, places, unit), what
