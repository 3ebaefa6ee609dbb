import elkai

from solver_core import evaluate
from solver_core.search.result import deviation
from solver_core.watching.summary import duration
from tests.benchmarks.measuring import instance_called, solved, timed

COLUMNS = ("instance", "LKH, one run", "CB-2 local search", "CB-2 annealing")


def rows():
    for name in ("kroA200", "a280", "pr1002"):
        instance = instance_called(name)
        seconds, tour = timed(elkai.DistanceMatrix(instance.data.distances.tolist()).solve_tsp, runs=1)
        measured = [(seconds, evaluate(instance, [city + 1 for city in tour[:-1]]))]
        measured += [solved(name, "cb2", search, 5) for search in ("ls", "sa")]
        yield name, *(f"{deviation(cost, instance.best_known):.2f}% in {duration(time)}" for time, cost in measured)
