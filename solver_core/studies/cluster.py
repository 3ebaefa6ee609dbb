"""Sends a study's runs to a Dask scheduler."""

import functools
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError
from typing import Any

from solver_core.cancellation import Cancelled, Control
from solver_core.errors import InputError, describe
from solver_core.studies.record import Record, execute
from solver_core.studies.software import CODE
from solver_core.studies.store import StoredStudy
from solver_core.version import __version__

CONNECT_SECONDS = 5
_POLL_SECONDS = 0.05
_RUNS_PER_THREAD = 16


def _checked_task() -> Callable[..., str | tuple[Any, ...]]:
    """It travels by value and takes and gives only plain data, so that it runs on a worker with any code or none."""
    version, code = __version__, CODE

    def task(*job: bytes) -> str | tuple[Any, ...]:
        """A run's record, or else what is wrong with this worker."""
        try:
            import solver_core

            if solver_core.__version__ != version:
                return f"has version {solver_core.__version__} of Cantor Lab, and needs {version}"
            from solver_core.studies import cluster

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
    """On a worker. Dask cannot stop a thread, so the run itself looks whether anyone still wants it."""
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def checkpoint() -> None:
        if state.state == "cancelled":
            raise Cancelled

    number, config, fit_cooling = pickle.loads(job)
    try:
        return tuple(execute(number, _unpickled(instance), config, fit_cooling, checkpoint))
    except Cancelled:
        return ()


def _wrong_worker(address: str, fault: object) -> InputError:
    return InputError(f"The worker {address} {fault}. Install the same code there and start it again.")


def connect(address: str) -> Any:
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
    for worker, fault in client.run(_checked_task(), on_error="return").items():
        if fault and not isinstance(fault, OSError):  # A worker that has just died will get no run.
            client.close()
            raise _wrong_worker(worker, fault if isinstance(fault, str) else f"cannot be checked ({describe(fault)})")
    return client


def on_cluster(
    study: StoredStudy, control: Control, address: str, notify: Callable[[str], None]
) -> Generator[list[Record], None, None]:
    pending, plan, idle = deque(study.pending()), study.plan, False
    running: dict[Any, Record] = {}  # Each future, and the record to keep if it fails.
    task = _checked_task()
    with connect(address) as client:  # Closing it cancels what is left.
        # Tasks, not scattered data, so that the scheduler can make them again when a worker dies.
        instances = {name: client.submit(bytes, pickle.dumps(instance)) for name, instance in study.instances.items()}
        while (pending or running) and not control.cancelled:
            if client.status != "running":
                raise InputError(
                    f"The scheduler at {address} was lost. Finished runs are saved; resume the study later."
                )
            threads = client.scheduler_info().get("total_threads", 1)
            if idle != (not threads):
                idle = not threads
                notify(f"The scheduler at {address} has no workers. Waiting for one to join." if idle else "")
            while pending and not control.paused and len(running) < _RUNS_PER_THREAD * threads:
                run = plan.task(pending.popleft())
                config = plan.config(run, study.instances[run.instance])
                job = pickle.dumps((run.number, config, plan.fit_cooling))
                running[client.submit(task, instances[run.instance], job, pure=False)] = Record(run.number, config.seed)
            time.sleep(_POLL_SECONDS)
            records, refusal = _collect(client, running, pending)
            yield records
            if refusal:
                raise InputError(f"{refusal} It made no run. Finished runs are saved; resume the study then.")


def _collect(client: Any, running: dict[Any, Record], pending: deque[int]) -> tuple[list[Record], InputError | None]:
    records, refusal = [], None
    for future in [future for future in running if future.done()]:
        failed = running.pop(future)
        if future.status == "error":
            records.append(failed._replace(error=describe(future.exception())))
            continue
        try:
            answer = future.result(timeout=CONNECT_SECONDS)
        except (OSError, CancelledError):  # Its result was lost on the way.
            answer = None
        if isinstance(answer, str):
            refusal = _wrong_worker(", ".join(client.who_has([future]).get(future.key, ())), answer)
        elif answer:
            records.append(Record(*answer))
        else:
            pending.append(failed.number)
    return records, refusal
