"""Our racing against irace and random search, with the same ranges, training instances and number of runs.

Each tuner's winner runs on the test instances with the same seeds. Runs have a limit on neighbours, so the machine's
load plays no part. irace is used if RSCRIPT names an Rscript that has it, as conda-forge's r-irace gives.
"""

import os
import random
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

from solver_core import Limits, tune
from solver_core.operators.registry import OPERATORS
from solver_core.racing.settings import SettingsSpace
from solver_core.search.config import Config
from solver_core.search.registry import SEARCHES
from solver_core.statistics.rank_tests import ranks_within
from solver_core.studies.running.record import Job, execute
from tests.benchmarks.discovery import INSTANCES
from tests.benchmarks.measuring import instance_called

COLUMNS = ("search", "defaults", "ours", "irace", "random search", "ours less irace", "ours less random search")
SEEDS, RUNS, BLOCKS_OF_RANDOM_SEARCH, REPLICATIONS = range(20, 40), 500, 10, 25
BUDGETS = {"sa": Limits(neighbors=20_000), "tabu": Limits(neighbors=150_000), "memetic": Limits(neighbors=2_000_000)}
# It asks for each run on its standard output, and reads the cost from its standard input.
_IRACE = """
library(irace); given <- as.integer(commandArgs(TRUE)); answers <- file("stdin", "r")
names <- paste0("x", seq_len(given[1]))
parameters <- readParameters(text = paste(names, '"" r (0, 1)', collapse = "\\n"))
ask <- function(experiment, scenario) {
  cat("\\nRUN", experiment$instance, experiment$seed, unlist(experiment$configuration[names]), "\\n"); flush(stdout())
  list(cost = as.numeric(readLines(answers, 1)))
}
best <- irace(list(parameters = parameters, targetRunner = ask, instances = seq_len(given[2]) - 1,
                   maxExperiments = given[3], seed = given[4], logFile = "", quiet = TRUE))
cat("\\nBEST", unlist(best[1, names]), "\\n")
"""


def cost(search, instance, seed):
    return execute(Job(0, instance, Config(OPERATORS["swap"], search, "random", seed, BUDGETS[search.key]))).cost


def by_racing(search, training, seed, folder):
    design = {"limits": BUDGETS[search.key], "runs": RUNS, "seed": seed, "replications": 1, "workers": 1}
    study = tune(training, "swap", search, test="dense12", out=folder / f"{search.key}{seed}.cantor", **design)
    return study.winners[0].search


def by_irace(search, training, seed, folder):
    space, script = SettingsSpace(search, True), folder / "irace.R"
    script.write_text(_IRACE)
    command = [os.environ["RSCRIPT"], script, *map(str, (space.dimensions, len(training), RUNS, seed + 1))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=folder) as r:
        for word, *numbers in filter(None, map(str.split, r.stdout)):
            if word == "BEST":
                return space.at(tuple(map(float, numbers)))
            if word == "RUN":
                candidate = space.at(tuple(map(float, numbers[2:])))
                print(cost(candidate, training[int(numbers[0])], int(numbers[1])), file=r.stdin, flush=True)
    raise RuntimeError("irace named no winner")


def by_random_search(search, training, seed, _):
    space, draws = SettingsSpace(search, True), random.Random(seed)
    points = (tuple(draws.random() for _ in range(space.dimensions)) for _ in range(RUNS // BLOCKS_OF_RANDOM_SEARCH))
    candidates = list(map(space.at, points))
    blocks = [(training[k % len(training)], draws.getrandbits(40)) for k in range(BLOCKS_OF_RANDOM_SEARCH)]
    costs = np.array([[cost(candidate, *block) for candidate in candidates] for block in blocks])
    return candidates[ranks_within(costs).mean(axis=0).argmin()]


def mean_and_error(values):
    return f"{fmean(values):.3f} ± {stdev(values) / len(values) ** 0.5:.3f}" if values else "not run"


def rows():
    instances = list(map(instance_called, INSTANCES["qap"].split()))
    training, test = instances[::2], instances[1::2]

    def tested(search, seed):
        runs = ((i, cost(search, i, 10**6 + 100 * seed + k)) for i in test for k in range(REPLICATIONS))
        return fmean(100 * (found / instance.best_known - 1) for instance, found in runs)

    tuners = [lambda search, *_: search, by_racing, by_irace if os.environ.get("RSCRIPT") else None, by_random_search]
    for key in BUDGETS:
        with tempfile.TemporaryDirectory() as folder:
            means = [
                [tested(tuner(SEARCHES[key], training, seed, Path(folder)), seed) for seed in SEEDS] if tuner else []
                for tuner in tuners
            ]
        gaps = ([ours - theirs for ours, theirs in zip(means[1], other, strict=False)] for other in means[2:])
        yield key, *map(mean_and_error, means), *map(mean_and_error, gaps)
