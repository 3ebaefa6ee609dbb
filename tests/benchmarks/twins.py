"""The twin test: seeded studies of an operator against its own twin, at equal time.

Each has the budget that the study form proposes. In one that ends before the first local optimum, the cost follows the
speed directly, so the slightly slower twin loses, and the results carry a caveat that says so.
"""

import contextlib
import io
import tempfile
from collections import Counter
from pathlib import Path

from solver_core import Limits, custom_operator, run_study
from solver_core.library.generators import generate
from solver_core.operators.registry import find_operator
from solver_core.studies.design.estimate import proposed_budget
from solver_core.studies.design.plan import Plan

COLUMNS = ("twin", "level", "studies that name a winner", "twin better", "twin worse", "tied blocks", "target")
STUDIES, INSTANCES = 20, 8
# Each study takes the next problem. Larger instances would need budgets too long for a benchmark.
_PROBLEMS = (("uniform", 55, "reversal"), ("dense", 24, "swap"), ("factory", 20, "swap"))
_PATTERNS = {"reversal": "pattern:2-:a", "swap": "pattern:1,0-,1:CBA"}


def _in_code():
    def own_reversal(x, i, j):
        while i < j:
            x[i], x[j] = x[j], x[i]
            i, j = i + 1, j - 1

    def own_swap(x, i, j):
        x[i], x[j] = x[j], x[i]

    return {"reversal": custom_operator(2)(own_reversal), "swap": custom_operator(2)(own_swap)}


def _study(twins, seed, folder):
    family, n, namesake = _PROBLEMS[seed % len(_PROBLEMS)]
    instances = [generate(family, n, seed * INSTANCES + k) for k in range(INSTANCES)]
    operators = find_operator(twins[namesake]), find_operator(namesake)
    budget = proposed_budget(Plan.of_grid((instances[0].name,), operators), instances)
    design = {"replications": 2, "seed": seed, "limits": Limits(seconds=budget.seconds)}
    with contextlib.redirect_stderr(io.StringIO()):
        return run_study(instances, operators, "ils", out=Path(folder, f"{seed}.cantor"), **design)


def rows():
    for kind, twins in (("a pattern", _PATTERNS), ("in code", _in_code())):
        with tempfile.TemporaryDirectory() as folder:
            studies = [_study(twins, seed, folder) for seed in range(STUDIES)]
            found = [study.table("control")[0] for study in studies]
            verdicts, tied = Counter(row["verdict"] for row in found), sum(row["ties"] for row in found)
            level, winners = studies[0].runs[0]["evaluation"], verdicts["better"] + verdicts["worse"]
        share = f"{tied / (STUDIES * INSTANCES):.0%}"
        yield kind, level, f"{winners} of {STUDIES}", verdicts["better"], verdicts["worse"], share, "at most 3"
