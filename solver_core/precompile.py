"""Makes kernels before they are needed, by preparing runs that between them use every one."""

import multiprocessing
import queue
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from solver_core.analysis.landscape.sampling import Walks, blind_walks
from solver_core.cancellation import carry_on
from solver_core.errors import InputError
from solver_core.jit import bind, loader
from solver_core.operators.registry import OPERATORS, Operator, find_operator
from solver_core.operators.user_operator import UserOperator
from solver_core.problems.custom.data import CustomData
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS, problem_of
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.ils import REBUILD, IteratedSearch
from solver_core.search.algorithms.memetic import CROSSOVERS, IMPROVEMENTS, Memetic
from solver_core.search.bounds import lowest_of_all
from solver_core.search.config import Config
from solver_core.search.evaluation import FULL
from solver_core.search.registry import SEARCHES
from solver_core.search.run import Run
from solver_core.studies.running.workers import all_cores
from solver_core.user_code import Source

_EVERY_SCAN = "pattern:2-:a/1,0-,1:CBA/1,1-:BA/1-2,1-2:ab/1,1,1:BCA"  # An alternative for each scan of a pattern.
# Besides the presets, these reach kernels of their own.
_CUSTOM = ("cb:3:both:2", "cb:2:both:1:each", "cb:2:both:1:all", "cb:3:both:2:all", "cb2+cb1", _EVERY_SCAN)
_LIKELY = ("cb2", "swap", "cb1", "insertion", "reversal")
_MAX_PROCESSES = 4


def _zero() -> int:
    return 0


class _NoCode:
    """Stands in for a plug-in's function."""

    work, waits = 1, False

    def __init__(self) -> None:
        self.function, self.routine = _zero, bind(_zero)

    def fault_on(self, order: np.ndarray, positions: list[int]) -> InputError:
        raise NotImplementedError


def _preparations(likely: bool) -> list[Callable[[], object]]:
    """Calls that between them bind every built-in kernel, or only the `likely` ones."""
    samples = [data for problem in PROBLEMS.values() for data in problem.samples()[: 1 if likely else None]]
    operators: list[Operator] = [find_operator(key) for key in (_LIKELY if likely else (*OPERATORS, *_CUSTOM))]
    searches = [*SEARCHES.values(), Annealing(unit="auto"), IteratedSearch(kick="swap"), IteratedSearch(kick=REBUILD)]
    searches.append(Memetic(improve="focused"))
    if not likely:
        samples.append(CustomData(size=8, code=_NoCode()))
        operators.append(UserOperator("own", 2, "", Source("", "", ""), _NoCode()))
    found: list[Callable[[], object]] = [partial(lowest_of_all, Instance("sample", samples[0]), carry_on)]
    for instance in (Instance("sample", data) for data in samples):
        chosen = [search for search in searches if search.scans or not search.makes_passes or not likely]
        # Only a search's own loop differs between those that iterate, so one operator serves for them.
        configs = [Config(o, s) for o in operators for s in chosen if o is operators[0] or not (s.endless and s.scans)]
        configs += [Config(start=start) for start in problem_of(instance).starts]
        if not likely:
            configs += [Config(o, SEARCHES[key], evaluation=FULL) for o in operators for key in ("ls", "sa")]
            configs += [Config(search=Memetic(crossover=key, improve="none")) for key in CROSSOVERS]
            configs += [Config(search=Memetic(improve=key)) for key in IMPROVEMENTS]
            found += [partial(blind_walks, instance, operator, 0, Walks(0, 0), carry_on) for operator in operators]
        found += [partial(Run, instance, config) for config in configs]
    return found


def _prepare(share: int, shares: int, likely: bool, ship: Path | None, step: Callable[[int], object]) -> None:
    """Compile one process's share of the kernels, starting at its own stretch of samples, which have much in common.

    It then helps with the others' stretches from their ends, and finds in the cache what they have done.
    """
    if ship:
        loader.ship_into(ship)
    runs = list(enumerate(_preparations(likely)))
    start, stop = len(runs) * share // shares, len(runs) * (share + 1) // shares
    for number, prepare in runs[start:stop] + (runs[stop:] + runs[:start])[::-1]:
        with suppress(InputError):  # Such as a pass that is too large on this sample.
            prepare()
        step(number)


def precompile(report: Callable[[int, int], object], likely: bool = False, ship: Path | None = None) -> None:
    """Compile every built-in kernel, or only the `likely` ones.

    `report` is told the steps done, and those in all. `ship` is a folder for every processor level's kernels.
    """
    shares = 1 if likely or getattr(sys, "frozen", False) else min(_MAX_PROCESSES, all_cores())
    context, total, done = multiprocessing.get_context("spawn"), len(_preparations(likely)), set[int]()

    def step(number: int) -> None:
        done.add(number)
        report(len(done), total)

    if shares == 1:
        _prepare(0, 1, likely, ship, step)
        return
    steps = context.Queue()
    workers = [context.Process(target=_prepare, args=(k, shares, likely, ship, steps.put)) for k in range(shares)]
    for worker in workers:
        worker.daemon = True
        worker.start()
    while any(worker.is_alive() for worker in workers):
        with suppress(queue.Empty):
            step(steps.get(timeout=0.1))
    if any(worker.exitcode for worker in workers):
        raise InputError("Compiling failed, for the reason above.")
