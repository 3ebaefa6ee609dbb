"""Every search with its default settings, by its key."""

from typing import Any

from solver_core.errors import require_choice
from solver_core.search.algorithms.annealing import Annealing
from solver_core.search.algorithms.base import Search, Setting
from solver_core.search.algorithms.descent import LocalSearch
from solver_core.search.algorithms.focused import FocusedSearch
from solver_core.search.algorithms.ils import IteratedSearch
from solver_core.search.algorithms.memetic import Memetic
from solver_core.search.algorithms.restarts import Restarts
from solver_core.search.algorithms.tabu import TabuSearch
from solver_core.search.algorithms.vns import NeighbourhoodSearch

_ALL = (
    LocalSearch(),
    Annealing(),
    LocalSearch("first"),
    LocalSearch("random"),
    Restarts(),
    IteratedSearch(),
    NeighbourhoodSearch(),
    TabuSearch(),
    FocusedSearch(),
    Memetic(),
)
SEARCHES: dict[str, Search] = {search.key: search for search in _ALL}
RARE_SEARCHES = ("ls-first", "ls-random")  # Lists in the window show them on request.


def search_labels() -> dict[str, str]:
    """Each search's label, by its key."""
    return {key: search.label for key, search in SEARCHES.items()}


def all_settings() -> dict[str, Setting]:
    """Every search's settings, by name. One that searches share has one flag and one column, with all its choices."""
    settings: dict[str, Setting] = {}
    for search in SEARCHES.values():
        for setting in search.fields:
            known = settings.get(setting.name, setting)
            settings[setting.name] = known._replace(choices=known.choices | setting.choices)
    return settings


def find_search(search: str | Search) -> Search:
    """The one with this key, or the `search` itself."""
    if isinstance(search, Search):
        return search
    require_choice("The search", search, SEARCHES)
    return SEARCHES[search]


def search_to_json(search: Search) -> dict[str, Any]:
    """The `search` as files store it: its key, and those settings that are not left at their defaults."""
    return {"key": search.key, "settings": {name: v for name, v in search.values().items() if v is not None}}


def search_from_json(stored: dict[str, Any]) -> Search:
    """The search that `search_to_json` made the record `stored` from."""
    return find_search(stored["key"]).with_values(**stored["settings"])
