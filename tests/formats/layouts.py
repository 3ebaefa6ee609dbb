"""Random instances, written down in the many ways that people and programs write them."""

import io
import json

import numpy as np
import openpyxl

from solver_core.problems.assignment.data import from_flows
from solver_core.problems.flow_shop.data import from_times
from solver_core.problems.tour.data import from_distances, from_globe, from_plane

NAMES = ["Ash", "Box", "Cob", "Dell", "Elm", "Fir", "Gum", "Hazel", "Ivy", "Juniper", "Köln", "Larch"]


def names_of(rng, n):
    return rng.choice(
        [NAMES[:n], [f"P{k}" for k in range(n)], [f"Stop {k + 1}" for k in range(n)], list("ABCDEFGHIJKL")[:n]]
    )


def with_extras(rng, header, rows, extra_numbers):
    """Adds columns of names, row numbers and loads."""
    n = len(rows)
    if extra_numbers and rng.random() < 0.4:
        at, title = rng.choice([0, len(header)]), rng.choice(["demand", "long stay fee", "max load"])
        header.insert(at, title)
        for row in rows:
            row.insert(at, rng.randint(2, 40))
    if rng.random() < 0.6:
        header.insert(0, rng.choice(["name", "City", "stop"]))
        for row, name in zip(rows, names_of(rng, n), strict=True):
            row.insert(0, name)
    if rng.random() < 0.4:
        header.insert(0, rng.choice(["id", "", "#", "No"]))
        for number, row in enumerate(rows, rng.choice([0, 1])):
            row.insert(0, number)
    return header, rows


def points(rng, n):
    scale = rng.choice([1, 10, 100])
    values = [[rng.randint(0, 900 * scale) / scale for _ in "xy"] for _ in range(n)]
    header = rng.choice(
        [["x", "y"], ["X (m)", "Y (m)"], ["posX", "posY"], ["Easting", "Northing"], ["x_coord", "y_coord"], None]
    )
    head, rows = with_extras(rng, list(header or "xy"), [list(row) for row in values], bool(header))
    top = [head] if header else [[n]] * (rng.random() < 0.3)
    return from_plane("", np.array(values)), top + rows


def places(rng, n):
    minutes = [[rng.randint(-5000, 5000), rng.randint(-10000, 10000)] for _ in range(n)]
    style = rng.choice(["decimal", "letters", "minutes", "columns", "cell"])
    values = np.array(minutes) / 60 if style == "minutes" else np.round(np.array(minutes) / 60, 4)
    header = list(
        rng.choice(
            [("lat", "lon"), ("Latitude [deg]", "Longitude [deg]"), ("gpsLat", "gpsLng"), ("Y (lat)", "X (lon)")]
        )
    )
    rows = []
    for row, whole in zip(values.tolist(), minutes, strict=True):
        letters = ["NS"[row[0] < 0], "EW"[row[1] < 0]]
        rows.append(
            {
                "decimal": row,
                "letters": [f"{abs(value)}{letter}" for value, letter in zip(row, letters, strict=True)],
                "minutes": [f"{abs(m) // 60}°{abs(m) % 60}'{letter}" for m, letter in zip(whole, letters, strict=True)],
                "columns": [abs(row[0]), letters[0], abs(row[1]), letters[1]],
                "cell": [f"{row[0]}, {row[1]}"],
            }[style]
        )
    header = {"columns": [header[0], "NS", header[1], "EW"], "cell": ["location"]}.get(style, header)
    titled = rng.random() < 0.8
    if titled and len(header) == 2 and rng.random() < 0.5:
        header, rows = header[::-1], [row[::-1] for row in rows]
    header, rows = with_extras(rng, header, rows, titled and style != "cell")
    return from_globe("", values), [header] * titled + rows


def _distances(rng, n, symmetric):
    scale = rng.choice([1, 1, 10])
    values = np.array([[rng.randint(1, 300 * scale) / scale for _ in range(n)] for _ in range(n)])
    return np.triu(values, 1) + (np.triu(values, 1).T if symmetric else np.tril(values, -1))


