"""cantor-lab study run, resume, extend, import and export."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from solver_core.analysis.control import DEFAULT_MARGIN, NO_QUESTION, Question
from solver_core.analysis.export.formats import BUNDLE, FORMATS, export, with_all_spelled_out
from solver_core.analysis.layout import TOGETHER
from solver_core.analysis.paper.readings import READINGS, find_reading
from solver_core.analysis.report.answer import summary_of_results
from solver_core.analysis.results import Results
from solver_core.analysis.subsets import SPLITS
from solver_core.cli import importing
from solver_core.cli.options import add_plugin_option, add_search_options, limits_from, searches_from, tell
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
from solver_core.search.registry import SEARCHES, all_settings
from solver_core.studies.design.contender import SearchTable, choices_of, given_settings, require_distinct, search_on
from solver_core.studies.design.contender_text import contender_from_text
from solver_core.studies.design.factorial import levels_of
from solver_core.studies.design.instance_choice import with_distinct_names
from solver_core.studies.design.plan import ALL_CONTENDERS, FACTORIAL, Plan
from solver_core.studies.design.presets import presets
from solver_core.studies.progress_bar import run_with_bar, verify_with_bar
from solver_core.studies.running.workers import Workers, all_cores, check_scheduler, check_workers
from solver_core.studies.storage.extension import Extension, extend_study, undo_extension
from solver_core.studies.storage.plugin_check import require_unchanged
from solver_core.studies.storage.store import create_study, read_study


def add_commands(commands: Any) -> None:
    """Add `study` and its actions to the main parser's subcommands."""
    actions = commands.add_parser(
        "study", help="run, resume, extend, verify or export a study, or import results"
    ).add_subparsers(metavar="ACTION", required=True)
    run = actions.add_parser("run", help="start a study", description="What is not given is as in the preset.")
    resume = actions.add_parser("resume", help="make the runs that a study lacks")
    extend = actions.add_parser(
        "extend", help="add to a study, and make only the new runs", description="Settings are for new searches."
    )
    exporting = actions.add_parser("export", help="write a study's tables and figures")
    importer = actions.add_parser("import", help="add other algorithms' results to a study, which may be new")
    verifying = actions.add_parser("verify", help="replay a study's runs; exit status 1 if any comes out otherwise")
    handlers = {
        verifying: _verify,
        resume: _resume,
        extend: _extend,
        importer: importing.import_or_undo,
        exporting: _export,
    }
    for parser, command in handlers.items():
        parser.set_defaults(command=command)
        add_plugin_option(parser)
        parser.add_argument("file", type=Path)

    run.set_defaults(command=_run)
    add_new_study_options(run)
    _add_grid_options(extend)
    extend.add_argument("--undo", action="store_true", help="take the last extension back, and delete its runs")
    for parser in (run, extend):
        parser.add_argument(
            "--contenders", nargs="+", metavar="CONTENDER", help='whole algorithms, each like "swap ils strength=3"'
        )
    verifying.add_argument("--sample", type=int, metavar="N", help="replay only so many runs")
    for parser in (resume, extend, verifying):
        _add_worker_options(parser)
    importing.add_options(importer)
    _add_export_options(exporting)


def add_new_study_options(parser: argparse.ArgumentParser, with_operators: bool = True) -> None:
    """Add the flags of `study run` that `plan_from` and `start` read."""
    add_plugin_option(parser)
    parser.add_argument("--preset", choices=presets(), help="a design to start from")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.cantor")
    parser.add_argument("--title", default="", help="default: the file's name")
    parser.add_argument("--seed", type=int)
    parser.add_argument("--one-start", action="store_true", help="start every replication from the same permutation")
    parser.add_argument(
        "--keep-delta",
        action="store_true",
        help="let a limit on time or neighbours cut annealing off, instead of scaling its cooling to fit; "
        "a limit on iterations never touches annealing",
    )
    _add_grid_options(parser, with_operators)
    _add_worker_options(parser)


