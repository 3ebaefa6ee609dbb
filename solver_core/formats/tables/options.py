"""How a table is to be read. Whatever is left open, the reader proposes.

A message names the option that settles a doubt in round brackets, which the window leaves out.
"""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from solver_core.errors import InputError, require_choice, require_whole

UNUSED = "unused"
ROLES = {
    "name": "name",
    "x": "x",
    "y": "y",
    "z": "z",
    "lat": "latitude",
    "lat_min": "minutes of latitude",
    "lat_sec": "seconds of latitude",
    "ns": "north or south",
    "lon": "longitude",
    "lon_min": "minutes of longitude",
    "lon_sec": "seconds of longitude",
    "ew": "east or west",
    "from": "from",
    "to": "to",
    "distance": "distance",
    "time": "time",
    "value": "value",
    UNUSED: UNUSED,
}
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "job": "name", "cost": "distance"}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}


@dataclass(frozen=True)
class Kind:
    label: str
    roles: tuple[str, ...]
    layouts: dict[str, str] = field(default_factory=dict)
    repeated: str = ""  # The role that many columns have.


KINDS = {
    "points": Kind("Points in the plane", ("x", "y", "z", "name")),
    "places": Kind(
        "Places on the globe", ("lat", "lon", "name", "lat_min", "lat_sec", "ns", "lon_min", "lon_sec", "ew")
    ),
    "pairs": Kind("From–to list", ("from", "to", "distance")),
    "matrix": Kind(
        "Distance matrix", ("name", "distance"), {"half": "One half, mirrored", "full": "As written"}, "distance"
    ),
    "flowshop": Kind(
        "Flow shop",
        ("name", "time"),
        {"job-rows": "A row for each job", "machine-rows": "A row for each machine"},
        "time",
    ),
    "qap": Kind("Quadratic assignment", ("name", "value"), repeated="value"),
}
LAYOUTS = [layout for kind in KINDS.values() for layout in kind.layouts]
Columns = tuple[tuple[str, str | int], ...]


@dataclass(frozen=True)
class TableOptions:
    """`columns` pairs roles with titles, or with positions from 1. `header` and `skip` are lines; header 0 is none."""

    kind: str | None = None
    columns: Columns = ()
    sheet: str | None = None
    layout: str | None = None
    header: int | None = None
    skip: tuple[int, ...] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for what, value, choices in (
            ("What to read it as", self.kind, KINDS),
            ("The layout", self.layout, LAYOUTS),
            ("The separator", self.separator, SEPARATORS),
            ("The decimal mark", self.decimal, (".", ",")),
            *(("A column's role", role, ROLES) for role, _ in self.columns),
        ):
            if value is not None:
                require_choice(what, value, choices)
        for line in (self.header or 0, *(self.skip or ())):
            require_whole("A line", line, 0, 10**9)
        if self.encoding is not None:
            try:
                b"a".decode(codecs.lookup(self.encoding).name, "ignore")
            except (LookupError, ValueError):
                raise InputError(f"{self.encoding!r} is not an encoding. Try utf-8, cp1252 or cp1251.") from None

    @property
    def implied_kind(self) -> str | None:
        """The kind that was asked for, or the only one that has these roles and this layout."""
        roles = {role for role, _ in self.columns} - {UNUSED}
        fitting = [
            key
            for key, kind in KINDS.items()
            if roles <= set(kind.roles) and self.layout in (None, *kind.layouts) and self.kind in (None, key)
        ]
        if not fitting:
            given = ", ".join([*sorted(roles), *filter(None, [self.layout])])
            known = f" Its roles are {', '.join(KINDS[self.kind].roles)}." if self.kind else ""
            raise InputError(f"No {self.kind or 'one'} reading has all of: {given}.{known}")
        return fitting[0] if len(fitting) == 1 else None

    def to_json(self) -> dict[str, Any]:
        facts = asdict(self) | {"columns": [list(pair) for pair in self.columns], "skip": list(self.skip or ())}
        return {name: value for name, value in facts.items() if value is not None}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "TableOptions":
        parts: dict[str, Any] = {
            "columns": tuple(map(tuple, stored.get("columns", ()))),
            "skip": tuple(stored.get("skip", ())),
        }
        return TableOptions(**stored | parts) if stored else TableOptions()


PROPOSED = TableOptions()


def parse_columns(columns: str | Mapping[str, str | int | Iterable[str | int]] | None) -> Columns:
    """From "lat=Breite,lon=3", or a dict. A role that many columns have takes a list, or a range such as 2-6."""
    pairs: list[tuple[str, str | int]] = []
    if isinstance(columns, str):
        for part in re.split(r",(?=\s*\w+\s*=)", columns):
            role, equals, column = part.partition("=")
            if not equals or not column.strip():
                raise InputError(f"Columns are given as role=title or role=number, such as x=2,y=3, not {part!r}.")
            pairs.append((role, column.strip()))
    else:
        for role, given in (columns or {}).items():
            pairs += [(role, column) for column in ([given] if isinstance(given, str | int) else given)]
    return tuple((_SYNONYMS.get(role.strip().lower(), role.strip().lower()), column) for role, column in pairs)


def names_an_option(message: str) -> bool:
    return without_options(message) != message


def without_options(message: str) -> str:
    return re.sub(r" \(--[^()]*\)", "", message)
