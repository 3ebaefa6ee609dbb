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
from solver_core.search.algorithms.annealing import CoolingSchedule
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Config
from solver_core.search.evaluation import FASTEST, shared_level
from solver_core.search.run import Run
from solver_core.studies.design.contender import Contender
from solver_core.studies.design.plan import FACTORIAL, Plan, PlannedRun
from solver_core.studies.design.races import MOST_RUNS
from solver_core.studies.running.record import SHORTER_COOLINGS
from solver_core.studies.running.workers import all_cores

DESCENTS = 4  # So many of the slowest operator's fit into a proposed budget.
_TRIAL_SECONDS, _LONGER_SECONDS, _SLOWEST_SECONDS = 0.02, 0.1, 1.0
_OVERHEAD_SECONDS = 0.001  # Setting a run up, and saving it.
FITTING = 1.7  # What fitting annealing to a time budget takes in all, as a multiple of the budget.
_LEAST_BUDGET = 0.05
_RUN_SECONDS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5)
_RACING_OVERHEAD = 0.003  # Seconds a run, with waiting for the slowest of a step.
_PILOT_SECONDS = 0.015  # Annealing's pilot run and calibration, which a short budget does not shorten.
_FEWEST_RACE_RUNS, _USUAL_RACE_RUNS = 200, 3000
_DISCOVERY_TEST_RUNS = 1400  # Ten rivals, the winner and its variants, eight times on ten instances.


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
        """About how many passes a whole run makes. If even the fastest level is slow, the usual rival stands in."""
        wanted = config.limits_on(instance).iterations or 1
        for operator in (config.operator, OPERATORS[problem_of(instance).rival]):
            run, ended = self._run(instance, replace(config, operator=operator, evaluation=FASTEST), _LONGER_SECONDS)
            if ended or run.tally.iterations > 2:
                return max(1, run.tally.steps * (1 if ended else wanted / run.tally.iterations))
        return instance.n + 3 * wanted

    def seconds(
        self, instance: Instance, config: Config, fit_cooling: bool = False, trial: float = _TRIAL_SECONDS
    ) -> float:
        """About how many seconds a whole run takes, judged by a `trial` of so many seconds."""
        search, limits = config.search, config.limits_on(instance)
        fitted = bool(search.fitted and fit_cooling)
        if (search.endless or fitted) and limits.seconds and not (limits.neighbors or limits.iterations):
            return limits.seconds * (FITTING if fitted else 1)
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
    """About how long a study takes with so many `workers`, races included and compiling not.

    It tries the smallest, the middle and the largest of each problem's `instances`, and interpolates between those.
    """
    plan, total, trials = plan.settled(instances), 0.0, _Trials(checkpoint)
    for kind in dict.fromkeys(instance.problem for instance in instances):
        alike = sorted((instance for instance in instances if instance.problem == kind), key=lambda i: i.n)
        tried = {instance.n: instance for instance in (alike[0], alike[len(alike) // 2], alike[-1])}
        for contender, weight in _standing_for_all(plan).items():
            seconds = []
            for instance in tried.values():
                checkpoint()
                config = plan.config(PlannedRun(0, instance.name, contender, 0, 1), instance)
                seconds.append(trials.seconds(instance, config, plan.fit_cooling) + 1e-9)
            each = np.exp(np.interp(np.log([i.n for i in alike]), np.log(list(tried)), np.log(seconds)))
            total += float(each.sum()) * weight
    mean = total / (len(instances) * len(plan.contenders)) + _OVERHEAD_SECONDS
    runs = plan.size + plan.race_runs
    return mean * runs / min(workers, all_cores(), runs)


def _standing_for_all(plan: Plan) -> dict[Contender, float]:
    """The contenders to try, each with the multiple of its time that it stands for."""
    if plan.compares != FACTORIAL:
        cools_faster = plan.fit_cooling and plan.budget.seconds and len(plan.contenders) > 1 and not plan.races
        more = sum(SHORTER_COOLINGS) / FITTING if cools_faster else 0
        return {contender: 1 + (more if contender.search.fitted else 0) for contender in plan.contenders}

    def proposals(contender: Contender) -> float:
        schedule = CoolingSchedule(**contender.search.values())
        return schedule.levels() * schedule.delta

    by_operator = ([c for c in plan.contenders if c.operator == operator] for operator in plan.operators)
    return {own[0]: sum(map(proposals, own)) / proposals(own[0]) for own in by_operator}


def discovery_budget(wait: float, workers: int, search: Search, seconds: float | None = None) -> tuple[float, int]:
    """The seconds of a run and the runs of the races, for a discovery that is to take about `wait` seconds in all.

    Unless the `seconds` are given, they are a round number that leaves the races some thousands of runs.
    """
    work = wait * min(workers, all_cores())
    if seconds is None:
        roughly = work / (FITTING if search.fitted else 1) / (_USUAL_RACE_RUNS + _DISCOVERY_TEST_RUNS)
        seconds = max((step for step in _RUN_SECONDS if step <= 1.2 * roughly), default=_RUN_SECONDS[0])
    runs = work / _racing_run_seconds(seconds, search) - _DISCOVERY_TEST_RUNS
    return seconds, min(MOST_RUNS, max(_FEWEST_RACE_RUNS, int(float(f"{runs:.2g}"))))


def discovery_seconds(seconds: float, runs: int, workers: int, search: Search) -> float:
    """About how long a discovery takes, with races of so many `runs` of so many `seconds` each."""
    return _racing_run_seconds(seconds, search) * (runs + _DISCOVERY_TEST_RUNS) / min(workers, all_cores())


def _racing_run_seconds(budget: float, search: Search) -> float:
    """About how long a run of a discovery keeps its worker, if it has a `budget` of so many seconds."""
    spent = budget + _RACING_OVERHEAD
    return FITTING * spent + _PILOT_SECONDS if search.fitted else spent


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
