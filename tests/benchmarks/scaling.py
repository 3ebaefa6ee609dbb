"""Each size runs in a process of its own, so that its peak memory is its own."""

import json
import re
import resource
import subprocess
import sys
from pathlib import Path

from solver_core.library.generators import generate
from solver_core.operators.registry import OPERATORS
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.watching.descriptions import duration

KEYS = ("swap", "cb1", "cb2", "cb3")
COLUMNS = ("instance", *(OPERATORS[key].label for key in KEYS), "peak memory")


def peak_megabytes(process="self"):
    if sys.platform == "linux":  # There, getrusage would include the parent's peak.
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[1]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def first_passes(family, n):
    instance, cells = generate(family, n, 0), []
    for key in KEYS:
        passes = []
        for _ in range(3):
            run = Run(instance, Config(OPERATORS[key]))
            while not run.tally.steps:
                run.advance(steps=1)
            passes.append(run.seconds)
        cells.append(f"{duration(min(passes))} ({duration(min(passes) / run.tally.neighbors)})")
    return [f"{instance.problem.upper()}, n = {n:,}", *cells, f"{peak_megabytes():.0f} MB"]


def rows():
    for size in (("uniform", 100), ("uniform", 1000), ("uniform", 10_000), ("dense", 25), ("dense", 250)):
        code = f"import json; from {__name__} import first_passes; print(json.dumps(first_passes{size}))"
        subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)  # Compiles.
        yield json.loads(subprocess.check_output([sys.executable, "-c", code]))
