"""Twins against their namesakes within a level of evaluation, and the levels against each other."""

from solver_core import Limits, custom_operator
from solver_core.operators.registry import find_operator
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from solver_core.watching.descriptions import duration
from tests.benchmarks.measuring import instance_called

COLUMNS = ("a neighbour of", "level", "time", "against", "ratio of rates", "target")
PATTERNS = {"swap": "pattern:1,0-,1:CBA", "reversal": "pattern:2-:a", "block-insertion": "pattern:1-,1-:BA"}


def own_swap(x, i, j):
    x[i], x[j] = x[j], x[i]


def own_reversal(x, i, j):
    while i < j:
        x[i], x[j] = x[j], x[i]
        i, j = i + 1, j - 1


def own_insertion(x, i, j):
    element = x[i]
    for k in range(i, j):
        x[k] = x[k + 1]
    x[j] = element


def times(name, search, *sides):
    """The fastest of turns taken in alternation. A side is an operator and a level; both make the same run."""

    def run(operator, level, limits):
        return Run(instance_called(name), Config(find_operator(operator), SEARCHES[search], "random", 1, limits, level))

    # Across levels, a run that is brief for the slower side would end while the faster one's cache is still cold.
    seconds = 0.03 if sides[0][1] == sides[1][1] else 1
    limits = Limits(neighbors=min(run(*side, Limits(seconds)).finish().neighbors for side in sides))
    turns = [[run(*side, limits).finish() for side in sides] for _ in range(11)]
    return [min(result.seconds / result.neighbors for result in side) for side in zip(*turns, strict=True)]


def compared(what, name, search, ours, theirs, against, lowest, highest=None):
    own, other = times(name, search, ours, theirs)
    target = f"{lowest} to {highest}" if highest else f"{lowest} or more"
    missed = ", missed" * (not lowest <= other / own <= (highest or 1e99))
    return (
        f"{what} in `{search}`, {name}",
        ours[1],
        duration(own),
        f"{against}: {duration(other)}",
        f"{other / own:.2f}",
        target + missed,
    )


def rows():
    for name in ("kroA200", "sko42", "ta041"):
        for key, pattern in PATTERNS.items():
            for search in ("ils", "sa"):
                yield compared(f"`{pattern}`", name, search, (pattern, "delta"), (key, "delta"), key, 0.8, 1.25)
    for name in ("kroA200", "pr1002", "sko42", "ta041"):
        for key, function in (("swap", own_swap), ("reversal", own_reversal), ("insertion", own_insertion)):
            own = custom_operator(positions=2)(function)
            yield compared(f"{key} in code", name, "ils", (own, "full"), (key, "full"), key, 0.6, 1.6)
    for key in ("reversal", "or-opt", "cb3"):
        yield compared(key, "pr1002", "ils", (key, "delta"), (key, "full"), "full", 30)
