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
from solver_core.studies.runner import Progress, make_runs
from solver_core.studies.running.workers import Workers


def run_with_bar(path: Path, workers: Workers, given: Sequence[Operator | Instance] = ()) -> int:
    """Make the runs that the study at `path` lacks, under a progress bar. Returns how many failed.

    Ctrl+C raises KeyboardInterrupt, once what is finished has been saved.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # A notebook without widgets gets the text bar.
        from tqdm.auto import tqdm

    control, errors = Control(), list[str]()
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
