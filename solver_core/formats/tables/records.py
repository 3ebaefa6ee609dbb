"""The cells of a table that is no instance, such as a solution or other people's results."""

from solver_core.cancellation import carry_on
from solver_core.errors import InputError
from solver_core.formats import archives, text
from solver_core.formats.tables import workbook
from solver_core.formats.tables.cells import CellGrid, split_text
from solver_core.formats.tables.options import PROPOSED, SEPARATORS, TableOptions


def cells_of(content: bytes | str, wanted: TableOptions = PROPOSED) -> CellGrid:
    """Return the cells of a file's bytes or of pasted text. Of a workbook, it takes the wanted sheet, or the first."""
    if isinstance(content, bytes) and archives.is_workbook(content):
        if not (sheets := workbook.sheet_names(content)):
            raise InputError("There is nothing in it.")
        return workbook.read_sheet(content, workbook.chosen(sheets, wanted.sheet or sheets[0]), carry_on)
    decoded = text.tidy(content) if isinstance(content, str) else text.decode(content, wanted.encoding)[0]
    return split_text(decoded, SEPARATORS.get(wanted.separator or ""))
