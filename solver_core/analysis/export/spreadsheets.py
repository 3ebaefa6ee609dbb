"""Tables for spreadsheets and statistics programs. Numbers stay numbers, and text never becomes a formula."""

import csv
import io
import itertools
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from solver_core.analysis.table import Cell, Table, Term, shown
from solver_core.cancellation import Checkpoint

_MAX_CELL_TEXT, _MAX_SHEET_NAME = 32_767, 31  # Excel's limits.
_NUMBER_FORMATS = {".2f": "0.00", ".3f": "0.000", ",.0f": "#,##0", "d": "0", ".1%": "0.0%", ".0%": "0%"}
EXCEL_MARK = "\ufeff"  # Without it, Excel on Windows takes UTF-8 for a legacy code page.


def guarded(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _lines(rows: Iterable[Sequence[Cell]], delimiter: str) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    for row in rows:
        writer.writerow([guarded(cell) if isinstance(cell, str) else cell for cell in row])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def csv_lines(table: Table, for_excel: bool = False) -> Iterator[str]:
    """Write a table as lines of CSV, with keys for titles and terms, and every digit."""
    table = table.as_data()
    yield EXCEL_MARK * for_excel
    rows = ([cell.key if isinstance(cell, Term) else cell for cell in row] for row in table.rows)
    yield from _lines(itertools.chain([[column.key for column in table.columns]], rows), ",")


def as_csv(table: Table, for_excel: bool = False) -> str:
    """The whole of `csv_lines`."""
    return "".join(csv_lines(table, for_excel))


def as_clipboard_text(table: Table) -> str:
    """Write a table with labels and tabs, to paste into a spreadsheet."""
    table = table.as_data()
    rows = ([cell.label if isinstance(cell, Term) else cell for cell in row] for row in table.rows)
    return "".join(_lines([[column.label.replace("\n", " ") for column in table.columns], *rows], "\t"))


def write_workbook(file: BinaryIO, tables: Sequence[Table], notes: Sequence[str], checkpoint: Checkpoint) -> None:
    """Row by row through temporary files, so that memory does not grow with the runs."""
    import xlsxwriter

    with tempfile.TemporaryDirectory(prefix="cantor-lab-") as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True, "nan_inf_to_errors": True}
        try:
            with xlsxwriter.Workbook(file, options) as book:
                for table in tables:
                    _write_sheet(book, table.as_data(), notes, checkpoint)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _write_sheet(book: Any, table: Table, notes: Sequence[str], checkpoint: Checkpoint) -> None:
    sheet, heading = (
        book.add_worksheet(table.key[:_MAX_SHEET_NAME]),
        book.add_format({"bold": True, "bottom": 1, "text_wrap": True}),
    )
    formats = [book.add_format({"num_format": _NUMBER_FORMATS.get(c.style, "General")}) for c in table.columns]
    sheet.write_string(0, 0, table.title, book.add_format({"bold": True}))
    sheet.freeze_panes(2, 0)
    first_rows = table.rows[:100]
    for k, column in enumerate(table.columns):
        sheet.write_string(1, k, column.label, heading)
        widths = [len(str(getattr(row[k], "label", row[k]))) for row in first_rows if not isinstance(row[k], float)]
        sheet.set_column(k, k, min(70, max([11, *widths]) + 2))
    for r, row in enumerate(table.rows, 2):
        checkpoint()
        for k, cell in enumerate(row):
            if isinstance(cell, int | float):
                sheet.write_number(r, k, cell, formats[k])
            elif cell:
                sheet.write_string(r, k, _cell_text(shown(cell)))
    for r, note in enumerate([*table.notes, *notes], len(table.rows) + 3):
        sheet.write_string(r, 0, _cell_text(note))


def _cell_text(text: str) -> str:
    if len(text) > _MAX_CELL_TEXT:
        return "Too long for a cell: see the CSV export."
    return f"{text} " if text.startswith("<r>") else text  # XlsxWriter takes <r>…</r> for its own markup.
