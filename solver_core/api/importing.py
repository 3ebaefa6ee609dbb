"""Turns the keywords of `Study.import_results` into an import."""

import sys
from pathlib import Path
from typing import Any

from solver_core.errors import require_choice
from solver_core.formats.results_table import COST, DEVIATION
from solver_core.formats.tables.options import TableOptions
from solver_core.studies.storage import importing

# For each keyword, the field of TableOptions and its type.
_READING_OPTIONS: dict[str, tuple[str, Any]] = {
    name: (name, str) for name in ("sheet", "encoding", "separator", "decimal")
}
_READING_OPTIONS |= {"header_line": ("header", int), "skip_lines": ("skip", tuple)}


def import_into(study: Path, source: Path, values: str | None, **reading: Any) -> None:
    """Add the table in `source` to the `study`, and print how it was read. See `Study.import_results`."""
    if values is not None:
        require_choice("The values", values, (COST, DEVIATION))
    for name in reading:
        require_choice("An option of import_results", name, _READING_OPTIONS)
    wanted = TableOptions(
        **{_READING_OPTIONS[k][0]: _READING_OPTIONS[k][1](v) for k, v in reading.items() if v is not None}
    )
    table = importing.import_results(study, source, wanted, values)
    print(*table.notes, sep="\n", file=sys.stderr)
