"""How a table is to be read. Whatever is left open, the reader proposes."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from solver_core.errors import InputError, require_choice, require_type, require_whole
from solver_core.problems.doubts import Settings
from solver_core.problems.goal import Goal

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
    "machine": "machine",
    "step": "step",
    "time": "time",
    "due": "due date",
    "weight": "weight",
    "value": "value",
    UNUSED: UNUSED,
}
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "job": "name", "cost": "distance"}
_SYNONYMS |= {"due_date": "due", "due-date": "due", "deadline": "due"}
_SYNONYMS |= {"best_known": "best-known", "run": "replication"}  # Of a table of results.
BLANK_TIMES = {"refuse": "A mistake", "skip": "A skipped machine"}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}


@dataclass(frozen=True)
class TableKind:
    """What a table can hold: the roles that its columns may have, and its layouts with their labels."""

    label: str
    roles: tuple[str, ...]
    layouts: dict[str, str] = field(default_factory=dict)
    repeated: str = ""  # The role that many columns have.


KINDS = {
    "points": TableKind("Points in the plane", ("x", "y", "z", "name")),
    "places": TableKind(
        "Places on the globe", ("lat", "lon", "name", "lat_min", "lat_sec", "ns", "lon_min", "lon_sec", "ew")
    ),
    "pairs": TableKind("From–to list", ("from", "to", "distance")),
    "matrix": TableKind(
        "Distance matrix", ("name", "distance"), {"half": "One half, mirrored", "full": "As written"}, "distance"
    ),
    "flowshop": TableKind(
        "Flow shop",
        ("name", "machine", "step", "time", "due", "weight"),
        {
            "job-rows": "A row for each job",
            "machine-rows": "A row for each machine",
            "operation-rows": "A row for each operation",
        },
        "time",
    ),
    "qap": TableKind("Quadratic assignment", ("name", "value"), repeated="value"),
}
LAYOUTS = [layout for kind in KINDS.values() for layout in kind.layouts]
Columns = tuple[tuple[str, str | int], ...]


@dataclass(frozen=True)
class TableOptions:
    """The choices of `load_instance`, as one value.

    `columns` pairs roles with titles, or with positions from 1. `header` and `skip` are lines; header 0 is none.
    """

    kind: str | None = None
    columns: Columns = ()
    sheet: str | None = None
    layout: str | None = None
    header: int | None = None
    skip: tuple[int, ...] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    no_road: str | None = None
    blank_time: str | None = None
    objective: str | None = None
    route: str | None = None
    first: str | int | None = None
    last: str | int | None = None

    def __post_init__(self) -> None:
        self.goal  # noqa: B018 - It checks its own choices.
        for what, value, choices in (
            ("What to read it as", self.kind, KINDS),
            ("The layout", self.layout, LAYOUTS),
            ("The separator", self.separator, SEPARATORS),
            ("The decimal mark", self.decimal, (".", ",")),
            ("What a blank time means", self.blank_time, BLANK_TIMES),
            *(("A column's role", role, ROLES) for role, _ in self.columns),
        ):
            if value is not None:
                require_choice(what, value, choices)
        for line in (self.header or 0, *(self.skip or ())):
            require_whole("A line", line, 0, 10**9)
        if self.encoding is not None:
            require_type("The encoding", self.encoding, str, "a name such as 'cp1251'")
            try:
                b"a".decode(codecs.lookup(self.encoding).name, "ignore")
            except (LookupError, ValueError):
                raise InputError(f"{self.encoding!r} is not an encoding. Try utf-8, cp1252 or cp1251.") from None

    @property
    def goal(self) -> Goal:
        return Goal(self.objective, self.route, self.first, self.last)

    def with_goal(self, goal: Goal) -> "TableOptions":
        return replace(self, **asdict(goal))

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

    def settled_by(self, settings: Settings) -> "TableOptions":
        """Return these options with one of a doubt's choices made. Lines and columns add to earlier ones."""
        changes = dict(settings)
        if "skip" in settings:
            changes["skip"] = tuple(sorted({*(self.skip or ()), *settings["skip"]}))
        if "columns" in settings:
            new = parse_columns(settings["columns"])
            roles, taken = {role for role, _ in new} - {UNUSED}, {str(column) for _, column in new}
            changes["columns"] = (*((r, c) for r, c in self.columns if r not in roles and str(c) not in taken), *new)
        elif {"kind", "layout", "sheet"} & set(settings):  # Roles belong to the reading that is given up.
            changes["columns"] = ()
        if "kind" in settings:
            changes |= {"layout": None, **asdict(Goal())}
        return replace(self, **changes)

    def completed(self, settings: Settings) -> Settings:
        """Add the earlier choices of columns and lines to a doubt's choice, so that it can be typed in their place."""
        whole = dict(settings)
        if "skip" in settings:
            whole["skip"] = self.settled_by({"skip": settings["skip"]}).skip
        if "columns" in settings and self.columns:
            columns = self.settled_by({"columns": settings["columns"]}).columns
            whole["columns"] = ",".join(f"{role}={column}" for role, column in columns)
        return whole

    def to_json(self) -> dict[str, Any]:
        facts = asdict(self) | {"columns": [list(pair) for pair in self.columns], "skip": list(self.skip or ())}
        return {name: value for name, value in facts.items() if value is not None}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "TableOptions":
        parts: dict[str, Any] = {
            "columns": tuple(map(tuple, stored.get("columns", ()))),
            "skip": tuple(stored["skip"]) if "skip" in stored else None,
        }
        return TableOptions(**stored | parts) if stored else TableOptions()


PROPOSED = TableOptions()


def parse_columns(columns: str | Mapping[str, str | int | Iterable[str | int]] | None) -> Columns:
    """Parse roles from "lat=Breite,lon=3", or a dict. A role that many columns have takes a list or a range, as 2-6."""
    pairs: list[tuple[str, str | int]] = []
    if isinstance(columns, str):
        for part in re.split(r",(?=\s*[\w-]+\s*=)", columns):
            role, equals, column = part.partition("=")
            if not equals or not column.strip():
                raise InputError(f"Columns are given as role=title or role=number, such as x=2,y=3, not {part!r}.")
            pairs.append((role, column.strip()))
    elif columns is not None:
        require_type("The columns", columns, Mapping, "text such as 'x=2,y=3', or a dict of roles")
        for role, given in columns.items():
            several = isinstance(given, Iterable) and not isinstance(given, str)
            pairs += [(str(role), c if isinstance(c, str | int) else str(c)) for c in (given if several else [given])]  # type: ignore[union-attr]
    return tuple((_SYNONYMS.get(role.strip().lower(), role.strip().lower()), column) for role, column in pairs)
