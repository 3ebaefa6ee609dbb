"""The cells of a CSV or a pasted table, with its delimiter and its way of writing numbers worked out."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from solver_core.errors import InputError
from solver_core.formats import text

_NUMERIC = re.compile(r"[+-]?(\d{1,3}([ '’]\d{3})+|\d|[.,]\d)[\d.,]*([eE][+-]?\d+)?°?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ".,"}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SAMPLE_LINES = 30
_BLANKS = " "


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def split_rows(content: str, delimiter: str) -> Iterator[Row]:
    """Rows that are not empty, without empty cells at their ends."""
    if delimiter == _BLANKS:
        content = content.replace("\t", " ")
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}.") from None


def find_delimiter(content: str) -> str:
    lines = [line for line in content[:200_000].split("\n") if re.search(r"\d", line)][:_SAMPLE_LINES]
    # "1,5 2,5" is two numbers with decimal commas, not three cells.
    spaced_commas = any(
        re.search(r"(^|\s)-?\d+,\d+ +-?\d+(,\d+)?\s*$|(^|\s)-?\d+ +-?\d+,\d+\s*$", line) for line in lines
    )
    for delimiter in ("\t", ";", "|", *((_BLANKS, ",") if spaced_commas else (",", _BLANKS))):
        rows = split_rows("\n".join(line[:2000] for line in lines), delimiter)
        if 2 * sum(sum(map(is_numeric, row.cells)) >= 2 for row in rows) >= max(1, len(lines)):
            return delimiter
    raise InputError("This is not a TSPLIB or QAPLIB file, nor a table of points or distances.")


class NumberStyle:
    """Whether a table's decimal mark is the point or the comma. The cells that can only be one decide."""

    def __init__(self, rows: list[Row], delimiter: str) -> None:
        self.notes: tuple[str, ...] = ()
        doubtful = None
        for line, cells in rows:
            for cell in cells:
                marks = [mark for mark in cell if mark in ".,"]
                if marks and is_numeric(cell):
                    if not _AMBIGUOUS.fullmatch(cell):
                        grouping_only = len(marks) > 1 and len(set(marks)) == 1
                        self.decimal = ".,".replace(marks[-1], "") if grouping_only else marks[-1]
                        return
                    doubtful = doubtful or (line, cell, marks[0])
        self.decimal = "."
        if doubtful:
            line, cell, self.decimal = doubtful
            if self.decimal == "," and delimiter != ";":
                raise InputError(
                    f"Line {line}: {cell!r} could have a decimal comma or a thousands separator. "
                    "Write it without the comma."
                )
            if self.decimal == "." and delimiter == ";":
                self.notes = (f"Numbers like {cell} (line {line}) are read with a decimal point, not as thousands.",)

    def read(self, cell: str, line: int) -> float:
        if not is_numeric(cell):
            raise InputError(
                f"Line {line}: {text.quoted(cell)} is not a number." if cell else f"Line {line}: a value is missing."
            )
        grouping = "," if self.decimal == "." else "."
        plain = re.sub("[ '’°]", "", cell)
        if grouping in plain and not _GROUPED[grouping].fullmatch(plain):
            raise InputError(
                f"Line {line}: {text.quoted(cell)} does not use {self.decimal!r} for decimals, as other values do."
            )
        return text.number(plain.replace(grouping, "").replace(",", "."), line)
