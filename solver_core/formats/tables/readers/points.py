"""A table with a row for each point in the plane, or each place on the globe."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles, oddities
from solver_core.formats.tables.cell_values import degrees, is_angle, is_value, is_void
from solver_core.formats.tables.options import ROLES
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, Remedy, choose, fill_in
from solver_core.problems.instance import Instance
from solver_core.problems.tour.data import TourData, from_globe, from_plane

_SAMPLE = 200
_AXES = {"places": ("lat", "lon"), "points": ("x", "y")}
_COUNTERPART = {"x": "lon", "y": "lat", "lon": "x", "lat": "y"}
_HEMISPHERES = {"lat": ("ns", "NS"), "lon": ("ew", "EW")}
_LETTERS = {"n": "N", "north": "N", "s": "S", "south": "S", "e": "E", "east": "E", "w": "W", "west": "W"}


def _titled(table: RawTable, axis: str) -> list[int]:
    """Return the columns whose titles name this axis best."""
    scores = {}
    for column in table.free(range(min(len(table.titles), 200))):
        score = column_titles.score(table.title(column), axis)
        if column in table.numeric and not (axis in _HEMISPHERES and _fraction(table.title(column))):
            scores[column] = score
        elif score == column_titles.EXACT and not _hemisphere(table, column, "NSEW"):
            scores[column] = column_titles.WEAK
    return [column for column, score in scores.items() if score == max(scores.values()) > 0]


def _fraction(title: str) -> str:
    """Return "min" or "sec" if a title says that its column holds those of an angle, and else ""."""
    if (
        re.search(r"[(\[°]\s*S\W*$", title)
        or column_titles.says([title], "minutes", "seconds")
        or "deg" in title.lower()
    ):
        return ""
    return "min" if column_titles.says([title], "minutes") else "sec" if column_titles.says([title], "seconds") else ""


def _hemisphere(table: RawTable, column: int, letters: str) -> bool:
    """Whether most of a column's cells name one of these hemispheres."""
    cells = [_LETTERS.get(cell.lower().rstrip("."), "?") for cell in table.column(column, _SAMPLE) if cell]
    return 2 * sum(cell in letters for cell in cells) > len(cells)


def titled_kind(table: RawTable) -> str | None:
    """Return "places" or "points" if a table's titles name both coordinates of that kind."""
    for kind, axes in _AXES.items():
        first, second = (_titled(table, axis) for axis in axes)
        if (first and second and first != second) or (
            not table.titles and column_titles.says(table.loose_titles, *axes)
        ):
            return kind
    return None


def _measures(table: RawTable) -> list[int]:
    """Return the columns of numbers, but for those that only number or name the rows."""
    columns = [column for column in table.free(table.numeric) if column not in table.titled_name()]
    while len(columns) > 2:
        cells, title = table.column(columns[0]), table.title(columns[0])
        index = title == "#" or column_titles.says([title], "id") or (table.titles and not title and columns[0] == 0)
        if not table.counts(columns[0]) and not (index and len(set(cells)) == len(cells)):
            break
        del columns[0]
    return columns


def _rises(table: RawTable, columns: list[int]) -> bool:
    """Whether there are three columns, of which the first could be ids with gaps."""
    cells = table.column(columns[0]) if len(columns) == 3 and len(table.body) > 4 else ["?"]
    whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    return whole and all(a < b for a, b in pairwise(map(int, cells)))


def shaped_kind(table: RawTable) -> str | None:
    """Return "places" or "points" if the cells suggest it, for a table whose titles name no coordinates."""
    if all(any(_hemisphere(table, column, letters) for column in table.worded) for letters in ("NS", "EW")):
        return "places"
    if not table.titles and not table.wanted.columns and _rises(table, columns := _measures(table)):
        table.roles[columns[0]] = "name"
        table.doubt_kind(
            "The first column rises, so it is taken for the points' numbers.",
            choose("If that is right, name the columns", columns="x=2,y=3"),
            choose("If these are processing times, say so", kind="flowshop"),
        )
    if len(columns := _measures(table)) != 2:
        return None
    if all(is_angle(table.body[0].at(column).replace(":", "/")) for column in columns):
        return "places"
    if table.has_split_cells and _like_degrees(table, columns, 2):
        table.doubt_kind(
            "The two numbers in a cell are read as latitude and longitude, as maps give them.",
            choose("If they are not, read them as points", kind="points"),
            fill_in("Or name the columns", columns="lat=NUMBER,lon=NUMBER"),
        )
        return "places"
    return "points"


