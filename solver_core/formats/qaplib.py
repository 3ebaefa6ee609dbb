"""QAPs: the size, then two matrices, as in QAPLIB's .dat files."""

from collections.abc import Iterable

import numpy as np

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.formats.size_and_numbers import Bare
from solver_core.problems.assignment.data import AssignmentData, from_flows
from solver_core.problems.doubts import Doubt
from solver_core.problems.instance import Instance


def _extras(bare: Bare) -> tuple[int, int] | None:
    """How many costs stand after the size and after the matrices, if the count of numbers is a QAP's."""
    widths = bare.widths
    spare = sum(widths) - 1 - 2 * bare.head[0] ** 2
    before = widths[0] - 1 if widths[0] <= 3 else 0
    if widths[0] == 1 and len(widths) > 2 and widths[1] <= min(spare, 2) and widths[2] > widths[1]:
        before = widths[1]
    # A cost at the end has a line of its own, or makes the last row longer than all others.
    after, rows = spare - before, set(widths[1:-1])
    if not after or (0 < after <= 2 and (after in (widths[-1], sum(widths[-2:])) or rows == {widths[-1] - after})):
        return before, after
    return None


def doubts(bare: Bare) -> list[Doubt]:
    """Of a file that was read."""
    n, widths, (_, after) = bare.head[0], bare.widths, _extras(bare) or (0, 0)
    if after and (widths[-1] > after or widths[1] <= after) and n > 1:
        return [Doubt("The last number is taken for the QAP's cost. If one too many stands elsewhere, remove that.")]
    if widths[1:] == [2 * n] * n and n > 1:
        return [Doubt("Each line is read as two rows of one matrix. If the matrices stand side by side, stack them.")]
    return []


def is_half(bare: Bare) -> bool:
    return bool(bare.head) and len(bare.widths) == bare.head[0] + 1 and set(bare.widths[1:]) == {bare.head[0]}


def fits(bare: Bare) -> bool:
    if not bare.head or _extras(bare) is None:
        return False
    n = bare.head[0]
    if n == 1:  # Many a tiny table starts with 1.
        return bare.widths in ([1, 1, 1], [3], [2, 1, 1], [1, 2])
    return not bare.is_table or bare.widths[0] == 1 or (n == bare.widths[0] and not bare.others and _is_hollow(bare))


def _is_hollow(bare: Bare) -> bool:
    n, values = bare.head[0], bare.values(1)
    return len(values) == 2 * n * n and not values.reshape(2, n, n).diagonal(axis1=1, axis2=2).any()


def resembles(bare: Bare) -> bool:
    """Whether it starts like one, and is neither a count with that many rows nor a table."""
    if not bare.head or bare.is_table or bare.widths[0] > 3:
        return False
    n, rows = bare.head[0], bare.widths[1:]
    if len(rows) in (n, n - 1) and (len(set(rows)) > 2 or max(rows, default=0) < n or len(rows) == n):
        return False
    if sum(line > bare.line for line in bare.others) > max(2, len(rows)) or (not rows and len(bare.others) == n):
        return False
    return len(rows) < 2 or rows[0] > 4 or rows[0] == n


def read_qaplib(name: str, bare: Bare) -> tuple[Instance, str]:
    n = bare.head[0]
    AssignmentData.check_size(n)
    values = bare.values()[1:]
    if (extras := _extras(bare)) is None:
        count = len(values) - (bare.widths[0] - 1 if bare.widths[0] <= 3 else 0)
        if len(values) in (1, n + 1) or (len(values) == n and len(set(values)) == n):
            raise InputError("This is a solution, not an instance.")
        raise InputError(
            f"A QAP of size {n} (line {bare.line}) needs {2 * n * n:,} numbers after the size, but there are "
            f"{count:,}." + (" The file may be cut short." if count < 2 * n * n else "")
        )
    before, after = extras
    end = len(values) - after
    return read_matrices(name, n, values[before:end], [*values[:before], *values[end:]])


def size_after_cost(bare: Bare) -> int:
    """The size of a QAP whose cost comes first, and else 0."""
    top = next((lines for lines in (1, 2) if sum(bare.widths[:lines]) == 2), 0)
    n = len(bare.widths[top:]) // 2
    if not top or n < 3 or bare.widths[top:] != [n] * (2 * n) or bare.head[0] <= 2 * n:
        return 0
    return n if bare.values(0, top)[1] == n else 0


def read_matrices(name: str, n: int, values: np.ndarray, stated: Iterable[float]) -> tuple[Instance, str]:
    AssignmentData.check_size(n)
    costs = [f"{cost:.15g}" for cost in dict.fromkeys(stated)]
    what = f"A QAP of size {n}" + f"; unused: the stated cost {text.listed(costs)}" * bool(costs)
    return from_flows(name, *values.reshape(2, n, n)), what
