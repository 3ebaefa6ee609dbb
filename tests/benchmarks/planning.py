"""Find the best on flow time, with its start counted in the time; and open routes' speed beside closed tours'."""

import statistics
import time

from solver_core import Limits, load_instance, solve
from solver_core.library.generators import generate
from solver_core.problems.goal import Goal, with_goal
from solver_core.search import auto
from solver_core.search.run import Run

COLUMNS = ("what", "measured")
SECONDS = 3
SIZES = {
    "50 × 10": 41,
    "50 × 20": 51,
    "100 × 10": 71,
    "100 × 20": 81,
    "200 × 10": 91,
    "200 × 20": 101,
}  # First of each.
EACH = 3


def flow_time_deviation(name):
    """The deviation after SECONDS of processor time in all, and how many of them the start took."""
    shop = load_instance(name, objective="flow-time")
    began = time.thread_time()
    run = Run(shop, auto.choose(shop, limits=Limits(SECONDS)))
    start_seconds = time.thread_time() - began
    while not run.finished and time.thread_time() - began < SECONDS:
        run.hurry()
    run.stop()
    return run.result().deviation, start_seconds


def rate(instance, operator, search):
    result = solve(instance, operator, search, limits=Limits(0.2))
    return result.neighbors / result.seconds


def rows():
    solve("ta001-flowtime", search="auto", limits=Limits(0.01))  # Loads the kernels.
    means = []
    for size, first in SIZES.items():
        deviations, seconds = zip(*(flow_time_deviation(f"ta{k:03}") for k in range(first, first + EACH)), strict=True)
        means.append(statistics.mean(deviations))
        yield f"flow time, {size}", f"DBKS {means[-1]:.2f}; the start takes {statistics.mean(seconds):.1f} s"
    yield "flow time, all", f"DBKS {statistics.mean(means):.2f}"
    for family in ("uniform", "hills"):
        tour = generate(family, 300, 1)
        routes = [with_goal(tour, Goal(None, "open", *ends)) for ends in ((None, None), (1, None), (1, 2))]
        for operator, search in (("cb2", "ils"), ("reversal", "ils"), ("cb2", "sa"), ("cb3", "focused")):
            closed = rate(tour, operator, search)
            ratios = ", ".join(f"{rate(route, operator, search) / closed:.2f}" for route in routes)
            yield (
                f"{tour.name}, {operator}, {search}: neighbours a second, with 0, 1 and 2 fixed ends",
                f"{ratios} × closed",
            )
