"""Fits a search that has a schedule, such as annealing, to a budget. Cut off while hot, it would be worthless."""

from dataclasses import replace

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.problems.instance import Instance
from solver_core.search.config import Config, Limits, caps_work
from solver_core.search.run import Run, context_at_start

_ATTEMPTS = 8
_COMPLETE = 0.99  # The share of its schedule that a run must make.
_AIM, _CAUTION, _ENOUGH = 0.95, 0.01, 0.85  # Shares of a time budget. Each further attempt aims lower.
_REHEARSAL_SHARE, _SHORTEST_REHEARSAL = 0.05, 0.05  # Of a single run's time limit, and in seconds.
_SHORT_LIMIT = 0.25  # Seconds. A single run within such a limit is simply made again if it misses it.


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


def fitted_to_time(instance: Instance, config: Config, checkpoint: Checkpoint = carry_on) -> Config:
    """The `config` of a single run, with its schedule fitted to its time limit if `config.fits_to_time`.

    Somebody waits for this run, so it is not made several times. A short rehearsal is fitted, and then stretched.
    """
    if not config.fits_to_time:
        return config
    assert config.limits.seconds
    seconds, config = config.limits.seconds, _with_quick_set_up(instance, config, checkpoint)
    rehearsal = finish_within_budget(instance, replace(config, limits=Limits(_rehearsal_time(seconds))), checkpoint)
    if not rehearsal.planned_steps or not rehearsal.tally.steps:
        return config.checked(instance)
    steps = _AIM * seconds * rehearsal.tally.steps / max(rehearsal.seconds, 1e-6)
    return replace(config, search=rehearsal.config.search.fitted_to(instance, steps, rehearsal.planned_steps, True))


def finish_single_run(instance: Instance, config: Config, checkpoint: Checkpoint = carry_on) -> Run:
    """A finished run of `config`, whose schedule is fitted to its time limit if `config.fits_to_time`."""
    if config.fits_to_time and (config.limits.seconds or 0) <= _SHORT_LIMIT:
        return finish_within_budget(instance, _with_quick_set_up(instance, config, checkpoint), checkpoint)
    run = Run(instance, fitted_to_time(instance, config, checkpoint), checkpoint)
    run.finish(checkpoint)
    return run


def _rehearsal_time(limit: float) -> float:
    return min(limit, max(_SHORTEST_REHEARSAL, _REHEARSAL_SHARE * limit))


def _with_quick_set_up(instance: Instance, config: Config, checkpoint: Checkpoint) -> Config:
    """The `config` with a set-up that is short beside its time limit, however slow a user's function is."""
    config.checked(instance)
    if not config.operator.pass_size(instance.n)[1]:
        return config
    context = context_at_start(instance, config, checkpoint)
    seconds = max(_SHORTEST_REHEARSAL, _REHEARSAL_SHARE * (config.limits.seconds or 0))
    return replace(config, search=config.search.calibrated_within(context, seconds))
