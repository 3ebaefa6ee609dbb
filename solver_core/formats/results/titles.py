"""What the titles in a table of results say. Only English ones are known; for others, the user is asked."""

import re

from solver_core.formats.results.options import (
    ALGORITHM,
    COST,
    DEVIATION,
    INSTANCE,
    PERMUTATION,
    REPLICATION,
    SECONDS,
    SIZE,
)
from solver_core.formats.tables.column_titles import words

SEARCH, ROW_NUMBER, INSTANCE_FACT, LOG = "search", "row number", "fact about the instance", "log"
# Whole titles, the most telling first.
_TITLES = {
    INSTANCE: "instance, instances, instance name, benchmark, dataset, data set, file, name, problem",
    ALGORITHM: "algorithm, algorithm name, algo, method, solver, heuristic, operator",
    SEARCH: "search",
    REPLICATION: "replication, rep, run, trial, seed, repetition, replicate, run id, run no, run number, random seed",
    SECONDS: "seconds, time, time s, cpu, cpu s, cpu time, runtime, run time",
    PERMUTATION: "permutation, solution, tour, sequence",
    SIZE: "n, size, jobs, cities, dimension, nodes, n x m, nxm, n m",
    INSTANCE_FACT: "m, machines, lb, lower bound, runs",
    LOG: "date, timestamp, host, hostname, status, stop reason",
    ROW_NUMBER: "no, nr, id, index, idx, row, number, unnamed",
}
_KINDS = {
    DEVIATION: {"deviation", "dbks", "gap", "rpd", "arpd", "prd"},
    COST: {"cost", "makespan", "length", "objective"},
}
_PER_CENT = {"dbks", "rpd", "arpd", "prd", "percent", "percentage", "pct"}
_FILLERS = {"mean", "average", "avg", "value", "result", "total", "tour"}
_RUNS = {"run", "seed", "trial", "rep", "replication"}
_OF_A_RESULT = {"best", "worst", "min", "max", "median", "final", "error", "dev"}  # Lower is better under each.
# Words that say what was measured, and so do not name an algorithm.
_MEASURES = _FILLERS.union(
    *_KINDS.values(),
    _RUNS,
    _OF_A_RESULT,
    {"initial", "start", "iter"},
    {"rate", "wins", "rank", "improvement", "diff", "difference", "δ", "ratio", "cmax", "fitness"},
)
# Words for effort, spread or reliability, which are never the result.
_EFFORT_OR_SPREAD = {"time", "seconds", "cpu", "runtime", "elapsed", "iterations", "iters", "evaluations", "evals"}
_EFFORT_OR_SPREAD |= {"sd", "std", "stdev", "stddev", "stderr", "variance", "neighbors", "neighbours", "moves"}
_EFFORT_OR_SPREAD |= {"success", "successes", "hit", "hits"}
_TIME = re.compile(r"(^|[\s_])t ?[(\[_](m?s|sec|min)\b", re.IGNORECASE)  # As in "t (s)".
_HALF = re.compile(r"(.*) \((first half|second half)\)")  # Of a column that had two numbers in each cell.
_SOLVERS = {"concorde", "gurobi", "cplex", "exact"}
_BEST_KNOWN = {"known", "bks", "bkv", "bk", "optimum", "optimal", "optimo", "opt", "ub", "upper", "reference"}
_BESIDE_BEST_KNOWN = {"best", "bound", "solution", "sol", "value", "result", "tour", "cmax", *_KINDS[COST]}
_EXPORTED_RUNS = {"instance", "operator", "search", "replication", "seed", "cost", "start_cost", "neighbors"}


def rank(title: str, meaning: str) -> int | None:
    """Return the title's place among the usual ones for a role, with 0 for the most telling, or None."""
    usual, plain = _TITLES[meaning].split(", "), " ".join(words(title))
    is_numbered = meaning != ROW_NUMBER and re.search(r"\d", title)  # "Run 3" holds results, not runs' numbers.
    return usual.index(plain) if plain in usual and not is_numbered else None


def means(title: str, meaning: str) -> bool:
    """Whether the title is a usual one for this role."""
    return rank(title, meaning) is not None


