"""Runs that differ only in their seeds, side by side on threads. They share nothing, so the best can be replayed."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.problems.instance import Instance
from solver_core.rng import derive_seed
from solver_core.search.budget import fitted_to_time
from solver_core.search.config import Config
from solver_core.search.engine.run_state import STOPPED, TARGET
from solver_core.search.run import Run
from solver_core.supervision import supervised

T = TypeVar("T")
U = TypeVar("U")
_SEEDS = 10**9  # Few enough digits to type.


def further_configs(config: Config, workers: int) -> list[Config]:
    """The runs of all `workers` but the first, which makes that of `config` itself."""
    return [replace(config, seed=derive_seed("worker", config.seed, k) % _SEEDS) for k in range(1, workers)]


def side_by_side(jobs: Sequence[Callable[[], T]], stop: Callable[[], object]) -> list[T]:
    """Do the first of the `jobs` on this thread, and each other on its own. If one fails, `stop` must end the rest."""

    def stopping_all_on_failure(job: Callable[[], U]) -> U:
        try:
            return job()
        except BaseException:
            stop()
            raise

    with ThreadPoolExecutor(len(jobs)) as pool:
        others = [pool.submit(stopping_all_on_failure, supervised(job)) for job in jobs[1:]]
        return stopping_all_on_failure(lambda: [jobs[0](), *(other.result() for other in others)])


def merit(run: Run) -> tuple[int, bool]:
    """What ranks finished runs, the best first: the cost, and then whether a run came to its own end."""
    return run.tally.best_cost, run.tally.status == STOPPED


def best_of_workers(instance: Instance, config: Config, workers: int, checkpoint: Checkpoint = carry_on) -> Run:
    """The best finished run of so many `workers`. Each has all the limits, and one that reaches the target ends all."""
    config, enough = fitted_to_time(instance, config, checkpoint), threading.Event()
    Run(instance, config, checkpoint)  # So that what the runs share is made only once.

    def finished(own: Config) -> Run:
        run = Run(instance, own, checkpoint)
        while not run.finished and not enough.is_set():
            checkpoint()
            run.hurry()
        if run.tally.status == TARGET:
            enough.set()
        run.stop()
        return run

    jobs = [partial(finished, own) for own in (config, *further_configs(config, workers))]
    return min(side_by_side(jobs, enough.set), key=merit)