def _like_degrees(table: RawTable, columns: list[int], decimals: int) -> bool:
    """Whether two columns lie in the ranges of latitude and longitude, and mostly have so many decimals."""
    cells = [[cell.replace(",", ".") for cell in table.column(column, _SAMPLE)] for column in columns]
    if not all(text.NUMBER.fullmatch(cell) for column in cells for cell in column):
        return False
    low, high = sorted(max(abs(float(cell)) for cell in column) for column in cells)
    fine = sum(len(cell.partition(".")[2]) >= decimals for column in cells for cell in column)
    return low <= 90 and 1 < high <= 180 and fine >= len(cells[0])


def _naming(advice: str, axes: tuple[str, str]) -> Remedy:
    return fill_in(advice, columns=f"{axes[0]}=NUMBER,{axes[1]}=NUMBER")


def assign(table: RawTable) -> None:
    """Find the columns of the coordinates and of the names."""
    assert table.kind is not None
    axes, chosen = _AXES[table.kind], set(table.roles.values())
    for axis in axes:
        if axis not in chosen:
            _assign_by_title(table, axis)
    if table.kind == "places":
        for role, letters in _HEMISPHERES.values():
            table.offer(role, (column for column in table.worded if _hemisphere(table, column, letters)))
    elif not chosen >= set(axes) and table.having("x"):
        table.offer(
            "z", (c for c in _titled(table, "z") if column_titles.score(table.title(c), "z") > column_titles.WEAK)
        )
    if not all(map(table.having, axes)):
        _assign_by_position(table, axes)
    elif table.loose_titles and not chosen >= set(axes):
        cause = f"The header has {len(table.loose_titles)} titles for {table.width} columns, and is taken to start at"
        table.doubts.append(Doubt(f"{cause} the first.", _naming("If it does not, name the columns", axes)))
    if table.kind == "places":
        _assign_fractions(table)
    _assign_names(table)
    if not chosen >= set(axes):
        _doubt_kind(table)


def _assign_names(table: RawTable) -> None:
    """Find the column of names: by its title, or else the first of words, or else one that numbers the rows."""

    def titled(columns: list[int]) -> list[int]:
        return [column for column in columns if column_titles.score(table.title(column), "name") == column_titles.EXACT]

    numbering = [c for c in table.numeric[:1] if table.counts(c) or column_titles.says([table.title(c)], "id")]
    numbers_titled_name = [column for column in table.titled_name() if column in table.numeric]
    table.offer(
        "name", [*numbers_titled_name, *titled(table.worded), *table.worded, *titled(table.numeric), *numbering]
    )


def _assign_by_title(table: RawTable, axis: str) -> None:
    columns = _titled(table, axis) or (_titled(table, _COUNTERPART[axis]) if table.wanted.implied_kind else [])
    table.offer(axis, columns)
    if len(columns) > 1 or (columns and column_titles.score(table.title(columns[0]), axis) == column_titles.WEAK):
        rivals = f", though {text.listed(map(table.called, columns[1:]))} could be too" if columns[1:] else ""
        cause = f"This reading takes {table.called(columns[0])} for the {ROLES[axis]}{rivals}."
        table.doubts.append(Doubt(cause, fill_in("If that is wrong, name the column", columns=f"{axis}=TITLE")))


