"""Other people's results, as a study keeps them."""

import json
from typing import NamedTuple

from solver_core.formats.text import counted, listed
from solver_core.problems.doubts import worded
from solver_core.problems.instance import Instance


class InstanceFacts(NamedTuple):
    """What statistics need of an instance. The catalogue has it even where the numbers are not on this computer."""

    name: str
    problem: str
    n: int
    best_known: float | None
    proven_optimal: bool
    fingerprint: str


def facts_of(instance: Instance) -> InstanceFacts:
    """Return what statistics need of an instance, without its numbers."""
    return InstanceFacts(
        name=instance.name,
        problem=instance.problem,
        n=instance.n,
        best_known=instance.best_known,
        proven_optimal=instance.proven_optimal,
        fingerprint=instance.data.fingerprint,
    )


class ImportedResult(NamedTuple):
    """One run of an algorithm, or a mean of several. It has a `cost`, or else a `deviation` in per cent."""

    instance: str
    algorithm: str
    cost: float | None
    deviation: float | None
    seconds: float | None = None


class ImportedTable(NamedTuple):
    """What one import added. `source` names the file, and `notes` say how it was read and what was left out."""

    source: str
    instances: list[InstanceFacts]
    results: list[ImportedResult]
    notes: list[str]

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(result.algorithm for result in self.results))

    @property
    def contents(self) -> str:
        """What it holds, such as "12 results of GA and TS, on 6 instances"."""
        results, instances = counted(len(self.results), "result"), counted(len(self.instances), "instance")
        return f"{results} of {listed(self.algorithms)}, on {instances}"

    def to_json(self) -> str:
        return json.dumps(
            self._asdict() | {"notes": list(map(worded, self.notes))}, default=lambda number: number.item()
        )

    @staticmethod
    def from_json(text: str) -> "ImportedTable":
        stored = json.loads(text)
        instances = [InstanceFacts(*facts) for facts in stored["instances"]]
        results = [ImportedResult(*result) for result in stored["results"]]
        return ImportedTable(stored["source"], instances, results, stored["notes"])
