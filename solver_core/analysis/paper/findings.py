"""The paper's findings, each with a rule that decides it from a study's means."""

from collections.abc import Callable
from typing import NamedTuple

from solver_core.analysis.layout import group_title

_FIVE = ("swap", "insertion", "cb1", "cb2", "cb3")
_VARIANTS = _FIVE[2:]
_BOTH = ("ls", "sa")
CROSSOVER_SIZE = 150
_CLOSE = "within 0.5 points or 25%"

Means = dict[str, float]


class Finding(NamedTuple):
    """One of the paper's findings. `test` gets each operator's mean over the instances, once for each search."""

    problem: str
    searches: tuple[str, ...]
    claim: str
    rule: str
    operators: tuple[str, ...]
    test: Callable[[Means], bool]
    measure: str = "deviation"


class Check(NamedTuple):
    """One row of the table. `series` gives the search and the operator behind each mean that `test` gets."""

    title: str
    rule: str
    problem: str
    series: dict[str, tuple[str, str]]
    test: Callable[[Means], bool]
    measure: str = "deviation"
    takes: Callable[[int], bool] = lambda n: True


def _close(a: float, b: float) -> bool:
    return abs(a - b) <= max(0.5, 0.25 * max(a, b))


def _lowest(m: Means, key: str) -> bool:
    return all(m[key] < value for other, value in m.items() if other != key)


def _highest(m: Means, key: str) -> bool:
    return _lowest({other: -value for other, value in m.items()}, key)


_FINDINGS = (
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


def _crossover(claim: str, winner: str, takes: Callable[[int], bool]) -> Check:
    title, series = f"TSP, CB-2: {claim} n = {CROSSOVER_SIZE}", {search: (search, "cb2") for search in _BOTH}
    rule = "Its DBKS is lower over those instances."
    return Check(title, rule, "tsp", series, lambda m: _lowest(m, winner), takes=takes)


CHECKS = [
    Check(
        f"{group_title(f.problem, search)}: {f.claim}",
        f.rule,
        f.problem,
        {key: (search, key) for key in f.operators},
        f.test,
        f.measure,
    )
    for f in _FINDINGS
    for search in f.searches
]
CHECKS[6:6] = [
    _crossover("annealing is better below", "sa", lambda n: n < CROSSOVER_SIZE),
    _crossover("local search is better above", "ls", lambda n: n > CROSSOVER_SIZE),
]
