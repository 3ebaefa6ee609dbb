"""Sends a study's runs to a Dask scheduler."""

import functools
import pickle
import platform
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from solver_core.cancellation import Cancelled, Control
from solver_core.errors import InputError, describe
from solver_core.studies.running.record import RunRecord, execute
from solver_core.studies.running.software import CODE
from solver_core.studies.storage.store import StoredStudy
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
    failed: RunRecord  # What to keep if it fails.
    workers: set[str]  # Those that may take it, so that one which joins later gets nothing before it is checked.


def on_cluster(
    study: StoredStudy, control: Control, address: str, notify: Callable[[str], None]
) -> Generator[list[RunRecord], None, None]:
    """Make the study's missing runs, and yield their records in batches. `notify` hears what it is waiting for."""
    pending, plan, idle = deque(study.pending()), study.plan, False
    running: dict[Any, _Sent] = {}  # By future.
    task, checked, instances = _checked_task(), set[str](), {}
    with connect(address) as client:  # Closing it cancels what is left.
        while (pending or running) and not control.cancelled:
            if client.status != "running":
                raise InputError(
                    f"The scheduler at {address} was lost. Finished runs are saved; resume the study later."
                )
            threads = {}
            with suppress(OSError):  # A worker, or the scheduler, is just going.
                threads = client.nthreads()
                checked = checked & set(threads) if set(threads) <= checked else _checked_workers(client)
            if idle != (not threads):
                idle = not threads
                notify(f"The scheduler at {address} has no workers. Waiting for one to join." if idle else "")
            room = _RUNS_PER_THREAD * sum(threads.get(worker, 0) for worker in checked)
            while pending and not control.paused and len(running) < room:
                run = plan.task(pending.popleft())
                instance = study.instances[run.instance]
                if run.instance not in instances:  # A task, not scattered data, so that it outlives its worker.
                    instances[run.instance] = client.submit(bytes, pickle.dumps(instance))
                config = plan.config(run, instance)
                job = pickle.dumps((run.number, config, plan.fit_cooling))
                future = client.submit(task, instances[run.instance], job, pure=False, workers=list(checked))
                running[future] = _Sent(RunRecord(run.number, config.seed), checked)
            time.sleep(_POLL_SECONDS)
            records, refusal = _collect(client, running, pending)
            for future in [future for future, sent in running.items() if not sent.workers & checked]:
                pending.append(running.pop(future).failed.number)
                future.cancel()
            yield records
            if refusal:
                raise InputError(f"{refusal} It made no run. Finished runs are saved; resume the study then.")


def _collect(client: Any, running: dict[Any, _Sent], pending: deque[int]) -> tuple[list[RunRecord], InputError | None]:
    records, refusal = [], None
    for future in [future for future in running if future.done()]:
        failed = running.pop(future).failed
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
            records.append(RunRecord(*answer))
        else:
            pending.append(failed.number)
    return records, refusal
