"""What 1,000 runs of 0.05 s of tuning gain for annealing with swap, on QAPs that the races never saw."""

import tempfile
from pathlib import Path
from statistics import fmean

from solver_core import Limits, tune
from tests.benchmarks.discovery import INSTANCES
from tests.benchmarks.measuring import instance_called

COLUMNS = ("winner", "DBKS", "with the defaults", "ratio", "aim")


def rows():
    instances = list(map(instance_called, INSTANCES["qap"].split()))
    with tempfile.TemporaryDirectory() as folder:
        study = tune(
            instances, "swap", "sa", out=Path(folder, "t.cantor"), limits=Limits(0.05), runs=1000, replications=20
        )
        winner = study.winners[0].name
        tuned, default = (fmean(r["deviation"] for r in study.runs if r["contender"] == k) for k in (winner, "swap sa"))
    yield winner, f"{tuned:.2f}", f"{default:.2f}", f"{tuned / default:.2f}", 0.6
