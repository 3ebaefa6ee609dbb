"""cantor-lab tune and discover."""

import argparse
from dataclasses import replace
from typing import Any

from solver_core.cli import studies
from solver_core.errors import InputError
from solver_core.library.library import Library
from solver_core.preferences import named_operator
from solver_core.problems.registry import KINDS
from solver_core.studies.design import splitting
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.presets import presets


def add_commands(commands: Any) -> None:
    """Add `tune` and `discover` to the main parser's subcommands."""
    tune = commands.add_parser("tune", help="tune each operator's search, and compare them on other instances")
    discover = commands.add_parser("discover", help="look for the best operator, and test it on other instances")
    for parser, command, each in ((tune, _tune, "operator and search"), (discover, _discover, "search")):
        parser.set_defaults(command=command)
        studies.add_new_study_options(parser, with_operators=parser is tune)
        parser.add_argument("--runs", type=int, required=True, metavar="N", help=f"of the races, for each {each}")
        parser.add_argument("--test", nargs="+", metavar="INSTANCE", help="for the verdict; default: half of them")
        parser.add_argument("--problem", choices=KINDS, help="in place of --instances: some of this problem's")
    discover.add_argument("--start-from", metavar="OPERATOR", help="a pattern, CB operator or chain to improve")
    discover.set_defaults(operators=["swap"])


def _design(options: argparse.Namespace, fewest_for_test: int) -> tuple[Plan, splitting.Split]:
    """The grid that the options describe, and its instances split for training and for the test."""
    preset = presets()[options.preset].plan if options.preset else None
    if options.problem and options.instances:
        raise InputError("Give either --instances or --problem.")
    if not preset and not (options.problem or options.instances):
        raise InputError("Give --instances, a --problem, or a --preset.")
    if not preset and not (options.operators and options.searches):
        raise InputError("Give --searches." if options.operators else "Give --operators and --searches.")
    if options.problem:
        instances = splitting.usual_instances(options.problem, Library())
    else:
        instances = studies.instances_from(options.instances or (preset.instances if preset else ()), options, {})
    plan = studies.plan_from(options, instances)
    if options.test:
        held = {instance.name: instance for instance in instances}
        parts = splitting.given_split(instances, studies.instances_from(options.test, options, held))
    else:
        parts = splitting.split(instances, plan.seed, fewest_for_test)
    return replace(
        plan, replications=parts.replications if options.replications is None else options.replications
    ), parts


def _tune(options: argparse.Namespace) -> int:
    plan, parts = _design(options, 0)
    return studies.start(splitting.tuning_plan(plan, parts, options.runs), parts.instances, options)


def _discover(options: argparse.Namespace) -> int:
    parent = named_operator(options.start_from) if options.start_from else None
    plan, parts = _design(options, splitting.FEWEST_FOR_DISCOVERY)
    return studies.start(splitting.discovery_plan(plan, parts, options.runs, parent), parts.instances, options)
