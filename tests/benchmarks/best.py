"""Find the best, against version 1.2.0 and against other solvers.

Our time is the thread's own, and includes the choice, the matrix, the start and the lists of near cities. Memetic
search was tuned on u1060, d1291, fl1400, d1655, u1817, rl1889, fl3795, rl5915 and usa13509, and on tai60a, tai60b,
tai80b, lipa70a, sko81 and sko100c. Focused search was tuned on u574, u724, u1060, pcb1173, d1291, rl1304, nrw1379,
fl1400, d1655, vm1748, u1817 and rl1889, and the beam on the sixth to eighth flow shop of each size.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import fast_tsp
import numpy as np

from solver_core.watching.descriptions import duration
from tests.benchmarks.measuring import instance_called
from tests.benchmarks.quality import lkh
from tests.benchmarks.release import both_versions
from tests.support import instances_folder

COLUMNS = ("work", "Find the best", "1.2.0", "other solver", "target")
RELEASE = "2a481df"
ASSIGNMENTS = ("tai80a", "sko90", "sko100a", "wil100", "tai100b", "tai150b", "tho150")
MEDIUM_TOURS = ("rat783", "pr1002", "vm1084", "rl1304", "nrw1379", "u1432", "fl1577", "vm1748")
LONGER_TOURS = ("rl1323", "d2103", "u2152", "u2319", "pr2392", "pcb3038")
LARGE_TOURS = ("fnl4461", "rl5934")
# The instance is loaded afresh, so nothing is kept from an earlier run. Either version stops at a proven optimum.
SERVER = """
import json, sys, time
from solver_core import Limits, load_instance
from solver_core.search.auto import choose
from solver_core.search.run import Run
for line in sys.stdin:
    path, seconds, seed = json.loads(line)
    Run(instance := load_instance(path), choose(instance, limits=Limits(seconds)))  # Loads the kernels.
    instance = load_instance(path)
    began, optimum = time.thread_time(), instance.best_known if instance.proven_optimal else None
    run = Run(instance, choose(instance, limits=Limits(seconds, target=optimum), seed=seed))
    while not run.finished and time.thread_time() - began < seconds:
        run.advance(10**6)
    print(json.dumps([run.result().deviation, time.thread_time() - began, run.result().cost]), flush=True)
"""
DEVIATION, SECONDS, COST = range(3)
MEMORY = """
import resource, solver_core
from solver_core.library.generators import generate
search = solver_core.Memetic(300, improve="focused")  # The largest population that Find the best chooses.
limits = solver_core.Limits(iterations=320)
solver_core.solve(generate("uniform", 20_000, 1), "cb3", search, start="nearest", limits=limits)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def gaps(versions, names, seconds, seeds):
    """For each version, each instance's mean deviation. The versions take turns."""
    runs = [[[v.solve(name, seconds, seed)[DEVIATION] for v in versions] for seed in range(seeds)] for name in names]
    return np.mean(runs, axis=1).T.tolist()


def listed(found):
    each = f" ({', '.join(f'{gap:.2f}' for gap in found)})" if len(found) <= 8 else ""
    return f"{mean(found):.3f}{each}"


def target(found, wanted):
    return f"{wanted:.3f}" + (", missed" if mean(found) > wanted else "")


def against_release(versions, names, seconds, seeds, share, work=""):
    new, old = gaps(versions, names, seconds, seeds)
    work = f"{work or ', '.join(names)}; {seeds} × {seconds} s"
    return work, listed(new), listed(old), "", target(new, share * mean(old))


def fast_tsp_gaps(name, runs):
    """Its limit is on the wall clock. So that is stretched on a busy machine, until a run gets its processor time."""
    instance, found, limit = instance_called(name), [], 2.0
    assert instance.data.distances.max() < 2**16
    while len(found) < runs:
        began = time.process_time()
        tour = fast_tsp.find_tour(instance.data.distances.astype(np.uint16), limit, max_threads=1)
        used, cost = time.process_time() - began, instance.cost_of(city + 1 for city in tour)
        if used >= 1.8:
            found.append(100 * (cost / instance.best_known - 1))
        limit *= 2.1 / used
    return found


def against_fast_tsp(versions):
    new, old = gaps(versions, MEDIUM_TOURS, 2, 3)
    theirs = [mean(fast_tsp_gaps(name, 3)) for name in MEDIUM_TOURS]
    work = f"{', '.join(MEDIUM_TOURS)}; 3 × 2 s"
    return work, listed(new), listed(old), f"fast-tsp: {listed(theirs)}", target(new, mean(theirs))


def against_lkh(versions, name):
    theirs = median(lkh(name)[0] for _ in range(3))
    new, old = (median(v.solve(name, 3 * theirs, seed)[SECONDS] for seed in range(15)) for v in versions)
    wanted = duration(theirs / 3) + (", missed" if new > theirs / 3 else "")
    return f"{name}, median of 15 to the optimum", duration(new), duration(old), f"LKH: {duration(theirs)}", wanted


def costs_on(versions, points, seconds):
    with tempfile.TemporaryDirectory() as folder:
        lines = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(points.tolist(), 1))
        header = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        (path := Path(folder, "points.tsp")).write_text(f"{header}{lines}EOF\n")
        return [version.solve(str(path), seconds, 0)[COST] for version in versions]


def on_random_points(versions):
    rng = np.random.default_rng(1)
    places = rng.integers(0, 10**4, (100, 2))
    (alone,) = costs_on(versions[:1], places, 1)
    new, old = (100 * (cost / alone - 1) for cost in costs_on(versions, rng.permutation(places.repeat(100, 0)), 10))
    work = "100 places, each repeated 100 times; 10 s. Above the 100 alone"
    yield work, f"{new:.3f}", f"{old:.3f}", "", target([new], 0)
    new, old = costs_on(versions, rng.integers(0, 10**6, (10_000, 2)), 10)
    yield "10,000 random points; 10 s. Cost", f"{new:,}", f"{old:,}", "", "no more" + (", missed" if new > old else "")


def rows():
    one_way = sorted(path.stem for path in instances_folder().rglob("*.atsp"))
    shops = [f"ta{first + k:03}" for first in (51, 81, 101, 111) for k in range(3)]
    with both_versions(RELEASE, SERVER) as versions:
        yield against_release(versions, ASSIGNMENTS, 2, 3, 0.5)
        yield against_fast_tsp(versions)
        yield against_release(versions, LONGER_TOURS, 10, 1, 0.4)
        yield against_release(versions, LARGE_TOURS, 10, 1, 1)
        yield from on_random_points(versions)
        yield from (against_lkh(versions, name) for name in ("kroA200", "kroB200", "d198"))
        yield against_release(versions, one_way, 1, 2, 1, f"{len(one_way)} asymmetric tours")
        yield against_release(versions, shops, 3, 1, 1, "The first three flow shops of 50 to 500 jobs on 20 machines")
    if sys.platform == "linux":
        megabytes = int(subprocess.check_output([sys.executable, "-c", MEMORY]))
        wanted = "500 MB" + (", missed" if megabytes >= 500 else "")
        yield "Peak memory at 20,000 cities, with 300 members", f"{megabytes} MB", "", "", wanted
