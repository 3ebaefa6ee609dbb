"""How long a study will take, and which budget suits it, from a few milliseconds of some of its runs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.config import Config
from solver_core.search.evaluation import FASTEST, shared_level
from solver_core.search.run import Run
from solver_core.studies.design.plan import Plan, PlannedRun
from solver_core.studies.runner import all_cores

DESCENTS = 4  # So many of the slowest operator's fit into a proposed budget.
_TRIAL_SECONDS, _LONGER_SECONDS, _SLOWEST_SECONDS = 0.02, 0.1, 1.0
_OVERHEAD_SECONDS = 0.001  # Setting a run up, and saving it.
_FITTING = 1.7  # What fitting annealing to a time budget takes in all, as a multiple of the budget.
_LEAST_BUDGET = 0.05


class ProposedBudget(NamedTuple):
    """`seconds` a run, because a descent of the `slowest` operator on `instance` takes about `descent` seconds."""

    seconds: float
    slowest: Operator
    instance: str
    descent: float


class _Trials:
    """Brief runs, from which whole ones are foreseen."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint

    def _run(self, instance: Instance, config: Config, seconds: float) -> tuple[Run, bool]:
        """The run, and whether it ended by itself."""
        run = Run(instance, replace(config, limits=replace(config.limits, seconds=seconds)), self._checkpoint)
        return run, run.finish(self._checkpoint).stop_reason != "time limit"

    def _passes(self, instance: Instance, config: Config) -> float:
        """Of a whole run, which are the same at every level. If even the fastest is slow, the usual rival stands in."""
        wanted = config.limits_on(instance).iterations or 1
        for operator in (config.operator, OPERATORS[problem_of(instance).rival]):
            run, ended = self._run(instance, replace(config, operator=operator, evaluation=FASTEST), _LONGER_SECONDS)
            if ended or run.tally.iterations > 2:
                return max(1, run.tally.steps * (1 if ended else wanted / run.tally.iterations))
        return instance.n + 3 * wanted

    def seconds(
        self, instance: Instance, config: Config, fit_cooling: bool = False, trial: float = _TRIAL_SECONDS
    ) -> float:
        """Of one whole run, from a `trial` of so many seconds."""
        search, limits = config.search, config.limits_on(instance)
        fitted = bool(search.fitted and fit_cooling)
        if (search.endless or fitted) and limits.seconds and not (limits.neighbors or limits.iterations):
            return limits.seconds * (_FITTING if fitted else 1)
        run, ended = self._run(instance, config, trial)
        tally = run.tally
        # The shares that the trial has done of each thing that would end the run.
        shares = [tally.neighbors / limits.neighbors] if limits.neighbors else []
        if ended and not (fitted and shares):
            shares.append(1)
        elif run.planned_steps:
            shares += [] if fitted and shares else [tally.steps / run.planned_steps]
        elif limits.iterations and tally.iterations >= 10:
            shares.append(tally.iterations / limits.iterations)
        elif limits.iterations or not search.endless:
            passes = max(tally.steps, tally.neighbors / max(1, config.operator.pass_size(instance.n)[1])) or 0.5
            shares.append(min(0.9, passes / self._passes(instance, config)))
        return min(limits.seconds or math.inf, run.seconds / min(1.0, max(1e-12, *shares)))


def estimated_seconds(
    plan: Plan, instances: Sequence[Instance], workers: int, checkpoint: Checkpoint = carry_on
) -> float:
    """Rough, and without compiling, which it may have to do itself. Sizes between those tried are interpolated."""
    plan, total, trials = plan.settled(instances), 0.0, _Trials(checkpoint)
    for kind in dict.fromkeys(instance.problem for instance in instances):
        alike = sorted((instance for instance in instances if instance.problem == kind), key=lambda i: i.n)
        tried = {instance.n: instance for instance in (alike[0], alike[len(alike) // 2], alike[-1])}
        for operator in plan.operators:
            for search in plan.searches:
                seconds = []
                for instance in tried.values():
                    checkpoint()
                    config = plan.config(PlannedRun(0, instance.name, operator, search, 0, 1), instance)
                    seconds.append(trials.seconds(instance, config, plan.fit_cooling) + 1e-9)
                each = np.exp(np.interp(np.log([i.n for i in alike]), np.log(list(tried)), np.log(seconds)))
                total += float(each.sum()) * _grid_effort(plan)
    return (total * plan.replications + plan.size * _OVERHEAD_SECONDS) / min(workers, all_cores(), plan.size)


def _grid_effort(plan: Plan) -> float:
    """The proposals of all settings, as a multiple of the first one's."""
    efforts = [setting.levels() * setting.delta for setting in plan.settings] or [1]
    return sum(efforts) / efforts[0]


def proposed_budget(plan: Plan, instances: Sequence[Instance], checkpoint: Checkpoint = carry_on) -> ProposedBudget:
    """A round time in which every operator descends several times, on the largest instance of each problem."""
    largest = {i.problem: i for i in sorted(instances, key=lambda i: (i.n, i.data.delta_work(i.n)))}.values()
    trials, level = _Trials(checkpoint), plan.evaluation or shared_level(plan.operators)
    configs = [(instance, Config(operator, evaluation=level)) for instance in largest for operator in plan.operators]
    # The slowest two are tried for longer, since a brief trial may have put them in the wrong order.
    slowest = sorted(configs, key=lambda tried: trials.seconds(*tried))[-2:]
    descents = {tried: trials.seconds(*tried, trial=_SLOWEST_SECONDS) for tried in slowest}
    (instance, config), descent = max(descents.items(), key=lambda found: found[1])
    least = max(_LEAST_BUDGET, DESCENTS * descent)
    steps = (float(f"{digit}e{math.floor(math.log10(least))}") for digit in (1, 2, 3, 5, 10))
    return ProposedBudget(next(step for step in steps if step >= least), config.operator, instance.name, descent)
