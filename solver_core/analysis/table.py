"""A table of results, before any file format or widget."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Term(NamedTuple):
    """Text with a `key` for programs and a `label` for people."""

    key: str
    label: str


Cell = Term | str | int | float | None


class Column(NamedTuple):
    """`style` is how a float is shown. Data files keep every digit."""

    key: str
    label: str
    style: str = ".2f"


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    def shown_rows(self) -> list[list[str]]:
        return [
            [shown(cell, column.style) for cell, column in zip(row, self.columns, strict=True)] for row in self.rows
        ]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float) for row in self.rows[:200])


def shown(cell: Cell, style: str = ",.10g") -> str:
    if cell is None:
        return "–"
    if isinstance(cell, Term):
        return cell.label
    if isinstance(cell, int):
        return str(cell) if style == "d" else f"{cell:,}"
    return cell if isinstance(cell, str) else format(cell, style)
