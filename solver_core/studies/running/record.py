"""Makes one run of a study, and says what came of it."""

from typing import NamedTuple

from solver_core.cancellation import Cancelled, Checkpoint, carry_on
from solver_core.errors import describe
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.base import Search
from solver_core.search.budget import finish_within_budget
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.studies.running import traces
from solver_core.supervision import supervised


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

    def as_fitted(self, search: Search) -> Search:
        """The plan's search, with the settings that the fit to a budget gave this run."""
        fitted = {name: value for name in ("delta", "alpha") if (value := getattr(self, name)) is not None}
        return search.with_values(**fitted) if fitted else search


def execute(
    number: int, instance: Instance, config: Config, fit_cooling: bool, checkpoint: Checkpoint = carry_on
) -> RunRecord:
    """Makes the run of this number. Whatever goes wrong in it becomes the record's error."""
    try:
        run = supervised(finish_within_budget if fit_cooling else _finished)(instance, config, checkpoint)
        settings, result, trace = run.config.search.values(), run.result(), run.trace()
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
    )


def _finished(instance: Instance, config: Config, checkpoint: Checkpoint) -> Run:
    run = Run(instance, config, checkpoint)
    run.finish(checkpoint)
    return run
