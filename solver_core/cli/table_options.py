"""The options that say how a table is read."""

import argparse
import re
import shlex
import sys
from dataclasses import replace

from solver_core.errors import InputError
from solver_core.formats.tables.options import (
    BLANK_TIMES,
    KINDS,
    LAYOUTS,
    ROLES,
    SEPARATORS,
    TableOptions,
    parse_columns,
)
from solver_core.formats.text import spans
from solver_core.library.library import load_as
from solver_core.problems.doubts import KEYWORDS, Settings, Spelling, worded
from solver_core.problems.goal import OBJECTIVES, ROUTES
from solver_core.problems.instance import Instance


def _lines(text: str) -> tuple[int, ...]:
    parts = [re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part.strip()) for part in text.split(",")]
    if not all(parts):
        raise argparse.ArgumentTypeError(f"lines are given as in 1-3,9, not {text!r}")
    return tuple(line for span in parts if span for line in range(int(span[1]), int(span[2] or span[1]) + 1))


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how an instance's table is read, and its goal: one for each field of TableOptions."""
    group = add_cell_options(parser)
    group.add_argument("--read-as", choices=KINDS, help="what the table holds")
    group.add_argument("--columns", metavar="ROLE=COLUMN,…", help=f"titles or numbers from 1, for {', '.join(ROLES)}")
    group.add_argument("--layout", choices=LAYOUTS, help="of a matrix, or of a flow shop")
    group.add_argument("--no-road", metavar="CELL", help="what stands for a missing road, such as -1, x or blank")
    group.add_argument(
        "--blank-time", choices=BLANK_TIMES, help="skip: a blank or a dash is a machine that a job skips"
    )
    goal = parser.add_argument_group(
        "the goal", "What is not given is as stored, or else a makespan or a closed route."
    )
    goal.add_argument("--objective", choices=OBJECTIVES, help="of a flow shop; tardiness needs due dates")
    goal.add_argument("--route", choices=ROUTES, help="an open route does not return to its start")
    goal.add_argument("--first", metavar="NAME", help="the stop at which a route begins, by name or number")
    goal.add_argument("--last", metavar="NAME", help="the stop at which an open route ends")


def add_cell_options(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """Add the flags that say where any table's cells are and how they are written, and return their group."""
    group = parser.add_argument_group(
        "reading a table", "What is not given is proposed, and a note says what was read."
    )
    group.add_argument("--sheet", metavar="NAME", help="a workbook's sheet, or one of a file's instances")
    group.add_argument("--header-line", type=int, metavar="LINE", help="0 if there is no header")
    group.add_argument("--skip-lines", type=_lines, metavar="LINES", help="such as 1-3,9")
    group.add_argument("--encoding", help="such as cp1251")
    group.add_argument("--separator", choices=SEPARATORS)
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    return group


def cell_options_from(options: argparse.Namespace) -> TableOptions:
    """Collect the flags of `add_cell_options` into one value."""
    return TableOptions(
        sheet=options.sheet,
        header=options.header_line,
        skip=options.skip_lines,
        encoding=options.encoding,
        separator=options.separator,
        decimal=options.decimal,
    )


def reading_from(options: argparse.Namespace) -> TableOptions:
    """Collect the flags of `add_reading_options` into one value."""
    return replace(
        cell_options_from(options),
        kind=options.read_as,
        columns=parse_columns(options.columns),
        layout=options.layout,
        no_road=options.no_road,
        blank_time=options.blank_time,
        objective=options.objective,
        route=options.route,
        first=options.first,
        last=options.last,
    )


def as_flags(settings: Settings) -> str:
    """Spell a doubt's choice as it is typed on the command line."""
    flags = []
    for name, value in settings.items():
        # No line has the number 0, so skipping that one skips nothing.
        typed = ",".join(spans(value or [0])) if isinstance(value, tuple) else str(value)
        if re.search(r"""["$`]""", typed):
            typed = shlex.quote(typed)
        elif re.search(r"[\s*?#<>|&;()'\\\[\]{}]", typed):
            typed = f'"{typed}"'  # Double quotes work in Windows's shells too.
        joint = "=" if re.match(r"-\D", typed) else " "  # Or it would be taken for a flag itself.
        flags.append(f"--{KEYWORDS.get(name, name).replace('_', '-')}{joint}{typed}")
    return " ".join(flags)


def flags_after(wanted: TableOptions) -> Spelling:
    """Return what spells a doubt's choice as flags that keep the `wanted` choices too."""
    return lambda settings: as_flags(wanted.completed(settings))


def load_with_notes(source: str, options: argparse.Namespace) -> Instance:
    """Load an instance, and tell its notes on standard error. A doubt or a refusal names the flags that settle it."""
    wanted = reading_from(options)
    try:
        instance = load_as(source, wanted)
    except InputError as error:
        raise InputError(worded(error, flags_after(wanted))) from None
    for note in instance.notes:
        print(f"{instance.name}: {worded(note, flags_after(wanted))}", file=sys.stderr)
    return instance
