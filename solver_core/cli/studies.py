"""cantor-lab study run, resume, extend, import and export."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver_core.analysis.control import DEFAULT_MARGIN, NO_QUESTION, Question
from solver_core.analysis.export.formats import FORMATS, export
from solver_core.analysis.paper.readings import READINGS, find_reading
from solver_core.analysis.report.answer import summary_of_results
from solver_core.analysis.results import Results
from solver_core.cli import importing
from solver_core.cli.options import (
    add_plugin_option,
    add_search_options,
    limits_from,
    searches_from,
    tell,
)
from solver_core.cli.table_options import add_reading_options, load_with_notes
from solver_core.errors import InputError
from solver_core.operators.registry import USER_OPERATORS
from solver_core.preferences import named_operator
from solver_core.problems.custom.data import USER_INSTANCES
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits
from solver_core.search.registry import SEARCHES
from solver_core.studies import runner
from solver_core.studies.design.instance_choice import with_distinct_names
from solver_core.studies.design.plan import Plan, SearchTable, for_every_problem, require_distinct
from solver_core.studies.design.presets import presets
from solver_core.studies.progress_bar import run_with_bar
from solver_core.studies.storage.extension import extend_study
from solver_core.studies.storage.plugin_check import require_unchanged
from solver_core.studies.storage.store import create_study, read_study


def add_commands(commands: Any) -> None:
    """Adds `study` and its actions to the main parser's subcommands."""
    actions = commands.add_parser(
        "study", help="run, resume, extend or export a study, or import results"
    ).add_subparsers(metavar="ACTION", required=True)
    run = actions.add_parser("run", help="start a study", description="What is not given is as in the preset.")
    resume = actions.add_parser("resume", help="make the runs that a study lacks")
    extend = actions.add_parser(
        "extend", help="add to a study, and make only the new runs", description="Settings are for new searches."
    )
    exporting = actions.add_parser("export", help="write a study's tables and figures")
    importer = actions.add_parser("import", help="add other algorithms' results to a study, which may be new")
    handlers = {run: _run, resume: _resume, extend: _extend, importer: importing.import_or_undo, exporting: _export}
    for parser, command in handlers.items():
        parser.set_defaults(command=command)
        add_plugin_option(parser)
        if parser is not run:
            parser.add_argument("file", type=Path)

    run.add_argument("--preset", choices=presets(), help="default: the paper's design, on the instances given")
    run.add_argument("--out", type=Path, required=True, metavar="FILE.cantor")
    run.add_argument("--title", default="", help="default: the file's name")
    run.add_argument("--seed", type=int)
    run.add_argument("--one-start", action="store_true", help="start every replication from the same permutation")
    run.add_argument(
        "--keep-delta",
        action="store_true",
        help="let a limit on time or neighbours cut annealing off, instead of scaling its cooling to fit; "
        "a limit on iterations never touches annealing",
    )
    for parser in (run, extend):
        parser.add_argument("--instances", nargs="+", metavar="INSTANCE", help="files, or names in the library")
        parser.add_argument(
            "--operators", nargs="+", metavar="OPERATOR", help="such as swap, cb2+cb1, cb:3:both:1, or your own"
        )
        parser.add_argument("--searches", nargs="+", choices=SEARCHES)
        parser.add_argument("--replications", type=int, metavar="N", help="their number in all")
        add_search_options(parser)
        add_reading_options(parser)
    for parser in (run, resume, extend):
        parser.add_argument("--workers", type=int, default=runner.all_cores(), help="default: all cores")
        parser.add_argument("--scheduler", default="", metavar="ADDRESS", help="send the runs to this Dask scheduler")

    importing.add_options(importer)

    exporting.add_argument("--control", default="", metavar="KEY", help="default: your own operator, else the leader")
    exporting.add_argument(
        "--margin", type=float, default=DEFAULT_MARGIN, metavar="POINTS", help="of DBKS, for equivalence; default 0.1"
    )
    exporting.add_argument("--format", nargs="+", choices=[*FORMATS, "all"], default=["all"])
    exporting.add_argument("--out", type=Path, required=True, metavar="DIR")
    exporting.add_argument(
        "--reading",
        help=f"what stands for CB-1, CB-2 and CB-3: {', '.join(READINGS)}, or NAME=OPERATOR,OPERATOR,OPERATOR",
    )