def _add_grid_options(parser: argparse.ArgumentParser, with_operators: bool = True) -> None:
    parser.add_argument("--instances", nargs="+", metavar="INSTANCE", help="files, or names in the library")
    if with_operators:
        parser.add_argument(
            "--operators", nargs="+", metavar="OPERATOR", help="such as swap, cb2+cb1, cb:3:both:1, or your own"
        )
    parser.add_argument("--searches", nargs="+", choices=SEARCHES)
    parser.add_argument("--replications", type=int, metavar="N", help="their number in all")
    add_search_options(parser)
    add_reading_options(parser)


def _add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, default=all_cores(), help="default: all cores")
    parser.add_argument("--scheduler", default="", metavar="ADDRESS", help="send the runs to this Dask scheduler")


def _add_export_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--control", default="", metavar="KEY", help="default: your own operator, else the leader")
    parser.add_argument(
        "--margin", type=float, default=DEFAULT_MARGIN, metavar="POINTS", help="of DBKS, for equivalence; default 0.1"
    )
    parser.add_argument("--only", nargs="+", default=(), metavar="NAME", help="these instances, or a pattern like kro*")
    parser.add_argument("--split", choices=SPLITS, help="give an answer for each family, or for each class of size")
    parser.add_argument(
        "--search", choices=[*SEARCHES, TOGETHER], help="that the answers are about; all compares across searches"
    )
    parser.add_argument("--format", nargs="+", choices=[*FORMATS, BUNDLE, "all"], default=["all"])
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--reading",
        help=f"what stands for CB-1, CB-2 and CB-3: {', '.join(READINGS)}, or NAME=OPERATOR,OPERATOR,OPERATOR",
    )


def _run(options: argparse.Namespace) -> int:
    if not options.preset and not options.instances:
        raise InputError("Give --instances, or a --preset.")
    flagged = [name for name in ("operators", "searches", *all_settings()) if getattr(options, name) is not None]
    if options.contenders and flagged:
        raise InputError(f"--{flagged[0]} does not go with --contenders, each of which names its own.")
    instances = instances_from(options.instances or presets()[options.preset].plan.instances, options, {})
    return start(plan_from(options, instances, options.contenders or ()), instances, options)


def plan_from(options: argparse.Namespace, instances: Sequence[Instance], contenders: Sequence[str] = ()) -> Plan:
    """The plan that the flags describe, on these `instances`. What they leave open is as in the preset or the paper."""
    preset, limits = presets()[options.preset or "paper"].plan, limits_from(options)
    names, keys = tuple(instance.name for instance in instances), options.searches or preset.searches
    operators, own = list(map(named_operator, options.operators or preset.operators)), options.operators or contenders
    rest: dict[str, Any] = {
        "replications": preset.replications if options.replications is None else options.replications,
        "seed": preset.seed if options.seed is None else options.seed,
        "budget": preset.budget if limits == Limits() else limits,
        "fit_cooling": not options.keep_delta,
        "one_start": options.one_start or preset.one_start,
        "evaluation": options.evaluation or ("" if own else preset.evaluation),
        "control": "" if own else preset.control,
    }
    if contenders:
        return Plan(names, tuple(map(contender_from_text, contenders)), compares=ALL_CONTENDERS, **rest)
    choices = _with_flags(choices_of(preset.contenders), _searches(options, keys))
    if preset.compares != FACTORIAL:
        return Plan.of_grid(names, operators, keys, choices, **rest)
    if tuple(keys) != preset.searches:
        raise InputError("A factorial design runs annealing only.")
    return Plan(names, levels_of(preset.contenders).contenders(operators), compares=FACTORIAL, **rest)


def start(plan: Plan, instances: Sequence[Instance], options: argparse.Namespace) -> int:
    """Make the study's file and its runs, print its answers, and return the exit status."""
    check_workers(options.workers)
    check_scheduler(options.scheduler)
    create_study(options.out, plan, instances, options.title)
    tell(plan.warnings(instances))
    return _complete(options.out, options)


