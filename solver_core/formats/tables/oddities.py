"""What the numbers themselves give away: sums, lines on another scale, markers for no road, and repeated names."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver_core.formats import text
from solver_core.formats.tables.table import RawTable
from solver_core.problems.doubts import Doubt, Remedy, choose

ROWS, COLUMNS = 0, 1
_SAMPLE = 300
_OTHER_UNIT = 20  # A distance of this many times the next lower one may be in another unit.


def totals(lines: np.ndarray) -> tuple[list[int], list[int]]:
    """Find rows of totals. Each rule asks for enough numbers to make a coincidence unlikely.

    Returns the sure ones: a sum of all other rows, with any subtotals. Failing those, it returns second the doubtful
    ones: subtotals, and a last row of means.
    """
    subtotals = _subtotals(lines)
    for left_out in ([], subtotals):
        if (total := _grand_total(lines, left_out)) is not None:
            return sorted([*left_out, total]), []
    return [], [*subtotals, len(lines) - 1] if _ends_in_means(lines) else subtotals


def _subtotals(lines: np.ndarray) -> list[int]:
    """Find the rows that sum the two or more rows since the last such one."""
    count, width = lines.shape
    found: list[int] = []
    if width < 3 or count < 5:
        return found
    since = np.zeros(width)
    for k, line in enumerate(lines):
        if k > max(found, default=-1) + 2 and line.any() and np.allclose(line, since):
            found.append(k)
            since = np.zeros(width)
        else:
            since = since + line
    return found


def _grand_total(lines: np.ndarray, left_out: list[int]) -> int | None:
    """Find the row that sums all others but those `left_out`. It would be the largest, and half of the sum of all."""
    count, width = lines.shape
    if width < 2 or count < 3 or count + width < 6 or np.count_nonzero(lines[:, :_SAMPLE].any(axis=1)) < 3:
        return None
    half = (lines.sum(axis=0) - lines[left_out].sum(axis=0)) / 2
    largest = int(np.abs(lines[:, :_SAMPLE]).sum(axis=1).argmax())
    is_total = np.allclose(lines[largest], half) and (lines[largest] > 0).sum() > 1 and largest not in left_out
    return largest if is_total else None


def _ends_in_means(lines: np.ndarray) -> bool:
    """Whether the last row is the rounded mean of the others, and those vary too much for that to be chance."""
    count, width = lines.shape
    if count < 5 or width < 2:
        return False
    rounding = 0.05 if (lines[-1] % 1).any() or width < 4 else 0.5
    varied = np.ptp(lines[:-1], axis=0).min() > 20 * rounding
    return bool(varied and np.abs(lines[-1] - lines[:-1].mean(axis=0)).max() <= rounding + 1e-9)


def off_scale(lines: np.ndarray) -> list[int]:
    """Find up to three rows whose numbers are far above all the others', and as many that are far below."""
    count, width = lines.shape
    medians, found = np.median(lines, axis=1), list[int]()
    order = np.argsort(medians).tolist()
    for size in range(1, min(3, count // 2) + 1) if width > 2 else ():
        low, high = lines[order[size:]], lines[order[:-size]]
        limit = max(2 * medians[order[-size - 1]], 3 * np.median(high), 1.2 * np.quantile(high, 0.95))
        if 0 < limit < medians[order[-size]]:
            found += order[-size:]
        small, usual = lines[order[:size]], np.quantile(low, [0.25, 0.5])
        if width > 3 and 6 * medians[order[size - 1]] < usual[1] and 0 < small.max() < usual[0]:
            found += order[:size]
    return sorted(set(found))


def _called(table: RawTable, axis: int, found: Sequence[int], columns: Sequence[int]) -> str:
    """Name these rows, or these of the `columns`, for a message."""
    if axis == COLUMNS:
        noun = "columns" if len(found) > 1 else "column"
        return f"the {noun} {text.listed(table.called(columns[k]) for k in found)}"
    names = table.names()
    return text.listed(
        f"line {table.body[k].line}" + (f" ({names[k][:40]})" if names and names[k] else "") for k in found
    )


def doubt_lines(table: RawTable, axis: int, found: Sequence[int], columns: Sequence[int], why: str) -> None:
    """Doubt these rows, or these of the `columns`, which are read all the same."""
    if found and not table.is_chosen(axis):
        advice = "If that is no part of the data, leave it out"
        unused = ",".join(f"unused={columns[k] + 1}" for k in found) if axis else ""
        remedy = (
            choose(advice, columns=unused) if axis else choose(advice, skip=tuple(table.body[k].line for k in found))
        )
        table.doubts.append(Doubt(f"The numbers in {_called(table, axis, found, columns)} {why}.", remedy))


def leave_out(table: RawTable, axis: int, found: Sequence[int], columns: list[int], why: str) -> None:
    """Take these rows out of the table, or these of the `columns`, and say how to have them back."""
    advice, header = "To use them all the same, say so", table.header.line if table.header else 0
    remedy: Remedy
    if axis == COLUMNS:
        remedy = choose(
            advice, columns=",".join(f"{table.roles[columns[0]]}={s}" for s in text.spans(c + 1 for c in columns))
        )
    else:
        read = {row.line for row in table.body}
        remedy = choose(advice, header=header, skip=tuple(k for k in table.lines if k > header and k not in read))
    table.doubts.append(
        Doubt(f"The numbers in {_called(table, axis, found, columns)} {why}, and are left out.", remedy)
    )
    for k in sorted(found, reverse=True):
        if axis == COLUMNS:
            del table.roles[columns.pop(k)]
        else:
            del table.body[k]


def doubt_repeats(table: RawTable, names: Sequence[str], noun: str) -> None:
    """Doubt repeated names. One may be a row that was entered twice, or show that the table is of another kind."""
    repeated = [name[:40] for name, count in Counter(filter(None, names)).items() if count > 1]
    if repeated and not table.is_chosen(ROWS):
        cause = f"Some names are repeated ({text.listed(repeated)}), and each time are read as another {noun}."
        table.doubts.append(Doubt(f"{cause} If they are the same, keep one; if not, name them apart."))


def doubt_distances(table: RawTable, distances: np.ndarray, names: Sequence[str]) -> None:
    """Doubt values that may stand for no road, or be in another unit. NaN is a road that is known to be missing."""

    def doubt(value: float, why: str) -> None:
        a, b = next((a, b) for a, row in enumerate(distances) for b in np.flatnonzero(row == value).tolist() if a != b)
        pair = f"{names[a]} to {names[b]}" if names else f"row {a + 1} to column {b + 1}"
        missing = choose("If it stands for no road, say so", no_road=f"{value:.15g}")
        meant = choose("If every road exists, say that", no_road="none")
        table.doubts.append(Doubt(f"The distance {value:.15g}, from {pair}, {why}.", missing, meant))

    if table.wanted.no_road == "none" or len(distances) < 3:
        return
    sample, top = distances[:: 1 + len(distances) // _SAMPLE, :: 1 + len(distances) // _SAMPLE], np.nanmax(distances)
    sizes = np.unique([*sample[sample > 0], top] if top > 0 else [])
    if (lowest := np.nanmin(distances)) < 0 < top:
        doubt(lowest, "is negative, so a tour will prefer that road")
    elif len(sizes) > 3 and (steps := sizes[3:] / sizes[2:-1]).max() >= _OTHER_UNIT:
        doubt(sizes[3 + steps.argmax()], "is far above the others, as if it were in another unit")
    elif len(sizes) > 2 and table.wanted.layout != "full":
        # Two places at one spot are equally far from all others.
        zeros = [(a, b) for a, b in np.argwhere(sample == 0)[: 2 * _SAMPLE].tolist() if a != b]
        if any((np.abs(sample[a] - sample[b]) > 0.1 * sizes[-1]).any() for a, b in zeros):
            doubt(0, "lies between places that are not at one spot")
