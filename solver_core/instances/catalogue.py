"""What is known about TSPLIB, QAPLIB and the built-in instances, without their files."""

import csv
import functools
import json
from dataclasses import dataclass, replace
from typing import Any

from solver_core.instances.generators import generate
from solver_core.instances.instance import Instance
from solver_core.paths import RESOURCES

BUILT_IN, TSPLIB, QAPLIB, OWN = "Built in", "TSPLIB", "QAPLIB", "My files"


@dataclass(frozen=True)
class Entry:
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


@functools.cache
def published() -> dict[str, Entry]:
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


def built_in() -> dict[str, Entry]:
    return {
        name: Entry(
            name, BUILT_IN, r["kind"], r["n"], r["best_known"], r["proven_optimal"], r["fingerprint"], available=True
        )
        for name, r in _recipes().items()
    }


def load_built_in(name: str) -> Instance:
    recipe = _recipes()[name]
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
    """With its published name and best-known cost, if its numbers are those of a catalogue instance."""
    for entry in published().values():
        if entry.n == instance.n and entry.fingerprint == instance._data.fingerprint:
            return replace(
                instance, name=entry.name, best_known=entry.best_known, proven_optimal=entry.proven_optimal, notes=()
            )
    return instance
