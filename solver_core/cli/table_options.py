"""The options that say how a table is read."""

import argparse
import re
import sys
from dataclasses import fields

from solver_core.errors import InputError
from solver_core.formats.tables.options import KINDS, LAYOUTS, ROLES, SEPARATORS, TableOptions, parse_columns
from solver_core.formats.text import spans
from solver_core.library.library import load_as
from solver_core.problems.doubts import KEYWORDS, Settings, worded
from solver_core.problems.instance import Instance


def _lines(text: str) -> tuple[int, ...]:
    parts = [re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part.strip()) for part in text.split(",")]
    if not all(parts):
        raise argparse.ArgumentTypeError(f"lines are given as in 1-3,9, not {text!r}")
    return tuple(line for span in parts if span for line in range(int(span[1]), int(span[2] or span[1]) + 1))


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """A flag for each field of TableOptions."""
    group = parser.add_argument_group(
        "reading a table", "What is not given is proposed, and a note says what was read."
    )
    group.add_argument("--read-as", choices=KINDS, help="what the table holds")
    group.add_argument("--columns", metavar="ROLE=COLUMN,…", help=f"titles or numbers from 1, for {', '.join(ROLES)}")
    group.add_argument("--sheet", metavar="NAME", help="a workbook's sheet, or one of a file's instances")
    group.add_argument("--layout", choices=LAYOUTS, help="of a matrix, or of a flow shop")
    group.add_argument("--header-line", type=int, metavar="LINE", help="0 if there is no header")
    group.add_argument("--skip-lines", type=_lines, metavar="LINES", help="such as 1-3,9")
    group.add_argument("--encoding", help="such as cp1251")
    group.add_argument("--separator", choices=SEPARATORS)
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    group.add_argument("--no-road", metavar="CELL", help="what stands for a missing road, such as -1, x or blank")


def reading_from(options: argparse.Namespace) -> TableOptions:
    """The options that were given, as one value."""
    given = {field.name: getattr(options, KEYWORDS.get(field.name, field.name)) for field in fields(TableOptions)}
    given["columns"] = parse_columns(options.columns)
    return TableOptions(**given)


def as_flags(settings: Settings) -> str:
    """A doubt's choice, as it is typed. No line has the number 0, so skipping that skips nothing."""
    flags = []
    for name, value in settings.items():
        typed = ",".join(spans(value or [0])) if isinstance(value, tuple) else str(value)
        typed = f'"{typed}"' if re.search(r"[\s*?#<>|&;()]", typed) else typed
        joint = "=" if re.match(r"-\D", typed) else " "  # Or it would be taken for a flag itself.
        flags.append(f"--{KEYWORDS.get(name, name).replace('_', '-')}{joint}{typed}")
    return " ".join(flags)


def load_with_notes(source: str, options: argparse.Namespace) -> Instance:
    """Load an instance, and tell its notes on standard error. A doubt or a refusal names the flags that settle it."""
    try:
        instance = load_as(source, reading_from(options))
    except InputError as error:
        raise InputError(worded(error, as_flags)) from None
    for note in instance.notes:
        print(f"{instance.name}: {worded(note, as_flags)}", file=sys.stderr)
    return instance
