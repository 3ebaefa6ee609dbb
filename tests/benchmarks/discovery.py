"""What 3,000 runs of 0.05 s in annealing find for each problem, and how much of the time the racing itself takes.

The instances of a problem are split in halves. The ratio is from a further study on the test half, with more
replications than the discovery's own test has, and with other seeds.
"""

import os
import tempfile
import time
from pathlib import Path
from statistics import fmean
from unittest import mock

from solver_core import Limits, discover, run_study
from solver_core.problems.registry import KINDS
from solver_core.studies.contenders_by_racing import StudyRaces
from tests.benchmarks.measuring import instance_called

COLUMNS = ("problem", "winner", "DBKS", "rival", "its DBKS", "ratio", "aim", "verdict of the test", "racing's share")
INSTANCES = {
    "tsp": "kroA100 kroB100 kroC100 kroD100 rd100 eil101 lin105 pr107 pr124 bier127 ch130 pr136 pr144 ch150 kroA150 "
    "kroB150 pr152 u159 rat195 d198 kroA200 kroB200 tsp225 pr226",
    "flowshop": " ".join(f"ta{k:03}" for k in (*range(47, 51), *range(57, 61), *range(75, 81), *range(85, 91))),
    "qap": "nug30 kra30a kra30b tho30 tai30a tai30b kra32 tai35a tai35b ste36a ste36b tai40a tai40b tho40 sko42 sko49 "
    "tai50a tai50b wil50 sko56",
    "atsp": "ftv33 ftv35 ftv38 p43 ftv44 ftv47 ry48p ft53 ftv55 ftv64 ft70 ftv70 kro124p ftv170",
}
AIMS = {"tsp": 0.85, "flowshop": 0.95, "qap": 1}
BUDGET = Limits(seconds=0.05)


def mean_deviations(study):
    runs = study.runs
    return {key: fmean(r["deviation"] for r in runs if r["operator"] == key) for key in {r["operator"] for r in runs}}


def counting(spent, name):
    """Patch a method of the races so that it adds its processor time to `spent`."""
    method = getattr(StudyRaces, name)

    def timed(*arguments):
        began = time.thread_time()
        result = method(*arguments)
        spent.append(time.thread_time() - began)
        return result

    return mock.patch.object(StudyRaces, name, timed)


def rows():
    for kind in os.environ.get("PROBLEMS", " ".join(INSTANCES)).split():
        instances, spent = list(map(instance_called, INSTANCES[kind].split())), []
        with tempfile.TemporaryDirectory() as folder:
            with counting(spent, "__init__"), counting(spent, "next_jobs"), counting(spent, "advance"):
                study = discover(instances, "sa", out=Path(folder, "d.cantor"), limits=BUDGET, runs=3000)
            winner, best_rival = study.winners[0].operator, study.table("control")[0]
            rival = best_rival["rival"] if kind == "atsp" else KINDS[kind].rival
            unseen = [instance for instance in instances if instance.name in {run["instance"] for run in study.runs}]
            design = {"limits": BUDGET, "replications": 20, "seed": 1, "evaluation": "delta"}
            both = list(dict.fromkeys([winner.key, rival]))
            means = mean_deviations(run_study(unseen, both, "sa", out=Path(folder, "s.cantor"), **design))
            share = sum(spent) / sum(run["seconds"] for run in study.table("racing"))
        ours, theirs = means[winner.key], means[rival]
        verdict = f"{best_rival['verdict']} against {best_rival['rival']}"
        ratio = f"{ours / theirs:.2f}"
        yield (
            kind,
            winner.key,
            f"{ours:.2f}",
            rival,
            f"{theirs:.2f}",
            ratio,
            AIMS.get(kind, ""),
            verdict,
            f"{share:.1%}",
        )
