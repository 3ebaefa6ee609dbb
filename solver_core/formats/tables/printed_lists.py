"""The cells of lists as Python, NumPy, JSON, C or MATLAB print them. Nothing in them is run."""

import ast
import json
import re
from itertools import chain
from typing import Any

from solver_core.errors import InputError
from solver_core.formats.tables.cell_values import NULL, is_word
from solver_core.formats.tables.cells import CellGrid, grid_of
from solver_core.formats.text import NUMBER, unambiguous

_COMMENT = re.compile(r"^[ \t]*(?:#|//|```|import |from \w+ import ).*|(?<=[\],]) +(?:#|//) .*", re.MULTILINE)
_OPENING = re.compile(r"\s*(?:[\w.'\"\[\] ]{1,60}= *)?(?:[\w.]*(?:array|matrix|tensor)\(\s*)?(?=[\[({])")
_NESTED = re.compile(r"""[\[({]\s*(?:[\[({"']|array)|\[[^\[\]]*[;\n][^\[\]]*\]\W*$|[\[(][^\n]*[\])],?\s*[\[(]""")
_WRAPPER = re.compile(
    r"""(?:np\.(?:u?int|float|str_)\d*|float)\(['"]?([^()'"]*)['"]?\)|(?:np|numpy|math)\.(?=inf|nan)|, *dtype=[\w.']+"""
)
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_ITEM = re.compile(r""""([^"]*)"|'([^']*)'|([^\s,]+)""")
_ASSIGNMENT = re.compile(r"""^[ \t]*(?:\w+\[["'])?(\w+)(?:["']\])? *= *(?=[\w.]*[\[({])""", re.MULTILINE)
_SCALAR = re.compile(r"""^[ \t]*(?:\w+\[["'])?(\w+)(?:["']\])? *= *(?:[\d.]+|\{\}|\[\]);?[ \t]*$""", re.MULTILINE)
_LARGEST_LITERAL = 2_000_000


def bracketed(content: str) -> dict[str, CellGrid]:
    """Find the tables in a printed list, by their keys or variables. Returns none if the text is no such list."""
    top = _SCALAR.sub("", _COMMENT.sub("", content[:20_000]))
    if not (opening := _OPENING.match(top)) or not _NESTED.match(top, opening.end()):
        return {}
    content = _WRAPPER.sub(lambda match: match[1] or "", _COMMENT.sub("", content))
    if re.search(r"[\s,\[]\.\.\.[\s,\]]", content):
        raise InputError(
            "The list was printed with '...' in place of some values. Save it whole, as numpy.savetxt does."
        )
    if sum(map(content.count, "[({")) != sum(map(content.count, "])}")):
        raise InputError("A bracket is not closed. The file may be cut short.")
    tables: dict[str, list[list[str]]] = {name: [] for name in _SCALAR.findall(content)}  # To be named as unused.
    _, *named = _ASSIGNMENT.split(content := _SCALAR.sub("", content))
    several = len(named) > 2 or (named and tables)
    parts = dict(zip(named[::2], named[1::2], strict=True)) if several else {"": _OPENING.sub("", content, 1)}
    for name, part in parts.items():
        # NumPy prints no commas, and Python cannot read back its own inf.
        try:
            tables |= structured(name, _literal(part)) if re.search("[\"':]", part) else {name: _groups(part)}
        except InputError:
            if ":" in part:
                raise
            tables[name] = _groups(part)
    return {name: grid_of(rows) for name, rows in tables.items()}


def _groups(content: str) -> list[list[str]]:
    """Take a row from each innermost pair of brackets."""
    groups = _INNERMOST.findall(content)
    if stray := re.search(r"(?<![\w.])\d[\d.]*", _INNERMOST.sub("", content)):
        raise InputError(f"The number {stray[0][:30]} stands outside the list's rows. Remove it.")
    if len(groups) == 1:
        groups = re.split("[;\n]", groups[0])
    return [[unambiguous("".join(item)) for item in _ITEM.findall(group)] for group in groups]


def _literal(content: str) -> Any:
    """Parse JSON or a Python literal."""
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        fault = str(error)
    try:
        if len(content) < _LARGEST_LITERAL:
            return ast.literal_eval(content.strip())
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"This is neither JSON nor a Python literal ({fault}).")


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if value is None else unambiguous(str(value))


