"""The options that say how a table is read."""

import argparse
import re

from solver_core.formats.tables.options import KINDS, LAYOUTS, ROLES, SEPARATORS, TableOptions, parse_columns


def _lines(text: str) -> tuple[int, ...]:
    spans = [re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part.strip()) for part in text.split(",")]
    if not all(spans):
        raise argparse.ArgumentTypeError(f"lines are given as in 1-3,9, not {text!r}")
    return tuple(line for span in spans if span for line in range(int(span[1]), int(span[2] or span[1]) + 1))


def add_reading_options(parser: argparse.ArgumentParser) -> None:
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


def reading_from(options: argparse.Namespace) -> TableOptions:
    return TableOptions(
        options.read_as,
        parse_columns(options.columns),
        options.sheet,
        options.layout,
        options.header_line,
        options.skip_lines,
        options.encoding,
        options.separator,
        options.decimal,
    )
