"""Against the last release, which is unpacked from the repository's history and run in a process of its own."""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from solver_core.library.catalogue import built_in
from tests.benchmarks.measuring import path_of, row
from tests.support import ROOT

COLUMNS = ("work", "Cantor Lab", "against", "ratio", "target")
RELEASE = "b08f6ad"
SERVER = """
import functools, json, sys
from solver_core import Limits, load_instance, solve
load = functools.cache(load_instance)
for line in sys.stdin:
    path, operator, search, start, neighbors = json.loads(line)
    result = solve(load(path), operator, search, start=start, limits=Limits(neighbors=neighbors))
    print(json.dumps([result.seconds, result.neighbors, result.permutation]), flush=True)
"""
# Instance, operator, search, a limit on neighbours, and turns.
RUNS = (
    ("pr1002", "cb2", "ls", None, 9),
    ("pr1002", "reversal", "ls", None, 9),
    ("pr2392", "cb3", "ls", None, 9),
    ("kroA200", "block-insertion", "ls", None, 15),
    ("kroA200", "block-mixed", "ls", None, 15),
    ("kroA200", "cb2", "sa", None, 9),
    ("kroA200", "cb3", "sa", None, 9),
    ("kroA200", "swap", "sa", None, 15),
    ("a280", "cb1", "ls", 10**7, 15),
    ("sko100a", "swap", "ls", None, 15),
    ("sko100a", "cb1", "ls", 10**6, 15),
    ("sko100a", "cb2", "ls", 10**5, 15),
    ("tai50a", "swap", "tabu", 10**7, 9),
    ("ta051", "insertion", "ils", 10**7, 9),
    ("ta051", "cb2", "ils", 10**6, 9),
)


class Version:
    def __init__(self, folder, program):
        cache = Path(os.environ["CANTOR_LAB_CACHE"], *["release"] * (folder != ROOT))
        self.options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder), "CANTOR_LAB_CACHE": str(cache)}}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.server = subprocess.Popen([sys.executable, "-c", program], **pipes, **self.options)

    def solve(self, name, *arguments):
        print(
            json.dumps(
                [name if name in built_in() or os.path.isabs(name) else str(path_of(name).resolve()), *arguments]
            ),
            file=self.server.stdin,
            flush=True,
        )
        return json.loads(self.server.stdout.readline())


@contextmanager
def both_versions(release, program):
    """The present code and that of the commit `release`, each running `program`."""
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=BytesIO(subprocess.check_output(["git", "archive", release], cwd=ROOT))) as archive:
            archive.extractall(folder, filter="data")
        new, old = Version(ROOT, program), Version(folder, program)
        with new.server, old.server:
            yield new, old


def compared(versions, name, operator, search, neighbors, turns):
    """The fastest of turns taken in alternation. A shared machine's speed jumps, but only ever downwards."""
    runs = [[version.solve(name, operator, search, "random", neighbors) for version in versions] for _ in range(turns)]
    assert runs[0][0][1:] == runs[0][1][1:], "The two versions made different runs."
    return [min(turn[side][0] for turn in runs) for side in (0, 1)]


def rows():
    with both_versions(RELEASE, SERVER) as versions:
        for name, operator, search, neighbors, turns in RUNS:
            ours, theirs = compared(versions, name, operator, search, neighbors, turns)
            yield row(f"`{operator}` in `{search}`, {name}", ours, "the last release", theirs, 0.9)
