"""Matches the names in a table with instances, and joins the spellings of one algorithm."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Protocol

from solver_core.errors import InputError
from solver_core.formats import instance_file
from solver_core.formats.results.options import Pairs

_EXTENSIONS = re.compile(r"(\.(tsp|atsp|dat|txt|fsp|qap|csv|gz|opt|tour|sln))+$")
_SHAPE = re.compile(r" ?\(\d+ ?[x×] ?\d+\)$")  # As in "ta001 (20x5)".
_TAILLARD = re.compile(r"tai(?:llard)? (\d+)")


class KnownInstance(Protocol):
    """What is known about an instance that a table may name."""

    @property
    def name(self) -> str: ...
    @property
    def n(self) -> int: ...
    @property
    def best_known(self) -> float | None: ...
    @property
    def proven_optimal(self) -> bool: ...


def _loose(name: str) -> str:
    """Reduce a name to its letters and numbers: "data/Kro-A_0100.tsp" gives "kroa 100"."""
    file_name = _EXTENSIONS.sub("", re.split(r"[/\\]", _SHAPE.sub("", name.casefold()))[-1])
    joined = re.sub(r"(?<=[^\W\d_])[\s_-]+(?=[^\W\d_])", "", file_name)
    return " ".join(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", joined))


class InstanceNames:
    """Finds the instances that a table names.

    Args:
        instances: Those that it may name.
        match: The user's pairs of a name in the table and an instance. An empty second name leaves the first out.
        place: Where the instances are, for messages: "study" or "library".
    """

    def __init__(self, instances: Iterable[KnownInstance], match: Pairs, place: str) -> None:
        self.place = place
        self.known = {instance.name: instance for instance in instances}
        self._by_lower_case = {name.casefold(): instance for name, instance in self.known.items()}
        self._by_loose: dict[str, list[KnownInstance]] = defaultdict(list)
        for name, instance in self.known.items():
            self._by_loose[_loose(name)].append(instance)
        self.chosen = {theirs.casefold(): self._require(ours) if ours else None for theirs, ours in match}

    def _require(self, name: str) -> KnownInstance:
        if instance := self.exactly(name) or self._loosely(_loose(name)):
            return instance
        close = difflib.get_close_matches(name, self.known, 1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"The {self.place} has no instance called {name}.{hint}")

    def exactly(self, written: str) -> KnownInstance | None:
        """Find the instance with this name, in any case and with or without a file's extension."""
        return (
            self.known.get(written)
            or self._by_lower_case.get(written.casefold())
            or self._by_lower_case.get(instance_file.stem(written).casefold())
        )

    def _loosely(self, loose: str) -> KnownInstance | None:
        fitting = self._by_loose.get(loose, [])
        return fitting[0] if len(fitting) == 1 else None

    def find(self, names: Iterable[str]) -> dict[str, KnownInstance]:
        """Map each of a table's names to its instance. Those that fit none, or several, are missing from the result."""
        found, taillard = dict[str, KnownInstance | None](), dict[str, str]()
        for written in dict.fromkeys(filter(None, names)):
            if written.casefold() in self.chosen:
                found[written] = self.chosen[written.casefold()]
                continue
            loose = _loose(written)
            found[written] = self.exactly(written) or self._loosely(loose)
            if not found[written] and (spelled := _TAILLARD.fullmatch(loose)):
                taillard[written] = spelled[1]
        # "tai20" may as well be short for the QAP tai20a, unless the table's other names show flow shops.
        if any(f"tai {number} a" not in self._by_loose or f"0{number}" in name for name, number in taillard.items()):
            found |= {written: self._loosely(f"ta {number}") for written, number in taillard.items()}
        return {written: instance for written, instance in found.items() if instance}


def algorithm_key(name: str) -> str:
    """Reduce an algorithm's name to what its spellings share: "Tabu_Search" gives "tabu search"."""
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", unicodedata.normalize("NFKC", name).casefold()).rstrip(".")


def joined_spellings(instances_of: Mapping[str, set[str]]) -> dict[str, str]:
    """Map each later spelling of an algorithm to its first, given the instances on which each name has results.

    Two names with results on just the same instances stay apart, since patterns can differ in case alone.
    """
    first_spellings: dict[str, str] = {}
    joined = {}
    for name, instances in instances_of.items():
        first = first_spellings.setdefault(algorithm_key(name), name)
        if instances != instances_of[first]:
            joined[name] = first
    return joined