def means_best_known(title: str) -> bool:
    """Whether the title is one such as "BKS" or "Optimal value". "2-opt" and "Or-opt" are not."""
    said = set(words(title))
    return bool(said & _BEST_KNOWN) and said <= _BEST_KNOWN | _BESIDE_BEST_KNOWN and not re.search(r"\d|%", title)


def mentions_bound(title: str) -> bool:
    """Whether the title may be that of a bound, as "UB 2005" and "C*" may."""
    is_starred = bool(re.fullmatch(r"[cfz](_?max)?\^?\*", title.lower()))
    return is_starred or bool({"bound", "lb", *_BEST_KNOWN - {"opt", "reference"}}.intersection(words(title)))


def is_like_an_algorithm(title: str) -> bool:
    """Whether the title is an acronym, or the name of an exact solver."""
    return bool(re.search("[A-Z]{2}", title) or _SOLVERS.intersection(words(title)))


def named_kind(title: str) -> str:
    """Return COST or DEVIATION if one of the title's words says so, and else ""."""
    if "%" in title and {"error", "dev"}.intersection(words(title)):
        return DEVIATION
    return next((kind for kind, said in _KINDS.items() if said.intersection(words(title))), "")


def says_per_cent(title: str) -> bool:
    """Whether the title has a per cent sign, or a name such as RPD that is defined in per cent."""
    return "%" in title or bool(_PER_CENT.intersection(words(title)))


def is_plain_result(title: str) -> bool:
    """Whether the title says cost or deviation and nothing that qualifies it, as "start" or "best" would."""
    return bool(named_kind(title)) and set(words(title)) <= _FILLERS.union(*_KINDS.values(), ("error", "dev"))


def may_be_deviation(title: str) -> bool:
    """Whether the title names a result, or leaves open what was measured, as "Mean" does and "Gain" does not."""
    return bool(named_kind(title)) or set(words(title)) <= _FILLERS | _RUNS | _PER_CENT | _OF_A_RESULT | {
        "relative",
        "r",
    }


def is_measure(title: str) -> bool:
    """Whether the title only says what was measured, as "Best" and "mean gap" do, and so names no algorithm."""
    said = set(words(title))
    if said == {"p", "value"}:
        return True
    if said in ({"best", "improvement"}, {"max", "min"}):  # These name algorithms.
        return False
    return said <= _MEASURES | _EFFORT_OR_SPREAD and bool(said or "%" in title)


def is_summary(name: str) -> bool:
    """Whether a name is that of a row or column that sums up the others, such as "Average"."""
    return name.casefold().strip(".:") in ("average", "avg", "mean", "median", "total", "sum", "overall")


def is_about_instances(title: str) -> bool:
    """Whether the title is that of the instances' size, or of another fact about them."""
    return means(title, SIZE) or means(title, INSTANCE_FACT)


def is_run(title: str) -> bool:
    """Whether the title is that of one run among several, such as "run 3" or "3"."""
    return bool(re.search(r"\d", title)) and set(words(title)) <= {"r", *_RUNS, *_KINDS[COST]}


def mentions_effort_or_spread(title: str) -> bool:
    """Whether the title has a word for running time, a count of steps, or a standard deviation."""
    said = set(words(title))
    return bool(said & _EFFORT_OR_SPREAD) or {"standard", "deviation"} <= said or bool(_TIME.search(title))


def is_effort_or_spread(title: str) -> bool:
    """Whether the title surely holds effort or spread, as "CPU time (ms)" does and "flow time" does not."""
    others = set(words(title)) - _EFFORT_OR_SPREAD - _MEASURES
    return mentions_effort_or_spread(title) and others <= {"t", "s", "ms", "sec", "in", "to", "of", "wall", "standard"}


def split(title: str) -> tuple[str, str]:
    """Split a title such as "GA best" or "best_GA" into the algorithm and the measure. The measure may be ""."""
    if half := _HALF.fullmatch(title):
        return half[1], half[2]
    for gap in re.finditer(r"[\s_.:/-]+|(?=\()", title):
        before, after = title[: gap.start()], title[gap.end() :]
        if before and after and is_measure(before) != is_measure(after):
            return (before, after) if is_measure(after) else (after.strip("()"), before)
    return title, ""


def are_exported_runs(titles: list[str]) -> bool:
    """Whether these are the titles of the runs.csv that a study exports."""
    return set(titles) >= _EXPORTED_RUNS
