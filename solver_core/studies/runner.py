"""Runs what a study still lacks, on threads or on a cluster, and saves results as they come."""

import os
import queue
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path

from solver_core.cancellation import Cancelled, Control
from solver_core.errors import InputError, require_whole
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.studies.running import cluster
from solver_core.studies.running.record import RunRecord, execute
from solver_core.studies.storage.plugin_check import runnable
from solver_core.studies.storage.store import StoredStudy
from solver_core.studies.storage.writer import Writer, writing

MAX_WORKERS = 256
BATCH_SECONDS = 0.25
_LOCKED_SECONDS = 2  # A shorter wait for a reader is not worth a word.

# Starts a thread on a function, and returns what waits for its end.
Spawn = Callable[[Callable[[], None]], Callable[[], object]]


def all_cores() -> int:
    """Those that this process may use."""
    return min(MAX_WORKERS, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def check_workers(workers: int) -> None:
    """Refuses a number of workers that is out of range."""
    require_whole("Workers", workers, 1, MAX_WORKERS)


def check_scheduler(address: str) -> None:
    """Lets a wrong address be refused before a study's file is made."""
    if address:
        cluster.connect(address).close()


def _spawn_thread(work: Callable[[], None]) -> Callable[[], object]:
    thread = threading.Thread(target=work)
    thread.start()
    return thread.join


def make_runs(
    path: Path,
    report: Callable[[StoredStudy, list[RunRecord]], None],
    control: Control,
    workers: int,
    scheduler: str = "",
    spawn: Spawn = _spawn_thread,
    notify: Callable[[str], None] = lambda _: None,
    given: Sequence[Operator | Instance] = (),
) -> None:
    """`report` gets the study as it was found: first with no new records, then with each batch once it is saved.

    `notify` is told what the study is waiting for, and "" when that is over. `given` is as for `runnable`.
    """
    check_workers(workers)
    with writing(path) as writer:
        study = writer.study
        live = runnable(study, given) if study.pending() else study
        report(study, [])
        if scheduler:
            batches = cluster.on_cluster(live, control, scheduler, notify)
        else:
            batches = _on_threads(live, control, workers, spawn)
        saver = _Saver(writer, report, notify)
        try:
            with closing(batches):
                for batch in batches:
                    saver.add(batch)
                    if writer.displaced:
                        control.cancel()
        except InputError:  # The cluster has failed, but what it made is good.
            saver.finish(control)
            raise
        saver.finish(control)


class _Saver:
    def __init__(
        self, writer: Writer, report: Callable[[StoredStudy, list[RunRecord]], None], notify: Callable[[str], None]
    ) -> None:
        self._writer, self._report, self._notify = writer, report, notify
        self._last_saved, self._told = time.monotonic(), False

    def add(self, batch: list[RunRecord]) -> None:
        writer = self._writer
        writer.unsaved += batch
        if saved := writer.save():
            self._report(writer.study, [record._replace(solution="", trace=b"") for record in saved])
        if not writer.unsaved:
            self._last_saved = time.monotonic()
        locked = time.monotonic() - self._last_saved > _LOCKED_SECONDS and not writer.displaced
        if locked != self._told:
            self._told = locked
            waiting = f"Another program has {writer.study.path.name} open. Finished runs are kept until it lets go."
            self._notify(waiting if locked else "")

    def finish(self, control: Control) -> None:
        writer, path = self._writer, self._writer.study.path
        while writer.unsaved and not writer.displaced and not (control.cancelled and self._told):
            self.add([])
        if writer.displaced:
            raise InputError(f"{path} was moved, deleted or replaced while the study ran. {writer.rescue()}")
        if writer.unsaved:
            raise InputError(f"Another program keeps {path} locked, so it lacks the last runs. {writer.rescue()}")


def _on_threads(
    study: StoredStudy, control: Control, workers: int, spawn: Spawn
) -> Generator[list[RunRecord], None, None]:
    numbers, turn = iter(pending := study.pending()), threading.Lock()
    finished: queue.SimpleQueue[RunRecord] = queue.SimpleQueue()
    ended, faults = threading.Semaphore(0), list[Exception]()

    def next_number() -> int | None:
        control.checkpoint()
        with turn:
            return None if faults else next(numbers, None)

    def work() -> None:
        try:
            for number in iter(next_number, None):
                task = study.plan.task(number)
                instance = study.instances[task.instance]
                config = study.plan.config(task, instance)
                finished.put(execute(number, instance, config, study.plan.fit_cooling, control.checkpoint))
        except Cancelled:
            pass
        except Exception as error:  # A run's own failure is in its record, so this one is ours.
            faults.append(error)
        finally:
            ended.release()

    waits = [spawn(work) for _ in range(min(workers, len(pending)))]
    working = len(waits)
    try:
        while working:
            deadline = time.monotonic() + BATCH_SECONDS
            while working and ended.acquire(timeout=max(0, deadline - time.monotonic())):
                working -= 1
            yield [finished.get() for _ in range(finished.qsize())]
        if faults:
            raise faults[0]
    finally:
        if working:
            control.cancel()
        for wait in waits:
            wait()
