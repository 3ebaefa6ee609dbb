"""The paper says that advancing only the best is 13 to 15 times faster at n = 100, with very similar results."""

import statistics

from solver_core import Annealing, CantorOperator, solve
from solver_core.search.config import Config
from solver_core.search.run import Run
from tests.benchmarks.measuring import instance_called

COLUMNS = ("operator", "search", "all ÷ it, neighbours", "all ÷ it, time", "its DBKS", "all's DBKS")
REDUCED = [CantorOperator(stages, o, 1, a) for o, a in (("reverse", "best"), ("both", "each")) for stages in (2, 3)]
ANNEALING = Annealing(alpha=0.9, delta=5)
SEEDS = range(5)


def _mean(results, field):
    return statistics.mean(getattr(result, field) for result in results)


def _pass_size(instance, operator):
    """The mean over whole descents."""
    runs = [Run(instance, Config(operator, seed=seed)) for seed in SEEDS]
    results = [run.finish() for run in runs]
    return sum(result.neighbors for result in results) / sum(run.tally.steps for run in runs), results


def _annealing(instance, *operators):
    if (operators[0].stages, operators[0].ordering) == (3, "both"):  # A whole run takes minutes, so a brief one counts.
        few, every = (solve(instance, operator, Annealing(1, 0.1, 0.9, 1)) for operator in operators)
        return f"{every.neighbors / few.neighbors:.1f}", "", "", ""
    few, every = ([solve(instance, operator, ANNEALING, seed=seed) for seed in SEEDS] for operator in operators)
    ratios = (f"{_mean(every, field) / _mean(few, field):.1f}" for field in ("neighbors", "seconds"))
    return *ratios, *(f"{_mean(runs, 'deviation'):.2f}" for runs in (few, every))


def rows():
    instance = instance_called("kroA100")
    for operator in REDUCED:
        unreduced = CantorOperator(operator.stages, operator.ordering, 1, "all")
        size, results = _pass_size(instance, operator)
        ratio = unreduced.pass_size(instance.n)[1] / size  # Counted: such descents take minutes to months.
        yield operator.label, "a pass of local search", f"{ratio:,.0f}", "", f"{_mean(results, 'deviation'):.2f}", ""
        yield operator.label, "annealing", *_annealing(instance, operator, unreduced)
