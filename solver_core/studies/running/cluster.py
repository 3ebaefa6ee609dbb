"""Sends jobs to a Dask scheduler."""

import functools
import itertools
import pickle
import platform
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from solver_core.cancellation import Cancelled, Control
from solver_core.errors import InputError, describe
from solver_core.problems.instance import Instance
from solver_core.studies.running.record import Job, RunRecord, execute
from solver_core.studies.running.software import CODE
from solver_core.version import __version__

CONNECT_SECONDS = 5
_POLL_SECONDS = 0.02
_RUNS_PER_THREAD = 16


def _checked_task() -> Callable[..., str | tuple[Any, ...]]:
    """The function that a worker calls: it checks the worker's code, and then makes the run of a job if it has one.

    It travels by value, and takes and gives only plain data, so that it runs on a worker with any code or none.
    """
    version, code = __version__, CODE

    def task(*job: bytes) -> str | tuple[Any, ...]:
        """A run's record, or else what is wrong with this worker."""
        try:
            import solver_core

            if solver_core.__version__ != version:
                return f"has version {solver_core.__version__} of Cantor Lab, and needs {version}"
            from solver_core.studies.running import cluster

            if getattr(cluster, "CODE", None) != code:
                return f"has other code than this copy of Cantor Lab {version}"
        except Exception as error:
            return f"cannot import Cantor Lab ({type(error).__name__}: {error})"
        return cluster.make_run(*job) if job else ()

    return task


@functools.lru_cache(maxsize=64)
def _unpickled(content: bytes) -> Any:
    return pickle.loads(content)


def make_run(instance: bytes, job: bytes) -> tuple[Any, ...]:
    """Make a run on a worker. Dask cannot stop a thread, so the run itself looks whether anyone still wants it."""
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def checkpoint() -> None:
        if state.state == "cancelled":
            raise Cancelled

    number, *rest = pickle.loads(job)
    try:
        return tuple(execute(Job(number, _unpickled(instance), *rest), checkpoint))
    except Cancelled:
        return ()


def _wrong_worker(address: str, fault: object) -> InputError:
    return InputError(f"The worker {address} {fault}. Install the same code there and start it again.")


def _check_python(role: str, versions: dict[str, Any]) -> None:
    theirs, ours = str(versions.get("host", {}).get("python", "")).split(".")[:2], platform.python_version_tuple()[:2]
    if tuple(theirs) != ours:
        raise InputError(
            f"{role} runs Python {'.'.join(theirs) or 'of an unknown version'}, and this program Python "
            f"{'.'.join(ours)}. Code can be sent only between equal versions. Start it again with the same one."
        )


def _checked_workers(client: Any) -> set[str]:
    """The workers that may be sent code. Bytecode crashes another Python, so versions are asked for without any."""
    versions = client.get_versions()
    _check_python("The scheduler", versions["scheduler"])
    for worker, reported in versions["workers"].items():
        _check_python(f"The worker {worker}", reported)
    return set(versions["workers"])


def connect(address: str) -> Any:
    """A Dask client, once every worker has been found to have this Python and this code."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'Running on a cluster needs Dask. Install Cantor Lab with its extra: pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with ExitStack() as on_failure:
        on_failure.callback(client.close)
        with suppress(OSError):  # A worker that has just died will get no run, and the others are checked again.
            workers = list(_checked_workers(client))
            for worker, fault in client.run(_checked_task(), workers=workers, on_error="return").items():
                if fault and not isinstance(fault, OSError):
                    why = fault if isinstance(fault, str) else f"cannot be checked ({describe(fault)})"
                    raise _wrong_worker(worker, why)
        on_failure.pop_all()
    return client


class _Sent(NamedTuple):
    job: Job
    workers: set[str]  # Those that may take it, so that one which joins later gets nothing before it is checked.


class Cluster:
    """The workers of the scheduler at an `address`. `notify` is told what it waits for, and "" when that is over."""

    def __init__(self, client: Any, address: str, control: Control, notify: Callable[[str], None]) -> None:
        self._client, self._address, self._control, self._notify = client, address, control, notify
        self._task, self._checked, self._idle = _checked_task(), set[str](), False
        self._instances: dict[Instance, Any] = {}  # The future of each one that has been sent.

    def run(self, jobs: Iterable[Job]) -> Generator[list[RunRecord], None, None]:
        """Make the runs of these `jobs`, and yield their records in batches. A lost worker's runs are made again."""
        unsent, running = iter(jobs), dict[Any, _Sent]()  # The latter by future.
        waiting = deque(itertools.islice(unsent, 1))  # It holds the next job, for as long as there is one.
        while (waiting or running) and not self._control.cancelled:
            room = _RUNS_PER_THREAD * self._threads()
            while waiting and not self._control.paused and len(running) < room:
                job = waiting.popleft()
                running[self._submit(job)] = _Sent(job, self._checked)
                waiting.extend(itertools.islice(unsent, 1))
            time.sleep(_POLL_SECONDS)
            records, refusal = self._collect(running, waiting)
            for future in [future for future, sent in running.items() if not sent.workers & self._checked]:
                waiting.append(running.pop(future).job)
                future.cancel()
            yield records
            if refusal:
                raise InputError(f"{refusal} It made no run. Finished runs are saved; resume the study then.")

    def _threads(self) -> int:
        """Check any new workers, and count the threads of all that have been checked."""
        if self._client.status != "running":
            raise InputError(
                f"The scheduler at {self._address} was lost. Finished runs are saved; resume the study later."
            )
        threads: dict[str, int] = {}
        with suppress(OSError):  # A worker, or the scheduler, is just going.
            threads = self._client.nthreads()
            all_known = set(threads) <= self._checked
            self._checked = set(threads) if all_known else _checked_workers(self._client)
        if self._idle != (not threads):
            self._idle = not threads
            waiting = f"The scheduler at {self._address} has no workers. Waiting for one to join."
            self._notify(waiting if self._idle else "")
        return sum(threads.get(worker, 0) for worker in self._checked)

    def _submit(self, job: Job) -> Any:
        if job.instance not in self._instances:  # A task, not scattered data, so that it outlives its worker.
            self._instances[job.instance] = self._client.submit(bytes, pickle.dumps(job.instance))
        instance, rest = self._instances[job.instance], pickle.dumps((job.number, *job[2:]))
        return self._client.submit(self._task, instance, rest, pure=False, workers=list(self._checked))

    def _collect(self, running: dict[Any, _Sent], waiting: deque[Job]) -> tuple[list[RunRecord], InputError | None]:
        """Take the finished futures out of `running`. Returns their records, and any worker's refusal."""
        records, refusal = [], None
        for future in [future for future in running if future.done()]:
            job = running.pop(future).job
            if future.status == "error":
                records.append(RunRecord(job.number, job.config.seed, error=describe(future.exception())))
                continue
            try:
                answer = future.result(timeout=CONNECT_SECONDS)
            except (OSError, CancelledError):  # Its result was lost on the way.
                answer = None
            if isinstance(answer, str):
                refusal = _wrong_worker(", ".join(self._client.who_has([future]).get(future.key, ())), answer)
            elif answer:
                records.append(RunRecord(*answer))
            else:
                waiting.append(job)
        return records, refusal
