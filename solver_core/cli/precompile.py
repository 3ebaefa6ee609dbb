"""cantor-lab compile."""

import argparse
from pathlib import Path
from typing import Any


def add_commands(commands: Any) -> None:
    """Add this module's command to argparse's subparsers."""
    parser = commands.add_parser("compile", help="compile every built-in kernel now, so that no run waits for one")
    parser.add_argument("--likely", action="store_true", help="only those that most runs use")
    parser.add_argument("--ship", type=Path, help=argparse.SUPPRESS)  # For building the executable.
    parser.set_defaults(command=_compile)


def _compile(options: argparse.Namespace) -> None:
    from tqdm import tqdm

    from solver_core.precompile import precompile

    with tqdm(desc="Compiling", bar_format="{l_bar}{bar}| {elapsed}", mininterval=1) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        precompile(report, options.likely, options.ship)
    print("The kernels are ready.")
