"""What a report holds, before any file format or widget: tables and paragraphs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

P_STYLE = "p"
RAW_DATA = ("runs", "racing")  # The keys of the tables that are too long for any document.
_LARGEST_IN_FULL = 1e15


class Term(NamedTuple):
    """Text with a `key` for programs and a `label` for people."""

    key: str
    label: str


class MeanCell(NamedTuple):
    """A mean with its standard deviation, if it has one. The `best` of a row is printed in bold."""

    mean: float
    sd: float | None = None
    best: bool = False
    mark: str = ""


Cell = Term | MeanCell | str | int | float | None


class Column(NamedTuple):
    """A table's column. Its `style` is how a float is shown: a format, or P_STYLE. Data files keep every digit."""

    key: str
    label: str
    style: str = ".2f"


class Paragraph(NamedTuple):
    """Prose for a paper."""

    key: str
    title: str
    text: str
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Table:
    """A table, whose `key` names its files. The `footer` sums the rows up for a reader, so data files leave it out.

    The first `stub` columns say what a row is about, and are repeated where a wide table is broken.
    """

    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    footer: Sequence[Sequence[Cell]] = ()
    stub: int = 1

    def is_numeric(self, column: int) -> bool:
        """Whether a `column` holds numbers. Its first rows decide, since the others may still lie in a file."""
        return any(isinstance(row[column], int | float | MeanCell) for row in self.rows[:200])

    def as_data(self) -> "Table":
        """Return the table with a column of its own for each standard deviation, so that every cell is one value."""
        if not self.footer:  # Only a table that is laid out for readers has means in its cells.
            return self
        stub, columns = self.stub, list(self.columns[: self.stub])
        for column in self.columns[stub:]:
            columns += [column, Column(f"{column.key}_sd", f"{column.label}\nSD", column.style)]
        rows: list[list[Cell]] = [
            [*row[:stub], *(part for c in row[stub:] for part in (c[:2] if isinstance(c, MeanCell) else (c, None)))]
            for row in self.rows
        ]
        return replace(self, columns=columns, rows=rows, footer=())


def shown(cell: Cell, style: str = ",.10g") -> str:
    """A cell as people read it."""
    if cell is None:
        return "–"
    if isinstance(cell, Term):
        return cell.label
    if isinstance(cell, MeanCell):
        spread = "" if cell.sd is None else f" ± {shown(cell.sd, style)}"
        return f"{shown(cell.mean, style)}{spread} {cell.mark}".rstrip()
    if isinstance(cell, int):
        return str(cell) if style == "d" else f"{cell:,}"
    if isinstance(cell, str):
        return cell
    if style == P_STYLE:
        return "< 0.001" if cell < 0.001 else f"{cell:.3f}"
    if style.endswith(".3g") and 1e-9 <= abs(cell) < _LARGEST_IN_FULL:  # Three digits, but without an exponent.
        return f"{float(f'{cell:.3g}'):,.{max(0, 2 - math.floor(math.log10(abs(cell))))}f}"
    return format(cell, ".2e" if style.endswith("f") and abs(cell) >= _LARGEST_IN_FULL else style)


def p_in_words(p: float) -> str:
    """A p value as in "p = 0.031" or "p < 0.001"."""
    return f"p = {p:.3f}" if p >= 0.001 else "p < 0.001"
