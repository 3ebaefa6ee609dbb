"""A planner's table of a flow shop: a row for each job and a column for each machine, or the other way round."""

import re
from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles
from solver_core.formats.tables.table import RawTable
from solver_core.problems.flow_shop.data import check_shape, from_times
from solver_core.problems.instance import Instance


def _all_are(names: list[str], meaning: str) -> bool:
    """As "M1", "M2" or "Machine A", "Machine B" are machines."""
    short = re.compile(rf"{meaning[0]}[ _-]?\d+", re.IGNORECASE)
    return len(names) > 0 and all(short.fullmatch(name) or column_titles.says([name], meaning) for name in names[:20])


def _stated_layout(table: RawTable) -> str | None:
    first = table.filled[0]
    corner, left = table.title(first), table.column(first)
    above = [title for c in table.numeric if c != first and not column_titles.says([title := table.title(c)], "aside")]
    for layout, rows, columns in (("job-rows", "job", "machine"), ("machine-rows", "machine", "job")):
        if _all_are(left, rows) or (table.titles and _all_are(above, columns)):
            return layout
    named = [
        layout
        for word in column_titles.words(corner)
        for layout in ("job", "machine")
        if column_titles.says([word], layout)
    ]
    return f"{named[0]}-rows" if named else None


def is_titled(table: RawTable) -> bool:
    layout = _stated_layout(table)
    # "J1 236 291" and "order,east,west" may as well be points.
    plain = len(set(table.numeric) - {table.filled[0]}) == 2 and not _all_are(table.titles[-2:], "machine")
    if layout and plain and table.titles:
        table.doubt_kind(
            "The two columns are read as two machines. If they are coordinates, say so (--read-as points)."
        )
    return layout is not None and (bool(table.titles) or not plain)


def is_shaped(table: RawTable) -> bool:
    if not table.titles or len(table.numeric) < 3 or column_titles.axes_in(" ".join(table.column(table.filled[0], 4))):
        return False
    table.doubt_kind(
        "The rows are read as jobs and the columns as machines, though no title says so. If the table holds "
        "coordinates, name them (--columns x=TITLE,y=TITLE); if it is a flow shop, say so (--read-as flowshop)."
    )
    return True


def assign(table: RawTable) -> None:
    first = table.filled[0]
    table.layout = table.wanted.layout or _stated_layout(table) or "job-rows"
    title = table.title(first)
    labelled = any(column_titles.says([title], meaning) for meaning in ("job", "machine", "id", "name"))
    labelled = labelled and not _all_are(
        [title, table.title(first + 1)], "job" if table.layout != "job-rows" else "machine"
    )
    numbered = bool(table.titles) and (labelled or not title) and len(table.numeric) > 1
    table.offer("name", table.worded)
    if table.having("time"):
        return
    if not numbered and first in table.free(table.numeric) and len(table.body) > 2 and table.counts(first):
        numbered = True
        table.doubts.append(
            "The first column counts the rows, so it is not read as times. "
            f"If it holds times, name them all (--columns time=1-{table.width})."
        )
    columns = [column for column in table.free(table.numeric) if not (numbered and column == first)]
    table.offer("name", [first] * numbered)
    if aside := [column for column in columns if column_titles.says([table.title(column)], "aside")]:
        table.doubts.append(
            "By their titles, these columns are no machines, and are not used: "
            f"{text.listed(map(table.called, aside))}. "
            "To use them, name all columns of times (--columns time=FIRST-LAST)."
        )
    columns = [column for column in columns if column not in aside]
    # A column of times with many slips in it must be refused, not left out.
    between = range(min(columns, default=0), max(columns, default=0))
    table.roles |= dict.fromkeys(
        [*columns, *(c for c in table.free(table.filled) if c in between and c not in aside)], "time"
    )
    if not table.wanted.layout and not _stated_layout(table) and not table.titles:
        table.doubts.append("Each row is read as a job. If it is a machine, say so (--layout machine-rows).")


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    columns, by_job = table.having("time"), table.layout == "job-rows"
    if not columns:
        raise InputError("No column holds times. Name them (--columns time=FIRST-LAST).")
    shape = (len(table.body), len(columns))
    check_shape(*(shape if by_job else shape[::-1]))
    table.check_rows()
    numbers = table.numbers(columns)
    times = np.array([[numbers.read(row.at(column), row.line) for column in columns] for row in table.body])
    units = {
        match[1].lower() for c in columns if (match := re.search(r"[(\[](h|min|s|sec|hours)[)\]]", table.title(c)))
    }
    if len(units) > 1:
        table.doubts.append(f"The titles give different units, {text.listed(sorted(units))}. Convert them to one.")
    if min(shape) > 2 and times[:, -1].any() and np.allclose(times[:, :-1].sum(axis=1), times[:, -1]):
        table.doubts.append(
            "The last column is the sum of the others, but is read as times. "
            f"If it is a total, leave it out (--columns unused={columns[-1] + 1})."
        )
    names = table.names() if by_job else tuple(map(table.title, columns)) * bool(table.titles)
    instance = replace(from_times(name, times if by_job else times.T), names=names)
    what = described(*(shape if by_job else shape[::-1]), table.layout or "")
    return instance, what + f", in {numbers.unit}" * bool(numbers.unit)


def described(jobs: int, machines: int, layout: str) -> str:
    sizes = f"{text.counted(jobs, 'job')} and {text.counted(machines, 'machine')}"
    return f"A flow shop of {sizes}, with a row for each {layout.removesuffix('-rows')}"
