"""Turns the arguments of `Study.import_results` into an import."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from solver_core.errors import InputError, require_choice, require_type
from solver_core.formats.results.options import ResultOptions, parse_pairs
from solver_core.formats.tables.options import TableOptions, parse_columns
from solver_core.problems.doubts import Settings, as_keywords, worded
from solver_core.studies.storage import importing

_READING_OPTIONS = ("sheet", "encoding", "separator", "decimal", "header_line", "skip_lines")
_TextOrDict = str | Mapping[str, Any] | None


def import_into(
    study: Path,
    source: Path,
    values: str | None,
    columns: _TextOrDict,
    where: _TextOrDict,
    match: _TextOrDict,
    **reading: Any,
) -> None:
    """Add the table in `source` to the `study`, and print how it was read. See `Study.import_results`."""
    wanted = ResultOptions(
        table=_table_options(reading),
        columns=parse_columns(columns),
        where=parse_pairs(where, "A condition", "COLUMN=VALUE"),
        values=values,
        match=parse_pairs(match, "A match", "THEIRS=OURS"),
    )

    def spell(settings: Settings) -> str:
        """Spell a choice as keywords. A keyword cannot be repeated, so each holds the earlier choices too."""
        whole, settled = wanted.completed(settings), wanted.settled_by(settings)
        for name, pairs in (("where", settled.where), ("match", settled.match)):
            if name in whole and len(pairs) > 1:
                whole[name] = [f"{key}={value}" for key, value in pairs]
        return as_keywords(whole)

    try:
        table = importing.import_results(study, source, wanted)
    except InputError as error:
        raise InputError(worded(error, spell)) from None
    for note in table.notes:
        print(worded(note, spell), file=sys.stderr)


def _table_options(reading: dict[str, Any]) -> TableOptions:
    for name in reading:
        require_choice("An option of import_results", name, ("values", "columns", "where", "match", *_READING_OPTIONS))
    sheet, header_line, skip_lines = (reading.get(name) for name in ("sheet", "header_line", "skip_lines"))
    if skip_lines is not None:
        require_type("skip_lines", skip_lines, Iterable, "a list of line numbers")
    return TableOptions(
        sheet=None if sheet is None else str(sheet),
        header=None if header_line is None else int(header_line),
        skip=None if skip_lines is None else tuple(skip_lines),
        encoding=reading.get("encoding"),
        separator=reading.get("separator"),
        decimal=reading.get("decimal"),
    )
