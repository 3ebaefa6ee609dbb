"""Patterns against the built-in operators that make the same arrangements: whole descents, and annealing's rate."""

from solver_core import Limits
from solver_core.operators.registry import find_operator
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from solver_core.watching.descriptions import duration
from tests.benchmarks.measuring import instance_called

COLUMNS = ("pattern", "in", "time", "against", "ratio", "target")
DESCENTS = {
    ("u1060", "reversal"): ("2-:a", "2-900:a", "2-200:a", "2-50:a", "2-10:a", "20-:a"),
    ("lin318", "block-insertion"): (
        "1-,1-:BA",
        "1-200,1-200:BA",
        "1-30,1-:BA",
        "1-30,1-30:BA",
        "1-17,1-:BA",
        "1-10,1-:BA",
        "1-3,1-:BA/1-,1-3:BA",
    ),
    ("lin318", "block-mixed"): ("2-:a/1-,1-:BA,Ba,bA", "1-3,1-:BA,Ba/1-,1-3:BA,bA"),
    ("lin318", "insertion"): ("1,1-:BA/2-,1:BA", "1,1-20:BA/2-20,1:BA"),
    ("lin318", "swap"): ("1,0-,1:CBA", "1,0-100,1:CBA", "1,0-10,1:CBA"),
    ("ftv170", "block-insertion"): ("1-100,1-100:BA", "1-3,1-:BA/1-,1-3:BA"),
    ("ftv170", "reversal"): ("2-100:a",),
    ("sko90", "swap"): ("1,0-,1:CBA", "1,0-60,1:CBA", "1,0-10,1:CBA"),
    ("sko42", "insertion"): ("1,1-30:BA/2-30,1:BA",),
    ("ta095", "insertion"): ("1,1-:BA/2-,1:BA", "1,1-150:BA/2-150,1:BA", "1,1-20:BA/2-20,1:BA"),
    ("ta051", "swap"): ("1,0-30,1:CBA",),
    ("ta051", "reversal"): ("2-30:a",),
    ("ta051", "block-insertion"): ("1-30,1-30:BA", "1-3,1-:BA,Ba/1-,1-3:BA,bA"),
}
TWINS = {"1,0-,1:CBA": "swap", "2-:a": "reversal", "1-,1-:BA": "block-insertion"}
# These make other runs than the operator, so their rates also reflect the lengths of their moves, and those accepted.
OTHERS = {
    "1,1-:BA/2-,1:BA": "insertion",
    "1,1-20:BA/2-20,1:BA": "insertion",
    "2-50:a": "reversal",
    "1-3,1-:BA,Ba/1-,1-3:BA,bA": "block-insertion",
}


def _fastest(name, keys, search, seeds, turns, **options):
    """For each operator, the seconds of its runs from these seeds, each the fastest of turns taken in alternation."""
    best = {}
    for seed in seeds:
        for _ in range(turns):
            for key in keys:
                run = Run(instance_called(name), Config(find_operator(key), search, seed=seed, **options))
                best[key, seed] = min(best.get((key, seed), 1e9), run.finish().seconds)
    return [sum(best[key, seed] for seed in seeds) / len(seeds) for key in keys]


def descents():
    for (name, key), texts in DESCENTS.items():
        theirs, *ours = _fastest(name, [key, *(f"pattern:{text}" for text in texts)], SEARCHES["ls"], (1, 2, 3), 2)
        for text, own in zip(texts, ours, strict=True):
            target = "at most 3" if own <= 3 * theirs else "at most 3, missed"
            yield (
                f"`{text}`",
                f"a descent, {name}",
                duration(own),
                f"{key}: {duration(theirs)}",
                f"{own / theirs:.2f}",
                target,
            )


def rates():
    for name, proposals in (("kroA200", 500_000), ("sko42", 100_000), ("ta041", 40_000)):
        instance, search = instance_called(name), SEARCHES["sa"]
        search = search.fitted_to(instance, 1.05 * proposals, Run(instance, Config(search=search)).planned_steps, True)
        for text, key in (TWINS | OTHERS).items():
            options = {"limits": Limits(neighbors=proposals), "evaluation": "delta"}
            own, theirs = (s / proposals for s in _fastest(name, [f"pattern:{text}", key], search, (1,), 15, **options))
            target = "" if text in OTHERS else "0.9 to 1.1" if 0.9 <= theirs / own <= 1.1 else "0.9 to 1.1, missed"
            rate = f"{theirs / own:.2f} of the rate"
            yield (
                f"`{text}`",
                f"a proposal at `delta`, {name}",
                duration(own),
                f"{key}: {duration(theirs)}",
                rate,
                target,
            )


def rows():
    yield from descents()
    yield from rates()
