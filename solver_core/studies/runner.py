"""Makes the runs that a study's file lacks, those of its races first, and saves them as they come."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from solver_core.cancellation import Control
from solver_core.errors import InputError
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.studies.contenders_by_racing import Standing, StudyRaces
from solver_core.studies.design.contender import variant_of
from solver_core.studies.design.plan import Plan
from solver_core.studies.running.record import Job, RunRecord
from solver_core.studies.running.workers import BATCH_SECONDS, RunJobs, Workers
from solver_core.studies.storage.plugin_check import runnable
from solver_core.studies.storage.store import StoredStudy
from solver_core.studies.storage.writer import Made, Writer, writing

_LOCKED_SECONDS = 2  # A shorter wait for a reader is not worth a word.


class Progress(NamedTuple):
    """How far a `study` is: `done` of `size` runs are saved, those of its races included.

    `records` are those of its own runs that were saved just now. `standings` are empty unless races are going on.
    """

    study: StoredStudy
    records: list[RunRecord]
    done: int
    size: int
    standings: Sequence[Standing] = ()


def make_runs(
    path: Path,
    report: Callable[[Progress], None],
    control: Control,
    workers: Workers,
    notify: Callable[[str], None] = lambda _: None,
    given: Sequence[Operator | Instance] = (),
) -> None:
    """Make and save every run that the study at `path` lacks, until `control` is cancelled.

    `report` is told the progress at once, and again whenever runs have been saved. `notify` is told what the study is
    waiting for, and "" when that is over. `given` has objects of the user's code that come before the loaded ones.
    """
    with writing(path) as writer:
        live = runnable(writer.study, given) if writer.study.pending() else writer.study
        sitting = _Sitting(writer, report, notify, control)
        try:
            with workers.ready(control, notify) as run_jobs:
                if live.plan.is_racing:
                    live = replace(live, plan=sitting.race(StudyRaces(live), run_jobs) or live.plan)
                if not live.plan.is_racing:
                    sitting.run(run_jobs, (_job(live, number) for number in live.pending()))
        except InputError:  # The cluster or the races have failed, but the runs that were made are good.
            sitting.finish()
            raise
        sitting.finish()


def _job(study: StoredStudy, number: int) -> Job:
    plan, task = study.plan, study.plan.task(number)
    instance = study.instances[task.instance]
    fitted_to_time = bool(plan.fit_cooling and plan.budget.seconds and task.contender.search.fitted)
    has_rivals = len(plan.contenders) > 1 and not variant_of(task.contender)
    return Job(number, instance, plan.config(task, instance), plan.fit_cooling, fitted_to_time and has_rivals)


class _Sitting:
    """One stretch of making runs. It saves them four times a second, and reports each time."""

    def __init__(
        self, writer: Writer, report: Callable[[Progress], None], notify: Callable[[str], None], control: Control
    ) -> None:
        self._writer, self._report, self._notify, self._control = writer, report, notify, control
        self._last_tried = self._last_saved = time.monotonic()
        self._told_locked = False
        self._races: StudyRaces | None = None
        study = writer.study
        raced = sum(not run.error for run in study.race_runs) if study.plan.is_racing else study.plan.race_runs
        self._done = raced + sum(not record.error for record in study.records)
        self._tell([])

    def run(self, run_jobs: RunJobs, jobs: Iterable[Job], kept: Callable[[RunRecord], Made] | None = None) -> None:
        """Make the runs of these `jobs`. `kept` turns a record into what is saved, if that is something else."""
        with closing(run_jobs(jobs)) as batches:
            for batch in batches:
                self._writer.unsaved += map(kept, batch) if kept else batch
                if time.monotonic() - self._last_tried >= BATCH_SECONDS / 2:
                    self._save()
                if self._writer.displaced:
                    self._control.cancel()

    def race(self, races: StudyRaces, run_jobs: RunJobs) -> Plan | None:
        """Run the `races` to their end, and store the plan that they lead to. Returns None if it is cancelled first."""
        self._races = races
        while not races.over:
            if jobs := races.next_jobs():
                self.run(run_jobs, jobs, races.take)
            if self._control.cancelled:
                return None
            races.advance()
        plan = races.plan()
        self.finish()
        while not self._writer.change_plan(plan):
            if self._control.cancelled or self._writer.displaced:
                return None
        self._races, self._done = None, plan.race_runs
        self._tell([])
        return plan

    def _tell(self, records: list[RunRecord]) -> None:
        study, standings = self._writer.study, self._races.standings() if self._races else ()
        self._report(Progress(study, records, self._done, study.plan.race_runs + study.plan.size, standings))

    def _save(self) -> None:
        writer, self._last_tried = self._writer, time.monotonic()
        if saved := writer.save():
            self._done += len(saved)
            self._tell([run._replace(solution="", trace=b"") for run in saved if isinstance(run, RunRecord)])
        if not writer.unsaved:
            self._last_saved = time.monotonic()
        locked = time.monotonic() - self._last_saved > _LOCKED_SECONDS and not writer.displaced
        if locked != self._told_locked:
            self._told_locked = locked
            waiting = f"Another program has {writer.study.path.name} open. Finished runs are kept until it lets go."
            self._notify(waiting if locked else "")

    def finish(self) -> None:
        """Save what is left. If the file is gone, or stays locked after a stop, rescue the runs and raise an error."""
        writer, path = self._writer, self._writer.study.path
        while writer.unsaved and not writer.displaced and not (self._control.cancelled and self._told_locked):
            self._save()
        if writer.displaced:
            raise InputError(f"{path} was moved, deleted or replaced while the study ran. {writer.rescue()}")
        if writer.unsaved:
            raise InputError(f"Another program keeps {path} locked, so it lacks the last runs. {writer.rescue()}")
