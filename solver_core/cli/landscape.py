"""cantor-lab landscape."""

import argparse
import json
import sys
import textwrap
from pathlib import Path
from typing import Any

from tqdm import tqdm

from solver_core.analysis.landscape import views
from solver_core.analysis.landscape.measures import USUAL_OPERATORS, measure_landscape
from solver_core.analysis.table import shown
from solver_core.cli.options import add_plugin_option, tell
from solver_core.cli.table_options import add_reading_options, load_with_notes
from solver_core.preferences import named_operator
from solver_core.supervision import supervised


def add_commands(commands: Any) -> None:
    """Add `landscape` to the parser's `commands`."""
    parser = commands.add_parser("landscape", help="measure why an operator suits an instance")
    parser.add_argument("instance", help="a file, or a name in the library")
    usual = f"default: {' '.join(USUAL_OPERATORS)}"
    parser.add_argument("--operators", nargs="+", default=USUAL_OPERATORS, metavar="OPERATOR", help=usual)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the tables, as .csv, .xlsx or .tex")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_options(parser)
    add_plugin_option(parser)
    parser.set_defaults(command=_landscape)


@supervised
def _landscape(options: argparse.Namespace) -> None:
    instance, operators = load_with_notes(options.instance, options), list(map(named_operator, options.operators))
    with tqdm(total=1, bar_format="{l_bar}{bar}", leave=False, delay=1, disable=not sys.stderr.isatty()) as bar:
        found = measure_landscape(instance, operators, options.seed, progress=lambda _, done: bar.update(done - bar.n))
    if options.json:
        tell(found.notes)
        print(json.dumps(found.numbers()))
    else:
        print(textwrap.fill(views.story(found), 110))
        for table in views.tables(found):
            rows = [[column.label for column in table.columns]]
            rows += [[shown(cell, c.style) for cell, c in zip(row, table.columns, strict=True)] for row in table.rows]
            first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
            lines = ("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows)
            print("", *lines, *table.notes, sep="\n")
    if options.out:
        views.write_tables(found, options.out)