def instances_from(sources: Sequence[str], options: argparse.Namespace, held: Mapping[str, Instance]) -> list[Instance]:
    """Load the instances of these `sources`, under names that differ from those `held`, and print any notes."""
    if sources:
        require_distinct("instance", sources)
    instances, renamings = with_distinct_names([load_with_notes(source, options) for source in sources], held)
    tell(renamings)
    return instances


def _searches(options: argparse.Namespace, keys: Sequence[str]) -> list[Search]:
    """The searches with their flags. Annealing's are passed over in a study without it, as scripts may rely on."""
    unused = (
        [] if Annealing.key in keys else [name for name in Annealing().values() if getattr(options, name) is not None]
    )
    tell(f"--{name} is not used, since the study has no annealing." for name in unused)
    return searches_from(argparse.Namespace(**vars(options) | dict.fromkeys(unused)), keys)


def _with_flags(choices: SearchTable, flagged: Sequence[Search]) -> SearchTable:
    """A preset's settings, with those that the flags gave over them."""
    return {
        problem: {s.key: choices.get(problem, {}).get(s.key, s).with_values(**given_settings(s)) for s in flagged}
        for problem in PROBLEMS
    }


def _resume(options: argparse.Namespace) -> int:
    require_unchanged(read_study(options.file), [*USER_OPERATORS.values(), *USER_INSTANCES.values()])
    return _complete(options.file, options)


def _verify(options: argparse.Namespace) -> int:
    workers = Workers(options.workers, options.scheduler)
    return 0 if verify_with_bar(read_study(options.file), workers, options.sample) else 1


def _extend(options: argparse.Namespace) -> int:
    adds = any((options.instances, options.operators, options.searches, options.contenders))
    if options.undo == (adds or options.replications is not None):
        raise InputError("Give --instances, --operators, --searches, --contenders or --replications to add, or --undo.")
    if options.undo:
        tell([f"Took back an extension of {undo_extension(options.file):,} runs."])
        return 0
    if limits_from(options) != Limits():
        raise InputError("A study's budget is fixed, since all its runs must share it. Start another study.")
    check_workers(options.workers)
    plan = (study := read_study(options.file)).plan
    if options.evaluation not in (None, plan.evaluation):
        raise InputError(
            f"The study's evaluation is {plan.evaluation}, and levels must not be mixed. Start another study."
        )
    searches = searches_from(options, options.searches or plan.searches)
    held = {search_on(contender, problem) for contender in plan.contenders for problem in PROBLEMS}
    if not options.searches and (changed := [s for s in searches if given_settings(s) and s not in held]):
        raise InputError(
            f"The study has {changed[0].label.lower()} already, and its settings are fixed. "
            f"To compare these with them, add --searches {changed[0].key}."
        )
    more = Extension(
        instances_from(options.instances or (), options, study.instances),
        list(map(named_operator, options.operators or ())),
        searches,
        options.replications,
        list(map(contender_from_text, options.contenders or ())),
    )
    check_scheduler(options.scheduler)
    added = extend_study(options.file, more)
    tell([f"Added {added:,} runs." if added else "The study has all that already."])
    tell(read_study(options.file).plan.warnings())
    return _complete(options.file, options)


def _complete(path: Path, options: argparse.Namespace) -> int:
    failed = run_with_bar(path, Workers(options.workers, options.scheduler))
    tell([summary_of_results(Results(read_study(path)), NO_QUESTION)])
    return 1 if failed else 0


def _export(options: argparse.Namespace) -> None:
    study, reading = read_study(options.file), find_reading(options.reading) if options.reading else None
    from solver_core.analysis.report.report import build_report  # Late, because it loads SciPy and matplotlib.

    question = Question(options.control, options.margin, options.search or "", tuple(options.only), options.split or "")
    report = build_report(study, reading, question)
    formats = with_all_spelled_out(options.format)
    tell([report.summary])
    for path in export(report, formats, options.out, tell=lambda note: tell([note])):
        print(path)
