"""The paper's explanation: landscapes of the equal-time preset's instances, against the operators' order there.

CANTOR_LAB_STUDY names the finished study.
"""

import collections
import os
import statistics

from scipy import stats

from solver_core import landscape, open_study
from tests.benchmarks.measuring import instance_called

COLUMNS = ("problem", "measure", "median", "least", "most")
ASPECTS = ("edges", "directed_edges", "positions", "order")


def summary(problem, measure, values):
    return problem, measure, *(f"{f(values):.3g}" for f in (statistics.median, min, max))


def rows():
    costs = collections.defaultdict(lambda: collections.defaultdict(list))
    for run in open_study(os.environ["CANTOR_LAB_STUDY"]).runs:
        if run["search"] == "ils":
            costs[run["instance"]][run["operator"]].append(run["cost"])
    found = {name: landscape(instance_called(name), list(operators)) for name, operators in costs.items()}
    for problem in ("tsp", "qap", "flowshop"):
        names = [name for name in found if instance_called(name).problem == problem]
        yield summary(problem, "spread (%)", [found[name]["spread"] for name in names])
        for key in ("swap", "cb2"):
            values = [found[name]["operators"][key]["ruggedness"] for name in names]
            yield summary(problem, f"ruggedness of {key}", values)
            yield summary(
                problem,
                f"n × ruggedness of {key}",
                [v * instance_called(n).n for v, n in zip(values, names, strict=True)],
            )
        leading = {name: max(ASPECTS, key=found[name]["depends_on"].get) for name in names}
        yield problem, "depends most on", dict(collections.Counter(leading.values())), "", ""
        for measure in ("ruggedness", "neutrality", "fitness_distance", "the leading aspect changed"):
            correlations = []
            for name in names:
                measured = {key: m.get(measure, m[leading[name]]) for key, m in found[name]["operators"].items()}
                pairs = [
                    (value, statistics.mean(costs[name][key])) for key, value in measured.items() if value is not None
                ]
                if len(pairs) > 3 and all(len(set(side)) > 1 for side in zip(*pairs, strict=True)):
                    correlations.append(stats.spearmanr(*zip(*pairs, strict=True)).statistic)
            yield summary(
                problem, f"Spearman of {measure} with cost, on {len(correlations)} instances", correlations or [0]
            )
