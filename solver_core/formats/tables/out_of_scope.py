"""Columns whose titles ask for more than is solved here. Passing over them in silence would mislead a planner."""

import re

from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.options import UNUSED
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, choose

_WIDEST = 250  # Titles that are looked at.
_ROUTES = ("points", "places", "pairs")
# The kinds of table, the titles' words, what they stand for, and what happens instead.
_SIGNS = (
    (
        _ROUTES,
        r"windows?|tw|earliest|latest|ready|due|deadline|opens?|opening|closes?|closing|zeitfenster",
        "time windows",
        "a stop may be reached at any time",
    ),
    (_ROUTES, r"vehicles?|trucks?|vans?|drivers?|capacity|fahrzeug", "several vehicles", "one route visits every stop"),
    (("flowshop",), r"set ?ups?|change ?overs?|rustzeit", "setup times", "no time passes between two jobs"),
    (("flowshop",), r"release|released|earliest|windows?", "time windows", "every job can start at once"),
)


def doubt_titles(table: RawTable) -> None:
    """Add a doubt for each thing that the titles seem to ask for, and that is out of scope."""
    titles = {column: " ".join(column_titles.words(title)) for column, title in enumerate(table.titles[:_WIDEST])}
    for kinds, words, what, instead in _SIGNS:
        found = [
            column
            for column, title in titles.items()
            if table.roles.get(column, UNUSED) in (UNUSED, "time") and re.search(rf"\b({words})\b", title)
        ]
        if table.kind not in kinds or not found:
            continue
        cause = f"The table seems to have {what} ({text.listed(map(table.called, found))}), which are not supported"
        if timed := [column for column in found if table.roles.get(column) == "time"]:
            remedy = choose("If it is no machine, leave it out", columns=",".join(f"unused={c + 1}" for c in timed))
            table.doubts.append(Doubt(f"{cause}. {table.called(timed[0])} is read as a machine's times.", remedy))
        else:
            table.doubts.append(Doubt(f"{cause}: {instead}."))
