"""Against version 1.0.0, which is unpacked from the repository's history and run in a process of its own."""

import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections import deque
from io import BytesIO
from pathlib import Path

from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.studies.presets import presets
from tests.benchmarks.measuring import instance_called, path_of, row, timed
from tests.benchmarks.scaling import peak_megabytes
from tests.support import ROOT

COLUMNS = ("work", "Cantor Lab", "against", "ratio", "target")
RELEASE = "fb9e032"
SERVER = """
import functools, json, sys
from solver_core import Limits, load_instance, solve
load = functools.cache(load_instance)
for line in sys.stdin:
    path, operator, search, start, neighbors = json.loads(line)
    result = solve(load(path), operator, search, start=start, limits=Limits(neighbors=neighbors))
    print(json.dumps([result.seconds, result.neighbors, result.permutation]), flush=True)
"""
# Instance, operator, search, a limit on neighbours, turns, and the ratio wanted. 0.9 means no more than 10% slower.
RUNS = (
    ("pr1002", "cb2", "ls", None, 3, 10),
    ("pr1002", "reversal", "ls", None, 3, 10),
    ("pr2392", "cb3", "ls", None, 1, 25),
    ("kroA200", "block-insertion", "ls", None, 1, 30),
    ("kroA200", "block-mixed", "ls", None, 1, 30),
    ("kroA200", "cb2", "sa", None, 3, 1.5),
    ("kroA200", "cb3", "sa", None, 3, 1.5),
    ("kroA200", "swap", "sa", None, 15, 0.9),
    ("a280", "cb1", "ls", 10**7, 15, 0.9),
    ("sko100a", "swap", "ls", None, 15, 0.9),
    ("sko100a", "cb1", "ls", 10**6, 15, 0.9),
    ("sko100a", "cb2", "ls", 10**5, 15, 0.9),
)
LAST_PASSES, SAMPLED_PASSES = 200, 20


class Version:
    def __init__(self, folder):
        cache = Path(os.environ["CANTOR_LAB_CACHE"], *["release"] * (folder != ROOT))
        self.options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder), "CANTOR_LAB_CACHE": str(cache)}}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.server = subprocess.Popen([sys.executable, "-c", SERVER], **pipes, **self.options)

    def solve(self, name, *arguments):
        print(json.dumps([str(path_of(name).resolve()), *arguments]), file=self.server.stdin, flush=True)
        return json.loads(self.server.stdout.readline())

    def study_seconds(self, *flags):
        with tempfile.TemporaryDirectory() as folder:
            command = ["-m", "cantor_gui", "study", "run", "--preset", "paper", "--workers", "2", *flags]
            command += ["--out", f"{folder}/s.cantor", "--instances"]
            command += [str(path_of(name).resolve()) for name in presets()["paper"].plan.instances]
            return timed(subprocess.run, [sys.executable, *command], check=True, capture_output=True, **self.options)[0]


def compared(versions, name, operator, search, neighbors, turns):
    """Medians of turns taken in alternation, so that a machine's changing speed falls on both alike."""
    runs = [[version.solve(name, operator, search, "random", neighbors) for version in versions] for _ in range(turns)]
    assert runs[0][0][1:] == runs[0][1][1:], "The two versions made different runs."
    return [statistics.median(turn[side][0] for turn in runs) for side in (0, 1)]


def last_passes(new, old):
    """The old version prices every neighbour in every pass, so it makes only the first few, and is scaled up."""
    run, orders = Run(instance_called("usa13509"), Config()), deque(maxlen=LAST_PASSES + 1)
    while not run.finished:
        run.advance(10**12, steps=run.tally.steps + 1)
        orders.append(run.current_order())
    start = (orders[0].astype(int) + 1).tolist()
    ours, neighbors, _ = new.solve("usa13509", "cb2", "ls", start, None)
    theirs, sampled, _ = old.solve("usa13509", "cb2", "ls", start, neighbors * SAMPLED_PASSES // LAST_PASSES)
    return ours, theirs * neighbors / sampled


def rows():
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=BytesIO(subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT))) as archive:
            archive.extractall(folder, filter="data")
        new, old = versions = Version(ROOT), Version(folder)
        with new.server, old.server:
            for name, operator, search, neighbors, turns, target in RUNS:
                ours, theirs = compared(versions, name, operator, search, neighbors, turns)
                yield row(f"`{operator}` in `{search}`, {name}", ours, "1.0.0", theirs, target)
            ours, theirs = last_passes(new, old)
            yield row(f"`cb2` in `ls`, usa13509, the last {LAST_PASSES} passes", ours, "1.0.0", theirs, 100)
            if sys.platform == "linux":
                ours, theirs = (peak_megabytes(version.server.pid) for version in versions)
                cells = (f"{ours:.0f} MB", f"1.0.0: {theirs:.0f} MB", f"{theirs / ours:.2f}×")
                yield "Peak memory over the runs above", *cells, "0.67×" + ", missed" * (ours > 1.5 * theirs)
        for version in versions:
            version.study_seconds("--replications", "1", "--max-neighbors", "9", "--keep-delta")  # Compiles.
        ours, theirs = (version.study_seconds("--replications", "2") for version in versions)
        yield row("The paper's experiment on two workers, 2 of its 30 replications", ours, "1.0.0", theirs, 1.4)
