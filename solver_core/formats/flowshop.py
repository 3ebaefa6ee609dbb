"""Flow shops as Taillard, the OR-Library and VRF publish them: a head of sizes, then times. A file may hold several."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.size_and_numbers import SizeAndNumbers
from solver_core.formats.tables.readers.jobs import described
from solver_core.problems.flow_shop.data import MAX_MACHINES, check_shape, from_times
from solver_core.problems.goal import TARDINESS, Goal, with_goal
from solver_core.problems.instance import Instance

_SIGN = re.compile(r"\bjobs\b.*\bmachines\b|processing times|flow.?shop", re.IGNORECASE)
_NAME = re.compile(r"instance\s+(\S+)", re.IGNORECASE)
_LONGEST_HEAD = 5  # Jobs, machines, a seed and two bounds.
# Layouts beside "job-rows" and "machine-rows": rows of (machine, time) pairs, and such rows with numbers missing.
PAIRS, CUT_PAIRS = "pairs", "pairs cut"


class Shop(NamedTuple):
    """Where one flow shop lies among a file's lines of numbers, and its shape.

    `first` is the line of its sizes, and `last` is past its rows. `layout` is empty if none fits.
    """

    first: int
    last: int
    jobs: int
    machines: int
    layout: str


def is_announced(sized: SizeAndNumbers) -> bool:
    """Whether words near the file's top say that it is a flow shop."""
    return len(sized.head) == 2 and any(
        _SIGN.search(words) for line, words in sized.others.items() if line < sized.line + 3
    )


def _has_pairs(sized: SizeAndNumbers, first: int, machines: int) -> bool:
    """Whether every other number after the head names a machine."""
    try:
        named = sized.values(first + 1, first + 1 + 2 * machines)[: 2 * machines : 2]
    except InputError:  # It is named when the times are read, if this is a flow shop at all.
        return False
    return sorted(named) in (list(range(machines)), list(range(1, machines + 1)))


def _shop(sized: SizeAndNumbers, first: int) -> Shop | None:
    """Work out the flow shop whose sizes stand in the line of numbers at `first`, or return None if they do not."""
    head = sized.values(first, first + 1)
    if not 2 <= len(head) <= _LONGEST_HEAD or (head[:2] % 1).any() or head[:2].min() < 1 or head[:2].max() > 1e9:
        return None
    jobs, machines = int(head[0]), int(head[1])
    rows = sized.widths[first + 1 :]
    totals = np.cumsum(rows)
    paired = bool(rows) and machines <= 10 * MAX_MACHINES and _has_pairs(sized, first, machines)
    if paired and rows[:jobs] == [2 * machines] * min(jobs, 10**6):
        return Shop(first, first + 1 + jobs, jobs, machines, PAIRS)
    for layout, count, width in (("machine-rows", machines, jobs), ("job-rows", jobs, machines)):
        if len(rows) >= count and set(rows[:count]) == {width} and not (paired and width == 2 * machines > 4):
            return Shop(first, first + 1 + count, jobs, machines, layout)
    paired = paired and (machines > 2 or rows[0] == 2 * machines)
    last = int(np.searchsorted(totals, needed := jobs * machines * (2 if paired else 1)))
    ends = set(totals[: last + 1].tolist())
    # Long rows may be wrapped, but then each still ends with a line.
    whole_rows = last == 0 or paired or all(jobs * k in ends for k in range(1, min(machines, 10**4)))
    if last < len(rows) and totals[last] == needed and whole_rows:
        return Shop(first, first + 2 + last, jobs, machines, PAIRS if paired else "machine-rows")
    return Shop(first, len(sized.widths), jobs, machines, CUT_PAIRS if paired else "")


def shops(sized: SizeAndNumbers) -> list[Shop]:
    """Find every flow shop in a file that starts with sizes. The last may be faulty."""
    found: list[Shop] = []
    while len(sized.head) == 2 and (first := found[-1].last if found else 0) < len(sized.widths):
        if (shop := _shop(sized, first)) is None:
            return [*found[:-1], found[-1]._replace(last=len(sized.widths), layout="")] if found else []
        found.append(shop)
    return found


