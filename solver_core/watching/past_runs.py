"""Past runs, kept from one day to the next: a file for each run, and one for each instance that they share."""

import io
import json
import logging
import uuid
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from solver_core import paths
from solver_core.errors import InputError
from solver_core.library import storage
from solver_core.operators.registry import operator_from_json, operator_to_json
from solver_core.problems.instance import Instance
from solver_core.search.config import Config, Limits
from solver_core.search.engine import run_state
from solver_core.search.registry import SEARCHES
from solver_core.search.replay import replay_config
from solver_core.search.result import Result, facts_of
from solver_core.watching.history import NO_CENSUSES, Frame

FORMAT_VERSION = 2  # Its results have the level of evaluation, missing roads and warnings.
_DAMAGED = (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class PastRun:
    """A finished run.

    `frames` go from the start through the improvements to the result. They and the instance load on demand.
    """

    config: Config
    result: Result
    trace: np.ndarray
    gains: list[tuple[str, int, float]]
    fingerprint: str
    instance: Instance | None = None
    frames: list[Frame] = field(default_factory=list)
    local_optima: int | None = None  # For a race that has just ended. It is not stored.
    censuses: np.ndarray = field(default_factory=NO_CENSUSES.copy)  # Of a search that keeps a population.
    number: int = 0
    key: str = field(default_factory=lambda: uuid.uuid4().hex[:12])

    @property
    def was_stopped(self) -> bool:
        """Whether the user ended it."""
        return self.result.stop_reason == run_state.REASONS[run_state.STOPPED]

    def repeated(self) -> Config:
        """What gives this very run again. A time limit becomes the neighbours that it allowed."""
        return replay_config(self.config, self.result.stop_reason, self.result.neighbors)


def _folder() -> Path:
    return paths.home() / "runs"


def _file(run: PastRun) -> Path:
    return _folder() / f"{run.fingerprint}-{run.key}.run"


def _instance_file(run: PastRun) -> Path:
    return _folder() / f"{run.fingerprint}.npz"


def keep(run: PastRun) -> None:
    """Write a run to its file, and its instance to the one that runs share."""
    assert run.instance
    _folder().mkdir(parents=True, exist_ok=True)
    if run.instance.names or run.instance.unit or not _instance_file(run).exists():  # The names may be new.
        paths.write_file(_instance_file(run), storage.pack(run.instance))
    config = run.config
    header = {
        "format": FORMAT_VERSION,
        "number": run.number,
        "operator": operator_to_json(config.operator),
        "settings": config.search.values(),
        "start": config.start,
        "limits": asdict(config.limits),
        "result": facts_of(run.result),
        "gains": run.gains,
        "frames": [frame[2:] for frame in run.frames],
    }
    buffer, orders = io.BytesIO(), np.array([frame.order for frame in run.frames], np.int32)
    np.savez_compressed(
        buffer,
        header=np.frombuffer(json.dumps(header).encode(), np.uint8),
        trace=run.trace,
        orders=orders,
        censuses=run.censuses,
    )
    paths.write_file(_file(run), buffer.getvalue())


def _read(file: Path) -> PastRun:
    """Read a past run's file, without its frames and its instance."""
    with file.open("rb") as stream, np.load(stream) as stored:
        header, trace = json.loads(stored["header"].tobytes()), stored["trace"]
        censuses = stored.get("censuses", NO_CENSUSES)
    if header["format"] > FORMAT_VERSION:
        raise InputError("It was stored by a newer Cantor Lab.")
    lists = {name: tuple(value) for name, value in header["result"].items() if isinstance(value, list)}
    result = Result(**header["result"] | lists)
    start = header["start"] if isinstance(header["start"], str) else tuple(header["start"])
    search = SEARCHES[result.search].with_values(**header["settings"])
    config = Config(
        operator_from_json(header["operator"]),
        search,
        start,
        result.seed,
        Limits(**header["limits"]),
        result.evaluation,
    )
    fingerprint, _, key = file.stem.rpartition("-")
    return PastRun(
        config,
        result,
        trace,
        list(map(tuple, header["gains"])),
        fingerprint,
        censuses=censuses,
        number=header["number"],
        key=key,
    )


def kept() -> list[PastRun]:
    """Read the past runs, oldest first. A file that cannot be read is left where it is."""
    runs = []
    for file in _folder().glob("*.run"):
        try:
            runs.append(_read(file))
        except _DAMAGED as error:
            _log.warning("Skipping %s: %s", file, error)
    return sorted(runs, key=lambda run: run.number)


def in_full(run: PastRun) -> tuple[Instance, list[Frame]]:
    """A past run's instance and frames, read from their files if need be."""
    if run.instance:
        return run.instance, run.frames
    try:
        with _file(run).open("rb") as stream, np.load(stream) as stored:
            counters, orders = json.loads(stored["header"].tobytes())["frames"], stored["orders"]
        instance = storage.unpack(_instance_file(run))
    except _DAMAGED as error:
        raise InputError(f"Run {run.number} can no longer be read from {_folder()} ({error}).") from None
    frames = [Frame(order, None, *counts) for order, counts in zip(orders, counters, strict=True)]
    return replace(instance, name=run.result.instance, best_known=run.result.best_known), frames


def forget(runs: Iterable[PastRun]) -> None:
    """Delete the files of these runs, and that of an instance which no run needs any more."""
    for run in runs:
        _file(run).unlink(missing_ok=True)
        if not any(_folder().glob(f"{run.fingerprint}-*.run")):
            _instance_file(run).unlink(missing_ok=True)
