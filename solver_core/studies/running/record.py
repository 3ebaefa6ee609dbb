"""Makes one run of a study, and says what came of it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Cancelled, Checkpoint, carry_on
from solver_core.errors import describe
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.budget import finish_within_budget
from solver_core.search.config import Config
from solver_core.search.fairness import runs_as_plain_python
from solver_core.search.run import Run
from solver_core.studies.running import traces
from solver_core.supervision import supervised

SHORTER_COOLINGS = (1 / 256, 1 / 64, 1 / 16, 1 / 4)  # As shares of the run's own schedule.


class Job(NamedTuple):
    """A run to make. With `fit_cooling`, a schedule is scaled to the budget, and with `cools_faster` made again.

    A run that is cut off while hot says nothing of what fewer neighbours would have reached. Shorter coolings do.
    """

    number: int
    instance: Instance
    config: Config
    fit_cooling: bool = True
    cools_faster: bool = False


class RunRecord(NamedTuple):
    """A finished run, or with an `error` a failed one. `delta` and `alpha` are those that annealing really had."""

    number: int
    seed: int
    cost: float = 0
    start_cost: float = 0
    moves: int = 0
    neighbors: int = 0
    seconds: float = 0.0
    stop_reason: str = "failed"
    delta: float | None = None
    error: str = ""
    # These two are large, so a study that has been read leaves them in its file.
    solution: str = ""
    trace: bytes = b""
    # Runs of formats 1 and 2 lack these three.
    local_optima: int | None = None  # None for a search that does not descend.
    warnings: str = ""  # One a line.
    alpha: float | None = None
    # Runs of formats 1 to 3 lack these three.
    coolings: bytes = b""  # Like a trace, with a row for the end of each shorter cooling.
    plain_python: bool = False  # Its operator could not be compiled.
    sitting: int | None = None  # The number of the sitting that saved it.

    def as_fitted(self, search: Search) -> Search:
        """The plan's search, with the settings that the fit to a budget gave this run."""
        fitted = {name: value for name in ("delta", "alpha") if (value := getattr(self, name)) is not None}
        return search.with_values(**fitted) if fitted else search


def execute(job: Job, checkpoint: Checkpoint = carry_on) -> RunRecord:
    """Make the run of a `job`. Whatever goes wrong in it becomes the record's error."""
    number, instance, config = job[:3]
    try:
        run = supervised(finish_within_budget if job.fit_cooling else _finished)(instance, config, checkpoint)
        settings, result, trace = run.config.search.values(), run.result(), run.trace()
        coolings = supervised(_shorter_coolings)(instance, run, checkpoint) if job.cools_faster else b""
    except Cancelled:
        raise
    except Exception as error:
        return RunRecord(number, config.seed, error=describe(error))
    return RunRecord(
        *(number, config.seed, result.cost, result.start_cost),
        *(result.moves, result.neighbors, result.seconds, result.stop_reason),
        delta=settings.get("delta"),
        solution=" ".join(map(str, result.permutation)),
        trace=traces.packed(trace),
        local_optima=run.local_optima,
        warnings="\n".join(run.warnings),
        alpha=settings.get("alpha"),
        coolings=coolings,
        plain_python=runs_as_plain_python(config.operator),
    )


def _finished(instance: Instance, config: Config, checkpoint: Checkpoint) -> Run:
    run = Run(instance, config, checkpoint)
    run.finish(checkpoint)
    return run


def _shorter_coolings(instance: Instance, run: Run, checkpoint: Checkpoint) -> bytes:
    """The neighbours, seconds and cost at which a finished `run` ends if its schedule is made shorter."""
    ends, planned = [], run.planned_steps
    for share in SHORTER_COOLINGS if planned else ():
        assert planned
        search = run.config.search.fitted_to(instance, share * planned, planned, True)
        result = _finished(instance, replace(run.config, search=search), checkpoint).result()
        ends.append((result.neighbors, result.seconds, result.cost))
    return traces.packed(np.array(ends, float))
