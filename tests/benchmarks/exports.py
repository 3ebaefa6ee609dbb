"""An export's memory at ten times the runs. The runs are copies of two real ones on 1,000 cities."""

import subprocess
import sys
import tempfile
from pathlib import Path

from solver_core import load_instance
from solver_core.operators.registry import OPERATORS
from solver_core.search.config import Limits
from solver_core.studies.design.plan import Plan
from solver_core.studies.running.record import Job, execute
from solver_core.studies.storage.store import create_study
from solver_core.studies.storage.writer import writing
from tests.benchmarks.measuring import timed

COLUMNS = ("runs of 1,000 cities", "file", "export", "peak memory", "time")
_EXPORT = """
import sys
from solver_core import open_study
from tests.benchmarks.scaling import peak_megabytes
open_study(sys.argv[1]).export(sys.argv[2], sys.argv[3:])
print(peak_megabytes())
"""


def _fill(path, runs):
    instance, operators = load_instance("uniform1000"), (OPERATORS["swap"], OPERATORS["cb2"])
    create_study(
        path,
        Plan.of_grid((instance.name,), operators, ("sa",), replications=runs // 2, budget=Limits(neighbors=10**6)),
        [instance],
    )
    with writing(path) as writer:
        plan = writer.study.plan
        real = [execute(Job(number, instance, plan.config(plan.task(number), instance))) for number in (0, 1)]
        writer.unsaved += (real[number % 2]._replace(number=number) for number in range(runs))
        writer.save()


def rows():
    for runs in (5_000, 50_000):
        with tempfile.TemporaryDirectory() as folder:
            _fill(path := Path(folder, "study.cantor"), runs)
            for formats in (["csv"], ["all"]):
                command = [sys.executable, "-c", _EXPORT, path, Path(folder, "out"), *formats]
                seconds, peak = timed(subprocess.check_output, command)
                yield (
                    f"{runs:,}",
                    f"{path.stat().st_size / 2**20:.0f} MB",
                    *formats,
                    f"{float(peak):.0f} MB",
                    f"{seconds:.0f} s",
                )
