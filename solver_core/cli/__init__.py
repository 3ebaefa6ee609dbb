"""The commands that need no display."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from solver_core.cli import instances, landscape, menu_entry, precompile, racing, solve, stored_code, studies
from solver_core.cli.options import tell
from solver_core.errors import InputError, describe
from solver_core.plugins import ChangedCode, load_plugin
from solver_core.version import __version__


class Parser(argparse.ArgumentParser):
    """Says what is wrong in one line, without the usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    parser = Parser(
        prog="cantor-lab",
        usage="cantor-lab [FILE] | --self-test [--screenshot PNG] | COMMAND ...",
        description="Without a command, opens the window, on an instance or a .cantor study if one is given. "
        "--self-test opens it, solves, exports, checks the result and exits.",
    )
    parser.add_argument("--version", action="version", version=f"Cantor Lab {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="cantor-lab")
    for module in (solve, studies, racing, landscape, stored_code, instances, precompile, menu_entry):
        module.add_commands(commands)
    return parser


def main(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # Windows would give a pipe its old code page, which lacks most letters.
            as_it_is = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if as_it_is else "utf-8", errors="backslashreplace")
    options = build_parser().parse_args(arguments)
    try:
        for file in getattr(options, "plugin", None) or ():
            tell(load_plugin(file).notes)
        return int(options.command(options) or 0)
    except BrokenPipeError:
        return 0
    except (InputError, OSError) as error:
        print(f"cantor-lab: {describe(error)}", file=sys.stderr)
        if isinstance(error, ChangedCode):
            print("The stored version is printed by: cantor-lab stored-code STUDY.cantor", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
