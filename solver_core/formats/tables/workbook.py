"""The cells of an .xlsx workbook's sheets, with the values that were stored for its formulas."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import repeat
from typing import Any

from solver_core.cancellation import Cancelled, Checkpoint
from solver_core.errors import InputError, describe
from solver_core.formats import archives, text
from solver_core.formats.tables.cells import MAX_COLUMNS, CellGrid, Row, limited, trimmed
from solver_core.formats.tables.lazy_cells import cell_of
from solver_core.problems.doubts import Doubt

MAX_CELLS = 10_000_000


@contextmanager
def _opened(content: bytes, values: bool) -> Iterator[Any]:
    """Open a workbook within the limits, with its formulas' stored `values` or else the formulas themselves."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as zipped:
            entries = zipped.infolist()
        if sum(entry.file_size for entry in entries) > archives.MAX_FILE_BYTES or len(entries) > archives.MAX_MEMBERS:
            raise InputError(
                f"The workbook unpacks to more than the limit of {archives.MAX_FILE_BYTES >> 20} MB or "
                f"{archives.MAX_MEMBERS:,} files."
            )
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which do not matter here.
        with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)) as book:
            yield book
    except (InputError, Cancelled):
        raise
    except Exception as error:  # A damaged part fails in whatever way its parser does.
        raise InputError(f"The workbook is damaged or cannot be read ({describe(error).rstrip('.')}).") from None


def sheet_names(content: bytes) -> list[str]:
    """List a workbook's sheets, with the hidden ones last."""
    with _opened(content, values=True) as book:
        return [sheet.title for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")]


def chosen(sheets: list[str], wanted: str) -> str:
    """Find the sheet with the `wanted` name, in any case, or with that number."""
    found = [sheet for sheet in sheets if sheet == wanted] or [s for s in sheets if s.casefold() == wanted.casefold()]
    found += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    if not found:
        raise InputError(f"There is no sheet or instance {wanted!r}. The file has {text.listed(sheets, 12)}.")
    return found[0]


def _has_formulas(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        sheets = (zipped.read(name) for name in zipped.namelist() if "worksheets/" in name)
        return any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets)


def _values(book: Any, name: str) -> Iterator[tuple[Any, ...]]:
    book[name].reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    yield from book[name].iter_rows(values_only=True)


def _hidden(content: bytes, book: Any, name: str) -> tuple[frozenset[int], frozenset[int]]:
    """Find a sheet's hidden lines, and its hidden columns from 0. openpyxl keeps neither when it reads row by row."""
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        tags = re.findall(
            rb"""<(?:\w+:)?(row|col)( [^>]*hidden=["'](?:1|true)[^>]*)""", zipped.read(book[name]._worksheet_path)
        )
    found: dict[bytes, set[int]] = {b"row": set(), b"col": set()}
    for tag, attributes in tags:
        numbers = [int(number) for number in re.findall(rb""" (?:r|min|max)=["'](\d{1,7})""", attributes)]
        found[tag].update(range(min(numbers), min(max(numbers), min(numbers) + MAX_COLUMNS) + 1) if numbers else ())
    return frozenset(found[b"row"]), frozenset(column - 1 for column in found[b"col"])


def read_sheet(content: bytes, name: str, checkpoint: Checkpoint) -> CellGrid:
    """Read the cells of the sheet with this `name`, and which of them are hidden."""
    results: set[Any] = set()

    def rows(stored: Iterator[tuple[Any, ...]], written: Iterator[tuple[Any, ...]]) -> Iterator[Row]:
        size = 0
        for line, (values, sources) in enumerate(zip(stored, written, strict=False), 1):
            checkpoint()
            if (size := size + len(values) + 1) > MAX_CELLS:
                raise InputError(f"The sheet spans more than the limit of {MAX_CELLS:,} cells.")
            cells = [text.tidy(value).strip() if isinstance(value, str) else cell_of(value) for value in values]
            for column, source in enumerate(sources):
                if isinstance(source, str) and source.startswith("=") and source != values[column]:
                    results.add(values[column])
                    if values[column] is None and '""' not in source:
                        cells[column] = source
            if written_cells := trimmed(cells):
                yield Row(line, written_cells)

    with _opened(content, values=True) as book:
        if _has_formulas(content):
            with _opened(content, values=False) as formulas:
                found = limited(rows(_values(book, name), _values(formulas, name)))
        else:
            found = limited(rows(_values(book, name), repeat(())))
        hidden = _hidden(content, book, name)
    doubt = "Every formula's stored value is 0, as if none had been calculated. Save the workbook from a spreadsheet."
    return CellGrid(found, "", (Doubt(doubt),) if results == {0} else (), *hidden)
