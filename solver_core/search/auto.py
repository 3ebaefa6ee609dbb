"""Find the best: the settings that did best on each kind of problem, in the measurements of docs/performance.md."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError
from solver_core.operators.registry import OPERATORS, Operator, find_operator
from solver_core.problems.instance import Instance
from solver_core.problems.registry import problem_of
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.ils import IteratedSearch
from solver_core.search.algorithms.tabu import TabuSearch
from solver_core.search.bounds import unbeatable_cost
from solver_core.search.budget import finish_within_budget
from solver_core.search.config import Config, Limits, caps_work
from solver_core.search.engine.work_estimates import delta_work
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run

AUTO = "auto"
DEFAULT_SECONDS = 10.0
_BOUNDING = 0.1  # The share of a time limit that finding a bound may take besides.
_TRIALS = 0.2  # The share of the budget that the trials on a user's problem aim at.
_FEWEST_IN_A_TRIAL = 3000  # Neighbours. Annealing's calibration alone takes 1,000.
_TRIED_OPERATORS = ("swap", "insertion", "reversal")
_WITHOUT_TRIALS = "swap+insertion"
_TRIED_SEARCHES = (IteratedSearch(), TabuSearch(), Annealing())


def choose(
    instance: Instance,
    operator: Operator | None = None,
    limits: Limits = Limits(),  # noqa: B008
    seed: int = 0,
    checkpoint: Checkpoint = carry_on,
) -> Config:
    """The settings to solve an `instance` with, keeping the `operator` if one is given.

    Without a limit on time, neighbours or iterations, the run gets DEFAULT_SECONDS. If time is its only such limit, the
    settings suit that time, and a cost that cannot be beaten becomes the target. On a problem that has no recipes, such
    as a user's own, this makes short trials, and the limits that it returns are what they left.
    """
    if not caps_work(limits) and not limits.iterations:
        limits = replace(limits, seconds=DEFAULT_SECONDS)
    # Under other limits the choice is part of a seeded run, and stays as it always was.
    seconds = None if limits.neighbors or limits.iterations else limits.seconds
    problem = problem_of(instance)
    recipes = problem.recipes(instance.data)
    if seconds:
        recipes = [*problem.timed_recipes(instance.data, seconds), *recipes]
        targets = limits.target, unbeatable_cost(instance, _BOUNDING * seconds, checkpoint)
        limits = replace(limits, target=max((cost for cost in targets if cost is not None), default=None))
    if recipes:
        wanted = [
            Config(operator or find_operator(key), SEARCHES[search].with_values(**settings), start, seed, limits)
            for key, search, start, settings in recipes
        ]
        return next(_runnable(instance, wanted))
    operators = [operator] if operator else map(find_operator, _TRIED_OPERATORS)
    tried = [Config(each, search, "random", seed, limits) for each in operators for search in _TRIED_SEARCHES]
    adaptive = Config(OPERATORS["adaptive"], Annealing(), "random", seed, limits)
    configs = list(_runnable(instance, [adaptive, *tried] if seconds and not operator else tried))
    if _too_slow_for_trials(instance, configs):
        # Annealing needs no whole pass to make a move, and there is no time to learn.
        untried = replace(adaptive, operator=operator or find_operator(_WITHOUT_TRIALS))
        return next(_runnable(instance, [untried, *configs]))
    return _best_in_trials(instance, configs, checkpoint)


def _too_slow_for_trials(instance: Instance, configs: list[Config]) -> bool:
    """Whether a trial's share of the time limit would allow too few neighbours to tell anything."""
    seconds = configs[0].limits.seconds
    if not seconds or configs[0].limits.neighbors:
        return False
    return seconds * _TRIALS / len(configs) * 1e9 < _FEWEST_IN_A_TRIAL * delta_work(instance, configs[0].operator)


def _runnable(instance: Instance, configs: list[Config]) -> Iterator[Config]:
    """Yield the `configs` that can run on the instance. If there is none, raise the first one's refusal."""
    found = False
    for config in configs:
        with suppress(InputError):
            config.checked(instance)
            found = True
            yield config
    if not found:
        configs[0].checked(instance)


def _best_in_trials(instance: Instance, configs: list[Config], checkpoint: Checkpoint) -> Config:
    """Try each of the `configs` briefly, and return the best with what is left of the budget that they share."""
    whole = configs[0].limits

    def share(part: float) -> Limits:
        neighbors, iterations = (count and max(1, int(count * part)) for count in (whole.neighbors, whole.iterations))
        return Limits(whole.seconds and whole.seconds * part, neighbors, whole.target, iterations)

    for config in configs:  # Compiling is no part of the budget.
        Run(instance, config, checkpoint)
    # Adaptive CB must learn before it pays, and is the better guess, so a rival has to beat a much longer run of it.
    weights = [len(configs) - 1 if config.operator.learns and configs[1:] else 1 for config in configs]
    began, parts = time.perf_counter(), [_TRIALS * weight / sum(weights) for weight in weights]
    runs = [
        (finish_within_budget(instance, replace(config, limits=share(part)), checkpoint), part)
        for config, part in zip(configs, parts, strict=True)
    ]
    left = max(0.5, 1 - (time.perf_counter() - began) / whole.seconds) if whole.seconds else 1 - _TRIALS
    best, part = min(runs, key=lambda trial: trial[0].tally.best_cost)
    search = best.config.search
    if best.planned_steps:  # A schedule is stretched over what is left.
        search = search.fitted_to(instance, best.tally.steps * left / part, best.planned_steps, True)
    return replace(best.config, search=search, limits=share(left))
