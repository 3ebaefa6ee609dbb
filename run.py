#!/usr/bin/env python3
"""Sets up Cantor Lab's own environment, and then does one of these:

python3 run.py              open the application (other arguments go to cantor-lab)
python3 run.py test         run the tests (other arguments go to pytest)
python3 run.py lint         run ruff and mypy
python3 run.py build        make the executable, its archive and, on Windows, its installer in dist
python3 run.py benchmark    print the speed tables
"""

from __future__ import annotations

import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"Cantor Lab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

import os
import signal
import subprocess
from pathlib import Path

from cantor_gui.display import NO_DISPLAY, has_display, wants_window
from scripts import environment, system_packages

ROOT = Path(__file__).resolve().parent
# Each task's extras, and the modules that it runs.
TASKS = {
    "test": (["test", "cluster"], [["pytest", "-n", "auto", "--maxprocesses", "4"]]),
    "lint": (["lint"], [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]]),
    "build": (["build"], [["PyInstaller", "--noconfirm", "--log-level", "WARN", "build_app.spec"]]),
    "benchmark": (["benchmark"], [["tests.benchmarks"]]),
}


def run_module(python: Path, arguments: list[str], folder: Path | None = None) -> int:
    """Run a module in the project's environment, and return its exit status."""
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    with subprocess.Popen(
        [python, "-P", "-m", *arguments], cwd=folder, env=os.environ | {"PYTHONPATH": search_path}
    ) as child:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The child gets it too, and stops in its own way.
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        return child.wait()


def main(arguments: list[str]) -> int:
    """Do what the arguments ask, and return the exit status."""
    if arguments and arguments[0] in TASKS:
        extras, commands = TASKS[arguments[0]]
        python = environment.prepared(ROOT, extras)
        system_packages.ensure_qt_libraries()
        return 1 if [command for command in commands if run_module(python, command + arguments[1:], ROOT)] else 0
    if wants_window(arguments) and not has_display():
        print(NO_DISPLAY.replace("cantor-lab", "python3 run.py"), file=sys.stderr)
        return 2
    python = environment.prepared(ROOT, [])  # First, since it refuses a system that no package would help.
    if wants_window(arguments):
        system_packages.ensure_qt_libraries()
    return run_module(python, ["cantor_gui", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
