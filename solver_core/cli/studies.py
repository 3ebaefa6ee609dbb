"""cantor-lab study run, resume and export."""

import argparse
import signal
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver_core.analysis.export import FORMATS, export
from solver_core.cli.options import add_search_options, annealing_from, load_with_notes, tell
from solver_core.cli.reading import add_reading_options
from solver_core.errors import InputError
from solver_core.preferences import named_operator
from solver_core.search.registry import SEARCHES
from solver_core.search.settings import Limits
from solver_core.stopping import Control
from solver_core.studies import runner
from solver_core.studies.plan import for_every_problem
from solver_core.studies.presets import presets
from solver_core.studies.record import Record
from solver_core.studies.store import Study, create_study, read_study


def add_commands(commands: Any) -> None:
    actions = commands.add_parser("study", help="run, resume or export a study").add_subparsers(
        metavar="ACTION", required=True
    )
    run = actions.add_parser("run", help="start a study", description="What is not given is as in the preset.")
    run.add_argument("--preset", choices=presets(), help="default: the paper's design, on the instances given")
    run.add_argument("--instances", nargs="+", metavar="INSTANCE", help="files, or names in the library")
    run.add_argument(
        "--operators", nargs="+", metavar="OPERATOR", help="such as swap, cb2, cb:3:both:1, or a saved one"
    )
    run.add_argument("--searches", nargs="+", choices=SEARCHES)
    run.add_argument("--replications", type=int)
    run.add_argument("--seed", type=int)
    run.add_argument("--one-start", action="store_true", help="start every replication from the same permutation")
    run.add_argument(
        "--keep-delta", action="store_true", help="let a limit cut annealing off, instead of scaling its delta to fit"
    )
    run.add_argument("--out", type=Path, required=True, metavar="FILE.cantor")
    add_search_options(run)
    add_reading_options(run)
    run.set_defaults(command=_run)

    resume = actions.add_parser("resume", help="make the runs that a study lacks")
    resume.add_argument("file", type=Path)
    resume.set_defaults(command=lambda options: _complete(options.file, options))
    for parser in (run, resume):
        parser.add_argument("--workers", type=int, default=runner.all_cores(), help="default: all cores")
        parser.add_argument("--scheduler", default="", metavar="ADDRESS", help="send the runs to this Dask scheduler")

    parser = actions.add_parser("export", help="write a study's tables and figures")
    parser.add_argument("file", type=Path)
    parser.add_argument("--format", nargs="+", choices=[*FORMATS, "all"], default=["all"])
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.set_defaults(command=_export)


def _run(options: argparse.Namespace) -> int:
    if not options.preset and not options.instances:
        raise InputError("Give --instances, or a --preset.")
    runner.check_workers(options.workers)
    plan = presets()[options.preset or "paper"].plan
    instances = [load_with_notes(source, options) for source in options.instances or plan.instances]
    plan = replace(
        plan,
        instances=tuple(instance.name for instance in instances),
        operators=tuple(map(named_operator, options.operators or plan.operators)),
        searches=tuple(options.searches or plan.searches),
        replications=plan.replications if options.replications is None else options.replications,
        seed=plan.seed if options.seed is None else options.seed,
        budget=Limits(options.max_seconds, options.max_neighbors),
        fit_cooling=not options.keep_delta,
        one_start=options.one_start,
    )
    plan = replace(plan, choices=for_every_problem([annealing_from(options)]))
    runner.check_scheduler(options.scheduler)
    create_study(options.out, plan, instances)
    return _complete(options.out, options)


def _complete(path: Path, options: argparse.Namespace) -> int:
    from tqdm import tqdm

    control, errors = Control(), list[str]()
    with ExitStack() as stack:
        bar: Any = None

        def report(study: Study, records: list[Record]) -> None:
            nonlocal bar
            if bar is None:
                done = study.plan.size - len(study.pending())
                bar = stack.enter_context(tqdm(total=study.plan.size, initial=done, unit="run", smoothing=0.02))
            bar.update(len(records))
            errors.extend(record.error for record in records if record.error)

        stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, lambda *_: control.cancel()))
        runner.make_runs(path, report, control, options.workers, options.scheduler)
    if control.cancelled:
        tell([f"Stopped. Finished runs are saved; go on with: cantor-lab study resume {path}"])
        return 130
    if errors:
        tell([f"{len(errors):,} runs failed and are recorded as such, the first with: {errors[0]}"])
    return 1 if errors else 0


def _export(options: argparse.Namespace) -> None:
    study = read_study(options.file)
    from solver_core.analysis.report import build_report  # Late, because it loads SciPy and matplotlib.

    report = build_report(study)
    tell(report.caveats)
    for path in export(report, list(FORMATS) if "all" in options.format else options.format, options.out):
        print(path)
