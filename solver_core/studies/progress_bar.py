"""Makes or replays a study's runs for someone who waits at a terminal or a notebook."""

import signal
import sys
import threading
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from solver_core.cancellation import Control
from solver_core.studies.runner import Progress, make_runs
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage.plugin_check import Given
from solver_core.studies.storage.store import StoredStudy
from solver_core.studies.verification import verify


def _bar_class() -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # A notebook without widgets gets the text bar.
        from tqdm.auto import tqdm
    return tqdm


def verify_with_bar(study: StoredStudy, workers: Workers, sample: int | None, given: Given = ()) -> bool:
    """Replay the runs of a `study`, or a `sample` of them, under a progress bar. Print and return whether all agree."""
    with _bar_class()(unit="run", smoothing=0.02, delay=0.01) as bar:

        def report(done: int, count: int) -> None:
            bar.total = count
            bar.update(done - bar.n)

        found = verify(study, workers, Control(), sample, report, given)
    print(found, file=sys.stderr)
    return not found.faults


def run_with_bar(path: Path, workers: Workers, given: Given = ()) -> int:
    """Make the runs that the study at `path` lacks, under a progress bar. Returns how many failed.

    Ctrl+C raises KeyboardInterrupt, once what is finished has been saved.
    """
    tqdm, control, errors = _bar_class(), Control(), list[str]()
    with ExitStack() as stack:
        bar: Any = None

        def report(progress: Progress) -> None:
            nonlocal bar
            if bar is None:
                bar = stack.enter_context(tqdm(total=progress.size, initial=progress.done, unit="run", smoothing=0.02))
            if progress.study.plan.races:
                race = max((standing.race for standing in progress.standings), default=1)
                bar.set_description(f"Race {race}" if progress.study.plan.is_racing else "Test", refresh=False)
            bar.total = progress.size
            bar.update(progress.done - bar.n)
            errors.extend(record.error for record in progress.records if record.error)

        def tell(text: str) -> None:
            if text:
                tqdm.write(text, file=sys.stderr)

        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, lambda *_: control.cancel()))
        make_runs(path, report, control, workers, notify=tell, given=given)
    if control.cancelled:
        tell(f"Stopped. Finished runs are saved; go on with: cantor-lab study resume {path}")
        raise KeyboardInterrupt
    if errors:
        tell(f"{len(errors):,} runs failed and are recorded as such, the first with: {errors[0]}")
    return len(errors)
