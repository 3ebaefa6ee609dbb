"""Fits a search that has a schedule, such as annealing, to a budget. Cut off while hot, it would be worthless."""

from dataclasses import replace

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.problems.instance import Instance
from solver_core.search.config import Config, caps_work
from solver_core.search.run import Run

_ATTEMPTS = 8
_COMPLETE = 0.99  # The share of its schedule that a run must make.
_AIM, _CAUTION, _ENOUGH = 0.95, 0.01, 0.85  # Shares of a time budget. Each further attempt aims lower.


def finish_within_budget(instance: Instance, config: Config, checkpoint: Checkpoint = carry_on) -> Run:
    """A finished run whose schedule just fills the limits of `config`. Its own config holds the fitted settings.

    A pilot run measures the speed. That varies, so a run that is cut off, or that leaves much of its time unused,
    is made again. Its cost plays no part in that. A search without a schedule is simply run.
    """
    budget = config.limits

    def finished(config: Config) -> Run:
        run = Run(instance, config, checkpoint)
        run.finish(checkpoint)
        return run

    if not config.search.fitted or not caps_work(budget):
        return finished(config)
    run = finished(replace(config, search=config.search.pilot(instance)))
    usable = None
    for attempt in range(_ATTEMPTS):
        if not run.planned_steps or not run.tally.steps:
            break
        aim = _AIM - _CAUTION * attempt
        uses = (budget.seconds, run.seconds / aim), (budget.neighbors, run.tally.neighbors)
        room = min(limit / max(used, 1e-6) for limit, used in uses if limit)
        search = run.config.search.fitted_to(instance, room * run.tally.steps, run.planned_steps, bool(budget.seconds))
        if search == run.config.search:
            break
        run = finished(replace(config, search=search))
        used = max(run.seconds / (budget.seconds or 1), run.tally.neighbors / run.tally.max_neighbors)
        if run.tally.steps >= _COMPLETE * (run.planned_steps or 0):
            if not budget.seconds or used >= _ENOUGH:
                return run
            usable = run if not usable or run.seconds > usable.seconds else usable
    return usable or run