def matrix(rng, n):
    half = rng.choice([None, None, "lower", "upper"])
    values = _distances(rng, n, half or rng.random() < 0.6)
    diagonal, padding = rng.choice([0, 0, "", "-", "inf", "X", 9999, "self"]), rng.choice(["", "", "-", 0])
    unit = rng.choice(["{:g}"] * 4 + ["{:g} km", "${:g}"])
    names = rng.choice([None, names_of(rng, n), names_of(rng, n), list(range(1, n + 1))])
    above, left = rng.choice([(True, True), (True, True), (True, False), (False, True)]) if names else (False, False)
    order = rng.sample(range(n), n) if above and left and not half and rng.random() < 0.3 else range(n)

    def cell(a, b):
        if a == b or half == ("lower" if b > a else "upper"):
            return diagonal if a == b else padding
        return float(values[a, b]) if unit == "{:g}" else unit.format(values[a, b])

    rows = [[names[a]] * left + [cell(a, b) for b in order] if left else [cell(a, b) for b in order] for a in range(n)]
    top = [[rng.choice(["", "from/to"])] * left + [names[b] for b in order]] if above else []
    return from_distances("", values), top + rows


def pairs(rng, n):
    both = rng.random() < 0.5
    values = _distances(rng, n, not both or rng.random() < 0.5)
    names, itself = rng.choice([names_of(rng, n), list(range(n))]), rng.random() < 0.3
    rows = [
        [names[a], names[b], float(values[a, b])]
        for a in range(n)
        for b in range(n)
        if a < b or (both and a > b) or (itself and a == b)
    ]
    top = rng.choice([[], [["from", "to", "km"]], [["Origin", "Destination", "Cost"]], [["a", "b", "d"]]])
    return from_distances("", values), top + rows


def qap(rng, n):
    a, b = (np.rint(_distances(rng, n, True)) for _ in "ab")
    head, foot = rng.choice([([n], []), ([n, 4321], []), ([n, 4321, 4321], []), ([n], [[4321]]), ([n, 2 * n], [])])
    return from_flows("", a, b), [head, [], *a.tolist(), [], *b.tolist(), *foot]


def flow_shop(rng, n):
    m = rng.choice([2, 3, 5, n, 2 * n])
    times = np.array([[rng.randint(0, 99) for _ in range(m)] for _ in range(n)], float)
    style, first = rng.choice(["bare", "bare", "pairs", "planner", "planner"]), rng.choice([0, 1])
    if style == "bare":
        rows = [rng.choice([[n, m], [n, m, 0, 1234], [n, m, 873654221, 1278, 1232]]), *times.T.tolist()]
    elif style == "pairs":
        rows = [[n, m], *([x for pair in enumerate(row, first) for x in pair] for row in times.tolist())]
    else:
        machines = rng.choice([[f"M{k + 1}" for k in range(m)], [f"Saw{k}" for k in range(m)]])
        jobs = rng.choice([names_of(rng, n), list(range(1, n + 1))])
        rows = [
            [rng.choice(["Job", "order", ""]), *machines],
            *([j, *row] for j, row in zip(jobs, times.tolist(), strict=True)),
        ]
    return from_times("", times), rows


KINDS = (points, places, matrix, pairs, qap, flow_shop)


def saved(rng, rows):
    """The file's bytes."""
    rows = [[int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row] for row in rows]
    cells = [cell for row in rows for cell in row]
    way = rng.choice([",", ",", ";", ";", "\t", " ", " ", "|", "json", "xlsx" if rng.random() < 0.3 else ","])
    if way == "json":
        return json.dumps([row for row in rows if row], indent=rng.choice([None, 1]), ensure_ascii=False).encode()
    rows = rng.choice([[], [], [["Survey of 2024"], []], [["# made by hand"]]]) + rows
    if way == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(file)
        return file.getvalue()
    if way == " " and any(cell == "" or " " in str(cell) for cell in cells):
        way = "\t"
    mark = rng.choice(".,") if way in ";\t" else "."

    def written(cell):
        text = str(cell).replace(".", mark) if isinstance(cell, float) else str(cell)
        return f'"{text}"' if way in text and way != " " else text

    text = "".join(way.join(map(written, row)) + "\n" for row in rows)
    return text.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