def with_visible_gaps(rows: Any) -> Any:
    """Write NULL for each None of a square matrix that has a row or column of nothing else.

    As blanks, such a row or column would vanish, and with it a place that no road reaches.
    """
    if not all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows):
        return rows
    if not any(all(value is None for value in line) for line in chain(rows, zip(*rows, strict=True))):
        return rows
    return [[NULL if value is None else value for value in row] for row in rows]


def _flattened(record: dict[Any, Any]) -> dict[Any, Any]:
    """Merge the fields of the records within a record into its own."""
    flat = {}
    for key, value in record.items():
        if not isinstance(value, dict):
            flat[key] = value
        elif value.get("type") == "Point" and isinstance(place := value.get("coordinates"), list):  # GeoJSON's order.
            flat |= dict(zip(("longitude", "latitude", "altitude"), place, strict=False))
        else:
            flat |= {f"{key} {inner}": part for inner, part in value.items()}
    return flat


def _fields(record: Any, path: str = "") -> dict[str, Any]:
    """List every value within a record, by its path."""
    if not isinstance(record, dict):
        return {path: record}
    return {key: item for name, part in record.items() for key, item in _fields(part, f"{path} {name}".strip()).items()}


def _matrices_of_records(items: list[Any]) -> dict[str, list[list[str]]]:
    """Make a matrix of each number in n rows of n records, as map services give them."""
    rows = [next(iter(item.values())) if isinstance(item, dict) and len(item) == 1 else item for item in items]
    if not all(
        isinstance(row, list) and len(row) == len(rows) and all(isinstance(r, dict) for r in row) for row in rows
    ):
        return {}
    records = [list(map(_fields, row)) for row in rows]
    paths = {path: None for row in records for r in row for path, item in r.items() if NUMBER.fullmatch(str(item))}
    return {path: [[_cell(record.get(path)) for record in row] for row in records] for path in paths}


def _with_names(tables: dict[str, list[list[str]]]) -> dict[str, list[list[str]]]:
    """Label each square with a list of as many names beside it. That list is then no table itself."""
    lists = {
        key: rows[0] for key, rows in tables.items() if len(rows) == 1 < len(rows[0]) and all(map(is_word, rows[0]))
    }
    for key, rows in list(tables.items()):
        fitting = [title for title, names in lists.items() if {len(names)} == {len(rows), *map(len, rows)}]
        if len({tuple(lists[title]) for title in fitting}) == 1:
            names = lists[fitting[0]]
            tables = {title: table for title, table in tables.items() if title not in fitting}
            tables[key] = [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    return tables


def structured(name: str, value: Any) -> dict[str, list[list[str]]]:
    """Find the tables within a value of dicts and lists. Returns the rows of each, by its key."""
    if not isinstance(value, dict | list | tuple):
        return {name: [[_cell(value)]]}
    if isinstance(value, dict) and value and all(isinstance(key, tuple) and len(key) == 2 for key in value):
        return {name: [["from", "to", "distance"], *([*map(_cell, key), _cell(item)] for key, item in value.items())]}
    if isinstance(value, dict) and value.get("type") == "FeatureCollection" and "features" in value:
        return structured(name, value["features"])
    items = list(value.values() if isinstance(value, dict) else value)
    labels = [[_cell(key)] for key in value] if isinstance(value, dict) else [[] for _ in items]
    corner = [""] if isinstance(value, dict) else []
    if len(items) > 1 and (matrices := _matrices_of_records(items)):
        return matrices
    if items and all(isinstance(item, dict) for item in items):
        items = [_flattened(item) for item in items]
        keys = list(dict.fromkeys(key for item in items for key in item))
        rows = [[*label, *(_cell(item.get(key)) for key in keys)] for label, item in zip(labels, items, strict=True)]
        return {name: [[*corner, *map(_cell, keys)], *rows]}
    lists = all(isinstance(item, list | tuple) for item in items)
    if lists and not any(isinstance(inner, list | tuple | dict) for item in items for inner in item):
        rows = [[*label, *map(_cell, item)] for label, item in zip(labels, with_visible_gaps(items), strict=True)]
        by_column = corner and len(set(map(len, rows))) == 1 and {"x", "lat", "latitude", "from"} & set(value)
        return {name: list(map(list, zip(*rows, strict=True))) if by_column else rows}
    if not isinstance(value, dict):
        return {name: [list(map(_cell, items))]}
    parts = (structured(str(label), item) for label, item in value.items())
    return _with_names({key: rows for part in parts for key, rows in part.items()})
