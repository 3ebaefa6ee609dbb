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
from solver_core.problems.registry import KINDS, PROBLEMS
from solver_core.studies.storage.store import StoredStudy


def with_distinct_names(
    instances: Sequence[Instance], held: Mapping[str, Instance]
) -> tuple[list[Instance], list[str]]:
    """Files may share a name, so the later ones become NAME-2 and so on. Returns a note on each of those too.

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
        notes += [f"Another instance is called {instance.name}, so the later one is {name}."] * (name != instance.name)
    return list(named.values()), notes


def stand_ins(names: Sequence[str], missing: Sequence[Entry], entries: Mapping[str, Entry]) -> list[str]:
    """Each missing instance gives way to the built-in one of its problem that is nearest in size, while any is left."""
    free, chosen = [e for e in entries.values() if e.generated and e.name not in names], {}
    for entry in missing:
        alike = [other for other in free if KINDS[other.kind] is KINDS[entry.kind] and other.n <= 3 * entry.n + 30]
        if nearest := min(alike, key=lambda other: (other.kind != entry.kind, abs(other.n - entry.n)), default=None):
            free.remove(nearest)
            chosen[entry.name] = nearest.name
    absent = {entry.name for entry in missing}
    return [chosen.get(name, name) for name in names if name in chosen or name not in absent]


def nearest_in_size(entries: Iterable[Entry], problem: str, n: float) -> list[Entry]:
    """A problem's distinct instances that are on this computer, the nearest to size n first."""
    here = {e.fingerprint: e for e in entries if e.available and e.fingerprint and KINDS[e.kind].key == problem}
    return sorted(here.values(), key=lambda entry: abs(math.log(entry.n / n)))


def _generated(problem: str, like: Sequence[Instance]) -> Iterator[Instance]:
    """Of the same kinds and sizes, from each of the problem's families in turn."""
    families, kinds = PROBLEMS[problem].families, {instance.kind for instance in like}
    fitting = [family for family in families if generate(family, 2 * SMALLEST, 0).kind in kinds]
    for seed, family, model in zip(range(1, 10_000), itertools.cycle(fitting), itertools.cycle(like)):
        yield generate(family, max(2 * SMALLEST, min(model.n, families[family].largest)), seed)


def more_instances(study: StoredStudy, problem: str, count: int, library: Library) -> list[Instance]:
    """Up to `count` that are new to a study, and no larger than its budget was meant for.

    They come from the library, which knows their best costs, and then from the problem's generators.
    """
    like = [instance for instance in study.instances.values() if instance.problem == problem]
    sizes, kinds = [instance.n for instance in like], {instance.kind for instance in like}
    taken = {*study.instances, *(instance.data.fingerprint for instance in like)}
    entries = nearest_in_size(library.entries(), problem, statistics.median(sizes))
    listed = (library.load(e.name) for e in entries if e.kind in kinds and min(sizes) / 2 <= e.n <= 1.25 * max(sizes))
    found: list[Instance] = []
    for instance in itertools.chain(listed, _generated(problem, like)):
        if taken.isdisjoint(marks := {instance.name, instance.data.fingerprint}):
            taken |= marks
            found.append(instance)
        if len(found) == count:
            break
    return found
