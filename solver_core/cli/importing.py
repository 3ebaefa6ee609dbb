"""cantor-lab study import."""

import argparse
from pathlib import Path

from solver_core.analysis.control import NO_QUESTION
from solver_core.analysis.report.answer import summary_of_results
from solver_core.analysis.results import Results
from solver_core.cli.options import (
    tell,
)
from solver_core.cli.table_options import add_reading_options, as_flags, reading_from
from solver_core.errors import InputError
from solver_core.formats.results_table import COST, DEVIATION
from solver_core.problems.doubts import worded
from solver_core.studies.storage import importing
from solver_core.studies.storage.store import read_study


def add_options(importer: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser, the `importer`."""
    importer.add_argument("results", type=Path, nargs="?", metavar="RESULTS.csv", help="a CSV file or a workbook")
    importer.add_argument("--values", choices=(COST, DEVIATION), help="what numbers are whose titles do not say")
    importer.add_argument("--undo", action="store_true", help="take the last import out again")
    add_reading_options(importer)


def import_or_undo(options: argparse.Namespace) -> None:
    """Import a table, or take the last one out, as the `options` say."""
    if options.undo == bool(options.results):
        raise InputError("Give either a table of results, or --undo.")
    if options.undo:
        tell([f"Took out the results of {', '.join(importing.undo_import(options.file).algorithms)}."])
    else:
        table = importing.import_results(options.file, options.results, reading_from(options), options.values)
        tell(worded(note, as_flags) for note in table.notes)
    tell([summary_of_results(Results(read_study(options.file)), NO_QUESTION)])
