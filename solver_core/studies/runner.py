"""Runs what a study still lacks, on threads or on a cluster, and saves results as they come."""

import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from pathlib import Path

from solver_core.errors import require_whole
from solver_core.stopping import Cancelled, Control
from solver_core.studies.record import Record, execute
from solver_core.studies.store import Study, writing

MAX_WORKERS = 256
BATCH_SECONDS = 0.25

# Starts a thread on a function, and returns what waits for its end.
Spawn = Callable[[Callable[[], None]], Callable[[], object]]
Batches = Generator[list[Record], None, None]


def all_cores() -> int:
    return min(MAX_WORKERS, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def check_workers(workers: int) -> None:
    require_whole("Workers", workers, 1, MAX_WORKERS)


def check_scheduler(address: str) -> None:
    """Lets a wrong address be refused before a study's file is made."""
    if address:
        from solver_core.studies.cluster import connect

        connect(address).close()


def _spawn_thread(work: Callable[[], None]) -> Callable[[], object]:
    thread = threading.Thread(target=work)
    thread.start()
    return thread.join


def run_study(
    path: Path,
    report: Callable[[Study, list[Record]], None],
    control: Control,
    workers: int,
    scheduler: str = "",
    spawn: Spawn = _spawn_thread,
) -> None:
    """`report` gets the study as it was found: first with no new records, then with each batch once it is saved."""
    check_workers(workers)
    with writing(path) as writer:
        study = writer.study
        report(study, [])
        if scheduler:
            from solver_core.studies.cluster import on_cluster

            batches = on_cluster(study, control, scheduler)
        else:
            batches = _on_threads(study, control, workers, spawn)
        with closing(batches):
            for batch in batches:
                if batch:
                    writer.save(batch)
                    report(study, batch)


def _on_threads(study: Study, control: Control, workers: int, spawn: Spawn) -> Batches:
    pending = deque(study.pending())
    finished: queue.SimpleQueue[Record] = queue.SimpleQueue()
    ended = threading.Semaphore(0)

    def work() -> None:
        try:
            with suppress(Cancelled, IndexError):  # The second says that no run is left.
                while True:
                    control.checkpoint()
                    task = study.plan.task(pending.popleft())
                    instance = study.instances[task.instance]
                    config = study.plan.config(task, instance)
                    finished.put(execute(task.number, instance, config, study.plan.fit_cooling, control.checkpoint))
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
    finally:
        if working:
            control.cancel()
        for wait in waits:
            wait()
