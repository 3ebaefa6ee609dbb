"""A planner's table of a flow shop: a row for each job and a column for each machine, or the other way round."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.tables import column_titles, oddities
from solver_core.formats.tables.cell_values import Numbers
from solver_core.formats.tables.oddities import COLUMNS, ROWS
from solver_core.formats.tables.options import ROLES
from solver_core.formats.tables.readers import due_dates, operations
from solver_core.formats.tables.table import TOTALS, RawTable
from solver_core.problems.doubts import Doubt, choose, fill_in
from solver_core.problems.flow_shop.data import FlowShopData, from_times
from solver_core.problems.goal import FLOW_TIME, MAKESPAN
from solver_core.problems.instance import Instance


def _all_are(names: list[str], meaning: str) -> bool:
    """Whether the names are all of jobs or all of machines, as "M1", "M2" or "Machine A", "Machine B" are."""
    short = re.compile(rf"{meaning[0]}[ _-]?\d+", re.IGNORECASE)
    return len(names) > 0 and all(short.fullmatch(name) or column_titles.says([name], meaning) for name in names[:20])


def _stated_layout(table: RawTable) -> str | None:
    """Return the layout that the table's titles or names state, if any."""
    first = table.filled[0]
    corner, left = table.title(first), table.column(first)
    others = [column for column in table.numeric if column != first and column not in table.titled_name()]
    above = [title for title in map(table.title, others) if not _is_aside(title)]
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
    """Whether a table's titles or names speak of jobs or machines."""
    layout = _stated_layout(table)
    # "J1 236 291" and "order,east,west" may as well be points.
    plain = len(set(table.numeric) - {table.filled[0]}) == 2 and not _all_are(table.titles[-2:], "machine")
    plain = plain and not column_titles.says(table.titles, "due")
    if layout and plain and table.titles:
        table.doubt_kind(
            "The two columns are read as two machines.", choose("If they are coordinates, say so", kind="points")
        )
    return layout is not None and (bool(table.titles) or not plain)


def is_shaped(table: RawTable) -> bool:
    """Whether a table could be a flow shop, for want of anything better. If so, this adds a doubt."""
    if not table.titles or len(table.numeric) < 3 or column_titles.axes_in(" ".join(table.column(table.filled[0], 4))):
        return False
    table.doubt_kind(
        "The table is read as a flow shop's times, though no title says so.",
        fill_in("If it holds coordinates, name them", columns="x=TITLE,y=TITLE"),
    )
    return True


def _guessed_layout(table: RawTable) -> str:
    """Guess whether rows are jobs or machines, and add a doubt.

    A shop has more jobs than machines, as a rule. One that the user has called a flow shop keeps a row for each job.
    """
    wide = len(table.body) < len(table.free(table.numeric))
    turned = wide and bool(table.titles and table.worded) and not table.wanted.implied_kind
    row, column = ("machine", "job") if turned else ("job", "machine")
    if len(table.body) <= len(table.free(table.numeric)) or not table.titles or not table.wanted.implied_kind:
        remedy = choose("Say which it is", layout=[f"{row}-rows", f"{column}-rows"])
        table.doubts.append(Doubt(f"Each row is read as a {row}, but in another layout it is a {column}.", remedy))
    return f"{row}-rows"


def assign(table: RawTable) -> None:
    """Find the layout, the names and the columns of times."""
    first, layout = table.filled[0], table.wanted.layout
    listed = not layout and len(table.having("time")) < 2 and (table.having("machine") or operations.keys(table))
    table.layout = layout or (operations.LAYOUT if listed else _stated_layout(table) or _guessed_layout(table))
    if table.layout != "machine-rows":
        due_dates.assign(table)
    if table.layout == operations.LAYOUT:
        operations.assign(table)
        return
    title = table.title(first)
    labelled = any(column_titles.says([title], meaning) for meaning in ("job", "machine", "id", "name"))
    labelled = labelled and not _all_are(
        [title, table.title(first + 1)], "job" if table.layout != "job-rows" else "machine"
    )
    numbered = bool(table.titles) and (labelled or not title) and len(table.numeric) > 1
    table.offer("name", [*(c for c in table.titled_name() if c in table.numeric), *table.worded])
    if table.having("time"):
        return
    if not numbered and first in table.free(table.numeric) and len(table.body) > 2 and table.counts(first):
        if table.is_array:
            remedy = choose("If it only numbers them, say so", columns=f"name={first + 1}")
            table.doubts.append(Doubt("The first column counts the rows, but is read as times.", remedy))
        else:
            numbered = True
            remedy = choose("If it holds times, name them all", columns=f"time={first + 1}-{table.width}")
            table.doubts.append(Doubt("The first column counts the rows, so it is not read as times.", remedy))
    columns = [column for column in table.free(table.numeric) if not (numbered and column == first)]
    if numbered:
        table.offer("name", [first])
    # A column of times with many slips in it must be refused, not left out.
    between = range(min(columns, default=0), max(columns, default=0))
    with_slips = [c for c in table.free(table.filled) if c in between and not _is_aside(table.title(c))]
    table.roles |= dict.fromkeys([*columns, *with_slips], "time")


