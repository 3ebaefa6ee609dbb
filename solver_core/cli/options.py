"""Options and messages that several commands share."""

import argparse
import sys
from collections.abc import Iterable

from solver_core.cli.reading import reading_from
from solver_core.library.library import load_as
from solver_core.problems.instance import Instance
from solver_core.search.annealing import UNITS, Annealing


def add_search_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("annealing", "What is not given takes the tuned default for the problem.")
    group.add_argument("--t0", type=float, help="first temperature")
    group.add_argument("--tf", type=float, help="the temperature at which cooling ends")
    group.add_argument("--unit", choices=UNITS, help="temperatures as multiples of n, absolute, or calibrated")
    group.add_argument("--alpha", type=float, help="cooling factor")
    group.add_argument("--delta", type=float, help="proposals at each temperature, as a multiple of n")
    parser.add_argument("--max-seconds", type=float, metavar="S", help="time limit of a run")
    parser.add_argument("--max-neighbors", type=int, metavar="N", help="neighbour limit of a run")


def annealing_from(options: argparse.Namespace) -> Annealing:
    return Annealing(options.t0, options.tf, options.alpha, options.delta, options.unit)


def tell(notes: Iterable[object]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def load_with_notes(source: str, options: argparse.Namespace) -> Instance:
    instance = load_as(source, reading_from(options))
    tell(f"{instance.name}: {note}" for note in instance.notes)
    return instance
