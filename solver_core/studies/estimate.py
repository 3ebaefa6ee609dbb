"""How long a study will take, from a few milliseconds of some of its runs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.search.run import Run
from solver_core.studies.plan import Plan, PlannedRun

_TRIAL_SECONDS = 0.02
_OVERHEAD_SECONDS = 0.001  # Setting a run up, and saving it.


def _run_seconds(instance: Instance, config: Config, fit_cooling: bool, checkpoint: Checkpoint) -> float:
    search, limits = config.search, config.limits
    fills_budget = search.endless or (search.fitted and fit_cooling)
    if fills_budget and limits.seconds and not (limits.neighbors or limits.iterations):
        return limits.seconds
    run = Run(instance, replace(config, limits=replace(limits, seconds=_TRIAL_SECONDS)), checkpoint)
    ended, tally = run.finish(checkpoint).stop_reason != "time limit", run.tally
    # The shares that the trial has done of each thing that would end the run.
    shares = [tally.neighbors / limits.neighbors] if limits.neighbors else []
    if search.endless and (limits.iterations or not shares):
        shares.append(max(0.5, tally.iterations) / (limits.iterations or search.default_iterations(instance)))
    elif not (fills_budget and shares):
        steps = run.planned_steps or max(instance.n, 2 * tally.steps)  # A descent takes about n passes.
        shares.append(1 if ended else max(0.5, tally.steps) / steps)
    return min(limits.seconds or math.inf, run.seconds / min(1.0, max(1e-12, *shares)))


def estimated_seconds(
    plan: Plan, instances: Sequence[Instance], workers: int, checkpoint: Checkpoint = carry_on
) -> float:
    """Rough, and without compiling, which it may have to do itself. Sizes between those tried are interpolated."""
    plan, total = plan.settled(instances), 0.0
    for kind in dict.fromkeys(instance.problem for instance in instances):
        alike = sorted((instance for instance in instances if instance.problem == kind), key=lambda i: i.n)
        tried = {instance.n: instance for instance in (alike[0], alike[len(alike) // 2], alike[-1])}
        for operator in plan.operators:
            for search in plan.searches:
                seconds = []
                for instance in tried.values():
                    checkpoint()
                    config = plan.config(PlannedRun(0, instance.name, operator, search, 0, 1), instance)
                    seconds.append(_run_seconds(instance, config, plan.fit_cooling, checkpoint) + 1e-9)
                each = np.exp(np.interp(np.log([i.n for i in alike]), np.log(list(tried)), np.log(seconds)))
                total += float(each.sum()) * _grid_effort(plan)
    return (total * plan.replications + plan.size * _OVERHEAD_SECONDS) / min(workers, plan.size)


def _grid_effort(plan: Plan) -> float:
    """The proposals of all settings, as a multiple of the first one's."""
    efforts = [setting.levels() * setting.delta for setting in plan.settings] or [1]
    return sum(efforts) / efforts[0]
