"""Makes a study's runs for someone who waits at a terminal or a notebook."""

import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from solver_core.cancellation import Control
from solver_core.operators.registry import Operator
from solver_core.problems.instance import Instance
from solver_core.studies.runner import make_runs
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.store import StoredStudy


def run_with_bar(path: Path, workers: int, scheduler: str = "", given: Sequence[Operator | Instance] = ()) -> int:
    """Returns how many runs failed. Ctrl+C raises KeyboardInterrupt, once what is finished has been saved."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # A notebook without widgets gets the text bar.
        from tqdm.auto import tqdm

    control, errors = Control(), list[str]()
    with ExitStack() as stack:
        bar: Any = None

        def report(study: StoredStudy, records: list[RunRecord]) -> None:
            nonlocal bar
            if bar is None:
                done = sum(not record.error for record in study.records)
                bar = stack.enter_context(tqdm(total=study.plan.size, initial=done, unit="run", smoothing=0.02))
            bar.update(len(records))
            errors.extend(record.error for record in records if record.error)

        def tell(text: str) -> None:
            if text:
                tqdm.write(text, file=sys.stderr)

        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, lambda *_: control.cancel()))
        make_runs(path, report, control, workers, scheduler, notify=tell, given=given)
    if control.cancelled:
        tell(f"Stopped. Finished runs are saved; go on with: cantor-lab study resume {path}")
        raise KeyboardInterrupt
    if errors:
        tell(f"{len(errors):,} runs failed and are recorded as such, the first with: {errors[0]}")
    return len(errors)
