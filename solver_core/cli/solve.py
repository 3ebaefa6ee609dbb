"""cantor-lab solve and evaluate."""

import argparse
import json
import shlex
from pathlib import Path
from typing import Any

from solver_core.api.solve import run_once
from solver_core.cli.options import (
    add_plugin_option,
    add_search_options,
    limits_from,
    searches_from,
    tell,
)
from solver_core.cli.table_options import add_reading_options, load_with_notes
from solver_core.errors import InputError
from solver_core.formats.solutions import read_solution
from solver_core.operators.adaptive import KINDS
from solver_core.operators.learned import learned_in_words
from solver_core.operators.registry import ADVANCES, OPERATORS, ORDERINGS, CantorOperator
from solver_core.problems.flow_shop.lateness import lateness_in_words
from solver_core.search.auto import AUTO, DEFAULT_SECONDS
from solver_core.search.config import Config, all_starts
from solver_core.search.registry import SEARCHES
from solver_core.search.result import Result, deviation, facts_of, solution_warnings
from solver_core.watching.descriptions import choice_in_words
from solver_core.watching.solution_export import cost_in_words, save_solution

_INSTANCE_HELP = "a file, or a name in the library"


def add_commands(commands: Any) -> None:
    """Add the commands solve and evaluate to argparse's subparsers."""
    parser = commands.add_parser("solve", help="run one search on an instance")
    parser.add_argument("instance", help=_INSTANCE_HELP)
    parser.add_argument(
        "--operator",
        help=f"{', '.join(OPERATORS)}, a saved one, cb, or a chain like cb2+cb1 (default: cb2)",
    )
    parser.add_argument(
        "--search",
        choices=[*SEARCHES, AUTO],
        default="ls",
        help=f"auto picks the operator, search and start, and runs for {DEFAULT_SECONDS:g} s (default: ls)",
    )
    parser.add_argument("--start", help=f"{', '.join(all_starts())}, or a solution file (default: random)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="with auto: make N runs side by side, and keep the best"
    )
    parser.add_argument("--target", type=float, metavar="COST", help="stop at this cost or below")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="save the solution: a table if .csv or .xlsx, else a .tour or .sln"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    custom = parser.add_argument_group("--operator cb", "What is not given is as in CB-2.")
    custom.add_argument("--stages", type=int, choices=(1, 2, 3))
    custom.add_argument("--ordering", choices=ORDERINGS)
    custom.add_argument("--scheme", type=int, choices=(1, 2))
    custom.add_argument("--advance", choices=ADVANCES)
    add_search_options(parser)
    add_reading_options(parser)
    add_plugin_option(parser)
    parser.set_defaults(command=_solve)

    parser = commands.add_parser("evaluate", help="give the cost of a solution file")
    parser.add_argument("instance", help=_INSTANCE_HELP)
    parser.add_argument("solution", type=Path, help="a .tour, a .sln, a saved table, or a list of labels")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_options(parser)
    add_plugin_option(parser)
    parser.set_defaults(command=_evaluate)


def _print(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(facts))
        return
    styles = {"deviation": "{:.3f}%", "seconds": "{:.4g}"}
    for name, value in facts.items():
        if value is not None:
            text = " ".join(map(str, value)) if isinstance(value, tuple) else styles.get(name, "{}").format(value)
            print(f"{name.replace('_', ' '):12} {text}")


def _flags_that_repeat(result: Result) -> str:
    """The search's settings as it ran, and the limit that ends it at the same point."""
    return " ".join(
        f"--{name} {value}" for name, value in (result.settings | {"max-neighbors": result.neighbors}).items()
    )


def _solve(options: argparse.Namespace) -> None:
    choices = {name: value for name in ("stages", "ordering", "scheme", "advance") if (value := getattr(options, name))}
    if choices and options.operator != "cb":
        raise InputError(f"--{next(iter(choices))} goes with --operator cb.")
    searches, limits = searches_from(options, [] if options.search == AUTO else [options.search]), limits_from(options)
    if options.start not in (None, *all_starts()) and not Path(options.start).exists():
        raise InputError(
            f"--start takes {', '.join(all_starts())} or a solution file, and there is no file {options.start}."
        )
    if options.out and (options.out.is_dir() or not options.out.parent.is_dir()):
        raise InputError(f"{options.out}: --out needs a file name in a folder that exists.")
    instance, start = load_with_notes(options.instance, options), options.start
    if start not in (None, *all_starts()):
        start, _, notes = read_solution(Path(start), instance)
        tell(notes)
    operator = CantorOperator(**choices) if options.operator == "cb" else options.operator
    settings = searches[0] if searches else AUTO, start, options.seed, limits, options.evaluation, None
    picked: list[Config] = []

    def announce(config: Config) -> None:
        picked.append(config)
        tell([choice_in_words(config, limits, options.workers)])

    result = run_once(
        instance,
        operator,
        *settings,
        options.workers,
        chosen=announce,
    )
    facts = facts_of(result)
    if result.learned:
        facts["kind_shares"] = dict(zip(map(str, KINDS), result.kind_shares, strict=True)) if options.json else None
        tell([learned_in_words(result.kind_shares)])
    if options.json:
        facts["settings"] = result.settings
    else:
        facts |= {"warnings": None, "missing_roads": result.missing_roads if instance.no_road else None}
        facts["in its unit"] = cost_in_words(instance, result.cost) if instance.measured(0)[1] else None
        facts["lateness"] = lateness_in_words(instance, instance.order_of(result.permutation)) or None
    _print(facts, options.json)
    tell(result.warnings)
    if searches and Config(search=searches[0], limits=limits).fits_to_time and result.neighbors:
        repeat = _flags_that_repeat(result)
        tell([f"The cooling was fitted to the time limit. To repeat this run, replace the limit by: {repeat}"])
    if picked and result.neighbors:
        chosen = f"--operator {shlex.quote(result.operator)} --search {result.search} --seed {result.seed}"
        start_flag = f"--start {shlex.quote(options.start or str(picked[0].start))}"
        tell([f"To repeat this run: {chosen} {start_flag} {_flags_that_repeat(result)}"])
    if options.out:
        save_solution(options.out, instance, result.permutation)


def _evaluate(options: argparse.Namespace) -> None:
    instance = load_with_notes(options.instance, options)
    labels, cost, notes = read_solution(options.solution, instance)
    tell([*notes, *solution_warnings(instance, instance.order_of(labels))])
    facts = {"instance": instance.name, "n": instance.n, "cost": cost, "best_known": instance.best_known}
    _print(facts | {"deviation": deviation(cost, instance.best_known)}, options.json)
