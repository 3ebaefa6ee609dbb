"""How often a discovery claims a win where all operators are equal: every run's cost is drawn at random."""

import random
import tempfile
from pathlib import Path
from unittest import mock

from solver_core import Limits, discover
from solver_core.studies.running import workers
from solver_core.studies.running.record import RunRecord
from tests.studies.support import stand_ins

COLUMNS = ("discoveries", "runs each", "whose winner is a new operator", "that claim a win")
COUNT, RUNS = 200, 600


def at_random(job, _):
    draws = random.Random(f"{job.instance.name} {job.config.seed} {job.config.operator.key}")
    return RunRecord(job.number, job.config.seed, 10_000 + round(draws.expovariate(1 / 300)), stop_reason="cooled")


def rows():
    instances, new, claims = stand_ins(20), 0, 0
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(workers, "execute", at_random):
        for seed in range(COUNT):
            design = {"limits": Limits(neighbors=1000), "runs": RUNS, "seed": seed, "workers": 1}
            summary = discover(instances, "sa", out=Path(folder, f"{seed}.cantor"), **design).summary
            new += "(found)" in summary
            claims += summary.startswith("TSP: found")
    yield COUNT, RUNS, new, claims
