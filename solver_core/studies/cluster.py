"""Sends a study's runs to a Dask scheduler."""

import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError
from typing import Any

from solver_core.errors import InputError, describe
from solver_core.library import packing
from solver_core.stopping import Control
from solver_core.studies.record import Record, execute
from solver_core.studies.store import Study
from solver_core.version import __version__

CONNECT_SECONDS = 5
_RUNS_PER_THREAD = 16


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

    def installed_version() -> str:  # Nested, so that it travels by value to a worker without the package.
        try:
            import solver_core
        except ImportError:
            return "no version"
        return solver_core.__version__

    for worker, version in client.run(installed_version, on_error="ignore").items():
        if version != __version__:
            client.close()
            raise InputError(f"The worker {worker} has {version} of Cantor Lab, and needs {__version__}.")
    return client


def on_cluster(
    study: Study, control: Control, address: str, notify: Callable[[str], None]
) -> Generator[list[Record], None, None]:
    pending = deque(study.pending())
    running: dict[Any, Record] = {}  # Each future, and the record to keep if it fails.
    with connect(address) as client:
        # Tasks, not scattered data, so that the scheduler can make them again when a worker dies.
        instances = {
            name: client.submit(packing.unpack, packing.pack(instance)) for name, instance in study.instances.items()
        }
        while (pending or running) and not control.cancelled:
            if client.status != "running":
                raise InputError(
                    f"The scheduler at {address} was lost. Finished runs are saved; resume the study later."
                )
            threads = client.scheduler_info().get("total_threads") or 1
            while pending and not control.paused and len(running) < _RUNS_PER_THREAD * threads:
                task = study.plan.task(pending.popleft())
                config = study.plan.config(task, study.instances[task.instance])
                future = client.submit(
                    execute, task.number, instances[task.instance], config, study.plan.fit_cooling, pure=False
                )
                running[future] = Record(task.number, config.seed)
            time.sleep(0.05)
            yield _collect(running, pending)


def _collect(running: dict[Any, Record], pending: deque[int]) -> list[Record]:
    records = []
    for future in [future for future in running if future.done()]:
        failed = running.pop(future)
        if future.status == "error":
            records.append(failed._replace(error=describe(future.exception())))
            continue
        try:
            records.append(future.result(timeout=CONNECT_SECONDS))
        except (OSError, CancelledError):  # Its result was lost on the way.
            pending.append(failed.number)
    return records
