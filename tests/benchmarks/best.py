"""Find the best, against other solvers and against the settings that a user would otherwise pick.

Our time is the thread's own, and includes the matrix, the start and the lists of near cities. Focused search was
tuned on u574, u724, u1060, pcb1173, d1291, rl1304, nrw1379, fl1400, d1655, vm1748, u1817 and rl1889, and the beam on
the sixth to eighth flow shop of each size.
"""

import functools
import statistics
import subprocess
import sys
import time

import fast_tsp
import numpy as np

from solver_core import Limits, load_instance, solve
from solver_core.search.auto import choose
from solver_core.search.run import Run
from solver_core.watching.descriptions import duration
from tests.benchmarks.measuring import instance_called, path_of
from tests.benchmarks.quality import lkh
from tests.support import instances_folder

COLUMNS = ("work", "Find the best", "against", "target")
MIXED = ("rat783", "pr1002", "vm1084", "fl1577", "u2152", "pr2392")
MEMORY = """
import resource, solver_core
from solver_core.library.generators import generate
solver_core.solve(generate("uniform", 20_000, 1), search="auto", limits=solver_core.Limits(2))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def ours(name, seconds, seed):
    """The deviation, and the seconds used. The instance is loaded afresh, so nothing is kept from an earlier run."""
    instance = instance_called(name) if name.startswith(("ta0", "ta1")) else load_instance(path_of(name))
    began, optimum = time.thread_time(), instance.best_known if instance.proven_optimal else None
    run = Run(instance, choose(instance, limits=Limits(2 * seconds, target=optimum), seed=seed))
    while not run.finished and time.thread_time() - began < seconds:
        run.advance(10**6)
    return run.result().deviation, time.thread_time() - began


def mean_of_ours(names, seconds, seeds):
    ours(names[0], 0.01, 0)  # Loads the kernels.
    return [statistics.mean(ours(name, seconds, seed)[0] for seed in range(seeds)) for name in names]


def mean_of(names, seconds, seeds, operator, search, start="random"):
    run = functools.partial(solve, operator=operator, search=search, start=start, limits=Limits(seconds))
    return [statistics.mean(run(instance_called(name), seed=seed).deviation for seed in range(seeds)) for name in names]


def fast_tsp_gap(name):
    instance = instance_called(name)
    assert instance.data.distances.max() < 2**16
    tour = fast_tsp.find_tour(instance.data.distances.astype(np.uint16), 2.0, max_threads=1)
    return 100 * (instance.cost_of(city + 1 for city in tour) / instance.best_known - 1)


def row(work, found, peer, theirs, share):
    def listed(gaps):
        return f"{statistics.mean(gaps):.2f}" + f" ({', '.join(f'{gap:.2f}' for gap in gaps)})" * (1 < len(gaps) < 7)

    wanted = share * statistics.mean(theirs)
    return (
        work,
        listed(found),
        f"{peer}: {listed(theirs)}",
        f"{wanted:.2f}" + ", missed" * (statistics.mean(found) > wanted),
    )


def rows():
    for names in (MIXED, ("d2103",)):
        theirs = [statistics.mean(fast_tsp_gap(name) for _ in range(3)) for name in names]
        yield row(f"{', '.join(names)}; 3 × 2 s", mean_of_ours(names, 2, 3), "fast-tsp", theirs, 1)
    for name in ("kroA200", "kroB200", "d198"):
        theirs = statistics.median(lkh(name)[0] for _ in range(3))
        found = statistics.median(ours(name, 3 * theirs, seed)[1] for seed in range(15))
        target = duration(theirs / 3) + ", missed" * (found > theirs / 3)
        yield f"{name}, median of 15 to the optimum", duration(found), f"LKH: {duration(theirs)}", target
    large = ("fnl4461", "rl5934", "usa13509")
    theirs = np.minimum(*(mean_of(large, 10, 1, key, "ils", "nearest") for key in ("cb2", "cb3"))).tolist()
    yield row(
        f"{', '.join(large)}; 10 s", mean_of_ours(large, 10, 1), "`ils`, the better of CB-2 and CB-3", theirs, 0.2
    )
    one_way = sorted(path.stem for path in instances_folder().rglob("*.atsp"))
    gaps = mean_of_ours(one_way, 1, 2)
    found = f"{statistics.mean(gaps):.2f}, at worst {max(gaps):.2f}"
    yield f"{len(one_way)} asymmetric tours; 2 × 1 s", found, "", "0.3" + ", missed" * (statistics.mean(gaps) >= 0.3)
    shops = [f"ta{first + k:03}" for first in (51, 81, 101, 111) for k in range(3)]
    theirs = mean_of(shops, 3, 1, "insertion", "ils", "neh")
    yield row(
        "The first three flow shops of 50 to 500 jobs on 20 machines; 3 s",
        mean_of_ours(shops, 3, 1),
        "`ils` from NEH",
        theirs,
        0.75,
    )
    assignments = ("tai50a", "tai50b", "sko72", "tai80b", "wil100", "tho150")
    theirs = mean_of(assignments, 1, 3, "swap", "tabu")
    yield row(f"{', '.join(assignments)}; 3 × 1 s", mean_of_ours(assignments, 1, 3), "`tabu` with swap", theirs, 1)
    if sys.platform == "linux":
        megabytes = min(int(subprocess.check_output([sys.executable, "-c", MEMORY])) for _ in range(2))
        yield "Peak memory at 20,000 cities", f"{megabytes} MB", "", "300 MB" + ", missed" * (megabytes >= 300)
