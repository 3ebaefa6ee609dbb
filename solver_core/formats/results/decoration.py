"""Strips what a printed table puts around its numbers: bold, stars, marks of significance, and spreads."""

import re
from collections import defaultdict

from solver_core.formats import text
from solver_core.formats.tables.cell_values import is_numeric
from solver_core.formats.tables.cells import BLANKS, CellGrid, Row
from solver_core.problems.doubts import Doubt

_SAMPLE = 200
_EMPHASIS = re.compile(r"\\(?:textbf|mathbf|textit|emph|underline|bm)\{([^{}]*)\}|</?(?:b|i|u|strong)>")
_WRAPPED = re.compile(r"(\*\*?|__?|\$)(.+)\1")
PLUS_MINUS = re.compile(r" *(?:±|\+/-|\+-|\$?\\pm\$?) *(?=[\d.])")
_SPREAD = re.compile(r"(?<=[\d%*†‡])(?:±[\d.,]+(?:[eE][+-]?\d+)? ?%?| ?[(\[]±?[\d.,]+(?:[eE][+-]?\d+)? ?[%s]?[)\]])")
_MARKS = re.compile(r"^[*†‡]+|(?: ?\$?\^?\{?[*†‡]+\}?\$?| [+=≈~-]| ?\([+=≈~-]\))$")
_TWO_NUMBERS = re.compile(r"(\d+(?:\.\d+)?) ?\((\d+(?:\.\d+)?)\)")


def _plain(cell: str) -> tuple[str, bool]:
    """Strip a cell of emphasis, and a number of its marks and spread. Also returns whether it had a spread."""
    if cell.isalnum() or is_numeric(cell):
        return cell, False
    cell = _EMPHASIS.sub(lambda match: match[1] or "", cell).strip()
    if wrapped := _WRAPPED.fullmatch(cell):
        cell = wrapped[2]
    number, spreads = _SPREAD.subn("", PLUS_MINUS.sub("±", cell))
    number = _MARKS.sub("", number).strip()
    return (number, spreads > 0) if is_numeric(number.rstrip("% ")) else (cell, False)


def _columns_of_two_results(grid: CellGrid) -> set[int]:
    """Find the columns of cells such as "1286 (1291)", whose second number is too near the first to be its spread."""
    is_near: dict[int, list[bool]] = defaultdict(list)
    for row in grid.rows[:_SAMPLE]:
        for column, cell in enumerate(row.cells):
            if both := _TWO_NUMBERS.fullmatch(cell):
                is_near[column].append(abs(float(both[2]) - float(both[1])) < float(both[1]) / 5)
    return {column for column, found in is_near.items() if all(found)}


def without_decoration(grid: CellGrid) -> CellGrid:
    """Strip every cell, and add a doubt if any had a spread."""
    rows, with_spread, doubled = [], None, _columns_of_two_results(grid)
    for line, cells in grid.rows:
        # As "a/b", such a cell is later split into two columns, between which the user chooses.
        plain = [_plain(_TWO_NUMBERS.sub(r"\1/\2", cell) if k in doubled else cell) for k, cell in enumerate(cells)]
        if cells[0] == "#" and len(cells) > 1 and grid.separator != BLANKS:  # A title, which starts no comment.
            plain[0] = "No.", False
        rows.append(Row(line, [cell for cell, _ in plain]))
        with_spread = with_spread or next((cells[k] for k, (_, spread) in enumerate(plain) if spread), None)
    if with_spread:
        doubt = Doubt(f"Of a cell such as {text.quoted(with_spread)}, the first number is read.")
        grid = grid._replace(doubts=(*grid.doubts, doubt))
    return grid._replace(rows=rows)
