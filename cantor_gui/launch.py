"""The cantor-lab command. Qt is loaded only to open the window."""

import os
import sys
from pathlib import Path

from solver_core import cli

NO_DISPLAY = (
    "There is no display, so the window cannot open. The commands need none: "
    "try cantor-lab solve dust64, or see cantor-lab --help."
)


def wants_window(arguments: list[str]) -> bool:
    return not arguments or arguments[0] not in (*cli.COMMANDS, "-h", "--help", "--version")


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    )


def main() -> int:
    arguments = sys.argv[1:]
    if sys.stderr is None:  # A Windows program without a console has nowhere to print.
        sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    if not wants_window(arguments):
        return cli.main(arguments)
    parser = cli.Parser(prog="cantor-lab")
    parser.add_argument("file", nargs="?")
    parser.add_argument("--self-test", action="store_true")
    parser.add_argument("--screenshot", type=Path)
    options, others = parser.parse_known_args(arguments)
    if others:
        parser.error(
            f"{arguments[0]!r} is not a command" if options.file == arguments[0] else f"unknown option {others[0]}"
        )
    if options.screenshot and not options.self_test:
        parser.error("--screenshot goes with --self-test")
    if not has_display():
        print(f"cantor-lab: {NO_DISPLAY}", file=sys.stderr)
        return 2
    if options.self_test:
        from cantor_gui.self_test import run_self_test

        return run_self_test(options.screenshot)
    from cantor_gui.application import run_window

    return run_window(options.file)
