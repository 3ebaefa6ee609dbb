"""Workers take jobs, and give the records of their runs. They are threads here, or a Dask cluster's."""

import os
import queue
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from solver_core.cancellation import Cancelled, Control
from solver_core.errors import require_whole
from solver_core.studies.running import cluster
from solver_core.studies.running.record import Job, RunRecord, execute

MAX_WORKERS = 256
BATCH_SECONDS = 0.25

# Starts a thread on a function, and returns what waits for its end.
Spawn = Callable[[Callable[[], None]], Callable[[], object]]
# Makes the runs of some jobs, and yields their records in batches, until all are made or the work is cancelled.
RunJobs = Callable[[Iterable[Job]], Generator[list[RunRecord], None, None]]


def all_cores() -> int:
    """The number of cores that this process may use."""
    return min(MAX_WORKERS, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def check_workers(workers: int) -> None:
    """Refuse a number of `workers` that is out of range."""
    require_whole("Workers", workers, 1, MAX_WORKERS)


def check_scheduler(address: str) -> None:
    """Refuse an `address` at which no suitable Dask scheduler answers. An empty one stands for no cluster."""
    if address:
        cluster.connect(address).close()


def spawn_thread(work: Callable[[], None]) -> Callable[[], object]:
    """Start a plain thread on the `work`, and return what waits for its end."""
    thread = threading.Thread(target=work)
    thread.start()
    return thread.join


class Workers(NamedTuple):
    """Where runs are made: on so many `threads`, or else on the cluster of the Dask `scheduler` at this address."""

    threads: int
    scheduler: str = ""
    spawn: Spawn = spawn_thread

    @contextmanager
    def ready(self, control: Control, notify: Callable[[str], None]) -> Iterator[RunJobs]:
        """Give the function that runs jobs. `notify` is told what it is waiting for, and "" when that is over."""
        check_workers(self.threads)
        if self.scheduler:
            with cluster.connect(self.scheduler) as client:  # Closing it cancels what is left.
                yield cluster.Cluster(client, self.scheduler, control, notify).run
        else:
            yield lambda jobs: self._on_threads(iter(jobs), control)

    def _on_threads(self, jobs: Iterator[Job], control: Control) -> Generator[list[RunRecord], None, None]:
        finished: queue.SimpleQueue[RunRecord] = queue.SimpleQueue()
        turn, ended, faults = threading.Lock(), threading.Semaphore(0), list[Exception]()

        def next_job() -> Job | None:
            control.checkpoint()
            with turn:
                return None if faults else next(jobs, None)

        def work() -> None:
            try:
                while job := next_job():
                    finished.put(execute(job, control.checkpoint))
            except Cancelled:
                pass
            except Exception as error:  # A run's own failure is in its record, so this one is ours.
                faults.append(error)
            finally:
                ended.release()

        waits = [self.spawn(work) for _ in range(self.threads)]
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