def _is_aside(name: str) -> bool:
    """Whether a title speaks of something other than a machine, such as a due date or a total."""
    return column_titles.says([name], "aside")


def _labels(table: RawTable, axis: int, columns: list[int]) -> Sequence[str]:
    """Return the names of the rows, or the titles of these columns."""
    return list(map(table.title, columns)) if axis == COLUMNS else table.names()


def _screened(table: RawTable, numbers: Numbers) -> tuple[np.ndarray, list[int]]:
    """Return the times and their columns, without the rows and columns that are plainly neither jobs nor machines."""
    columns, machines = table.having("time"), COLUMNS if table.layout == "job-rows" else ROWS
    names = _labels(table, machines, columns)
    aside = [k for k, name in enumerate(names) if _is_aside(name)]
    if 0 < len(aside) < len(names) and not table.is_chosen(machines):
        oddities.leave_out(table, machines, aside, columns, "are titled as something other than a machine's times")
    times = np.array([[operations.time_in(table, numbers, row, column) for column in columns] for row in table.body])
    for axis in (ROWS, COLUMNS):
        whole, partial = oddities.totals(times.swapaxes(0, axis))
        labels = _labels(table, axis, columns)
        if whole and table.is_array and not (labels and labels[whole[-1]].lower() in TOTALS):
            partial = whole
        elif whole and not table.is_chosen(axis):
            oddities.leave_out(table, axis, whole, columns, "are the total of the others")
            times = np.delete(times, whole, axis)
        oddities.doubt_lines(table, axis, partial, columns, "are a total or a mean of others, but are read as times")
    table.check_totals()
    for axis in (ROWS, COLUMNS):
        odd = oddities.off_scale(times.swapaxes(0, axis))
        oddities.doubt_lines(table, axis, odd, columns, "are on another scale than the rest, but are read as times")
    return times, columns


def build(name: str, table: RawTable) -> tuple[Instance, str]:
    """Make the flow shop in a table, and say what was read."""
    columns, by_job = table.having("time"), table.layout != "machine-rows"
    if not columns:
        raise InputError(Doubt("No column holds times.", fill_in("Name them", columns="time=FIRST-LAST")))
    table.check_rows()
    due_rows = {} if by_job else due_dates.take_rows(table)
    numbers = table.numbers(columns)
    if table.layout == operations.LAYOUT:
        table.check_totals()
        times, jobs, machines = operations.times_of(table, numbers)
        dates = due_dates.by_job(table)
    else:
        if len(table.body) > 2 * FlowShopData.max_size:  # Too many, even if some are totals.
            FlowShopData.check_size(len(table.body))
        times, columns = _screened(table, numbers)
        dates = due_dates.in_columns(table, table.body) if by_job else due_dates.in_rows(table, due_rows, columns)
        left, above = list(table.names()), [table.title(column) for column in columns if table.titles]
        times, jobs, machines = (times, left, above) if by_job else (times.T, above, left)
        oddities.doubt_repeats(table, jobs, "job")
        oddities.doubt_repeats(table, machines, "machine")
    if times.shape[1] == 1 < len(times) and not dates and table.wanted.objective in (None, MAKESPAN):
        cause = "There is only one machine, so every order of the jobs takes equally long."
        named = fill_in("If a column names the machines, say which", columns="machine=NUMBER")
        table.doubts.append(Doubt(cause, choose("The average wait does differ", objective=FLOW_TIME), named))
    unit = table.unit(numbers, [*table.having("name"), *columns]) or column_titles.unit_of(
        machines[0] if machines else ""
    )
    machines = list(map(column_titles.without_unit, machines))
    what = described(len(times), times.shape[1], table.layout or "")
    if unit:
        what += f", in {unit}"
    if table.layout == operations.LAYOUT:
        what += f"; machines in the order {text.listed(machines, 12)}"
    what += "".join(f"; {ROLES[role]} = line {row.line}" for role, row in due_rows.items())
    table.body += due_rows.values()  # They were read, and must not pass for skipped.
    shop = replace(from_times(name, times), names=tuple(jobs), second_names=tuple(machines), unit=unit)
    return due_dates.with_due_dates(shop, table, dates), what


def described(jobs: int, machines: int, layout: str) -> str:
    """Put a flow shop's size and layout into words."""
    sizes = f"{text.counted(jobs, 'job')} and {text.counted(machines, 'machine')}"
    return f"A flow shop of {sizes}, with a row for each {layout.removesuffix('-rows')}"
