"""The twin test: seeded studies of an operator against its own twin, at equal time."""

import contextlib
import io
import tempfile
from collections import Counter
from pathlib import Path

from solver_core import Limits, custom_operator, run_study
from solver_core.library.generators import generate

COLUMNS = ("twin", "level", "studies that name a winner", "twin better", "twin worse", "target")
STUDIES, INSTANCES, SECONDS = 20, 8, 0.05
# Each study takes the next problem. These sizes leave runs short of the optimum, so that speed would show.
_PROBLEMS = (("uniform", 80, "reversal"), ("dense", 24, "swap"), ("factory", 20, "swap"))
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
    design = {"replications": 2, "seed": seed, "limits": Limits(seconds=SECONDS)}
    with contextlib.redirect_stderr(io.StringIO()):
        return run_study(instances, [twins[namesake], namesake], "ils", out=Path(folder, f"{seed}.cantor"), **design)


def rows():
    for kind, twins in (("a pattern", _PATTERNS), ("in code", _in_code())):
        with tempfile.TemporaryDirectory() as folder:
            studies = [_study(twins, seed, folder) for seed in range(STUDIES)]
            verdicts = Counter(study.table("control")[0]["verdict"] for study in studies)
            level, winners = studies[0].runs[0]["evaluation"], verdicts["better"] + verdicts["worse"]
        yield kind, level, f"{winners} of {STUDIES}", verdicts["better"], verdicts["worse"], "at most 3"
