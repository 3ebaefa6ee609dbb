"""The commands that manage the library."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from solver_core.cli.options import add_plugin_option, tell
from solver_core.cli.table_options import add_reading_options, flags_after, reading_from
from solver_core.errors import InputError
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.library import downloads
from solver_core.library.generators import FAMILIES, generate
from solver_core.library.imports import Outcome, import_paths
from solver_core.library.library import Library


def add_commands(commands: Any) -> None:
    """Add the commands list, download, import, generate, remove and best-known to a parser's subcommands."""
    parser = commands.add_parser("list", help="list the library's instances")
    parser.add_argument("--here", action="store_true", help="only those on this computer")
    add_plugin_option(parser)
    parser.set_defaults(command=_list)

    parser = commands.add_parser("download", help="download TSPLIB and QAPLIB instances")
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--all", action="store_true", help="every one that is not here yet")
    parser.add_argument("--mirror", metavar="URL", help="a folder of files named like berlin52.tsp")
    parser.set_defaults(command=_download)

    parser = commands.add_parser("import", help="add files, folders or archives to the library")
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    add_reading_options(parser)
    parser.set_defaults(command=_import)

    parser = commands.add_parser("generate", help="add a new instance to the library")
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.set_defaults(
        command=lambda options: print(Library().add(generate(options.family, options.size, options.seed))[0])
    )

    parser = commands.add_parser("remove", help="remove an instance from the library")
    parser.add_argument("name")
    parser.set_defaults(command=lambda options: Library().remove(options.name))

    parser = commands.add_parser("best-known", help="set or clear the best-known cost of your own instance")
    parser.add_argument("name")
    parser.add_argument("cost", type=float, nargs="?")
    parser.add_argument("--optimal", action="store_true", help="it is proven optimal")
    parser.set_defaults(command=lambda options: Library().set_best_known(options.name, options.cost, options.optimal))


def _list(options: argparse.Namespace) -> None:
    print(f"{'name':20} {'source':9} {'kind':9} {'n':>6} {'best known':>14}  optimal  here")
    for entry in Library().entries():
        if entry.available or not options.here:
            best = "" if entry.best_known is None else entry.best_known
            optimal, here = ("yes" if flag else "no" for flag in (entry.proven_optimal, entry.available))
            print(f"{entry.name:20} {entry.source:9} {entry.kind:9} {entry.n:6} {best:>14}  {optimal:8} {here}")


def _report(outcomes: Iterable[Outcome], if_none: str = "", wanted: TableOptions = PROPOSED) -> int:
    """Print what became of each file, and return the exit status. With no file at all, refuse with `if_none`."""
    status, count = 0, 0
    for outcome in outcomes:
        count += 1
        if outcome.name:
            print(outcome.in_words(flags_after(wanted)))
        else:
            tell([outcome.in_words(flags_after(wanted))])
            status = 2
    if if_none and not count:
        raise InputError(if_none)
    return status


def _import(options: argparse.Namespace) -> int:
    wanted = reading_from(options)
    return _report(import_paths(Library(), options.paths, wanted=wanted), "No file was found to import.", wanted)


def _download(options: argparse.Namespace) -> int:
    from tqdm import tqdm

    if bool(options.names) == options.all:
        raise InputError("Name the instances to download, or give --all.")
    library = Library()
    entries = library.entries() if options.all else [library.entry(name) for name in options.names]
    for entry in entries:
        if not entry.fingerprint and not options.all:
            library.load(entry.name)  # Says why it is refused.
    wanted = downloads.downloadable(entries)
    if not wanted:
        print("Nothing to download: it is all here.")
        return 0
    with tqdm(total=sum(entry.size for entry in wanted), unit="B", unit_scale=True, leave=False, disable=None) as bar:
        outcomes = list(downloads.download(library, wanted, lambda done, _: bar.update(done - bar.n), options.mirror))
    return _report(outcomes)
