"""The paper's findings, each with a rule that decides it from a study's numbers."""

from collections.abc import Callable
from typing import NamedTuple

from solver_core.analysis.results import Results
from solver_core.analysis.table import Cell, Column, Table
from solver_core.operators.registry import OPERATORS
from solver_core.search.registry import SEARCH_LABELS

HOLDS, FAILS, UNTESTED = "holds", "does not hold", "not tested"
_FIVE = ("swap", "insertion", "cb1", "cb2", "cb3")
_VARIANTS = _FIVE[2:]
_BOTH = ("ls", "sa")
_CROSSOVER_SIZE = 150
_CLOSE = "within 0.5 points or 25%"
_FORMATS = {"deviation": "{:.2f}%", "neighbors": "{:.3g}", "seconds": "{:.3g} s"}

Means = dict[str, float]


class Finding(NamedTuple):
    """`test` gets each operator's mean of the measure over the instances, once for each search."""

    problem: str
    searches: tuple[str, ...]
    claim: str
    rule: str
    operators: tuple[str, ...]
    test: Callable[[Means], bool]
    measure: str = "deviation"


def _close(a: float, b: float) -> bool:
    return abs(a - b) <= max(0.5, 0.25 * max(a, b))


def _lowest(m: Means, key: str) -> bool:
    return all(m[key] < value for other, value in m.items() if other != key)


def _highest(m: Means, key: str) -> bool:
    return _lowest({other: -value for other, value in m.items()}, key)


FINDINGS = (
    Finding(
        "tsp",
        _BOTH,
        "CB-2 and CB-3 are far ahead of the rest",
        "Both have under half the DBKS of any other.",
        _FIVE,
        lambda m: 2 * max(m["cb2"], m["cb3"]) < min(m["swap"], m["insertion"], m["cb1"]),
    ),
    Finding(
        "tsp",
        _BOTH,
        "CB-2 is slightly ahead of CB-3",
        f"Its DBKS is lower, and {_CLOSE}.",
        ("cb2", "cb3"),
        lambda m: _lowest(m, "cb2") and _close(m["cb2"], m["cb3"]),
    ),
    Finding(
        "tsp",
        _BOTH,
        "CB-1 is no better than swap and insertion",
        f"Its DBKS is above the better one's, or {_CLOSE} of it.",
        _FIVE[:3],
        lambda m: not _lowest(m, "cb1") or _close(m["cb1"], min(m["swap"], m["insertion"])),
    ),
    Finding(
        "qap",
        ("ls",),
        "CB-1 is best, and swap is close",
        f"CB-1 has the lowest DBKS, and swap is {_CLOSE}.",
        _FIVE,
        lambda m: _lowest(m, "cb1") and _close(m["cb1"], m["swap"]),
    ),
    Finding(
        "qap",
        ("sa",),
        "Swap is best, and CB-1 is close",
        f"Swap has the lowest DBKS, and CB-1 is {_CLOSE}.",
        _FIVE,
        lambda m: _lowest(m, "swap") and _close(m["cb1"], m["swap"]),
    ),
    Finding(
        "qap",
        _BOTH,
        "CB-2 is about as poor as insertion",
        f"Their DBKS are {_CLOSE}.",
        ("insertion", "cb2"),
        lambda m: _close(m["cb2"], m["insertion"]),
    ),
    Finding(
        "qap",
        _BOTH,
        "CB-3 is good too",
        "Its DBKS is nearer the best operator's than the worst's.",
        _FIVE,
        lambda m: 2 * m["cb3"] < min(m.values()) + max(m.values()),
    ),
    Finding(
        "tsp",
        ("ls",),
        "CB-2 and CB-3 generate more neighbours than CB-1",
        "CB-1 has the lowest NNG.",
        _VARIANTS,
        lambda m: _lowest(m, "cb1"),
        "neighbors",
    ),
    Finding(
        "qap",
        ("ls",),
        "CB-3 generates the most neighbours",
        "It has the highest NNG of the three variants.",
        _VARIANTS,
        lambda m: _highest(m, "cb3"),
        "neighbors",
    ),
    Finding(
        "tsp", _BOTH, "Swap is fastest", "It has the lowest run time.", _FIVE, lambda m: _lowest(m, "swap"), "seconds"
    ),
    *(
        Finding(
            problem,
            ("ls",),
            "CB-3 is slowest",
            "It has the highest run time.",
            _FIVE,
            lambda m: _highest(m, "cb3"),
            "seconds",
        )
        for problem in ("tsp", "qap")
    ),
)


def _judge(results: Results, finding: Finding, search: str) -> tuple[str, str]:
    keys = [operator.key for operator in results.operators]
    instances, values = results.by_instance(finding.problem, search, finding.measure)
    if missing := [OPERATORS[key].label for key in finding.operators if key not in keys]:
        return UNTESTED, f"The study lacks {', '.join(missing)}."
    if not instances:
        return UNTESTED, "The study has no such runs."
    means = {key: float(values[:, keys.index(key)].mean()) for key in finding.operators}
    measured = ", ".join(
        f"{OPERATORS[key].label} {_FORMATS[finding.measure].format(mean)}" for key, mean in means.items()
    )
    return HOLDS if finding.test(means) else FAILS, f"{measured} (N = {len(instances)})"


def _judge_crossover(results: Results, small: bool) -> tuple[str, str]:
    keys = [operator.key for operator in results.operators]
    if "cb2" not in keys:
        return UNTESTED, "The study lacks CB-2."
    sized = [i for i in results.instances("tsp") if (i.n < _CROSSOVER_SIZE if small else i.n > _CROSSOVER_SIZE)]
    pairs = [[results.means(i.name, search, "deviation")[keys.index("cb2")] for search in _BOTH] for i in sized]
    known = [(ls, sa) for ls, sa in pairs if ls is not None and sa is not None]
    if not known:
        return UNTESTED, "The study has no such instance under both searches."
    ls, sa = (sum(values) / len(known) for values in zip(*known, strict=True))
    return HOLDS if (
        sa < ls if small else ls < sa
    ) else FAILS, f"Local search {ls:.2f}%, annealing {sa:.2f}% (N = {len(known)})"


def findings_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    for finding in FINDINGS:
        for search in finding.searches:
            verdict, measured = _judge(results, finding, search)
            rows.append(
                [
                    f"{finding.problem.upper()}, {SEARCH_LABELS[search].lower()}: {finding.claim}",
                    verdict,
                    finding.rule,
                    measured,
                ]
            )
    for position, small, claim in ((6, True, "annealing is better below"), (7, False, "local search is better above")):
        verdict, measured = _judge_crossover(results, small)
        rows.insert(
            position,
            [f"TSP, CB-2: {claim} n = {_CROSSOVER_SIZE}", verdict, "Its DBKS is lower over those instances.", measured],
        )
    columns = [
        Column("finding", "Finding"),
        Column("verdict", "Verdict"),
        Column("rule", "Rule"),
        Column("measured", "Measured"),
    ]
    notes = [
        "The findings are the paper's; the rules and numbers are this study's. "
        "Rules compare means over N instances, and are not significance tests."
    ]
    return Table("findings", "The paper's findings", columns, rows, notes)
