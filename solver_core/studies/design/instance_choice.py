"""Chooses and names instances for a study."""

import itertools
import math
import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from solver_core.library.catalogue import Entry
from solver_core.library.generators import SMALLEST, generate
from solver_core.library.library import Library
from solver_core.problems.custom.data import CustomData
from solver_core.problems.instance import Instance
from solver_core.problems.registry import KINDS


def with_distinct_names(
    instances: Sequence[Instance], held: Mapping[str, Instance]
) -> tuple[list[Instance], list[str]]:
    """Rename instances that share a name: the later ones become NAME-2 and so on. Returns a note on each too.

    An instance that a study has `held` already keeps its name there. So does a user's problem, whose code is checked.
    """
    named, notes, given = dict[str, Instance](), [], {instance.name for instance in instances}
    for instance in instances:
        numbered = (name for k in itertools.count(2) if (name := f"{instance.name}-{k}") not in given)
        for name in itertools.chain([instance.name], numbered):
            same = held.get(name, instance).data.fingerprint == instance.data.fingerprint
            if name not in named and (same or isinstance(instance.data, CustomData)):
                break
        named[name] = instance if name == instance.name else replace(instance, name=name)
        if name != instance.name:
            notes.append(f"Another instance is called {instance.name}, so the later one is {name}.")
    return list(named.values()), notes


def stand_ins(names: Sequence[str], missing: Sequence[Entry], entries: Mapping[str, Entry]) -> list[str]:
    """The `names` with each `missing` instance replaced by the nearest built-in one in size, while any is left."""
    free, chosen = [e for e in entries.values() if e.generated and e.name not in names], {}
    for entry in missing:
        alike = [other for other in free if KINDS[other.kind] is KINDS[entry.kind] and other.n <= 3 * entry.n + 30]
        if nearest := min(alike, key=lambda other: (other.kind != entry.kind, abs(other.n - entry.n)), default=None):
            free.remove(nearest)
            chosen[entry.name] = nearest.name
    absent = {entry.name for entry in missing}
    return [chosen.get(name, name) for name in names if name in chosen or name not in absent]


def nearest_in_size(entries: Iterable[Entry], kind: str, n: float) -> list[Entry]:
    """The distinct instances of a `kind` of problem that are on this computer, the nearest to size `n` first."""
    here = {e.fingerprint or e.name: e for e in entries if e.available and e.kind == kind}
    return sorted(here.values(), key=lambda entry: abs(math.log(entry.n / n)))


def generated_like(like: Sequence[Instance], taken: Iterable[Instance]) -> Iterator[Instance]:
    """New instances of the kind and the sizes of those `like`, from each of the problem's families in turn.

    None has the name or the numbers of one that is `taken`. A problem without generators gives none.
    """
    families, marks = KINDS[like[0].kind].families, {mark for i in taken for mark in (i.name, i.data.fingerprint)}
    fitting = [family for family in families if generate(family, 2 * SMALLEST, 0).kind == like[0].kind]
    for seed, family, model in zip(range(1, 10_000), itertools.cycle(fitting), itertools.cycle(like)):
        instance = generate(family, max(2 * SMALLEST, min(model.n, families[family].largest)), seed)
        if marks.isdisjoint(own := {instance.name, instance.data.fingerprint}):
            marks |= own
            yield instance


def more_instances(held: Mapping[str, Instance], kind: str, count: int, library: Library) -> list[Instance]:
    """Up to `count` instances of a `kind` of problem that are not among those `held`, and are of like sizes.

    They come from the library, which knows their best costs, and then from the problem's generators.
    """
    like = [instance for instance in held.values() if instance.kind == kind]
    sizes = [instance.n for instance in like]
    taken = {*held, *(instance.data.fingerprint for instance in held.values())}
    entries = nearest_in_size(library.entries(), kind, statistics.median(sizes))
    new = (
        e for e in entries if taken.isdisjoint({e.name, e.fingerprint}) and min(sizes) / 2 <= e.n <= 1.25 * max(sizes)
    )
    found = [library.load(entry.name) for entry in itertools.islice(new, count)]
    return found + list(itertools.islice(generated_like(like, [*held.values(), *found]), count - len(found)))