def label(sized: SizeAndNumbers, shop: Shop, number: int) -> str:
    """Name one of a file's shops: as the OR-Library does, or else by its `number`."""
    after, head = sized.lines[shop.first - 1] if shop.first else 0, sized.lines[shop.first]
    named = [match[1] for line in range(after, head) if (match := _NAME.fullmatch(sized.others.get(line, "")))]
    return named[-1] if named else str(number)


def _from_pairs(values: np.ndarray, lines: list[int]) -> np.ndarray:
    """Take the times from rows of (machine, time) pairs, and refuse a job shop."""
    named, times = values[:, ::2], values[:, 1::2]
    wrong = (named != np.arange(named.shape[1]) + named[0].min()).any(axis=1)
    if wrong.any():
        job = int(wrong.argmax())
        where = f"Line {lines[job]}: job" if len(lines) == len(named) else "Job"
        raise InputError(
            f"{where} {job + 1} does not pass the machines in order, so this is a job shop. Only flow shops are solved."
        )
    return times


def read_shop(name: str, sized: SizeAndNumbers, shop: Shop, layout: str | None) -> tuple[Instance, str, str]:
    """Read one shop. Returns the instance, what was read, and its layout.

    `layout` decides which way the times run where the sizes do not.
    """
    jobs, machines, line = shop.jobs, shop.machines, sized.lines[shop.first]
    check_shape(jobs, machines)
    values = sized.values(shop.first + 1, shop.last)
    if shop.layout in ("", CUT_PAIRS):
        needed = jobs * machines * (2 if shop.layout else 1)
        cause = "The file may be cut short." if len(values) < needed else "A row may be too long or too short."
        raise InputError(
            f"A flow shop of {text.counted(jobs, 'job')} and {text.counted(machines, 'machine')} (line {line}) needs "
            f"{needed:,} numbers in equal rows, but there are {len(values):,}. {cause}"
        )
    way = layout if layout and jobs == machines and shop.layout != PAIRS else shop.layout
    if way == PAIRS:
        times, way = _from_pairs(values.reshape(jobs, -1), sized.lines[shop.first + 1 : shop.last]), "job-rows"
    else:
        times = values.reshape(jobs, machines) if way == "job-rows" else values.reshape(machines, jobs).T
    if layout and layout != way:
        raise InputError(f"Line {line} gives {jobs} jobs and {machines} machines, which does not fit {layout}.")
    rest = [f"{value:.15g}" for value in sized.values(shop.first, shop.first + 1)[2:]]
    unused = f"; unused: {text.listed(rest)} in line {line}" if rest else ""
    return from_times(name, times), described(jobs, machines, way) + unused, way


def due_dates_line(sized: SizeAndNumbers) -> int:
    """Return the line of the word Reldue, after which a benchmark file lists its due dates, or 0 if it has none."""
    if len(sized.head) != 2 or not sized.mentions("reldue"):
        return 0
    return next((line for line, words in sized.others.items() if words.strip(" \t;,").casefold() == "reldue"), 0)


def read_shop_with_due_dates(name: str, sized: SizeAndNumbers, line: int) -> tuple[Instance, str]:
    """Read a shop by tardiness: rows of pairs, Reldue in this `line`, and for each job "-1 due -1 weight".

    Returns the instance, and what was read. Weights that are all -1 are not given.
    """
    (jobs, machines), split = sized.head, sum(other < line for other in sized.lines)
    check_shape(jobs, machines)
    pairs, dates = sized.values(1, split), sized.values(split)
    for values, each, where in ((pairs, 2 * machines, "before"), (dates, 4, "after")):
        if len(values) != jobs * each:
            raise InputError(
                f"A flow shop of {text.counted(jobs, 'job')} needs {jobs * each:,} numbers {where} Reldue in line "
                f"{line}, but there are {len(values):,}."
            )
    releases, due, _, weights = dates.reshape(jobs, 4).T
    if (releases > 0).any():
        raise InputError(f"Job {releases.argmax() + 1} has a release date, and those are not supported.")
    shop = from_times(name, _from_pairs(pairs.reshape(jobs, -1), sized.lines[1:split]))
    shop = replace(shop, due=tuple(due.tolist()), weights=() if (weights == -1).all() else tuple(weights.tolist()))
    what = (
        f"{described(jobs, machines, 'job-rows')}; due dates{' and weights' if shop.weights else ''} after line {line}"
    )
    return with_goal(shop, Goal(TARDINESS)), what