def _run(options: argparse.Namespace) -> int:
    if not options.preset and not options.instances:
        raise InputError("Give --instances, or a --preset.")
    runner.check_workers(options.workers)
    plan, limits = presets()[options.preset or "paper"].plan, limits_from(options)
    keys = tuple(options.searches or plan.searches)
    instances = _instances(options.instances or plan.instances, options, {})
    plan = replace(
        plan,
        instances=tuple(instance.name for instance in instances),
        operators=tuple(map(named_operator, options.operators or plan.operators)),
        searches=keys,
        replications=plan.replications if options.replications is None else options.replications,
        seed=plan.seed if options.seed is None else options.seed,
        budget=plan.budget if limits == Limits() else limits,
        fit_cooling=not options.keep_delta,
        one_start=options.one_start or plan.one_start,
        evaluation=options.evaluation or ("" if options.operators else plan.evaluation),
        control="" if options.operators else plan.control,
    )
    plan = replace(plan, choices=_with_flags(plan, _searches(options, keys)))
    runner.check_scheduler(options.scheduler)
    create_study(options.out, plan, instances, options.title)
    tell(plan.warnings())
    return _complete(options.out, options)


def _instances(sources: Sequence[str], options: argparse.Namespace, held: Mapping[str, Instance]) -> list[Instance]:
    if sources:
        require_distinct("instance", sources)
    instances, renamings = with_distinct_names([load_with_notes(source, options) for source in sources], held)
    tell(renamings)
    return instances


def _searches(options: argparse.Namespace, keys: Sequence[str]) -> list[Search]:
    """Version 1.0 passed over annealing's flags in a study without it, so scripts that give them must still run."""
    unused = (
        [] if Annealing.key in keys else [name for name in Annealing().values() if getattr(options, name) is not None]
    )
    tell(f"--{name} is not used, since the study has no annealing." for name in unused)
    return searches_from(argparse.Namespace(**vars(options) | dict.fromkeys(unused)), keys)


def _with_flags(plan: Plan, flagged: Sequence[Search]) -> SearchTable:
    """The preset's settings, with those that were given over them."""
    given = {search.key: {k: v for k, v in search.values().items() if v is not None} for search in flagged}
    return {
        problem: {key: plan.chosen(problem, key).with_values(**values) for key, values in given.items()}
        for problem in PROBLEMS
    }


def _resume(options: argparse.Namespace) -> int:
    require_unchanged(read_study(options.file), [*USER_OPERATORS.values(), *USER_INSTANCES.values()])
    return _complete(options.file, options)


def _extend(options: argparse.Namespace) -> int:
    if not (options.instances or options.operators or options.searches) and options.replications is None:
        raise InputError("Give --instances, --operators, --searches or --replications to add.")
    if limits_from(options) != Limits():
        raise InputError("A study's budget is fixed, since all its runs must share it. Start another study.")
    runner.check_workers(options.workers)
    study = read_study(options.file)
    if options.evaluation not in (None, study.plan.evaluation):
        raise InputError(
            f"The study's evaluation is {study.plan.evaluation}, and levels must not be mixed. Start another study."
        )
    instances = _instances(options.instances or (), options, study.instances)
    operators, searches = list(map(named_operator, options.operators or ())), options.searches or ()
    choices = for_every_problem(searches_from(options, searches or study.plan.searches))
    runner.check_scheduler(options.scheduler)
    added = extend_study(options.file, instances, operators, searches, options.replications, choices)
    tell([f"Added {added:,} runs." if added else "The study has all that already."])
    tell(read_study(options.file).plan.unequal_shortcuts())
    return _complete(options.file, options)


def _complete(path: Path, options: argparse.Namespace) -> int:
    failed = run_with_bar(path, options.workers, options.scheduler)
    tell([summary_of_results(Results(read_study(path)), NO_QUESTION)])
    return 1 if failed else 0


def _export(options: argparse.Namespace) -> None:
    study, reading = read_study(options.file), find_reading(options.reading) if options.reading else None
    from solver_core.analysis.report.report import build_report  # Late, because it loads SciPy and matplotlib.

    report = build_report(study, reading, Question(options.control, options.margin))
    formats = list(FORMATS) if "all" in options.format else options.format
    tell([report.summary])
    for path in export(report, formats, options.out, tell=lambda note: tell([note])):
        print(path)
