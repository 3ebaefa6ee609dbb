"""python3 run.py benchmark [SECTION ...] prints Markdown tables. Both sides of a ratio are measured in the same run."""

import importlib
import os
import platform
import sys
import tempfile

from solver_core.studies.running.workers import all_cores
from tests.support import ROOT, instances_folder

SECTIONS = (
    "release",
    "ratios",
    "levels",
    "twins",
    "patterns",
    "adaptive",
    "discovery",
    "false_discoveries",
    "tuning",
    "tuners",
    "best",
    "planning",
    "defaults",
    "quality",
    "scaling",
    "reading",
    "window",
    "startup",
    "exports",
    "crossover",
    "reduction",
)


def main():
    wanted = sys.argv[1:] or SECTIONS
    if not set(wanted) <= {*SECTIONS, "landscapes"}:  # That one needs a finished study.
        sys.exit(f"The sections are {', '.join(SECTIONS)} and landscapes.")
    if not instances_folder().is_dir():
        sys.exit("Set CANTOR_LAB_INSTANCES to a folder that holds the TSPLIB and QAPLIB files.")
    os.environ.setdefault("CANTOR_LAB_CACHE", str(ROOT / ".kernel_cache"))
    print(f"{platform.machine()}, {all_cores()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CANTOR_LAB_HOME"] = home
        for section in wanted:
            module = importlib.import_module(f"tests.benchmarks.{section}")
            print(f"\n| {' | '.join(module.COLUMNS)} |\n{'|---' * len(module.COLUMNS)}|")
            for row in module.rows():
                print(f"| {' | '.join(map(str, row))} |", flush=True)


main()
