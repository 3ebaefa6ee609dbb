"""The cells of lists as Python, NumPy, JSON, C or MATLAB print them. Nothing in them is run."""

import ast
import json
import re
from typing import Any

from solver_core.errors import InputError
from solver_core.formats.tables.cells import CellGrid, Row, limited, trimmed
from solver_core.formats.text import unambiguous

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
    """The tables in it, by their keys or variables. Empty if it is no such list."""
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
            tables |= _structured(name, _literal(part)) if re.search("[\"':]", part) else {name: _groups(part)}
        except InputError:
            if ":" in part:
                raise
            tables[name] = _groups(part)
    return {
        name: CellGrid(limited(Row(k, cells) for k, cells in enumerate(map(trimmed, rows), 1) if cells))
        for name, rows in tables.items()
    }


def _groups(content: str) -> list[list[str]]:
    groups = _INNERMOST.findall(content)
    if stray := re.search(r"(?<![\w.])\d[\d.]*", _INNERMOST.sub("", content)):
        raise InputError(f"The number {stray[0][:30]} stands outside the list's rows. Remove it.")
    if len(groups) == 1:
        groups = re.split("[;\n]", groups[0])
    return [[unambiguous("".join(item)) for item in _ITEM.findall(group)] for group in groups]


def _literal(content: str) -> Any:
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


def _flattened(record: dict[Any, Any]) -> dict[Any, Any]:
    """With the fields of the records within it as its own."""
    flat = {}
    for key, value in record.items():
        if not isinstance(value, dict):
            flat[key] = value
        elif value.get("type") == "Point" and isinstance(place := value.get("coordinates"), list):  # GeoJSON's order.
            flat |= dict(zip(("longitude", "latitude", "altitude"), place, strict=False))
        else:
            flat |= {f"{key} {inner}": part for inner, part in value.items()}
    return flat


def _structured(name: str, value: Any) -> dict[str, list[list[str]]]:
    if not isinstance(value, dict | list | tuple):
        return {name: [[_cell(value)]]}
    if isinstance(value, dict) and value and all(isinstance(key, tuple) and len(key) == 2 for key in value):
        return {name: [["from", "to", "distance"], *([*map(_cell, key), _cell(item)] for key, item in value.items())]}
    if isinstance(value, dict) and value.get("type") == "FeatureCollection" and "features" in value:
        return _structured(name, value["features"])
    items = list(value.values() if isinstance(value, dict) else value)
    labels = [[_cell(key)] for key in value] if isinstance(value, dict) else [[] for _ in items]
    corner = [""] * isinstance(value, dict)
    if items and all(isinstance(item, dict) for item in items):
        items = [_flattened(item) for item in items]
        keys = list(dict.fromkeys(key for item in items for key in item))
        rows = [[*label, *(_cell(item.get(key)) for key in keys)] for label, item in zip(labels, items, strict=True)]
        return {name: [[*corner, *map(_cell, keys)], *rows]}
    lists = all(isinstance(item, list | tuple) for item in items)
    if lists and not any(isinstance(inner, list | tuple | dict) for item in items for inner in item):
        rows = [[*label, *map(_cell, item)] for label, item in zip(labels, items, strict=True)]
        by_column = corner and len(set(map(len, rows))) == 1 and {"x", "lat", "latitude", "from"} & set(value)
        return {name: list(map(list, zip(*rows, strict=True))) if by_column else rows}
    if not isinstance(value, dict):
        return {name: [list(map(_cell, items))]}
    return {key: rows for label, item in value.items() for key, rows in _structured(str(label), item).items()}
