"""cantor-lab study import."""

import argparse
from pathlib import Path

from solver_core.analysis.control import NO_QUESTION
from solver_core.analysis.report.answer import summary_of_results
from solver_core.analysis.results import Results
from solver_core.cli.options import tell
from solver_core.cli.table_options import add_cell_options, as_flags, cell_options_from
from solver_core.errors import InputError
from solver_core.formats.results.options import ROLES, VALUES, ResultOptions
from solver_core.problems.doubts import Settings, worded
from solver_core.studies.storage import importing
from solver_core.studies.storage.store import read_study

# Released versions accepted these flags of instance tables, though they say nothing about results.
_UNUSED_FLAGS = {"read_as": "--read-as", "layout": "--layout", "no_road": "--no-road"}


def add_options(importer: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser, the `importer`."""
    importer.add_argument("results", type=Path, nargs="?", metavar="RESULTS.csv", help="a CSV file or a workbook")
    importer.add_argument("--undo", action="store_true", help="take the last import out again")
    importer.add_argument(
        "--columns",
        action="append",
        metavar="ROLE=COLUMN,…",
        help=f"titles or numbers from 1, for {', '.join(ROLES)}; join several with +",
    )
    importer.add_argument(
        "--where", action="append", metavar="COLUMN=VALUE", help="read only the rows with this value; can be repeated"
    )
    importer.add_argument(
        "--match", action="append", metavar="THEIRS=OURS", help="the instance that a name means; can be repeated"
    )
    importer.add_argument("--values", choices=VALUES, help="what numbers are whose titles do not say")
    add_cell_options(importer)
    for flag in _UNUSED_FLAGS.values():
        importer.add_argument(flag, help=argparse.SUPPRESS)


def _import(options: argparse.Namespace) -> None:
    wanted = ResultOptions(cell_options_from(options), values=options.values)
    wanted = wanted.settled_by({"where": options.where, "match": options.match})
    for columns in options.columns or ():
        wanted = wanted.settled_by({"columns": columns})

    def spell(settings: Settings) -> str:
        return as_flags(wanted.completed(settings))

    try:
        table = importing.import_results(options.file, options.results, wanted)
    except InputError as error:
        raise InputError(worded(error, spell)) from None
    tell(worded(note, spell) for note in table.notes)
    tell(f"{flag} is for instances, and was not used." for name, flag in _UNUSED_FLAGS.items() if vars(options)[name])


def import_or_undo(options: argparse.Namespace) -> None:
    """Import a table, or take the last one out, as the `options` say."""
    if options.undo == bool(options.results):
        raise InputError("Give either a table of results, or --undo.")
    if options.undo:
        tell([f"Took out the results of {', '.join(importing.undo_import(options.file).algorithms)}."])
    else:
        _import(options)
    tell([summary_of_results(Results(read_study(options.file)), NO_QUESTION)])
