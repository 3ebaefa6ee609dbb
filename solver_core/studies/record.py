"""Makes one run of a study, and says what came of it."""

from dataclasses import replace
from typing import NamedTuple

from solver_core.errors import describe
from solver_core.instances.instance import Instance
from solver_core.search.run import Run
from solver_core.search.settings import Annealing, Config, Limits
from solver_core.stopping import Cancelled, Checkpoint, carry_on

_PILOT_DELTA = 0.5


class Record(NamedTuple):
    """A finished run, or with an `error` a failed one. `delta` is the δ that annealing really used."""

    number: int
    seed: int
    cost: float = 0
    start_cost: float = 0
    moves: int = 0
    neighbors: int = 0
    seconds: float = 0.0
    stop_reason: str = "failed"
    delta: float | None = None
    solution: str = ""
    error: str = ""


def execute(
    number: int, instance: Instance, config: Config, fit_cooling: bool, checkpoint: Checkpoint = carry_on
) -> Record:
    try:
        if fit_cooling:
            config = _fitted(instance, config, checkpoint)
        result = Run(instance, config, checkpoint).finish(checkpoint)
    except Cancelled:
        raise
    except Exception as error:
        return Record(number, config.seed, error=describe(error))
    delta, solution = getattr(config.search, "delta", None), " ".join(map(str, result.permutation))
    return Record(
        number,
        config.seed,
        result.cost,
        result.start_cost,
        result.moves,
        result.neighbors,
        result.seconds,
        result.stop_reason,
        delta,
        solution,
    )


def _fitted(instance: Instance, config: Config, checkpoint: Checkpoint) -> Config:
    """Annealing cut off while hot is worthless, so a brief pilot run finds the δ that just fills the budget."""
    budget, search = config.limits, config.search
    if not isinstance(search, Annealing) or (budget.seconds is None and budget.neighbors is None):
        return config
    run = Run(
        instance,
        replace(config, search=replace(search, delta=_PILOT_DELTA), limits=Limits(budget.seconds, budget.neighbors)),
        checkpoint,
    )
    pilot = run.finish(checkpoint)
    if not run.planned_steps or not run.tally.steps:
        return config
    room = min(
        limit / max(used, 1e-6)
        for limit, used in ((budget.seconds, pilot.seconds), (budget.neighbors, pilot.neighbors))
        if limit
    )
    per_level = int(room * run.tally.steps / run.planned_steps * max(1, round(_PILOT_DELTA * instance.n)))
    return replace(config, search=replace(search, delta=min(1e9, max(1, per_level) / instance.n)))


def replay_config(config: Config, record: Record) -> Config:
    """What repeats a recorded run exactly. A time limit becomes the number of neighbours that it allowed."""
    search = replace(config.search, delta=record.delta) if isinstance(config.search, Annealing) else config.search
    neighbors = max(1, record.neighbors) if record.stop_reason == "time limit" else config.limits.neighbors
    return replace(config, search=search, limits=Limits(neighbors=neighbors))
