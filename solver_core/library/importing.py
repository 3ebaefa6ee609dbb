"""Brings files, folders and archives into the library. One bad file does not stop the rest."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from solver_core.errors import InputError, describe
from solver_core.formats import archives, reading
from solver_core.formats.solutions import parse_solution
from solver_core.library.catalogue import recognised
from solver_core.library.library import Library
from solver_core.stopping import Checkpoint, carry_on

_MAX_SOLUTION_BYTES = 2**20


class Outcome(NamedTuple):
    """What became of one file. `name` is the instance that it gave, and is empty if it failed."""

    where: str
    message: str
    name: str = ""

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


def import_paths(library: Library, paths: Iterable[Path], checkpoint: Checkpoint = carry_on) -> Iterator[Outcome]:
    solutions, stored_as = [], {}
    for path in paths:
        for member in archives.members(path):
            checkpoint()
            try:
                if member.fault:
                    raise InputError(member.fault)
                instance = recognised(reading.parse_bytes(reading.stem(member.name), member.content))
                name, new = library.add(instance)
            except (InputError, OSError) as error:
                if member.name.lower().endswith((".tour", ".sln")) and 0 < len(member.content) < _MAX_SOLUTION_BYTES:
                    solutions.append(member)  # Its instance may still be to come.
                else:
                    yield Outcome(member.where, describe(error))
                continue
            stored_as[reading.stem(member.name)] = name
            yield Outcome(
                member.where, " ".join([f"{'Added as' if new else 'Already here as'} {name}.", *instance.notes]), name
            )
    for member in solutions:
        checkpoint()
        try:
            stem = reading.stem(member.name)
            instance = library.load(stored_as.get(stem, stem))
            solution = parse_solution(member.content, instance)
            verdict = (
                "Kept as the best-known solution of"
                if library.keep_solution(instance, solution)
                else "Not better than what is known for"
            )
            yield Outcome(member.where, " ".join([f"{verdict} {instance.name}.", *solution.notes]), instance.name)
        except (InputError, OSError) as error:
            yield Outcome(member.where, describe(error))