def _assign_by_position(table: RawTable, axes: tuple[str, str]) -> None:
    """Take the two columns of numbers for the coordinates, with a doubt where their order is a guess."""
    named = [axis for axis in axes if table.having(axis)]
    if not named and table.having("ns") and table.having("ew") and _assign_by_hemispheres(table):
        return
    columns = _measures(table)
    if named or (len(columns) != 2 and (table.loose_titles or not table.wanted.implied_kind or len(columns) < 2)):
        if named:
            cause = f"The header names the coordinate {table.called(table.having(named[0])[0])!r}, but not the other"
        elif table.loose_titles:
            cause = f"The header has {len(table.loose_titles)} words, but the rows have {table.width} columns"
        else:
            cause = f"Coordinates need two columns of numbers, and the table has {len(columns)}"
        raise InputError(Doubt(f"{cause}.", _naming("Name the columns", axes)))
    order = column_titles.axes_in(" ".join(table.loose_titles))
    sure = bool(order) and set(order) == set(axes)
    if not sure:
        order = list(axes)
    if table.kind == "places" and not sure:
        first, second = (" ".join(table.column(column)) for column in columns[:2])
        beyond = [bool(re.search(r"[EW]|(^|[ -])(9[1-9]|[1-3]\d\d)\b", cells)) for cells in (first, second)]
        order, sure = order[::-1] if beyond == [True, False] else order, beyond[0] != beyond[1]
    table.roles |= dict(zip(columns, order, strict=False))
    taken = " and ".join(f"{table.called(c)} for the {ROLES[axis]}" for c, axis in zip(columns, order, strict=False))
    if table.loose_titles:
        cause = "The header does not line up with the columns"
    elif len(columns) > 2 or (table.kind == "places" and not sure and not table.has_split_cells):
        cause = "No title says which column is which"
    elif table.counts(columns[0]) and len(table.body) > 2:
        cause = "The first of the two columns of numbers only counts the rows"
    else:
        return
    table.doubts.append(Doubt(f"{cause}. This reading takes {taken}.", _naming("If not, name the columns", axes)))


def _assign_by_hemispheres(table: RawTable) -> bool:
    """Find degrees, minutes and seconds by the columns of hemisphere letters. Returns whether it did.

    One angle's parts stand between the two letters, and as many before the first letter or after the last.
    """
    letters = {axis: table.having(role)[0] for axis, (role, _) in _HEMISPHERES.items()}
    parts = abs(letters["lat"] - letters["lon"]) - 1
    for shift in (-parts, 1) if 1 <= parts <= 3 else ():
        roles = {
            letter + shift + k: axis + suffix
            for axis, letter in letters.items()
            for k, suffix in enumerate(("", "_min", "_sec")[:parts])
        }
        if set(roles) <= set(_measures(table)):
            table.roles |= roles
            return True
    return False


def _assign_fractions(table: RawTable) -> None:
    """Find the columns of minutes and seconds that go with whole degrees."""
    for axis in _HEMISPHERES:
        column = table.having(axis)[0]
        whole = all(re.fullmatch(r"[+-]?\d+°?", cell) for cell in table.column(column, _SAMPLE))
        for offset, part in enumerate(("min", "sec") if whole else (), 1):
            titled = [c for c in table.free(table.numeric) if _fraction(table.title(c)) == part]
            table.offer(
                f"{axis}_{part}",
                (c for c in titled if c == column + offset or column_titles.says([table.title(c)], axis)),
            )
        if whole and not table.wanted.columns and column + 1 in table.free(table.numeric):
            cause = f"The {ROLES[axis]} is in whole degrees, and {table.called(column + 1)} is not used."
            remedy = choose("If that column holds the minutes, say so", columns=f"{axis}_min={column + 2}")
            table.doubts.append(Doubt(cause, remedy))


def _doubt_kind(table: RawTable) -> None:
    """Doubt whether the table holds points or places, where the other would fit too."""
    if table.kind == "places":
        if _titled(table, "x") and _titled(table, "y"):
            table.doubt_kind("The table has x and y too.", choose("To use those, read it as points", kind="points"))
        return
    columns = [table.having(axis)[0] for axis in _AXES["points"]]
    named = bool(table.titles) and column_titles.says(table.titles, "x", "y")
    marked = any(is_angle(table.body[0].at(column)) or "deg" in table.title(column).lower() for column in columns)
    if marked or _like_degrees(
        table, columns, 3 if named and not table.has_split_cells else int(named or not table.worded)
    ):
        table.doubt_kind(
            "The numbers could be latitude and longitude, but are read as points in the plane.",
            choose("If they are degrees, read them as places", kind="places"),
            choose("If not, read them as points", kind="points"),
        )
    ids = table.having("name")[:1] if not named else []
    if (
        ids
        and ids[0] in table.numeric
        and len(table.body) > 3
        and set(table.column(columns[0])) <= {*table.column(ids[0]), str(len(table.body) + 1)}
    ):
        table.doubt_kind(
            "The first two columns could both be places' numbers, but are read as a name and x.",
            choose("Say what the table holds", kind=["points", "pairs"]),
        )
    if not named and not all(is_value(table.title(c)) or is_void(table.title(c)) for c in columns):
        table.doubt_kind(
            f"The titles {text.listed(map(table.called, columns))} name no coordinates, but are read as x and y.",
            choose("Say what the table holds", kind=["points", "places", "flowshop"]),
        )


