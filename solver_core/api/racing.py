"""Tuning and discovery from Python, in one call each."""

from collections.abc import Sequence
from dataclasses import replace

from solver_core.api import arguments
from solver_core.api.arguments import FilePath, Instances, Operators, Searches
from solver_core.api.studies import Study, run_plan
from solver_core.errors import require_whole
from solver_core.library.library import Library
from solver_core.operators.registry import OPERATORS, Operator
from solver_core.preferences import named_operator
from solver_core.problems.registry import KINDS
from solver_core.search.algorithms.base import Search
from solver_core.search.config import MAX_SEED, Limits
from solver_core.studies.design import splitting
from solver_core.studies.design.contender import require_distinct
from solver_core.studies.design.plan import Plan


def _split(
    instances: Instances, test: Instances | None, seed: int, fewest_for_test: int
) -> tuple[splitting.Split, list[str]]:
    """The instances for training and for the test, and a note on each that had to be renamed."""
    require_whole("The seed", seed, 0, MAX_SEED)
    if isinstance(instances, str) and instances in KINDS:
        instances = splitting.usual_instances(instances, Library())
    given, notes = arguments.as_instances(instances, {})
    require_distinct("instance", given)
    if test is None:
        return splitting.split(given, seed, fewest_for_test), notes
    held_out, more_notes = arguments.as_instances(test, {instance.name: instance for instance in given})
    require_distinct("test instance", held_out)
    return splitting.given_split(given, held_out), notes + more_notes


def _grid(
    parts: splitting.Split,
    operators: Sequence[Operator],
    searches: Sequence[Search],
    limits: Limits,
    seed: int,
    replications: int | None,
    evaluation: str | None,
) -> Plan:
    plan = Plan.of_grid(
        [i.name for i in parts.test], operators, searches, seed=seed, budget=arguments.as_limits(limits)
    )
    replications = parts.replications if replications is None else replications
    return replace(plan, replications=replications, evaluation="" if evaluation is None else evaluation)


def tune(
    instances: Instances,
    operators: Operators,
    searches: Searches,
    *,
    out: FilePath,
    limits: Limits,
    runs: int,
    test: Instances | None = None,
    seed: int = 0,
    replications: int | None = None,
    workers: int | None = None,
    evaluation: str | None = None,
    scheduler: str | None = None,
) -> Study:
    """Tune each operator's search by iterated racing, and then compare the winners on instances that it never saw.

    Each operator gets one setting for all the instances, so tune problems apart if each is to have its own. Ctrl+C
    keeps the runs that are made, and the same call then goes on.

    Args:
        instances: As for `run_study`, or the name of a problem, such as "tsp", "qap" or "flowtime". Without `test`,
            they are split in halves. Where a problem has fewer than four, like ones are generated for training.
        operators: One or more, as for `run_study`.
        searches: One or more. The settings given are among the first candidates, and those that have no range stay.
        out: The study's file.
        limits: The budget of each run, in seconds or neighbours.
        runs: How many runs the races may make, for each operator in each search.
        test: The instances that the verdict is about. All of `instances` are then for training.
        seed: Decides the split, the candidates and every run.
        replications: Of the test. By default 8, or 20 if it has a single instance.
        workers: Threads; all cores by default.
        evaluation: As for `run_study`.
        scheduler: The address of a Dask scheduler to send the runs to.

    Returns:
        The finished study. Its `winners` has a contender for each operator and search.

    Raises:
        InputError: No search has anything to tune, an instance is in both parts, or `out` holds another design.
    """
    path, where = arguments.as_path("out", out), arguments.as_workers(workers, scheduler)
    chosen, rivals = arguments.as_searches(searches), arguments.as_operators(operators)
    parts, renamings = _split(instances, test, seed, 0)
    plan = splitting.tuning_plan(_grid(parts, rivals, chosen, limits, seed, replications, evaluation), parts, runs)
    arguments.warn(renamings)
    return run_plan(path, plan, parts.instances, where)


def discover(
    instances: Instances,
    searches: Searches,
    *,
    out: FilePath,
    limits: Limits,
    runs: int,
    test: Instances | None = None,
    seed: int = 0,
    start_from: Operator | str | None = None,
    replications: int | None = None,
    workers: int | None = None,
    evaluation: str | None = None,
    scheduler: str | None = None,
) -> Study:
    """Look for the best operator by iterated racing, and then test it against the classical and the CB operators.

    The test runs on instances that the races never saw, and also shows what each part of the winner adds. Ctrl+C keeps
    the runs that are made, and the same call then goes on.

    Args:
        instances: As for `run_study`, or the name of a problem, such as "tsp", "qap" or "flowtime". Without `test`,
            they are split in halves, and like ones are generated until the test has ten.
        searches: One or more, as for `run_study`. Each gets a winner of its own.
        out: The study's file.
        limits: The budget of each run, in seconds or neighbours.
        runs: How many runs the races may make, for each search.
        test: The instances that the verdict is about. All of `instances` are then for training.
        seed: Decides the split, the candidates and every run.
        start_from: A pattern, a CB operator or a chain to improve. It is then one of the rivals too.
        replications: Of the test. By default 8, or 20 if it has a single instance.
        workers: Threads; all cores by default.
        evaluation: As for `run_study`. Under a time limit, the default is "delta".
        scheduler: The address of a Dask scheduler to send the runs to.

    Returns:
        The finished study. Its `winners` has a contender for each search, whose operator may be a classical one.

    Raises:
        InputError: A search cannot run on the instances, an instance is in both parts, or `out` holds another design.
    """
    path, where = arguments.as_path("out", out), arguments.as_workers(workers, scheduler)
    chosen, parent = arguments.as_searches(searches), None if start_from is None else named_operator(start_from)
    parts, renamings = _split(instances, test, seed, splitting.FEWEST_FOR_DISCOVERY)
    grid = _grid(parts, [OPERATORS["swap"]], chosen, limits, seed, replications, evaluation)
    arguments.warn(renamings)
    return run_plan(path, splitting.discovery_plan(grid, parts, runs, parent), parts.instances, where)
