"""Replays a study's stored runs, to see whether each comes out as it is recorded."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from solver_core.cancellation import Control
from solver_core.errors import InputError, require_whole
from solver_core.formats.text import counted
from solver_core.rng import derive_seed, shuffled
from solver_core.search.config import Config
from solver_core.search.replay import replay_config
from solver_core.studies.design.contender import contender_from_json, contender_key
from solver_core.studies.design.plan import MAX_RUNS
from solver_core.studies.running.record import Job, RunRecord
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage.plugin_check import Given, runnable
from solver_core.studies.storage.store import RaceRun, StoredStudy

_SHOWN = 10


class Verification(NamedTuple):
    """The outcome of replaying a study: counts of `stored` and `replayed` runs, and a sentence for each fault."""

    stored: int
    replayed: int
    faults: list[str]

    def __str__(self) -> str:
        sample = "" if self.replayed == self.stored else f", a sample of the {self.stored:,} that are stored"
        if not self.faults:
            return f"Every run agrees with its record. Replayed: {counted(self.replayed, 'run')}{sample}."
        more = [f"…and {len(self.faults) - _SHOWN:,} more."] if len(self.faults) > _SHOWN else []
        head = f"Runs that disagree with their records: {len(self.faults):,} of {self.replayed:,}{sample}."
        return "\n".join([head, *self.faults[:_SHOWN], *more])


def verify(
    study: StoredStudy,
    workers: Workers,
    control: Control,
    sample: int | None = None,
    report: Callable[[int, int], None] = lambda done, count: None,
    given: Given = (),
) -> Verification:
    """Replay every finished run of a `study`, those of its races too, or a `sample` of so many that its seed chooses.

    A run that the clock ended is replayed to the neighbours that it had. `report` is told how many are done, and of how
    many. `given` has objects of the user's code that come before the loaded ones.
    """
    made: list[RunRecord | RaceRun] = [*study.records, *study.race_runs]
    stored = [run for run in made if not run.error]
    if not stored:
        raise InputError(f"{study.path} has no finished run to replay.")
    chosen = stored
    if sample is not None:
        require_whole("The sample", sample, 1, 2 * MAX_RUNS)
        places = shuffled(len(stored), derive_seed("sample", study.plan.seed))[:sample]
        chosen = [stored[place] for place in sorted(places)]
    live = runnable(replace(study, records=[]), given)  # Without records, every run needs its code.
    waiting: dict[int, RunRecord | RaceRun] = {}
    faults, done = list[str](), 0
    report(done, len(chosen))
    with (
        workers.ready(control, lambda _: None) as run_jobs,
        closing(run_jobs(_jobs(study, live, chosen, waiting))) as batches,
    ):
        for batch in batches:
            faults += filter(None, (_fault(study, waiting.pop(replayed.number), replayed) for replayed in batch))
            done += len(batch)
            report(done, len(chosen))
    control.checkpoint()
    return Verification(len(stored), done, sorted(faults))


def _jobs(
    study: StoredStudy, live: StoredStudy, runs: Sequence[RunRecord | RaceRun], waiting: dict[int, RunRecord | RaceRun]
) -> Iterator[Job]:
    """A job for each of these `runs`, which waits under the job's number. `live` is the study with its users' code."""
    with_solutions = study.in_full(run for run in runs if isinstance(run, RunRecord))
    with_code = {contender.operator.key: contender.operator for contender in live.plan.contenders}
    for number, run in enumerate(runs):
        if isinstance(run, RunRecord):
            waiting[number] = next(with_solutions)
            yield Job(number, *live.replay(run), fit_cooling=False)
            continue
        waiting[number], plan, instance = run, live.plan, live.instances[run.instance]
        contender = contender_from_json(json.loads(run.definition))
        search = RunRecord(0, 0, delta=run.delta, alpha=run.alpha).as_fitted(plan.search_of(contender, instance))
        operator = with_code.get(contender.operator.key, contender.operator)
        config = Config(operator, search, contender.start, run.seed, plan.limits_of(search), plan.level)
        yield Job(number, instance, replay_config(config, run.stop_reason, run.neighbors), fit_cooling=False)


def _fault(study: StoredStudy, stored: RunRecord | RaceRun, replayed: RunRecord) -> str:
    """A sentence on how a replay differs from the `stored` run, or "" if it does not."""
    compared = {"seed": "seed", "cost": "cost"}
    if stored.neighbors:  # A run that the clock ended at once cannot be replayed to fewer than one.
        compared["neighbors"] = "NNG"
    if isinstance(stored, RunRecord):
        task = study.plan.task(stored.number)
        where = f"{task.instance}, {contender_key(task.contender)}, replication {task.replication}"
        compared |= {"start_cost": "start cost", "moves": "moves"}
    else:
        where = f"{stored.instance}, {stored.contender}, race {stored.race}"
    if replayed.error:
        return f"{where}: the replay failed with: {replayed.error}"
    for name, words in compared.items():
        if (was := getattr(stored, name)) != (now := getattr(replayed, name)):
            return f"{where}: the {words} is {now:,} in the replay, and {was:,} in the file."
    if isinstance(stored, RunRecord) and stored.solution != replayed.solution:
        return f"{where}: the solution is not the one in the file."
    return ""
