"""Tables for spreadsheets and statistics programs. Numbers stay numbers, and text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence

from solver_core.analysis.table import Cell, Table, Term

_MAX_CELL_TEXT = 32_767  # Excel's limit.
_NUMBER_FORMATS = {".2f": "0.00", ".3f": "0.000", ",.0f": "#,##0", "d": "0"}


def _guarded(text: str) -> str:
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _delimited(rows: Iterable[Sequence[Cell]], delimiter: str) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return buffer.getvalue()


def as_csv(table: Table) -> str:
    rows = ([cell.key if isinstance(cell, Term) else cell for cell in row] for row in table.rows)
    return _delimited([[column.key for column in table.columns], *rows], ",")


def as_clipboard_text(table: Table) -> str:
    rows = ([cell.label if isinstance(cell, Term) else cell for cell in row] for row in table.rows)
    return _delimited([[column.label.replace("\n", " ") for column in table.columns], *rows], "\t")


def as_workbook(tables: Sequence[Table], caveats: Sequence[str]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold, heading = book.add_format({"bold": True}), book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        formats = {style: book.add_format({"num_format": code}) for style, code in _NUMBER_FORMATS.items()}
        for table in tables:
            sheet = book.add_worksheet(table.key)
            sheet.write_string(0, 0, table.title, bold)
            sheet.freeze_panes(2, 0)
            for k, column in enumerate(table.columns):
                sheet.write_string(1, k, column.label, heading)
                widths = [
                    len(str(getattr(row[k], "label", row[k])))
                    for row in table.rows[:100]
                    if not isinstance(row[k], float)
                ]
                sheet.set_column(k, k, min(70, max([11, *widths]) + 2))
                for r, row in enumerate(table.rows, 2):
                    cell = row[k]
                    if isinstance(cell, int | float):
                        sheet.write_number(r, k, cell, formats.get(column.style))
                    elif cell:
                        text = cell.label if isinstance(cell, Term) else cell
                        sheet.write_string(
                            r, k, text if len(text) <= _MAX_CELL_TEXT else "Too long for a cell: see the CSV export."
                        )
            for r, note in enumerate([*table.notes, *caveats], len(table.rows) + 3):
                sheet.write_string(r, 0, note)
    return buffer.getvalue()
