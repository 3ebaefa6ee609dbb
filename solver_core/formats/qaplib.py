"""QAPs: the size, then two matrices, as in QAPLIB's .dat files."""

from collections.abc import Iterable

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.size_and_numbers import SizeAndNumbers
from solver_core.problems.assignment.data import AssignmentData, from_flows
from solver_core.problems.doubts import Doubt
from solver_core.problems.instance import Instance

_MOST_COSTS = 2  # That a file may state, before its matrices or after them.


def _extras(sized: SizeAndNumbers) -> tuple[int, int] | None:
    """Count the costs that stand before and after the matrices. Returns None if the count of numbers is no QAP's."""
    widths, n = sized.widths, sized.head[0]
    spare = sum(widths) - 1 - 2 * n * n  # The numbers beyond the size and the two matrices.
    # Costs before the matrices share the size's line, or have a short line of their own under it.
    before = widths[0] - 1 if widths[0] <= 1 + _MOST_COSTS else 0
    if widths[0] == 1 and len(widths) > 2 and widths[1] <= min(spare, _MOST_COSTS) and widths[2] > widths[1]:
        before = widths[1]
    after = spare - before
    has_own_lines = after in (widths[-1], sum(widths[-2:]))
    lengthens_last_row = set(widths[1:-1]) == {widths[-1] - after}
    if after == 0 or (0 < after <= _MOST_COSTS and (has_own_lines or lengthens_last_row)):
        return before, after
    return None


def doubts(sized: SizeAndNumbers) -> list[Doubt]:
    """Return the doubts about a file that was read as a QAP."""
    n, widths, (_, after) = sized.head[0], sized.widths, _extras(sized) or (0, 0)
    if after and (widths[-1] > after or widths[1] <= after) and n > 1:
        return [Doubt("The last number is taken for the QAP's cost. If one too many stands elsewhere, remove that.")]
    if widths[1:] == [2 * n] * n and n > 1:
        return [Doubt("Each line is read as two rows of one matrix. If the matrices stand side by side, stack them.")]
    return []


def is_half(sized: SizeAndNumbers) -> bool:
    """Whether the file is a size and just one matrix."""
    return bool(sized.head) and len(sized.widths) == sized.head[0] + 1 and set(sized.widths[1:]) == {sized.head[0]}


def fits(sized: SizeAndNumbers) -> bool:
    """Whether the file has as many numbers as a QAP of its size."""
    if not sized.head or _extras(sized) is None:
        return False
    n = sized.head[0]
    if n == 1:  # Many a tiny table starts with 1.
        return sized.widths in ([1, 1, 1], [3], [2, 1, 1], [1, 2])
    return (
        not sized.is_table or sized.widths[0] == 1 or (n == sized.widths[0] and not sized.others and _is_hollow(sized))
    )


def _is_hollow(sized: SizeAndNumbers) -> bool:
    """Whether the numbers after the first line are two matrices with zeros on their diagonals."""
    n, values = sized.head[0], sized.values(1)
    return len(values) == 2 * n * n and not values.reshape(2, n, n).diagonal(axis1=1, axis2=2).any()


def resembles(sized: SizeAndNumbers) -> bool:
    """Whether the file starts like a QAP, and is neither a count with that many rows nor a table."""
    if not sized.head or sized.is_table or sized.widths[0] > 3:
        return False
    n, rows = sized.head[0], sized.widths[1:]
    if len(rows) in (n, n - 1) and (len(set(rows)) > 2 or max(rows, default=0) < n or len(rows) == n):
        return False
    if sum(line > sized.line for line in sized.others) > max(2, len(rows)) or (not rows and len(sized.others) == n):
        return False
    return len(rows) < 2 or rows[0] > 4 or rows[0] == n


def read_qaplib(name: str, sized: SizeAndNumbers) -> tuple[Instance, str]:
    """Read a QAPLIB file. Returns the instance, and what was read."""
    n = sized.head[0]
    AssignmentData.check_size(n)
    values = sized.values()[1:]
    if (extras := _extras(sized)) is None:
        count = len(values) - (sized.widths[0] - 1 if sized.widths[0] <= 3 else 0)
        if len(values) in (1, n + 1) or (len(values) == n and len(set(values)) == n):
            raise InputError("This is a solution, not an instance.")
        raise InputError(
            f"A QAP of size {n} (line {sized.line}) needs {2 * n * n:,} numbers after the size, but there are "
            f"{count:,}." + (" The file may be cut short." if count < 2 * n * n else "")
        )
    before, after = extras
    end = len(values) - after
    return read_matrices(name, n, values[before:end], [*values[:before], *values[end:]])


def size_after_cost(sized: SizeAndNumbers) -> int:
    """Return the size of a QAP whose file gives its cost first, and else 0."""
    top = next((lines for lines in (1, 2) if sum(sized.widths[:lines]) == 2), 0)
    n = len(sized.widths[top:]) // 2
    if not top or n < 3 or sized.widths[top:] != [n] * (2 * n) or sized.head[0] <= 2 * n:
        return 0
    return n if sized.values(0, top)[1] == n else 0


def read_matrices(name: str, n: int, values: np.ndarray, stated: Iterable[float]) -> tuple[Instance, str]:
    """Make the QAP whose two matrices are these `values`, and say what was read. `stated` are the file's costs."""
    AssignmentData.check_size(n)
    costs = [f"{cost:.15g}" for cost in dict.fromkeys(stated)]
    what = f"A QAP of size {n}"
    if costs:
        what += f"; unused: the stated cost {text.listed(costs)}"
    return from_flows(name, *values.reshape(2, n, n)), what
