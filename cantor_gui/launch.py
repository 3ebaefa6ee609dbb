"""The cantor-lab command. Qt is loaded only to open the window."""

import os
import signal
import sys
from pathlib import Path

from cantor_gui.display import NO_DISPLAY, has_display, wants_window
from solver_core import cli, paths
from solver_core.supervision import any_abandoned


def main() -> int:
    """Run the command line, and return the exit status."""
    status = _run()
    if any_abandoned():  # A user's function is still running, and Python's own exit would pull its code from under it.
        sys.stdout.flush()
        os._exit(status)
    return status


def _run() -> int:
    arguments = sys.argv[1:]
    if sys.stderr is None:  # A Windows program without a console has nowhere to print.
        sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    if getattr(sys, "frozen", False):  # PyInstaller would have matplotlib list the fonts anew at every start.
        os.environ["MPLCONFIGDIR"] = str(paths.cache_folder() / "matplotlib")
    if not wants_window(arguments):
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A script's background job inherits one that ignores.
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
    try:
        from cantor_gui.application import run_window
        from cantor_gui.self_test import run_self_test
    except ImportError as error:
        print(
            f"cantor-lab: Qt cannot be loaded ({error}). Install that library; the commands work without it.",
            file=sys.stderr,
        )
        return 2
    return run_self_test(options.screenshot) if options.self_test else run_window(options.file)