def _angles(table: RawTable, axis: str) -> np.ndarray:
    """Read each row's latitude or longitude in degrees, from all the columns that make it up."""
    role, letters = _HEMISPHERES[axis]
    column = table.having(axis)[0]
    angles = np.array([degrees(row.at(column), row.line, letters) for row in table.body])
    if {"rad", "radians"} & set(column_titles.words(table.title(column))):
        angles = np.degrees(angles)
    elif re.search(rf"(°|deg\w* |\()({letters[1]}|(?i:west|south))\W*$", table.title(column)):
        angles = -angles
    signs = np.where(np.signbit(angles), -1.0, 1.0)
    for part, per_degree in (("min", 60), ("sec", 3600)):
        for column in table.having(f"{axis}_{part}"):
            for k, row in enumerate(table.body):
                if not 0 <= (value := degrees(row.at(column), row.line, letters)) <= 60:
                    raise InputError(f"Line {row.line}: {value:g} is not between 0 and 60 minutes or seconds.")
                angles[k] += signs[k] * value / per_degree
    for column in table.having(role):
        for k, row in enumerate(table.body):
            letter = _LETTERS.get(row.at(column).lower().rstrip("."), "?")
            if angles[k] and (letter not in letters or (letter == letters[0] and angles[k] < 0)):
                raise InputError(
                    f"Line {row.line}: the hemisphere {text.quoted(row.at(column))} does not fit the {ROLES[axis]} "
                    f"{angles[k]:g}. It should be {' or '.join(letters)}."
                )
            angles[k] = -abs(angles[k]) if letter == letters[1] else angles[k]
    return angles


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    """Make the tour instance in a table of points or places, and say what was read."""
    TourData.check_size(len(table.body))
    table.check_totals()
    table.check_rows()
    if table.kind == "points":
        columns = [column for axis in "xyz" for column in table.having(axis)]
        numbers = table.numbers(columns)
        points = np.array([[numbers.read(row.at(column), row.line) for column in columns] for row in table.body])
        if numbers.unit in ("n", "s", "e", "w"):
            raise InputError(Doubt("The coordinates have hemispheres.", choose("Read them as places", kind="places")))
        instance = replace(from_plane(name, points), unit=table.unit(numbers, columns))
    else:
        points = np.column_stack([_angles(table, axis) for axis in _HEMISPHERES])
        for row, (latitude, longitude) in zip(table.body, points.tolist(), strict=True):
            if abs(latitude) > 90 or abs(longitude) > 360:
                cause = f"Line {row.line}: latitude {latitude:g}, longitude {longitude:g} is not on the globe."
                raise InputError(Doubt(cause, _naming("Check which column is which", _AXES["places"])))
        instance = from_globe(name, points)
    if len(points) > 3 and (points[0] == points[-1]).all() and table.wanted.skip is None:
        line = table.body[-1].line
        remedy = choose("If it only closes a tour, skip it", skip=(line,))
        table.doubts.append(Doubt(f"Line {line} repeats the first row.", remedy))
    elif len(set(table.names())) > 1:  # One word throughout is a type, and names nothing.
        oddities.doubt_repeats(table, table.names(), "place")
    _doubt_outliers(table, points)
    return replace(instance, names=table.names()), text.counted(len(points), (table.kind or "")[:-1])


def _doubt_outliers(table: RawTable, points: np.ndarray) -> None:
    """Doubt rows that are totals or lie far out, and coordinates on different scales."""
    if len(points) < 5:
        return
    whole, partial = oddities.totals(points[:, :2])
    away = np.abs(points - np.median(points, axis=0)).max(axis=1)
    usual = np.sort(away)[-2 - len(points) // 20]
    far = [k for k in np.flatnonzero(away > 20 * usual).tolist() if usual and k not in whole]
    for found, why in ((whole + partial, "are the total or the mean of the others"), (far, "lie far from all others")):
        oddities.doubt_lines(table, oddities.ROWS, found, (), f"{why}, but are read as a place")
    narrow, wide = sorted(np.ptp(points[:, :2], axis=0))
    if table.kind == "points" and not far and 0 < 200 * narrow < wide and not table.is_chosen(oddities.COLUMNS):
        cause = "One coordinate is on quite another scale than the other, as if it were in another unit."
        table.doubts.append(Doubt(cause, _naming("If they are the right ones, name them", _AXES["points"])))
