"""Options and messages that several commands share."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from solver_core.errors import InputError
from solver_core.preferences import named_search
from solver_core.search.algorithms.base import Search
from solver_core.search.config import Limits
from solver_core.search.evaluation import LEVELS
from solver_core.search.registry import SEARCHES, all_settings


def _takers(name: str) -> list[str]:
    return [key for key, search in SEARCHES.items() if name in search.values()]


def count(text: str) -> int | str:
    """A whole number, or a multiple of n such as 0.5n. argparse's message for anything else uses this name."""
    return text if text.endswith("n") else int(text)


def add_search_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each setting of any search, for the level of evaluation, and for each limit."""
    group = parser.add_argument_group("settings of searches", "What is not given takes the tuned default.")
    for name, field in all_settings().items():
        meaning = f"{', '.join(_takers(name))}: {field.help}"
        metavar = "OPERATOR" if field.names_operator else None
        choices = None if field.names_operator else field.choices or None
        kind = count if field.takes_multiples_of_n else field.kind
        group.add_argument(f"--{name}", type=kind, choices=choices, metavar=metavar, help=meaning)
    parser.add_argument(
        "--evaluation", choices=LEVELS, help="how a neighbour's cost is found; it changes only the speed"
    )
    parser.add_argument("--max-seconds", type=float, metavar="S", help="time limit of a run")
    parser.add_argument("--max-neighbors", type=int, metavar="N", help="neighbour limit of a run")
    parser.add_argument("--max-iterations", type=int, metavar="N", help="iteration limit of a search that iterates")


def searches_from(options: argparse.Namespace, keys: Sequence[str], strict: bool = True) -> list[Search]:
    """The searches with these `keys`, each with the flags that it takes.

    If `strict`, a flag that none of them takes is refused.
    """
    given = {name: value for name in all_settings() if (value := getattr(options, name)) is not None}
    for name in given if strict else ():
        if not set(keys) & set(_takers(name)):
            raise InputError(f"--{name} goes with --search {' or '.join(_takers(name))}.")
    return [
        named_search(SEARCHES[key].with_values(**{name: given[name] for name in given if key in _takers(name)}))
        for key in keys
    ]


def limits_from(options: argparse.Namespace) -> Limits:
    """The limits that the flags give."""
    return Limits(options.max_seconds, options.max_neighbors, getattr(options, "target", None), options.max_iterations)


def add_plugin_option(parser: argparse.ArgumentParser) -> None:
    """Add the flag --plugin."""
    parser.add_argument(
        "--plugin",
        type=Path,
        action="append",
        metavar="FILE.py",
        help="run this program first, for its operators and problems",
    )


def tell(notes: Iterable[object]) -> None:
    """Print each note where it does not mix with the results."""
    for note in notes:
        print(note, file=sys.stderr)
