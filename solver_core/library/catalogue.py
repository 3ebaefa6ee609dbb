"""What is known about TSPLIB, QAPLIB and the built-in instances, without their files."""

import csv
import functools
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from solver_core.errors import InputError
from solver_core.library.generators import generate
from solver_core.paths import RESOURCES
from solver_core.problems.custom.data import USER_INSTANCES
from solver_core.problems.instance import Instance
from solver_core.problems.registry import PROBLEMS

BUILT_IN, TSPLIB, QAPLIB, OWN = "Built in", "TSPLIB", "QAPLIB", "My files"
PLUG_INS = "Plug-ins"
_ON_DEMAND: dict[str, Any] = {"available": True, "generated": True}


@dataclass(frozen=True)
class Entry:
    """What a list shows of an instance, which need not be on this computer."""

    name: str
    source: str
    kind: str
    n: int
    best_known: float | None
    proven_optimal: bool
    fingerprint: str  # Empty for the one published file that is refused.
    available: bool = False
    url: str = ""
    sha256: str = ""
    size: int = 0
    generated: bool = False  # It is made on demand, and has no file.


@functools.cache
def published() -> dict[str, Entry]:
    """Return the entries of TSPLIB and QAPLIB, by name."""
    with (RESOURCES / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["name"]: Entry(
                name=row["name"],
                source=QAPLIB if row["problem"] == "qap" else TSPLIB,
                kind=row["problem"],
                n=int(row["n"]),
                best_known=int(row["best_known"]),
                proven_optimal=row["proven_optimal"] == "yes",
                fingerprint=row["fingerprint"],
                url=row["mirror_url"],
                sha256=row["sha256"],
                size=int(row["bytes"]),
            )
            for row in csv.DictReader(file)
        }


@functools.cache
def _recipes() -> dict[str, Any]:
    return dict(json.loads((RESOURCES / "built_in.json").read_text(encoding="utf-8")))


@functools.cache
def _benchmarks() -> dict[str, tuple[Entry, Callable[[], Instance]]]:
    return {
        b.name: (Entry(b.name, b.source, key, b.n, b.best_known, b.proven_optimal, b.fingerprint, **_ON_DEMAND), b.make)
        for key, problem in PROBLEMS.items()
        for b in problem.benchmarks()
    }


def built_in() -> dict[str, Entry]:
    """Return the entries of our own instances, and of the published ones that follow from a seed, by name."""
    own = {
        name: Entry(
            name, BUILT_IN, r["kind"], r["n"], r["best_known"], r["proven_optimal"], r["fingerprint"], **_ON_DEMAND
        )
        for name, r in _recipes().items()
    }
    return own | {name: entry for name, (entry, _) in _benchmarks().items()}


def of_plugins() -> dict[str, Entry]:
    """Return the entries of the loaded plug-ins' problems, by name."""
    return {
        name: Entry(name, PLUG_INS, own.kind, own.n, own.best_known, False, own.data.fingerprint, **_ON_DEMAND)
        for name, own in dict(USER_INSTANCES).items()
    }


def load_built_in(name: str) -> Instance:
    """Make an instance that has no file."""
    if own := USER_INSTANCES.get(name):
        return own
    if name in _benchmarks():
        return recognised(_benchmarks()[name][1]())
    if not (recipe := _recipes().get(name)):
        raise InputError(f"{name} came from a plug-in that is no longer open.")
    instance = generate(recipe["family"], recipe["n"], recipe["seed"])
    return replace(
        instance,
        name=name,
        best_known=recipe["best_known"],
        proven_optimal=recipe["proven_optimal"],
        best_solution=tuple(map(int, recipe["solution"].split())),
        comment=f"{instance.comment} {recipe['origin']}".strip(),
    )


def recognised(instance: Instance) -> Instance:
    """Give an instance its published name and best-known cost, if its numbers are those of a catalogue instance."""
    for entry in (*published().values(), *(entry for entry, _ in _benchmarks().values())):
        if entry.n == instance.n and entry.fingerprint == instance.data.fingerprint:
            return replace(
                instance, name=entry.name, best_known=entry.best_known, proven_optimal=entry.proven_optimal, notes=()
            )
    return instance
