"""Brings files, folders and archives into the library. One bad file does not stop the rest."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError, describe
from solver_core.formats import archives, instance_file
from solver_core.formats.archives import Member
from solver_core.formats.preview import Preview
from solver_core.formats.solutions import OnlyCost, parse_solution
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.library.catalogue import OWN
from solver_core.library.library import Library, look_at
from solver_core.problems.doubts import Spelling, worded
from solver_core.problems.instance import Instance

_MAX_SOLUTION_BYTES = 2**20


class Outcome(NamedTuple):
    """What became of one file. `name` is the instance that it gave, and is empty if it failed."""

    where: str
    message: str
    name: str = ""
    notes: tuple[str, ...] = ()

    def in_words(self, spell: Spelling | None = None) -> str:
        """Word the outcome in one line. `spell` writes its doubts' choices; without it they are left out."""
        return f"{self.where}: {' '.join(worded(note, spell) for note in (self.message, *self.notes))}"


def is_doubtful(seen: Preview) -> bool:
    """Whether a choice of the user's could change what comes of a previewed file."""
    return bool(seen.doubts or (seen.fault and seen.reading.header is not None))


class Import:
    """One import of several files: first the instances, and then their solutions.

    The tables for which `asks` is true wait in `doubtful` in between, for the user to confirm.
    """

    def __init__(
        self, library: Library, wanted: TableOptions = PROPOSED, asks: Callable[[Preview], bool] = lambda _: False
    ) -> None:
        self.library, self.wanted, self.asks = library, wanted, asks
        self.doubtful: list[Member] = []
        self._solutions: list[Member] = []
        self._stored_as: dict[str, str] = {}

    def instances(self, paths: Iterable[Path], checkpoint: Checkpoint = carry_on) -> Iterator[Outcome]:
        """Add the instances in these files, and set aside the solutions and the doubtful tables."""
        for member in (member for path in paths for member in archives.members(path)):
            checkpoint()
            if member.fault:
                yield Outcome(member.where, member.fault)
                continue
            stem = instance_file.stem(member.name)
            seen = look_at(stem, member.content, self.wanted, checkpoint)
            named = member.name.lower().endswith((".tour", ".sln", ".sol"))
            if seen.is_collection and not self.wanted.sheet:
                for sheet in seen.sheets:
                    checkpoint()
                    one = look_at(stem, member.content, replace(self.wanted, sheet=sheet))
                    yield self.add(member, one.instance) if one.instance else Outcome(member.where, one.fault)
            elif named and (seen.fault or seen.doubts) and 0 < len(member.content) < _MAX_SOLUTION_BYTES:
                self._solutions.append(member)  # Its instance may still be to come.
            elif self.asks(seen):
                self.doubtful.append(member)
            else:
                yield self.add(member, seen.instance) if seen.instance else Outcome(member.where, seen.fault)

    def add(self, member: Member, instance: Instance) -> Outcome:
        """Add one file's instance to the library."""
        try:
            name, new = self.library.add(instance)
            if not new:
                self.library.keep_reading(name, instance, chosen=self.wanted != PROPOSED or member in self.doubtful)
        except (InputError, OSError) as error:
            return Outcome(member.where, describe(error))
        self._stored_as[instance_file.stem(member.name)] = name
        return Outcome(member.where, f"{'Added as' if new else 'Already here as'} {name}.", name, instance.notes)

    def solutions(self, checkpoint: Checkpoint = carry_on) -> Iterator[Outcome]:
        """Check the solutions that were set aside, and keep those that are as good as any known."""
        for member in self._solutions:
            checkpoint()
            try:
                stem = instance_file.stem(member.name)
                instance = self.library.load(self._stored_as.get(stem, stem))
                yield Outcome(member.where, self._keep(member, instance), instance.name)
            except (InputError, OSError) as error:
                yield Outcome(member.where, describe(error))

    def _keep(self, member: Member, instance: Instance) -> str:
        try:
            solution = parse_solution(member.content, instance)
        except OnlyCost as stated:
            if instance.best_known is not None or self.library.entry(instance.name).source != OWN:
                return f"{stated} The best-known cost of {instance.name} stays {instance.best_known}."
            self.library.set_best_known(instance.name, int(stated.cost) if stated.cost.is_integer() else stated.cost)
            return f"{stated} It is kept, unchecked, as the best-known cost of {instance.name}."
        kept = self.library.keep_solution(instance, solution)
        verdict = "Kept as the best-known solution of" if kept else "Not better than what is known for"
        return " ".join([f"{verdict} {instance.name}.", *solution.notes])


def import_paths(
    library: Library, paths: Iterable[Path], checkpoint: Checkpoint = carry_on, wanted: TableOptions = PROPOSED
) -> Iterator[Outcome]:
    """Import without asking about any table."""
    work = Import(library, wanted)
    yield from work.instances(paths, checkpoint)
    yield from work.solutions(checkpoint)
