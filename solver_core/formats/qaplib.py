"""QAPLIB .dat files: the size, then two matrices."""

import re

from solver_core.errors import InputError
from solver_core.formats import text
from solver_core.problems.assignment.data import AssignmentData, from_flows
from solver_core.problems.instance import Instance

_FIRST_NUMBERS = re.compile(r"^[ \t]*\d+(?:[ \t]+[\d.+-]+)*[ \t,;]*$", re.MULTILINE | re.ASCII)


def _head(content: str) -> re.Match[str] | None:
    """The line with the size. A title may stand above it, but no table."""
    match = _FIRST_NUMBERS.search(content, 0, 20_000)
    above = content[: match.start()].split("\n") if match else []
    return None if any(len(re.findall(r"(?:^|[\s,;])-?\d[\d.]*(?=$|[\s,;])", line)) > 1 for line in above) else match


def is_qaplib(content: str) -> bool:
    if (head := _head(content)) is None:
        return False
    first = head[0].split()
    if len(first) == 1:
        return True
    rest = content[head.end() : head.end() + 20_000].strip().split("\n")[0].split()
    # After the size, some copies give the optimum and some run on with the matrix. A table's rows are equally long.
    return len(first) != len(rest) and (len(first) == 2 or len(content.split()) == 1 + 2 * int(first[0][:9]) ** 2)


def read_qaplib(name: str, content: str) -> Instance:
    head = _head(content)
    assert head is not None
    line, first = content.count("\n", 0, head.start()) + 1, head[0].strip(" \t,;").split()
    n = text.whole_number(first[0], line)
    AssignmentData.check_size(n)
    values = text.numbers(content[head.start() :].rstrip().removesuffix("EOF"), line)[2 if len(first) == 2 else 1 :]
    if len(first) == 2 and len(values) in (0, n):
        raise InputError("This is a solution, not an instance.")
    if len(values) != 2 * n * n:
        raise InputError(
            f"A QAP of size {n} (line {line}) needs {2 * n * n:,} numbers after the size, but there are "
            f"{len(values):,}." + (" The file may be cut short." if len(values) < 2 * n * n else "")
        )
    return from_flows(name, *values.reshape(2, n, n))
