"""cantor-lab stored-code."""

import argparse
from pathlib import Path
from typing import Any

from solver_core.errors import InputError
from solver_core.studies.storage.store import read_study


def add_commands(commands: Any) -> None:
    """Add this module's command to argparse's subparsers."""
    parser = commands.add_parser("stored-code", help="print the text of the plug-ins that a study was run with")
    parser.add_argument("study", type=Path, help="a .cantor file")
    parser.set_defaults(command=_print_code)


def _print_code(options: argparse.Namespace) -> None:
    files = dict.fromkeys((source.path, source.text) for source in read_study(options.study).plugins)
    if not files:
        raise InputError(f"{options.study} was run without plug-ins.")
    for path, text in files:
        print(f"# {path}\n{text}\n" if len(files) > 1 else text, end="")
