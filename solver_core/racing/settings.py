"""The space that tuning searches: a search's settings, within the ranges that they declare."""

import math
from collections.abc import Sequence

from solver_core.racing.draws import Draws
from solver_core.search.algorithms.base import Range, Search

Point = tuple[float, ...]  # For each setting, its place in its range, from 0 to 1.


def value_at(place: float, within: Range) -> float:
    """The value that lies at this `place` in a range, from 0 to 1 on the range's own scale."""
    if within.scale == "log":
        return min(within.high, within.low * math.exp(place * math.log(within.high / within.low)))
    return within.low + place * (within.high - within.low)


class SettingsSpace:
    """A `search` with its tunable settings varied. Where its cooling is `fitted` to a budget, fewer of them count.

    The first candidates are the search as it was given, and with its tunable settings at their defaults.
    """

    def __init__(self, search: Search, fitted: bool) -> None:
        self._search = search
        self._settings = [(setting, setting.range) for setting in search.tunable(fitted) if setting.range]
        self._points: dict[Search, Point] = {}
        self.dimensions = len(self._settings)
        varied = given_by_tuning(search)
        self.first: Sequence[Search] = list(dict.fromkeys([search, search.with_values(**dict.fromkeys(varied))]))

    def at(self, point: Point) -> Search:
        """The search whose settings have these places in their ranges."""
        values = {s.name: value_at(place, within) for (s, within), place in zip(self._settings, point, strict=True)}
        search = self._search.tuned(values)
        self._points.setdefault(search, point)
        return search

    def drawn(self, draws: Draws) -> Search:
        return self.at(tuple(draws.uniform() for _ in self._settings))

    def varied(self, parent: Search, step: float, elites: Sequence[Search], draws: Draws) -> Search:
        if parent not in self._points:  # The defaults depend on the problem, and so have no place in the ranges.
            return self.drawn(draws)
        return self.at(tuple(_folded(draws.normal(place, step)) for place in self._points[parent]))

    def identity(self, candidate: Search) -> Search:
        return candidate

    def complexity(self, candidate: Search) -> int:
        """No setting is simpler than another, so the defaults win only by being the best or level with it."""
        return 0

    def ranges_in_words(self) -> str:
        """The settings with their ranges, as in "Strength from 1 to 100 on a log scale"."""
        phrases = []
        for setting, within in self._settings:
            scale = " on a log scale" if within.scale == "log" else ""
            phrases.append(f"{setting.label} from {within.low:g}{within.unit} to {within.high:g}{within.unit}{scale}")
        return ", ".join(phrases)


def given_by_tuning(search: Search) -> list[str]:
    """The names of the settings that tuning decides for a `search`, with any that go with them, such as a unit."""
    middle = {setting.name: value_at(0.5, setting.range) for setting in search.tunable(False) if setting.range}
    blank = search.with_values(**dict.fromkeys(search.values()))
    return [name for name, value in blank.tuned(middle).values().items() if value is not None] if middle else []


def _folded(place: float) -> float:
    """A place that has left its range, mirrored back into it."""
    return abs((place + 1) % 2 - 1)
