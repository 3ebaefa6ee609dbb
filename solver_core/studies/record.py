"""Makes one run of a study, and says what came of it."""

from dataclasses import replace
from typing import NamedTuple

from solver_core.cancellation import Cancelled, Checkpoint, carry_on
from solver_core.errors import describe
from solver_core.problems.instance import Instance
from solver_core.search.config import MAX_NEIGHBOURS, Config, caps_work
from solver_core.search.run import Run
from solver_core.studies import traces
from solver_core.supervision import supervised

_PILOT_DELTA = 0.5
_ATTEMPTS = 5
_COOL_ENOUGH = 0.99  # The share of its proposals that a run must make.
_TIME_MARGIN = 0.95


class Record(NamedTuple):
    """A finished run, or with an `error` a failed one. `fitted` is what its search's fitted setting really was."""

    number: int
    seed: int
    cost: float = 0
    start_cost: float = 0
    moves: int = 0
    neighbors: int = 0
    seconds: float = 0.0
    stop_reason: str = "failed"
    fitted: float | None = None
    error: str = ""
    # These two are large, so a study that has been read leaves them in its file.
    solution: str = ""
    trace: bytes = b""
    local_optima: int | None = None  # None for a search that does not descend, and for runs of formats 1 and 2.
    warnings: str = ""  # One a line.


def execute(
    number: int, instance: Instance, config: Config, fit_cooling: bool, checkpoint: Checkpoint = carry_on
) -> Record:
    try:
        budgeted = config.search.fitted and caps_work(config.limits)
        run = supervised(_cooled_within_budget if fit_cooling and budgeted else _finished)(instance, config, checkpoint)
        config, result, trace = run.config, run.result(), run.trace()
    except Cancelled:
        raise
    except Exception as error:
        return Record(number, config.seed, error=describe(error))
    return Record(
        number,
        config.seed,
        result.cost,
        result.start_cost,
        result.moves,
        result.neighbors,
        result.seconds,
        result.stop_reason,
        config.search.values().get(config.search.fitted),
        solution=" ".join(map(str, result.permutation)),
        trace=traces.packed(trace),
    )


def _finished(instance: Instance, config: Config, checkpoint: Checkpoint) -> Run:
    run = Run(instance, config, checkpoint)
    run.finish(checkpoint)
    return run


def _cooled_within_budget(instance: Instance, config: Config, checkpoint: Checkpoint) -> Run:
    """Annealing cut off while hot is worthless. So a pilot run finds the δ that just fills the budget.

    Speed varies, so a run that is cut off all the same is made again with a smaller δ. Its cost plays no part in that.
    """
    budget, search = config.limits, config.search

    def attempt(per_level: int) -> Run:
        cooling = search.with_values(**{search.fitted: min(1e9, per_level / instance.n)})
        return _finished(instance, replace(config, search=cooling), checkpoint)

    per_level = max(1, round(_PILOT_DELTA * instance.n))
    run = attempt(per_level)
    for _ in range(_ATTEMPTS):
        if not run.planned_steps or not run.tally.steps:
            break
        uses = (budget.seconds, run.seconds / _TIME_MARGIN), (budget.neighbors, run.tally.neighbors)
        room = min(limit / max(used, 1e-6) for limit, used in uses if limit)
        per_level = max(1, int(per_level * room * run.tally.steps / run.planned_steps))
        run = attempt(per_level)
        if per_level == 1 or run.tally.steps >= _COOL_ENOUGH * (run.planned_steps or 0):
            break
    return run


def replay_config(config: Config, record: Record) -> Config:
    """What repeats a recorded run exactly. A time limit becomes the number of neighbours that it allowed."""
    search = config.search
    if search.fitted and record.fitted is not None:
        search = search.with_values(**{search.fitted: record.fitted})
    neighbors = max(1, record.neighbors) if record.stop_reason == "time limit" else config.limits.neighbors
    if config.limits.seconds and search.endless:  # With no limit at all, it would stop at its default one.
        neighbors = neighbors or MAX_NEIGHBOURS
    return replace(config, search=search, limits=replace(config.limits, seconds=None, neighbors=neighbors))
